"""One camera's picture at the cursor."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QImage

from workbench.io.video.linking import cameras_of, part_at, parts_of
from workbench.io.video.serving import Answer, FrameServer, Place, Request
from workbench.model.document import Document
from workbench.model.records import Setting
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.video.tone import Tone

_TONES = Setting("tones", dict[str, Tone])


class Feed(QObject):
    """`workspace.service(Feed)` is the one that the video panel shows and the keys act on."""

    changed = Signal()  # `answer` and `image`
    camera_changed = Signal()
    _arrived = Signal(object, object)

    def __init__(self, workspace: Workspace, memory_key: str = "camera") -> None:
        super().__init__(workspace)
        self.answer: Answer | None = None  # None where the camera did not film
        self.image: QImage | None = None
        self._workspace, self._memory_key = workspace, Setting(memory_key, str)
        self._request: Request | None = None
        self._width: int | None = None  # None while nobody looks
        self._upcoming_s = _next_start_s(workspace)
        self._loop_start_s: float | None = None
        self._is_closed = False
        self._toned: tuple[object, Tone, QImage] | None = None
        self._tone = self.tone
        self._server = FrameServer(workspace.session, self._paint)
        self._arrived.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        workspace.timeline.cursor_moved.connect(self.refresh)
        workspace.playback.changed.connect(self.refresh)
        workspace.playback.jumped.connect(self._expect_loop)
        workspace.upcoming.connect(self._expect)
        workspace.changed.connect(self._follow_sources)
        workspace.closing.connect(self.close)
        workspace.busy_checks.append(lambda: self.busy)

    @property
    def busy(self) -> bool:
        """Whether the picture is not yet the one for the cursor."""
        if self._request is None:
            return False
        return self.answer is None or self.answer.request is not self._request or not self.answer.is_exact

    @property
    def is_seen(self) -> bool:
        """Whether its picture is on a screen."""
        return bool(self._width) and not (self.answer and self.answer.problem)

    @property
    def camera(self) -> str:
        cameras = cameras_of(self._workspace.document)
        chosen = self._workspace.memory.get(self._memory_key)
        return chosen if chosen in cameras else next(iter(cameras), "")

    def set_camera(self, camera: str) -> None:
        self._workspace.memory.put(self._memory_key, camera)
        self.camera_changed.emit()
        self.refresh()

    @property
    def tone(self) -> Tone:
        return (self._workspace.memory.get(_TONES) or {}).get(self.camera, Tone())

    def set_tone(self, tone: Tone) -> None:
        memory = self._workspace.memory
        memory.put(_TONES, (memory.get(_TONES) or {}) | {self.camera: tone})
        self.refresh()

    def set_width(self, width: int | None) -> None:
        if width != self._width:
            self._width = width
            self.refresh()

    def refresh(self) -> None:
        playback = self._workspace.playback
        place = self._place(self._workspace.timeline.cursor_s)
        self._tone, self._request = self.tone, None
        if place and self._width and not self._is_closed:
            self._loop_start_s = self._loop_start_s if playback.playing else None
            times_s = (time_s for time_s in (self._upcoming_s, self._loop_start_s) if time_s is not None)
            self._request = Request(
                place=place,
                speed=playback.speed if playback.playing else 0.0,
                width=self._width,
                upcoming=[each for each in map(self._place, times_s) if each],
            )
        self._server.ask(self._request)
        if self._request is None:
            self.answer = self.image = None
            self.changed.emit()

    def step(self, direction: int) -> None:
        """Pause, and move the cursor to the next (+1) or previous (-1) frame, across gaps between parts."""
        self._workspace.playback.pause()
        cursor_s = self._workspace.timeline.cursor_s
        parts = parts_of(self._workspace.document, self.camera)
        here = part_at(self._workspace.document, self.camera, cursor_s)
        for part in ([here] if here else []) + parts[::direction]:
            own_s = self._server.index(part).neighbour_s(part.clock.to_own(cursor_s), direction)
            if own_s is not None:
                self._workspace.timeline.go_to(part.clock.to_session(own_s))
                return

    def close(self) -> None:
        self._is_closed, self._request = True, None
        self._server.close()

    def _place(self, time_s: float) -> Place | None:
        part = part_at(self._workspace.document, self.camera, time_s)
        return Place(part, part.clock.to_own(time_s)) if part else None

    def _expect(self, time_s: float) -> None:
        self._upcoming_s = time_s
        self.refresh()

    def _expect_loop(self) -> None:
        self._loop_start_s = self._workspace.timeline.cursor_s

    def _follow_sources(self, before: Document) -> None:
        if before.sources is not self._workspace.document.sources:
            self.camera_changed.emit()
            self.refresh()

    def _paint(self, answer: Answer) -> None:
        """On the server's thread, which spares the window this work."""
        image, tone = None, self._tone
        if answer.picture is not None:
            if not self._toned or self._toned[0] is not answer.picture or self._toned[1] != tone:
                pixels = tone.apply(answer.picture)
                height, width = pixels.shape[:2]
                rgb = QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                self._toned = (answer.picture, tone, rgb.convertToFormat(QImage.Format.Format_RGB32))
            image = self._toned[2]
        self._arrived.emit(answer, image)

    def _receive(self, answer: Answer, image: QImage | None) -> None:
        if self._request is None or answer.request.place.source != self._request.place.source:
            return
        is_news = image is None or image is not self.image or not answer.request.speed
        self.answer, self.image = answer, image
        if is_news:
            self.changed.emit()


def _next_start_s(workspace: Workspace) -> float | None:
    """A first guess at where the scorer goes next, until the review says."""
    starts_s = workspace.track.segments.spans[:, 0] if workspace.track else ()
    return next((float(start_s) for start_s in starts_s if start_s > workspace.timeline.cursor_s), None)
