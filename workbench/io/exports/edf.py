"""Writes signals as EDF+ or BDF+, a few records at a time, and tracks as EDF+ annotations."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.edf_header import EdfHeader, EdfSignal, Extras, header_bytes
from workbench.io.exports.edf_coding import ascii_text, free_label, ranged
from workbench.io.exports.labels import exported_label
from workbench.io.files import replacing
from workbench.io.store.samples import StoredChannel
from workbench.io.store.session import Session
from workbench.model.channel import Channel
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, subtract, true_runs, union
from workbench.model.progress import Progress
from workbench.model.segments import Segment
from workbench.model.source import Clock

_RECORDS_S = (1, 0.5, 0.25, 0.2, 0.1, *range(2, 121))
_ONSET_BYTES, _NOTE_BYTES = 24, 60
_GAP_LABEL = "BAD_ACQ_SKIP"  # MNE's name for time that was not recorded, which it then leaves out
_MOST_FILLER_BYTES = 2 << 30
_PASS_VALUES = 1 << 20
_LONGEST_LEAD_S = 60.0  # an empty start up to this long is kept, so that the file's times are the session's


def write_annotations(segments: Sequence[Segment], path: Path, start_time: datetime | None) -> None:
    fraction_s = start_time.microsecond / 1e6 if start_time else 0.0
    lists = [_record_onset(fraction_s)]
    for segment in segments:
        label = re.sub("[\0\x14\x15]", " ", exported_label(segment)).strip() or "unlabelled"
        lists.append(_annotation(segment.start_s + fraction_s, segment.duration_s, label))
    data = b"".join(lists)
    data += b"\0" * (len(data) % 2)
    header = EdfHeader(
        sample_bytes=2,
        variant="+C",
        start_time=start_time,
        n_records=1,
        record_s=0,
        signals=(EdfSignal(label="EDF Annotations", per_record=len(data) // 2),),
    )
    with replacing(path) as draft:
        draft.write_bytes(header_bytes(header) + data)


def _seconds(time_s: float) -> str:
    return f"{time_s:+.9f}".rstrip("0").rstrip(".")


def _record_onset(time_s: float) -> bytes:
    return f"{_seconds(time_s)}\x14\x14\0".encode()


@dataclass
class _Lane:
    """A channel on the file's even grid, where sample i lies at session time `zero_s + i / rate_hz`."""

    channel: Channel
    stored: StoredChannel
    clock: Clock
    zero_s: float
    rate_hz: float
    signal: EdfSignal
    worst_error: float = 0.0

    @property
    def covered(self) -> NDArray[np.int64]:
        """The [first, stop) grid samples of each recorded stretch."""
        stretches = (self.clock.to_session(self.stored.timebase.stretches) - self.zero_s) * self.rate_hz
        return np.floor(stretches + 0.499).astype(np.int64)

    def integers(self, first: int, stop: int, missing: int | None) -> NDArray[np.int32]:
        """Grid samples [first, stop), each the nearest stored one. The channel's two ends are held."""
        base, covered = self.stored.timebase, self.covered

        def nearest(samples: NDArray[Any]) -> NDArray[np.int64]:
            return base.nearest(self.clock.to_own(self.zero_s + (samples + 0.001) / self.rate_hz))

        low, high = nearest(np.array([first, stop - 1])).tolist()
        values = self.stored.values(low, high + 1)
        if len(base.first) > 1 or len(values) != stop - first:
            samples = np.arange(first, stop)
            values = values[np.clip(nearest(samples) - low, 0, high - low)]
            values[np.searchsorted(covered.ravel()[1:-1], samples, "right") % 2 == 1] = np.nan
        bottom, top = self.signal.digital
        exact = (values - self.signal.offset) / self.signal.scale
        rounded = np.clip(np.rint(exact), bottom + (missing is not None), top)
        self.worst_error = float(np.fmax.reduce(np.abs(rounded - exact), initial=self.worst_error))
        return np.nan_to_num(rounded, copy=False, nan=bottom).astype("<i4")


