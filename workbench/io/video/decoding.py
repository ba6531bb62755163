"""Decoding frames by their number in the index.

Timestamps repeat, go missing and restart, and seeking lands only roughly. So after a seek the reader finds
a packet that the index knows, counts packets from there, and sends each frame's number through the
decoder in place of its timestamp.
"""

import struct
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Self

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from workbench.io.video.container import open_container, packets_of, picture_stream
from workbench.io.video.index import ANCHOR_BYTE, SEEK_STAMP, FrameIndex
from workbench.model.errors import InputError

Picture = NDArray[np.uint8]
Numbered = tuple[int, av.VideoFrame]

_SEEK_BY_BYTE = ("mpegts", "mpeg", "h264", "hevc", "m4v", "mpegvideo")
_MAX_REORDER = 17


class FrameReader:
    """One open video. Use it from one thread at a time."""

    def __init__(self, path: Path, index: FrameIndex, *, threads: int = 0) -> None:
        self.path, self.index = path, index
        # Frames for which this is false are left out where no other frame depends on them.
        self.is_wanted: Callable[[int], bool] = lambda number: True
        self._threads = threads
        self._reformatter = VideoReformatter()
        self._frames: Iterator[Numbered] | None = None
        self._last = -1
        self._open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._frames = None
        self._container.close()

    @property
    def position(self) -> int | None:
        """The number of the frame decoded last, if decoding can go on from there."""
        return None if self._frames is None else self._last

    def head_for(self, number: int) -> None:
        """Make `next_frame` come to a frame, by going on where that is shorter than seeking."""
        entry = self.index.entry_for(number)
        # Where frames are counted, a key frame may be shown a little later than the index has it.
        if self._counts and entry and number - self.index.entry_frames[entry] < _MAX_REORDER:
            entry -= 1
        if self._frames is None or not self.index.entry_frames[entry] - _MAX_REORDER <= self._last < number:
            self.restart(entry)

    def restart(self, entry: int) -> None:
        frames = self._decode(entry)
        self._frames = self._counted(frames) if self._counts else frames
        self._last = int(self.index.entry_frames[entry]) - 1

    def next_frame(self) -> Numbered | None:
        """The next frame that decodes, with its number; None at the end."""
        found = next(self._frames, None) if self._frames else None
        if found is None:
            self._frames = None
        else:
            self._last = found[0]
        return found

    def frames(self, first: int = 0, stop: int | None = None) -> Iterator[Numbered]:
        """The frames numbered from `first` up to `stop`. Damaged ones are missing."""
        self.is_wanted = lambda number: number >= first
        self.restart(max(self.index.entry_for(first) - self._counts, 0))
        while (found := self.next_frame()) and (stop is None or found[0] < stop):
            if found[0] >= first:
                yield found

    def picture(self, frame: av.VideoFrame, layout: str = "rgb24", *, width: int | None = None) -> Picture:
        """A frame as it is meant to be seen: upright, with square pixels, no wider than `width`."""
        swaps, flips_x, flips_y = _orientation(frame)
        across, down = frame.width * self._pixel_shape, float(frame.height)
        scale = min(width / (down if swaps else across), 1.0) if width else 1.0
        picture = self._reformatter.reformat(
            frame,
            max(round(across * scale), 1),
            max(round(down * scale), 1),
            layout,
            interpolation="AREA" if scale < 1 else "BILINEAR",
            dst_color_range="JPEG",
        ).to_ndarray()
        picture = picture.swapaxes(0, 1) if swaps else picture
        return np.ascontiguousarray(picture[:: -1 if flips_y else 1, :: -1 if flips_x else 1], np.uint8)

    def _open(self) -> None:
        self._container = open_container(self.path)
        try:
            self._stream = picture_stream(self._container, self.path)
        except InputError:
            self._container.close()
            raise
        self._codec = self._stream.codec_context
        self._codec.thread_type, self._codec.thread_count = "AUTO", self._threads
        self._pixel_shape = float(self._stream.sample_aspect_ratio or 1)
        # AVI and raw streams do not say in which order reordered frames are shown; only decoding does.
        self._counts = bool(self._codec.has_b_frames) and self.index.in_file_order
        self._is_fresh = True

    def _decode(self, entry: int) -> Iterator[Numbered]:
        numbers = self.index.packet_frames
        for position, packet in chain(self._packets_from(entry), [(0, None)]):
            if packet is not None:
                packet.pts = number = int(numbers[position]) if position < len(numbers) else -1
                is_needed = self._counts or self.is_wanted(number)
                self._codec.skip_frame = "DEFAULT" if is_needed else "NONREF"
            try:
                frames = self._codec.decode(packet)
            except av.FFmpegError:
                continue
            yield from ((frame.pts, frame) for frame in frames if frame.pts is not None and frame.pts >= 0)

    def _counted(self, frames: Iterator[Numbered]) -> Iterator[Numbered]:
        """Number frames in the order that they leave the decoder."""
        start = list(islice(frames, _MAX_REORDER + 1))
        if not start:
            return
        # Frames stored after the first one but shown before it cannot be decoded from here; they still count.
        first = min((number - 1 for number, _ in start[1:] if number > start[0][0]), default=start[0][0])
        first = min(first, *(number for number, _ in start)) if start[0][0] > min(start)[0] else first
        numbered = enumerate((frame for _, frame in chain(start, frames)), first)
        yield from ((number, frame) for number, frame in numbered if number < self.index.n_frames)

    def _packets_from(self, entry: int) -> Iterator[tuple[int, av.Packet]]:
        key, anchor, byte, size, _ = self.index.entries[entry].tolist()
        for back in (0, 1, 4, entry):
            packets = self._seek(max(entry - back, 0))
            if byte < 0 or entry - back <= 0:
                packets = islice(packets, anchor, None)
            for packet in packets:
                if byte < 0 or (packet.pos, packet.size) == (byte, size):
                    yield from islice(enumerate(chain([packet], packets), anchor), key - anchor, None)
                    return
                if packet.pos is not None and packet.pos > byte:
                    break
            if entry - back <= 0:
                break
        raise InputError(f"{self.path} has changed since it was imported. Relink the original video.")

    def _seek(self, entry: int) -> Iterator[av.Packet]:
        row = self.index.entries[entry]
        is_fresh, self._is_fresh = self._is_fresh, False
        try:
            if entry == 0 or row[ANCHOR_BYTE] < 0:
                if not is_fresh:
                    self._container.close()
                    self._open()
                    self._is_fresh = False
            elif self._container.format.name in _SEEK_BY_BYTE:
                self._container.seek(int(row[ANCHOR_BYTE]), unsupported_byte_offset=True)
            else:
                self._container.seek(int(row[SEEK_STAMP]), stream=self._stream)
        except av.FFmpegError:
            return iter(())
        return packets_of(self._container, self._stream)


def _orientation(frame: av.VideoFrame) -> tuple[bool, bool, bool]:
    """Whether to swap a frame's axes, and then to flip it left to right and top to bottom."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, False, False
    a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
    return (True, c < 0, b < 0) if abs(b) > abs(a) else (False, a < 0, d < 0)
