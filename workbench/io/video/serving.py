"""Keeping the frames around the cursor decoded, on a thread of their own."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.io.video.index import FrameIndex
from workbench.io.video.linking import index_of, locate, video_of
from workbench.model.errors import InputError
from workbench.model.source import Source

if TYPE_CHECKING:
    from av import VideoFrame

    from workbench.io.store.session import Session
    from workbench.io.video.decoding import FrameReader
    from workbench.io.video.pictures import Painter

CACHE_BYTES = 100e6
_MIN_CACHED, _MAX_CACHED = 16, 400
_MAX_READERS = 3  # for the cursor, for the frames behind it, and for where it goes next
_NEAR = 10  # frames kept ready on each side of a place
_MAX_SHOWN_HZ = 65.0
_LINGER_S = 0.04
_STAND_IN_S = 0.05  # how often a frame on the way is shown, while the right one is slow to come

File = tuple[int, str]


class Place(NamedTuple):
    source: Source
    own_s: float


@dataclass(frozen=True, kw_only=True)
class Request:
    place: Place
    speed: float = 0.0  # 0 while paused
    width: int | None = None  # the most pixels across that are of use
    upcoming: Sequence[Place] = ()  # where the cursor is likely to jump


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    request: Request
    number: int = 0
    picture: NDArray[np.uint8] | None = None  # RGB
    is_exact: bool = True  # false for a stand-in, while the right frame is still being decoded
    problem: str = ""


class _Want(NamedTuple):
    source: Source
    first: int
    stop: int
    is_urgent: bool = True  # if false, its frames are kept when they pass, but none is fetched


class FrameServer:
    """Only the latest request counts. `deliver` is called on the server's thread."""

    def __init__(self, session: "Session", deliver: Callable[[Answer], None]) -> None:
        self._session, self._deliver = session, deliver
        self._indexes: dict[int, FrameIndex] = {}
        self._wake = threading.Event()
        self._request: Request | None = None
        self._is_closed = False
        # The rest belongs to the thread.
        self._readers: list[tuple[File, FrameReader]] = []  # least recently used first
        self._cache: dict[tuple[File, int], tuple[int, VideoFrame]] = {}  # with the number really decoded
        self._painters: dict[File, Painter] = {}
        self._capacity = _MIN_CACHED
        self._wants: list[_Want] = []
        self._answered: Request | None = None
        self._shown: tuple[File, int, int | None, NDArray[np.uint8]] | None = None
        self._shown_at_s = 0.0
        self._cursor, self._is_going_back = 0, False
        self._has_jumped = False
        self._refill_from: int | None = None
        self._thread = threading.Thread(target=self._run, name="video", daemon=True)
        self._thread.start()

    def index(self, source: Source) -> FrameIndex:
        if source.id not in self._indexes:
            self._indexes[source.id] = index_of(self._session, source)
        return self._indexes[source.id]

    def ask(self, request: Request | None) -> None:
        self._request = request
        self._wake.set()

    def close(self) -> None:
        self._is_closed = True
        self._wake.set()
        self._thread.join(timeout=5)  # a vanished network drive can hold a read for minutes

    def _run(self) -> None:
        while not self._is_closed:
            self._wake.clear()
            request = self._request
            try:
                is_busy = request is not None and self._work(request)
            except Exception as error:  # whatever a damaged file does, the panel must hear of it
                assert request is not None
                self._forget_files()
                if self._answered is not request:
                    self._answered = request
                    self._deliver(Answer(request=request, problem=str(error) or type(error).__name__))
                is_busy = False
            if not is_busy:
                self._wake.wait()
        self._forget_files()

    def _work(self, request: Request) -> bool:
        """Answer if possible, then decode one frame. False where there is nothing left to do."""
        source = request.place.source
        index = self.index(source)
        cursor = index.frame_at(request.place.own_s)
        if cursor != self._cursor:
            self._has_jumped = abs(cursor - self._cursor) > _NEAR and not request.speed
            self._is_going_back, self._cursor = 0 < self._cursor - cursor <= 2 * _NEAR, cursor
            self._refill_from = self._refill_from if self._is_going_back else None
        hurries = request.speed * index.rate_hz > _MAX_SHOWN_HZ
        self._wants = list(self._wanted(request, cursor))
        if self._answered is not request:
            self._answer(request, cursor, hurries)
        if hurries:
            return self._hurry(request, cursor)
        if self._has_jumped and self._answered is request:
            # While the scorer pages on, reading ahead is wasted and would slow the traces.
            self._has_jumped = False
            if self._wake.wait(_LINGER_S):
                return True
        for want in self._wants:
            file = _file(want.source)
            numbers = range(max(want.first, 0), min(want.stop, video_of(want.source).n_frames))
            missing = next((number for number in numbers if (file, number) not in self._cache), None)
            if want.is_urgent and missing is not None:
                self._fetch(request, want.source, missing)
                return True
        self._refill_from = None
        return False

    def _wanted(self, request: Request, cursor: int) -> Iterator[_Want]:
        """Most pressing first. Together they fit the cache, so none drives another out."""
        source = request.place.source
        near = min(_NEAR, self._capacity // 8)
        yield _Want(source, cursor, cursor + 1)
        if request.speed:
            yield _Want(source, cursor, cursor + self._capacity // 3)
        elif self._is_going_back:
            # Each refill decodes from a key frame, so it is done early and in one piece that stays put.
            deep, file = self._capacity * 3 // 4, _file(source)
            is_low = any((file, n) not in self._cache for n in range(max(cursor - deep // 3, 0), cursor))
            if is_low and (self._refill_from is None or self._refill_from >= cursor):
                self._refill_from = cursor - deep
            yield _Want(source, cursor - deep, cursor, is_urgent=False)
            if self._refill_from is not None:
                yield _Want(source, self._refill_from, cursor)
        else:
            yield _Want(source, cursor - near, cursor + near, is_urgent=False)
            yield _Want(source, cursor, cursor + near)
        for place in request.upcoming[:2]:
            number = self.index(place.source).frame_at(place.own_s)
            yield _Want(place.source, number - near // 2, number + near // 2)
        if not (request.speed or self._is_going_back):
            yield _Want(source, cursor - near // 2, cursor)

    def _answer(self, request: Request, cursor: int, hurries: bool) -> None:
        file = _file(request.place.source)
        earlier = range(cursor, cursor - (_NEAR if hurries else 1), -1)
        if found := next((self._cache[file, n] for n in earlier if (file, n) in self._cache), None):
            self._answered = request
            self._show(request, *found, is_exact=not hurries or found[0] == cursor)

    def _show(self, request: Request, number: int, frame: "VideoFrame", *, is_exact: bool) -> None:
        source = request.place.source
        key = (_file(source), number, request.width)
        if self._shown is None or self._shown[:3] != key:
            self._shown = (*key, self._painters[key[0]].picture(frame, width=request.width))
        self._shown_at_s = time.monotonic()
        self._deliver(Answer(request=request, number=number, picture=self._shown[3], is_exact=is_exact))

    def _fetch(self, request: Request, source: Source, target: int) -> None:
        """Decode one frame on the way to a target."""
        file = _file(source)
        reader = self._reader_for(source, target)
        reader.is_wanted = lambda number: self._is_wanted(file, number, margin=True)
        if not reader.can_go_on_to(target) or target in reader.left_out:
            reader.seek(target)
        before, found = reader.last, reader.next_frame()
        if found is None or found[0] > target:
            if target in reader.left_out:
                return
            if (stand_in := before or found) is None:
                raise InputError(f"{source.name} is damaged here: no frame can be decoded.")
            # The frame is damaged or empty, so the one before it stays on show.
            stop = found[0] if found else reader.index.n_frames
            for number in range(target, min(stop, target + self._capacity // 3)):
                self._keep(file, number, stand_in)
        if found and (self._is_wanted(file, found[0], margin=True) or found[0] == target):
            self._keep(file, found[0], (found[0], self._painters[file].detached(found[1])))
        elif found and target == self._cursor:
            self._stand_in(request, found)

    def _hurry(self, request: Request, cursor: int) -> bool:
        """At high speed: decode only frames that others depend on, and leap when the cursor runs away."""
        source = request.place.source
        file = _file(source)
        reach = min(cursor + self._capacity // 3, video_of(source).n_frames - 1)
        readers = (reader for other, reader in self._readers if other == file)
        reader = next((r for r in readers if r.last and cursor <= r.last[0] <= reach + 2 * _NEAR), None)
        if reader is None:
            reader = self._reader_for(source, cursor)
            if not reader.can_go_on_to(cursor):
                reader.seek(cursor)
        if reader.last and reader.last[0] >= reach:
            return False
        reader.is_wanted = lambda number: False
        if (found := reader.next_frame()) is None:
            return False
        if found[0] > cursor - _NEAR:
            self._keep(file, found[0], (found[0], self._painters[file].detached(found[1])))
        else:
            self._stand_in(request, found)
        return True

    def _stand_in(self, request: Request, found: tuple[int, "VideoFrame"]) -> None:
        # A lone jump waits for its frame; a cursor that keeps moving would otherwise see none.
        is_moving = request.speed > 0 or self._request is not request
        if is_moving and self._answered is not request and time.monotonic() - self._shown_at_s > _STAND_IN_S:
            self._show(request, *found, is_exact=False)

    def _is_wanted(self, file: File, number: int, *, margin: bool = False) -> bool:
        """`margin` adds the frames that the decoder takes in before it gives out the last wanted one."""
        more = 2 * _NEAR * margin
        return any(w.first <= number < w.stop + more and _file(w.source) == file for w in self._wants)

    def _keep(self, file: File, number: int, found: tuple[int, "VideoFrame"]) -> None:
        n_bytes = sum(plane.buffer_size for plane in found[1].planes)
        self._capacity = int(min(max(CACHE_BYTES / n_bytes, _MIN_CACHED), _MAX_CACHED))
        self._cache[file, number] = found
        while len(self._cache) > self._capacity:
            spare = next((key for key in self._cache if not self._is_wanted(*key)), None)
            if spare is None:
                break
            del self._cache[spare]

    def _reader_for(self, source: Source, number: int) -> "FrameReader":
        """The open reader that is nearest before a frame, else one that can be spared."""
        from workbench.io.video.decoding import FrameReader

        file = _file(source)
        ready = [item for item in self._readers if item[0] == file and item[1].can_go_on_to(number)]
        if ready:
            chosen = max(ready, key=lambda item: item[1].last[0] if item[1].last else -1)
            self._readers.remove(chosen)
        elif len(self._readers) == _MAX_READERS and self._readers[0][0] == file:
            chosen = self._readers.pop(0)
        else:
            path, threads = locate(self._session.path, source), min(os.cpu_count() or 1, 4)
            chosen = (file, FrameReader(path, self.index(source), threads=threads))
            if len(self._readers) == _MAX_READERS:
                self._readers.pop(0)[1].close()
            in_use = {other for other, _ in (*self._readers, *self._cache)}
            self._painters = {file: chosen[1].painter} | {other: self._painters[other] for other in in_use}
        self._readers.append(chosen)
        return chosen[1]

    def _forget_files(self) -> None:
        for _, reader in self._readers:
            reader.close()
        self._readers.clear()
        self._cache.clear()


def _file(source: Source) -> File:
    return source.id, video_of(source).path