def write_signals_edf(
    session: Session,
    channels: dict[str, Channel],
    path: Path,
    start_time: datetime | None,
    sample_bytes: int,
    progress: Progress,
    *,
    fill_gaps: bool = False,
) -> None:
    """`channels` are keyed by the names to write; `start_time` is the wall clock at session time 0."""
    document = session.document
    stretches = union(np.concatenate([_stretches(session, channel) for channel in channels.values()]))
    zero_s = 0.0 if 0 <= stretches[0, 0] <= _LONGEST_LEAD_S else float(stretches[0, 0])
    if zero_s:
        progress.warn(
            f"{path.name} starts with the first sample, so its time 0 is {zero_s:.6g} s in the session."
        )
    record_s = _record_s([channel.rate_hz for channel in channels.values()], stretches[-1, 1] - zero_s)
    lanes: list[_Lane] = []
    for name, channel in channels.items():
        signal = EdfSignal(
            label=free_label(
                name, ["EDF Annotations", "BDF Annotations", *(each.signal.label for each in lanes)]
            ),
            per_record=max(round(channel.rate_hz * record_s), 1),
            unit=ascii_text(channel.unit, 8),
        )
        clock = document.clock(channel.source_id)
        lanes.append(
            _Lane(channel, session.stored(channel.name), clock, zero_s, signal.per_record / record_s, signal)
        )
    records = _records(lanes)
    start_time = start_time and start_time + timedelta(seconds=zero_s)
    fraction_s = start_time.microsecond / 1e6 if start_time else 0.0
    gaps = subtract((zero_s, stretches[-1, 1]), stretches) - zero_s
    notes = _gap_notes(gaps[np.diff(gaps)[:, 0] >= record_s], record_s, fraction_s) if fill_gaps else {}
    if fill_gaps:
        _check_filling(records, lanes, sample_bytes, path)
        records[:] = True
    elif not records.all():
        progress.warn(
            f"{path.name} has gaps, so it is a discontinuous file (+D). Some programs refuse those, and "
            "others close the gaps, so that later times come out early. For them, give --fill-gaps."
        )
    onset_bytes = _ONSET_BYTES + _NOTE_BYTES * bool(notes)
    extras = [_extras(lane, name, records) for lane, name in zip(lanes, channels, strict=True)]
    for n, lane in enumerate(lanes):
        lane.signal = ranged(
            lane.signal, lane.channel, lane.stored, 8 * sample_bytes, extras[n].missing is not None
        )
        if extras[n].missing is not None:
            extras[n] = replace(extras[n], missing=lane.signal.digital[0])
        lane.signal = extras[n].written_into(lane.signal)
    half_range = 1 << 8 * sample_bytes - 1
    onsets = EdfSignal(
        label=f"{'EDF' if sample_bytes == 2 else 'BDF'} Annotations",
        per_record=onset_bytes // sample_bytes,
        digital=(-half_range, half_range - 1),
    )
    header = EdfHeader(
        sample_bytes=sample_bytes,
        variant="+C" if records.all() else "+D",
        start_time=start_time,
        n_records=int(records.sum()),
        record_s=record_s,
        signals=(*(lane.signal for lane in lanes), onsets),
    )
    step = max(_PASS_VALUES * sample_bytes // header.record_bytes, 1)
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(header_bytes(header))
        for low, high in true_runs(records).tolist():
            for first in range(low, high, step):
                progress.update(first / len(records), f"Writing {path.name}")
                rows = range(first, min(first + step, high))
                cells = [
                    _cells(lane, rows, each.missing, sample_bytes)
                    for lane, each in zip(lanes, extras, strict=True)
                ]
                stamps = b"".join(
                    (_record_onset(fraction_s + row * record_s) + notes.get(row, b"")).ljust(
                        onset_bytes, b"\0"
                    )
                    for row in rows
                )
                file.write(np.hstack([*cells, np.frombuffer(stamps, np.uint8).reshape(len(rows), -1)]).data)
    _tell_of_changes(lanes, path, sample_bytes, progress)


def _gap_notes(gaps: Spans, record_s: float, fraction_s: float) -> dict[int, bytes]:
    """By the record in which each begins."""
    return {
        int(start_s // record_s): _annotation(start_s + fraction_s, end_s - start_s, _GAP_LABEL)
        for start_s, end_s in gaps.tolist()
    }


def _annotation(start_s: float, duration_s: float, label: str) -> bytes:
    duration = f"\x15{_seconds(duration_s)[1:]}" if duration_s else ""
    return f"{_seconds(start_s)}{duration}\x14{label}\x14\0".encode(errors="replace")


def _check_filling(records: NDArray[np.bool_], lanes: list[_Lane], sample_bytes: int, path: Path) -> None:
    n_bytes = int((~records).sum()) * sum(lane.signal.per_record for lane in lanes) * sample_bytes
    if n_bytes > _MOST_FILLER_BYTES:
        raise InputError(
            f"Filling the gaps would add {n_bytes / 1e9:.0f} GB to {path.name}; the limit is 2 GB. "
            "Check that the files are placed rightly, or leave the gaps."
        )


def _stretches(session: Session, channel: Channel) -> Spans:
    return session.document.clock(channel.source_id).to_session(
        session.stored(channel.name).timebase.stretches
    )


def _record_s(rates_hz: list[float], duration_s: float) -> float:
    """A length that holds a whole number of every channel's samples, and if it can, divides the recording."""
    slowest_s = math.ceil(1 / min(rates_hz) - 1e-9)

    def unfitness(record_s: float) -> tuple[float, bool]:
        counts = np.multiply(rates_hz, record_s)
        error = float(np.abs(np.maximum(np.rint(counts), 1) / counts - 1).max())
        divides = abs(math.remainder(duration_s, record_s)) < 1e-6
        return error if error > 1e-9 else 0.0, not (divides and record_s <= 1)

    return min((*_RECORDS_S, slowest_s), key=unfitness)


def _records(lanes: list[_Lane]) -> NDArray[np.bool_]:
    """Which records are written: the first, and those that hold any sample."""
    spans = np.concatenate([lane.covered / lane.signal.per_record for lane in lanes])
    records = np.zeros(max(math.ceil(spans.max()), 1), bool)
    records[0] = True
    for first, stop in spans.tolist():
        records[math.floor(first) : math.ceil(stop)] = True
    return records


def _extras(lane: _Lane, name: str, records: NDArray[np.bool_]) -> Extras:
    per_record, covered = lane.signal.per_record, lane.covered
    written_before = np.r_[0, np.cumsum(records)]
    first, stop = (
        int(written_before[n // per_record]) * per_record + n % per_record
        for n in covered.ravel()[[0, -1]].tolist()
    )
    has_holes = stop - first > np.diff(covered).sum()
    may_lack_readings = lane.stored.missing is not None or lane.stored.raw(0, 1).dtype.kind == "f"
    return Extras(
        name=name if name != lane.signal.label else None,
        unit=lane.channel.unit if lane.channel.unit != lane.signal.unit else None,
        role=lane.channel.role,
        missing=0 if has_holes or may_lack_readings else None,
        kept=(first, stop) if (first, stop) != (0, int(written_before[-1]) * per_record) else None,
    )


def _cells(lane: _Lane, rows: range, missing: int | None, sample_bytes: int) -> NDArray[np.uint8]:
    integers = lane.integers(rows.start * lane.signal.per_record, rows.stop * lane.signal.per_record, missing)
    if sample_bytes == 2:
        return integers.astype("<i2").view(np.uint8).reshape(len(rows), -1)
    return integers.view(np.uint8).reshape(-1, 4)[:, :3].reshape(len(rows), -1)


def _tell_of_changes(lanes: list[_Lane], path: Path, sample_bytes: int, progress: Progress) -> None:
    rounded = [
        f"{lane.channel.name} by up to {lane.worst_error * lane.signal.scale:.2g} {lane.channel.unit}".strip()
        for lane in lanes
        if lane.worst_error > 0.25
    ]
    if rounded:
        progress.warn(
            f"{path.name} has {8 * sample_bytes} bits a sample, which rounds {', '.join(rounded)}. "
            f"{'A .bdf file has 24, and a' if sample_bytes == 2 else 'A'} .csv file keeps every digit."
        )
    regridded = [lane.channel.name for lane in lanes if np.diff(lane.covered).sum() != lane.channel.n_samples]
    if regridded:
        progress.warn(
            f"{path.name}: EDF needs even steps, so samples of {', '.join(regridded)} were repeated or "
            "skipped to stay true to time. A .csv file keeps each sample's own time."
        )
