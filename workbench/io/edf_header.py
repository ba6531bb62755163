"""The header of EDF and BDF files, for reading and writing alike."""

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime
from urllib.parse import quote, unquote

from workbench.io.readers.binary import Stream, header_text
from workbench.model.channel import Role
from workbench.model.errors import InputError

EDF_MAGIC = b"0       "
BDF_MAGIC = b"\xffBIOSEMI"
ANONYMOUS_START = datetime(1985, 1, 1)
MAX_RECORD_BYTES = 1 << 27
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

_EXTRAS = re.compile(rf"role=({'|'.join(Role)})(?: missing=(-?\d+))?(?: kept=(\d+):(\d+))?(?: unit=(\S+))?")
_FILE_WIDTHS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
_SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


@dataclass(frozen=True, kw_only=True)
class EdfSignal:
    label: str
    per_record: int
    unit: str = ""
    transducer: str = ""
    prefiltering: str = ""
    physical: tuple[float, float] = (-1.0, 1.0)
    digital: tuple[int, int] = (-32768, 32767)

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    @property
    def calibrated(self) -> bool:
        return self.physical[0] != self.physical[1] and self.digital[0] != self.digital[1]

    @property
    def scale(self) -> float:
        if not self.calibrated:
            return 1.0
        return (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])

    @property
    def offset(self) -> float:
        return self.physical[0] - self.digital[0] * self.scale if self.calibrated else 0.0


@dataclass(frozen=True, kw_only=True)
class Extras:
    """What EDF has no field for. Our exports note it in two fields of free text."""

    name: str | None = None  # where the label is too short for it, or it is not ASCII
    unit: str | None = None
    role: Role | None = None
    missing: int | None = None  # the integer that means 'no reading'
    kept: tuple[int, int] | None = None  # the [first, stop) samples; the rest only fills whole records

    def written_into(self, signal: EdfSignal) -> EdfSignal:
        notes = {
            "role": self.role,
            "missing": self.missing,
            "kept": self.kept and "{}:{}".format(*self.kept),
            "unit": self.unit and quote(self.unit, safe="/^()"),
        }
        prefiltering = ""
        for key, value in notes.items():
            if value is not None and len(longer := f"{prefiltering} {key}={value}".strip()) <= 80:
                prefiltering = longer
        name = self.name and "name=" + self.name.encode("unicode_escape").decode()
        return replace(signal, transducer=name if name and len(name) <= 80 else "", prefiltering=prefiltering)

    @classmethod
    def of(cls, signal: EdfSignal) -> "Extras":
        found = _EXTRAS.fullmatch(signal.prefiltering)
        if not found:
            return cls()
        role, missing, first, stop, unit = found.groups()
        named = signal.transducer.startswith("name=")
        return cls(
            name=signal.transducer[5:].encode().decode("unicode_escape", "replace") if named else None,
            unit=unit and unquote(unit),
            role=Role(role),
            missing=int(missing) if missing else None,
            kept=(int(first), int(stop)) if first else None,
        )


@dataclass(frozen=True, kw_only=True)
class EdfHeader:
    sample_bytes: int  # 2 for EDF, 3 for BDF
    variant: str  # "", "+C" or "+D"
    start_time: datetime | None
    n_records: int  # -1 where the recorder never finished the file
    record_s: float
    signals: tuple[EdfSignal, ...]

    @property
    def family(self) -> str:
        return "EDF" if self.sample_bytes == 2 else "BDF"

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.per_record for signal in self.signals)


