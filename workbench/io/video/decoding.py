"""Decoding frames by their number in the index.

Timestamps repeat, go missing and restart, and seeking lands only roughly. So after a seek the reader finds
a packet that the index knows, counts packets from there, and sends each frame's number through the
decoder in place of its timestamp.
"""

import contextlib
from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Self

import av

from workbench.io.video.container import open_container, packets_of, picture_stream
from workbench.io.video.index import ANCHOR_BYTE, SEEK_STAMP, FrameIndex
from workbench.io.video.pictures import Painter
from workbench.model.errors import InputError

Numbered = tuple[int, av.VideoFrame]

_SEEK_BY_BYTE = ("mpegts", "mpeg", "h264", "hevc", "m4v", "mpegvideo")
_MAX_REORDER = 17


class FrameReader:
    """One open video. Use it from one thread at a time."""

    def __init__(self, path: Path, index: FrameIndex, *, threads: int = 0) -> None:
        self.path, self.index = path, index
        # Frames for which this is false are left out where no other frame depends on them.
        self.is_wanted: Callable[[int], bool] = lambda number: True
        self.left_out: set[int] = set()  # recent frames that may be missing for that reason
        self._threads = threads
        self._frames: Iterator[Numbered] | None = None
        self.last: Numbered | None = None  # what `next_frame` gave last since seeking
        self._position = -1
        self._open()
        self.painter = Painter(float(self._stream.sample_aspect_ratio or 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._frames = None
        self._container.close()

    @property
    def n_pixels(self) -> int:
        return max(self._codec.width * self._codec.height, 1)

    def can_go_on_to(self, number: int) -> bool:
        """Whether `next_frame` comes to a frame about as soon as it would after seeking."""
        key = self.index.entry_frames[self._entry_for(number)]
        return self._frames is not None and key - _MAX_REORDER <= self._position < number

    def seek(self, number: int) -> None:
        """Make `next_frame` start at a key frame from which a frame can be decoded."""
        entry = self._entry_for(number)
        self.left_out.clear()
        frames = self._decode(entry)
        self._frames = self._counted(frames) if self._counts else frames
        self.last, self._position = None, min(int(self.index.entry_frames[entry]), number) - 1

    def next_frame(self) -> Numbered | None:
        """The next frame that decodes, with its number; None at the end."""
        found = next(self._frames, None) if self._frames else None
        if found is None:
            self._frames = None
        else:
            self.last, self._position = found, found[0]
        return found

    def frames(self, first: int = 0, stop: int | None = None, step: int = 1) -> Iterator[Numbered]:
        """Every `step`-th frame from `first` up to `stop`. Damaged ones are missing."""
        self.is_wanted = lambda number: number >= first and (number - first) % step == 0
        self.seek(first)
        while (found := self.next_frame()) and (stop is None or found[0] < stop):
            if self.is_wanted(found[0]):
                yield found

    def key_frame(self, number: int) -> av.VideoFrame | None:
        """The key frame at or before a frame, at the cost of decoding just that one."""
        self._frames = None
        self._codec.skip_frame = "DEFAULT"
        for _, packet in islice(self._packets_from(self.index.entry_for(number)), 1):
            with contextlib.suppress(av.FFmpegError):
                return next(iter(self._codec.decode(packet) + self._codec.decode(None)), None)
        return None

    def _entry_for(self, number: int) -> int:
        # Where frames are counted, a key frame may be shown a little later than the index has it.
        return self.index.entry_for(number - _MAX_REORDER * self._counts)

    def _open(self) -> None:
        self._container = open_container(self.path)
        try:
            self._stream = picture_stream(self._container, self.path)
        except InputError:
            self._container.close()
            raise
        self._codec = self._stream.codec_context
        self._codec.thread_type, self._codec.thread_count = "AUTO", self._threads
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
                self.left_out.discard(number - 256)
                if not is_needed:
                    self.left_out.add(number)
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
        numbers = [number for number, _ in start]
        first = min(numbers) if min(numbers) < numbers[0] else min(numbers[1:], default=numbers[0] + 1) - 1
        numbered = enumerate((frame for _, frame in chain(start, frames)), first)
        yield from ((number, frame) for number, frame in numbered if number < self.index.n_frames)

    def _packets_from(self, entry: int) -> Iterator[tuple[int, av.Packet]]:
        key, anchor, byte, size, stamp = self.index.entries[entry].tolist()
        shares_places = self._container.format.name in ("asf", "ogg")  # several frames to one page
        for back in (0, 1, 4, entry):
            packets = self._seek(max(entry - back, 0))
            if byte < 0 or entry - back <= 0:
                packets = islice(packets, anchor, None)
            for packet in packets:
                is_anchor = (packet.pos, packet.size) == (byte, size)
                if byte < 0 or (is_anchor and (packet.pts == stamp or not shares_places)):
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
