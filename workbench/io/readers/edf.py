"""EDF, EDF+ and BDF, with gaps and annotations, read a few records at a time."""

import itertools
import re
import sys
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.edf_header import BDF_MAGIC, EDF_MAGIC, EdfHeader, EdfSignal, Extras, read_header
from workbench.io.readers.binary import Stream, header_text, warn_cut_off
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_ONSET = rb"([+-]\d{1,12}(?:\.\d*)?)"
_ANNOTATION_LIST = re.compile(_ONSET + rb"(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")
_RECORD_ONSET = re.compile(_ONSET + rb"\x14\x14")


def _recognises(path: Path, head: bytes) -> bool:
    if head.startswith(BDF_MAGIC):
        return True
    # A table of numbers can also begin with a zero and spaces, but it has line ends.
    return head[:8].replace(b"\0", b" ") == EDF_MAGIC and b"\n" not in head[:256]


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    with Stream(path) as stream:
        header = read_header(stream, str(path))
        first_record = _as_records(stream.read(header.record_bytes), header)
    if not len(first_record):
        raise InputError(f"{path} ends before its first whole record, so it holds nothing. Copy it again.")
    recorded = [signal for signal in header.signals if _is_channel(signal)]
    if recorded and not header.record_s:
        raise InputError(f"{path}: the header gives its records no length. Copy or export the file again.")
    for signal in recorded:
        if not signal.calibrated:
            progress.warn(f"{path.name}: '{signal.label}' has no valid range, so its raw counts are kept.")
    # EDF+ gives the fraction of a second in its start time as the first record's onset.
    zero_s = float(np.nan_to_num(_onsets_s(first_record, header)[0]))
    if not (recorded or 0 <= zero_s < 1):
        zero_s = 0.0
    events: list[Segment] = []
    blocks = _blocks(path, zero_s, events, progress)
    return Contents(
        format=header.family + header.variant,
        start_time=header.start_time and header.start_time + timedelta(seconds=zero_s),
        channels=[_channel(signal, header) for signal in recorded],
        blocks=blocks if recorded else list(blocks),
        events=events if any(signal.holds_annotations for signal in header.signals) else None,
    )


def _is_channel(signal: EdfSignal) -> bool:
    return signal.per_record > 0 and not signal.holds_annotations


def _channel(signal: EdfSignal, header: EdfHeader) -> ChannelHeader:
    extras = Extras.of(signal)
    return ChannelHeader(
        name=extras.name or signal.label,
        unit=(extras.unit or signal.unit) if signal.calibrated else "",
        role=extras.role,
        missing=extras.missing,
        rate_hz=signal.per_record / header.record_s,
        scale=signal.scale,
        offset=signal.offset,
    )


def _blocks(path: Path, zero_s: float, events: list[Segment], progress: Progress) -> Iterator[Block]:
    with Stream(path) as stream:
        header = read_header(stream, str(path))
        channels = [(signal, place) for signal, place in _places(header) if _is_channel(signal)]
        kept = [Extras.of(signal).kept or (0, sys.maxsize) for signal, _ in channels]
        n_read, spare_bytes, lost_s = 0, 0, 0.0
        for data in stream.pieces(header.record_bytes, progress):
            records, spare_bytes = _as_records(data, header), len(data) % header.record_bytes
            events.extend(_annotations(records, header, zero_s))
            even_s = (n_read + np.arange(len(records))) * header.record_s
            n_read += len(records)
            if not (channels and len(records)):
                continue
            lost = _lost_s(_onsets_s(records, header) - zero_s - even_s, lost_s, header)
            lost_s = float(lost[-1])
            edges = [0, *(np.flatnonzero(np.diff(lost)) + 1), len(records)]
            for first, stop in itertools.pairwise(edges):
                for position, (signal, place) in enumerate(channels):
                    values = _integers(records[first:stop, place], header.sample_bytes)
                    n_before = (n_read - len(records) + int(first)) * signal.per_record
                    low, high = (max(edge - n_before, 0) for edge in kept[position])
                    start_s = even_s[first] + lost[first] + low / signal.per_record * header.record_s
                    yield Block(values={position: values[low:high]}, start_s=float(start_s))
    if n_read < header.n_records or (spare_bytes and n_read != header.n_records):
        warn_cut_off(path, progress, n_read * header.record_s)
    elif n_read > header.n_records >= 0:
        progress.warn(
            f"{path.name}: the header counts {header.n_records:,} records, but there are {n_read:,}. "
            "All were read."
        )


def _lost_s(late_s: NDArray[np.float64], before_s: float, header: EdfHeader) -> NDArray[np.float64]:
    """The time lost in gaps before each record, from how late its stated onset is."""
    fastest = max(signal.per_record for signal in header.signals)
    # Onsets are rounded, and a file that calls itself continuous gets more benefit of the doubt.
    slack_s = header.record_s / 2 / (fastest if header.variant == "+D" else 1)
    lost_s = np.full(len(late_s), before_s)
    for row in np.flatnonzero(late_s > before_s + slack_s):
        if late_s[row] > lost_s[row] + slack_s:
            lost_s[row:] = late_s[row]
    return lost_s


def _as_records(data: bytes, header: EdfHeader) -> NDArray[np.uint8]:
    n_bytes = len(data) - len(data) % header.record_bytes
    return np.frombuffer(data, np.uint8, n_bytes).reshape(-1, header.record_bytes)


def _places(header: EdfHeader) -> Iterator[tuple[EdfSignal, slice]]:
    """Each signal with its bytes within a record."""
    first = 0
    for signal in header.signals:
        stop = first + signal.per_record * header.sample_bytes
        yield signal, slice(first, stop)
        first = stop


def _integers(cells: NDArray[np.uint8], sample_bytes: int) -> NDArray[Any]:
    if sample_bytes == 2:
        return cells.copy().view("<i2").ravel()
    padded = np.zeros((cells.size // 3, 4), np.uint8)
    padded[:, 1:] = cells.reshape(-1, 3)
    return padded.view("<i4").ravel() >> 8


def _onsets_s(records: NDArray[np.uint8], header: EdfHeader) -> NDArray[np.float64]:
    """When each record says it begins; NaN where it does not say."""
    place = next((place for signal, place in _places(header) if signal.holds_annotations), None)
    if place is None:
        return np.full(len(records), np.nan)
    found = (_RECORD_ONSET.match(row.tobytes()) for row in records[:, place])
    return np.array([float(onset[1]) if onset else np.nan for onset in found])


def _annotations(records: NDArray[np.uint8], header: EdfHeader, zero_s: float) -> Iterator[Segment]:
    for signal, place in _places(header):
        if signal.holds_annotations:
            closed_rows = np.pad(records[:, place], ((0, 0), (0, 1)))
            for onset, duration, texts in _ANNOTATION_LIST.findall(closed_rows.tobytes()):
                for text in filter(None, texts.split(b"\x14")):
                    start_s = float(onset) - zero_s
                    end_s = round(start_s + float(duration or 0), 9)
                    yield Segment(round(start_s, 9), end_s, header_text(text), Status.ACCEPTED)


READER = Reader(name="EDF", recognises=_recognises, read=_read, order=0)
