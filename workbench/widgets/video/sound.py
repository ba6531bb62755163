"""Hearing a microphone channel or the video's sound while the cursor plays at 1×."""

import contextlib
import queue
import threading
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from workbench.analysis.video.listening import RATE_HZ, camera_sound, channel_sound
from workbench.io.video.linking import parts_of, video_of
from workbench.model.channel import Role
from workbench.model.errors import WorkbenchError
from workbench.model.signal import Samples
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.video.feed import Feed

OFF, CAMERA, CHANNEL = "", "camera", "channel:"
MAX_GAIN_DB = 40
_PERIOD_MS = 30
_MAX_SLIP_S = 0.25
_BLOCKS_AHEAD = 12


def open_device() -> Any:
    """The system's audio output, or None where there is none."""
    try:
        import miniaudio
    except ImportError:
        return None
    try:
        device = miniaudio.PlaybackDevice(miniaudio.SampleFormat.FLOAT32, 1, RATE_HZ, _PERIOD_MS)
    except miniaudio.MiniaudioError:
        return None
    if device.backend == "Null":
        device.close()
        return None
    return device


class _Stream:
    """Blocks decoded ahead on a thread, so that the device never waits for the disk."""

    def __init__(self, blocks: Iterator[Samples], start_s: float) -> None:
        self.position_s = start_s
        self.problem = ""
        self._ready: queue.Queue[Samples] = queue.Queue(_BLOCKS_AHEAD)
        self._rest: Samples = np.zeros(0, np.float32)
        self._owed = 0
        self._is_stopped = False
        self._thread = threading.Thread(target=self._fill, args=(blocks,), name="sound", daemon=True)
        self._thread.start()

    def take(self, count: int) -> Samples:
        """Sound that is late is left out, so that what follows is on time."""
        with contextlib.suppress(queue.Empty):
            while len(self._rest) < self._owed + count:
                self._rest = np.concatenate([self._rest, self._ready.get_nowait()])
        due = self._owed + count
        values, self._owed = self._rest[self._owed : due], max(due - len(self._rest), 0)
        self._rest = self._rest[due:]
        self.position_s += count / RATE_HZ
        return np.pad(values, (0, count - len(values)))

    def stop(self) -> None:
        self._is_stopped = True
        with contextlib.suppress(queue.Empty):
            self._ready.get_nowait()  # frees the thread if it waits for room
        self._thread.join(timeout=2)

    def _fill(self, blocks: Iterator[Samples]) -> None:
        try:
            for block in blocks:
                if self._is_stopped:
                    return
                self._ready.put(block)
        except WorkbenchError as error:
            self.problem = str(error)


class Sound(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.choice = OFF
        self.gain_db = 0
        self._workspace = workspace
        self._feed = workspace.service(Feed)
        self._device: Any = None
        self._stream: _Stream | None = None
        for signal in (workspace.playback.changed, workspace.playback.jumped, self._feed.camera_changed):
            signal.connect(self._restart)
        workspace.timeline.cursor_moved.connect(self._keep_up)
        workspace.closing.connect(self._close)

    def choices(self) -> list[tuple[str, str]]:
        """(text, choice) for everything that can be heard."""
        document = self._workspace.document
        has_sound = any(video_of(part).has_sound for part in parts_of(document, self._feed.camera))
        microphones = [(each.name, CHANNEL + each.name) for each in document.channels_with(Role.MIC)]
        return [("The video's sound", CAMERA)] * has_sound + microphones

    def choose(self, choice: str) -> None:
        if choice != OFF and self._device is None:
            self._device = open_device()
        if choice != OFF and self._device is None:
            self._workspace.said.emit("This computer has no audio device, so there is nothing to hear.")
            choice = OFF
        elif choice != OFF:
            self._workspace.said.emit("Sound is on. It is heard while playing at 1×.")
        self.choice = choice
        self._restart()
        self.changed.emit()

    def _restart(self) -> None:
        self._stop()
        workspace = self._workspace
        if self.choice == OFF or not workspace.playback.playing or workspace.playback.speed != 1:
            return
        import miniaudio

        start_s = workspace.timeline.cursor_s
        if self.choice == CAMERA:
            blocks = camera_sound(workspace.session, self._feed.camera, start_s)
        else:
            blocks = channel_sound(workspace.session, self.choice.removeprefix(CHANNEL), start_s)
        self._stream = _Stream(blocks, start_s)
        supply = self._supply(self._stream)
        next(supply)
        try:
            self._device.start(supply)
        except miniaudio.MiniaudioError:
            self._give_up("The audio device stopped working.")

    def _supply(self, stream: _Stream) -> Generator[bytes, int, None]:
        count = yield b""
        while True:
            count = yield (stream.take(count) * 10 ** (self.gain_db / 20)).clip(-1, 1).tobytes()

    def _keep_up(self) -> None:
        if self._stream and self._stream.problem:
            self._give_up(self._stream.problem)
        elif self._stream and abs(self._stream.position_s - self._workspace.timeline.cursor_s) > _MAX_SLIP_S:
            self._restart()

    def _give_up(self, reason: str) -> None:
        self._close()
        self.choose(OFF)
        self._workspace.said.emit(f"Sound is off. {reason}")

    def _stop(self) -> None:
        if self._stream:
            import miniaudio

            with contextlib.suppress(miniaudio.MiniaudioError):
                self._device.stop()
            self._stream.stop()
            self._stream = None

    def _close(self) -> None:
        self._stop()
        if self._device:
            self._device.close()
            self._device = None
