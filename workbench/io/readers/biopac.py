"""BIOPAC AcqKnowledge (.acq). bioread parses the headers; the samples are streamed from here."""

import io
import logging
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from workbench.io.readers.binary import BLOCK_BYTES, require_unpacked, warn_cut_off
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_REVISIONS = range(30, 200)
_SHORTEST_HEADER = 300  # bytes; the Macintosh version 3 wrote 322
_MAX_HEADER_READS = 200_000
_MAX_READS_IN_PLACE = 1000
_MAX_CYCLE = 1 << 20  # base-rate ticks × channels before the order of the samples repeats


class _HeaderFile(io.BufferedReader):
    """Stops a parser that a damaged count or length sends round in circles or asks for gigabytes."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._n_reads = self._n_in_place = self._last_at = 0

    def read(self, size: int | None = -1, /) -> bytes:
        self._n_reads += 1
        self._n_in_place = self._n_in_place + 1 if self.tell() <= self._last_at else 0
        self._last_at = max(self.tell(), self._last_at)
        circling = self._n_reads > _MAX_HEADER_READS or self._n_in_place > _MAX_READS_IN_PLACE
        if circling or size is None or not 0 <= size <= 16 * BLOCK_BYTES:
            raise ValueError("its headers contradict each other")
        if len(data := super().read(size)) < size:
            raise EOFError("it ends inside a header")
        return data


def _recognises(path: Path, head: bytes) -> bool:
    for order in ("little", "big"):
        revision, header_bytes = (int.from_bytes(head[at : at + 4], order) for at in (2, 6))
        if revision in _REVISIONS and _SHORTEST_HEADER <= header_bytes < 1 << 20:
            return True
    return False


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    from bioread.reader import Reader as AcqReader

    logging.getLogger("bioread").setLevel(logging.CRITICAL)
    require_unpacked(path)
    with _HeaderFile(path) as file:
        acq = AcqReader.read_headers(file)
    if acq.datafile is None or (acq.is_compressed and not acq.channel_compression_headers):
        raise InputError(f"{path}: the BIOPAC headers are cut off or damaged. Copy or save the file again.")
    channels = acq.datafile.channels
    markers = acq.datafile.event_markers or ()
    dated = [marker for marker in markers if marker.date_created_utc]
    return Contents(
        format="BIOPAC",
        start_time=acq.datafile.earliest_marker_created_at if dated else None,
        channels=[
            ChannelHeader(
                name=channel.name,
                unit=channel.units,
                rate_hz=channel.samples_per_second,
                scale=float(channel.raw_scale_factor),
                offset=float(channel.raw_offset),
            )
            for channel in channels
        ],
        blocks=(_compressed if acq.is_compressed else _interleaved)(path, acq, progress),
        events=[
            Segment(marker.time_index, marker.time_index, marker.text or marker.type, Status.ACCEPTED)
            for marker in markers
            if marker.sample_index or not marker.text.startswith("Segment")  # every file opens with one
        ],
    )


def _compressed(path: Path, acq: Any, progress: Progress) -> Iterator[Block]:
    """Each channel is one deflate stream."""
    channels = acq.datafile.channels
    n_bytes, n_read = sum(channel.data_length for channel in channels), 0
    with path.open("rb") as file:
        streams = {
            position: _inflated(file, header.compressed_data_offset, channels[position].dtype.itemsize)
            for position, header in enumerate(acq.channel_compression_headers)
        }
        while streams:
            for position, stream in list(streams.items()):
                if (data := next(stream, None)) is None:
                    del streams[position]
                    continue
                n_read += len(data)
                yield Block(values={position: np.frombuffer(data, channels[position].dtype)})
                progress.update(n_read / max(n_bytes, 1))
    if n_read < n_bytes:
        progress.warn(f"{path.name} is cut off. Read the samples that are whole.")


def _inflated(file: io.BufferedReader, at: int, item_bytes: int) -> Iterator[bytes]:
    inflater, data = zlib.decompressobj(), b""
    while not inflater.eof:
        packed = inflater.unconsumed_tail
        if not packed:
            file.seek(at)
            if not (packed := file.read(1 << 18)):
                return
            at += len(packed)
        data += inflater.decompress(packed, BLOCK_BYTES // 4)
        n_whole = len(data) - len(data) % item_bytes
        yield data[:n_whole]
        data = data[n_whole:]


def _interleaved(path: Path, acq: Any, progress: Progress) -> Iterator[Block]:
    """At each tick of the base rate, every channel whose divider is due writes one sample."""
    channels = acq.datafile.channels
    dividers = np.array([channel.frequency_divider for channel in channels])
    sizes = np.array([channel.sample_size for channel in channels])
    left = np.array([channel.point_count for channel in channels], np.int64)
    cycle = math.lcm(*dividers.tolist())
    if dividers.min() < 1 or left.min() < 0 or cycle * len(channels) > _MAX_CYCLE:
        raise ValueError("its channels' rates or lengths are impossible")
    n_cycles = min(BLOCK_BYTES // 8 // (cycle * len(channels)), int((left * dividers).max()) // cycle + 1)
    n_ticks = cycle * max(n_cycles, 1)
    order = np.nonzero(np.arange(n_ticks)[:, None] % dividers == 0)[1]
    turns = [np.flatnonzero(order == position) for position in range(len(channels))]
    n_values, n_first = int(left.sum()), 0
    with path.open("rb") as file:
        file.seek(acq.data_start_offset)
        while left.any():
            # A channel that has run out gives up its turns.
            taken = [its[:n] for its, n in zip(turns, left, strict=True)]
            widths = np.zeros(len(order), np.int64)
            for its, size in zip(taken, sizes, strict=True):
                widths[its] = size
            ends = np.cumsum(widths)
            data = np.frombuffer(file.read(int(ends[-1])), np.uint8)
            for position, (its, channel) in enumerate(zip(taken, channels, strict=True)):
                whole_ends = ends[its][ends[its] <= len(data)]
                cells = data[whole_ends[:, None] + np.arange(-channel.sample_size, 0)]
                left[position] -= len(cells)
                n_first += len(cells) * (position == 0)
                yield Block(values={position: cells.view(channel.dtype).ravel()})
            if len(data) < ends[-1]:
                warn_cut_off(path, progress, n_first / channels[0].samples_per_second)
                return
            progress.update(1 - left.sum() / n_values)


READER = Reader(name="a BIOPAC recording", recognises=_recognises, read=_read, order=5)
