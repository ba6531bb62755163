"""What the readers of binary files share."""

import gzip
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.contract import ReadOptions
from workbench.io.text.cells import SECONDS_IN, time_unit, unit_at_rate
from workbench.io.text.stamps import from_unix, unix_unit
from workbench.io.text.titles import titled_time_unit
from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.progress import Progress

GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 1 << 22
MAX_DOCUMENT_BYTES = 64 << 20

_SERIAL_DAY_OF_1970 = 719_529
_TIME_NAME = re.compile(
    r"(.*[\W_])?(t|tt|ts|tm|tout|tvec|time\w*|seconds|時間|時刻)([\W_\d].*)?", re.IGNORECASE
)


class Stream:
    """A file read once from start to end, gzipped or not. A cut-off archive simply ends."""

    def __init__(self, path: Path) -> None:
        self._size = max(path.stat().st_size, 1)
        self._raw = path.open("rb")
        packed = self._raw.peek(2).startswith(GZIP_MAGIC)
        self._file: BinaryIO | gzip.GzipFile = gzip.GzipFile(fileobj=self._raw) if packed else self._raw

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *error: object) -> None:
        self._raw.close()

    def read(self, n_bytes: int) -> bytes:
        if not isinstance(self._file, gzip.GzipFile):
            return self._file.read(min(n_bytes, self._size))
        data = bytearray()
        try:
            while len(data) < n_bytes and (piece := self._file.read1(n_bytes - len(data))):
                data += piece
        except (EOFError, zlib.error):
            self._file = self._raw
            self._raw.seek(self._size)
        return bytes(data)

    def pieces(self, record_bytes: int, progress: Progress) -> Iterator[bytes]:
        """The rest of the file in whole records; only the last piece may end inside one."""
        while data := self.read(max(BLOCK_BYTES // record_bytes, 1) * record_bytes):
            yield data
            progress.update(self._raw.tell() / self._size)


def require_unpacked(path: Path) -> None:
    """For formats whose library must jump about in the file."""
    with path.open("rb") as file:
        if file.read(2) == GZIP_MAGIC:
            raise InputError(
                f"{path} is gzipped, and this format can only be read unpacked. Unpack it first."
            )


def twelve_bits(data: NDArray[np.uint8]) -> NDArray[np.int16]:
    """Each row's bytes as signed numbers of 12 bits, most significant bit first."""
    triples = np.pad(data, ((0, 0), (0, -data.shape[1] % 3))).reshape(len(data), -1, 3).astype(np.int16)
    first, middle, last = np.moveaxis(triples, -1, 0)
    pairs = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=-1)
    return pairs.reshape(len(data), -1) >> 4


def header_text(raw: bytes) -> str:
    """A name or unit from a header that states no encoding."""
    raw = raw.split(b"\0", 1)[0]
    try:
        return raw.decode("utf-8").strip()
    except UnicodeDecodeError:
        # Shift-JIS mostly leads with bytes that are control codes in Latin-1.
        japanese = sum(0x81 <= byte <= 0x9F for byte in raw) > 0
        return raw.decode("cp932" if japanese else "latin-1", "replace").strip()


def rate_or_ask(path: Path, rate_hz: float | None) -> float:
    if rate_hz is None:
        raise AmbiguousInputError(
            f"{path} does not state its sampling rate. Give it with --rate HZ.", option="rate_hz"
        )
    return rate_hz


def warn_cut_off(path: Path, progress: Progress, whole_s: float) -> None:
    progress.warn(f"{path.name} is cut off. Read the {whole_s:,.6g} s that are whole.")


def chosen_part(path: Path, wanted: str | None, names: Sequence[str], what: str) -> str:
    """The one of a file's groups, tiers or the like that `--part` names, or its only one."""
    if wanted in names or (wanted is None and len(names) == 1):
        return names[0] if wanted is None else wanted
    problem = f"has {len(names)} {what}s" if wanted is None else f"has no {what} named '{wanted}'"
    listed = ", ".join(f"'{name}'" for name in names[:30]) + ("…" if len(names) > 30 else "")
    raise AmbiguousInputError(f"{path} {problem}. Choose with --part NAME from: {listed}.", "part", names)


def whole_document(path: Path) -> bytes:
    """All of an XML or JSON file."""
    with Stream(path) as stream:
        data = stream.read(MAX_DOCUMENT_BYTES + 1)
    if len(data) > MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{path} is over the limit of {MAX_DOCUMENT_BYTES >> 20} MB. Export its events as a table."
        )
    return data


def from_serial_day(day: float) -> datetime:
    """MATLAB's `datenum`, to the millisecond."""
    return datetime(1970, 1, 1) + timedelta(seconds=round((day - _SERIAL_DAY_OF_1970) * 86_400, 3))


@dataclass(frozen=True)
class TimeVector:
    """How an array of times, stored beside the channels, reads as seconds."""

    unit_s: float
    zero: Any = 0
    start_time: datetime | None = None

    @staticmethod
    def is_named(name: str) -> bool:
        return bool(_TIME_NAME.fullmatch(name))

    @classmethod
    def of(
        cls, path: Path, name: str, unit: str, first: NDArray[Any], options: ReadOptions, progress: Progress
    ) -> "TimeVector | None":
        """From the array's first values; None where they do not advance like times."""
        if len(first) < 2 or not first[-1] > first[0] or np.mean(first[1:] >= first[:-1]) < 0.9:
            return None
        if first.dtype.kind == "M":
            return cls(1.0, first[0], first[0].astype("M8[us]").item().replace(tzinfo=UTC))
        # 'T1' may as well be a temperature that creeps up.
        if "time" not in name.lower() and (
            (unit and not time_unit(unit)) or np.mean(first[1:] > first[:-1]) < 0.9
        ):
            return None
        stated = titled_time_unit(name, unit) or options.time_unit
        if (unix := unix_unit(first[0])) and stated in (None, unix):
            return cls(SECONDS_IN[unix], first[0], from_unix(first[0] * SECONDS_IN[unix]))
        if not stated and 7.2e5 < first[0] < 7.7e5 and first[-1] - first[0] < len(first) * 1e-3:
            return cls(86_400.0, first[0], from_serial_day(float(first[0])))
        stated = stated or unit_at_rate(float(np.median(np.diff(first))), options.rate_hz)
        if stated == "samples":
            return cls(1 / rate_or_ask(path, options.rate_hz), first[0])
        if not stated:
            progress.warn(f"{path.name}: {name} was read as seconds. If it is not, give --time-unit.")
        return cls(SECONDS_IN[stated or "s"])

    def own_s(self, values: NDArray[Any]) -> NDArray[np.float64]:
        if values.dtype.kind == "M":
            return (values - self.zero) / np.timedelta64(1, "s")
        exact = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
        return np.asarray((exact - exact.dtype.type(self.zero)) * self.unit_s, np.float64)


def xml_root(path: Path) -> ElementTree.Element:
    data = whole_document(path)
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError(f"{path} defines XML entities, which scoring programs never write. Save it again.")
    return ElementTree.fromstring(data)