def read_header(stream: Stream, file: str) -> EdfHeader:
    """Parse the header and leave `stream` at the first record. `file` is named in errors."""

    def take(widths: tuple[int, ...], times: int) -> list[list[bytes]]:
        fields = [[stream.read(width) for _ in range(times)] for width in widths]
        if len(fields[-1][-1]) < widths[-1]:
            raise InputError(f"{file} ends inside its EDF header, so it holds no samples. Copy it again.")
        return fields

    def number(field: bytes, what: str, lowest: float = -math.inf) -> float:
        try:
            value = float(header_text(field).replace(",", "."))
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and value >= lowest):
            raise InputError(
                f"{file}: the header gives '{header_text(field)}' as {what}. Copy or export the file again."
            )
        return value

    magic, _, recording, date, time, _, reserved, n_records, record_s, n_signals = (
        field for (field,) in take(_FILE_WIDTHS, 1)
    )
    rows = zip(*take(_SIGNAL_WIDTHS, int(number(n_signals, "the number of signals", 1))), strict=True)
    signals = []
    for label, transducer, unit, *limits, prefiltering, per_record, _ in rows:
        name = header_text(label)
        low, high, digital_low, digital_high = (number(each, f"a limit of '{name}'") for each in limits)
        signal = EdfSignal(
            label=name,
            per_record=int(number(per_record, f"the samples per record of '{name}'", 0)),
            unit=header_text(unit),
            transducer=header_text(transducer),
            prefiltering=header_text(prefiltering),
            physical=(low, high),
            digital=(int(digital_low), int(digital_high)),
        )
        signals.append(signal)
    plus = re.match(rb"[EB]DF(\+[CD])", reserved)
    header = EdfHeader(
        sample_bytes=3 if magic == BDF_MAGIC else 2,
        variant=plus[1].decode() if plus else "",
        start_time=_start_time(header_text(recording), date, time),
        n_records=int(number(n_records, "the number of records", -1)),
        record_s=number(record_s, "the length of a record", 0),
        signals=tuple(signals),
    )
    if not 0 < header.record_bytes <= MAX_RECORD_BYTES:
        raise InputError(
            f"{file}: the header gives records of {header.record_bytes:,} bytes; the limit is "
            f"{MAX_RECORD_BYTES:,}. Export it again with shorter records."
        )
    return header


def _start_time(recording: str, date: bytes, time: bytes) -> datetime | None:
    try:
        day, month, short_year = map(int, re.findall(rb"\d+", date.replace(b"yy", b"0")))
        hour, minute, second = map(int, re.findall(rb"\d+", time))
        full_year = re.match(r"Startdate \d\d-\w{3}-(\d{4})", recording)
        year = int(full_year[1]) if full_year else short_year + (1900 if short_year >= 85 else 2000)
        start = datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
    return None if start == ANONYMOUS_START else start


def header_bytes(header: EdfHeader) -> bytes:
    """The header as written. It names no patient."""
    start = header.start_time or ANONYMOUS_START
    dated = start.date() > ANONYMOUS_START.date()  # an earlier one only carries a time of day
    date = f"{start:%d}-{MONTHS[start.month - 1]}-{start.year:04}" if dated else "X"
    fields = (
        "X X X X",
        f"Startdate {date} X X X",
        f"{start if dated else ANONYMOUS_START:%d.%m.%y}",
        f"{start:%H.%M.%S}",
        str(256 * (1 + len(header.signals))),
        header.family + header.variant,
        str(header.n_records),
        number_text(header.record_s),
        str(len(header.signals)),
    )
    rows = [
        (
            *(signal.label, signal.transducer, signal.unit),
            *map(number_text, (*signal.physical, *signal.digital)),
            *(signal.prefiltering, str(signal.per_record), ""),
        )
        for signal in header.signals
    ]
    cells = [*zip(fields, _FILE_WIDTHS[1:], strict=True)]
    cells += [(row[column], width) for column, width in enumerate(_SIGNAL_WIDTHS) for row in rows]
    magic = EDF_MAGIC if header.sample_bytes == 2 else BDF_MAGIC
    return magic + b"".join(text.encode("ascii", "replace")[:width].ljust(width) for text, width in cells)


def number_text(value: float) -> str:
    """The closest number that fits a field of eight characters."""
    plain = [f"{value:.{decimals}f}".rstrip("0").rstrip(".") for decimals in range(7, 0, -1)]
    powers = [f"{value:.{digits}e}".replace("e-0", "e-").replace("e+0", "e") for digits in range(4, -1, -1)]
    fitting = [text for text in (*plain, f"{value:.0f}", *powers) if len(text) <= 8]
    return min(fitting, key=lambda text: abs(float(text) - value))
