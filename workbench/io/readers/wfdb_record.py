"""PhysioNet's WFDB records: a text header and its data files. Needs the `wfdb` extra."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from workbench.io.readers.binary import BLOCK_BYTES, warn_cut_off
from workbench.io.readers.contract import HEAD_BYTES, Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress

_HEADER = re.compile(
    rb"(?:[ \t\r]*(?:#.*)?\n)*[-\w]+(?:(?:/\d+)[ \t]+\d+.*\n|[ \t]+\d+(?:[ \t].*)?\r?\n"
    rb"(?:[ \t\r]*(?:#.*)?\n)*(?:~|[-\w]+\.[A-Za-z]\w*)[ \t]+\d+)"
)
# The bits of a sample in each storage format; the lowest value marks an invalid sample.
_BITS = {"16": 16, "61": 16, "160": 16, "516": 16, "80": 8, "508": 8, "212": 12, "310": 10, "311": 10}
_BITS |= {"24": 24, "524": 24, "32": 32}
_BYTES = {"16": 2, "61": 2, "160": 2, "80": 1, "212": 1.5, "310": 4 / 3, "311": 4 / 3, "24": 3, "32": 4}


def header_of(path: Path) -> Path | None:
    """The header of the record that a data file belongs to."""
    header = path.with_suffix(".hea")
    try:
        with header.open("rb") as file:
            text = file.read(HEAD_BYTES)
    except OSError:
        return None
    return header if header != path and _HEADER.match(text) and path.name.encode() in text else None


def _recognises(path: Path, head: bytes) -> bool:
    if path.suffix.lower() in (".dat", ".mat") and header_of(path):
        return True
    return path.suffix == ".hea" or (b".dat" in head[:4096] and bool(_HEADER.match(head[:4096])))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    path = header_of(path) or path
    if path.suffix != ".hea":
        raise InputError(f"{path} is a WFDB header, which must keep its ending. Rename it to .hea.")
    try:
        import wfdb
    except ImportError:
        raise InputError(
            f'{path} is a WFDB record, which needs an extra. Run: pip install "scratch-workbench[wfdb]"'
        ) from None

    name = str(path.absolute().with_suffix(""))
    header = wfdb.rdheader(name)
    in_segments = isinstance(header, wfdb.MultiRecord)
    for data_name in [] if in_segments else header.file_name or []:
        if not path.with_name(data_name).is_file():
            raise InputError(f"{path} needs its data file {data_name}. Put that in the same folder.")
    if not header.n_sig:
        raise InputError(f"{path} lists no signals. Choose another record.")

    if in_segments:
        layout = wfdb.rdheader(str(path.absolute().with_name(next(s for s in header.seg_name if s != "~"))))
    else:
        layout = header
    n_frames = header.sig_len
    if not in_segments and all(each in _BYTES for each in header.fmt):
        n_whole = min(_whole_frames(path.with_name(each), header) for each in set(header.file_name))
        if n_frames and n_whole < n_frames:
            warn_cut_off(path, progress, n_whole / header.fs)
        n_frames = min(n_frames or n_whole, n_whole)
    step = max(BLOCK_BYTES // 4 // sum(n or 1 for n in layout.samps_per_frame), 1)
    # wfdb can start midway only where the header states the length, and never among differences.
    at_once = not header.sig_len or "8" in layout.fmt

    def blocks() -> Iterator[Block]:
        for first in [0] if at_once else range(0, n_frames, step):
            stop = None if at_once else min(first + step, n_frames)
            # Segments may each have their own gain, so only their physical values line up.
            yield from _by_channel(
                wfdb.rdrecord(name, first, stop, physical=in_segments, smooth_frames=False)
            )
            progress.update(stop / n_frames if stop else 1)

    return Contents(
        format="WFDB",
        start_time=header.base_time
        and datetime.combine(header.base_date or date(1900, 1, 1), header.base_time),
        channels=[_channel(layout, row, header.fs, in_segments) for row in range(layout.n_sig)],
        blocks=blocks(),
    )


def _channel(layout: Any, row: int, frame_rate_hz: float, physical: bool) -> ChannelHeader:
    gain, bits = layout.adc_gain[row] or 200.0, _BITS.get(layout.fmt[row])
    return ChannelHeader(
        name=layout.sig_name[row] or "",
        unit=layout.units[row] or "",
        rate_hz=float(frame_rate_hz * (layout.samps_per_frame[row] or 1)),
        scale=1.0 if physical else 1 / gain,
        offset=0.0 if physical else -(layout.baseline[row] or 0) / gain,
        missing=-(1 << bits - 1) if bits and not physical else None,
    )


def _whole_frames(data: Path, header: Any) -> int:
    rows = [row for row, name in enumerate(header.file_name) if name == data.name]
    frame_bytes = sum(_BYTES[header.fmt[row]] * (header.samps_per_frame[row] or 1) for row in rows)
    return int(max(data.stat().st_size - (header.byte_offset[rows[0]] or 0), 0) / frame_bytes + 1e-9)


def _by_channel(record: Any) -> Iterator[Block]:
    for position, values in enumerate(record.e_p_signal or record.e_d_signal):
        if values.dtype.kind == "i":
            values = values.astype(np.int16 if _BITS.get(record.fmt[position], 32) <= 16 else np.int32)
        yield Block(values={position: values})


# Before MATLAB, whose files PhysioNet also uses as data files.
READER = Reader(name="a WFDB record", recognises=_recognises, read=_read, order=-1)
