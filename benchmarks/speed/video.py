"""Playing, jumping and stepping through 720p H.264 in the real window.

The clip has B-frames and 250 frames between key frames, which is hard to seek in, but only 0.7 Mbit/s.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.speed.processes import WINDOW_SIZE, report, run
from benchmarks.speed.rows import Row

RATE_HZ = 30
DURATION_S = 90
KEY_EVERY = 250
KEY_REPEAT_S = 1 / 30
LOOK_S = 1.0  # how long a scorer looks at a segment before going on


def rows(folder: Path) -> Iterator[Row]:
    done = run("-m", "benchmarks.speed.video", _session(folder))
    got = done.report
    yield Row("Video at 1×", "no dropped frames", f"{got['dropped']} of {got['due']}", got["dropped"] == 0)
    yield Row(
        "Video at 1×, picture behind the cursor",
        "≤ 1 frame",
        f"{got['lag_1']:.0f} at worst",
        got["lag_1"] <= 1,
    )
    lag_ms = got["lag_8"] / RATE_HZ / 8 * 1000
    result = f"{got['shown_hz_8']:.0f} pictures a second, at most {lag_ms:.0f} ms late"
    yield Row("Video at 8×", "keeps time (≤ 100 ms late)", result, lag_ms <= 100)
    yield Row(
        "The next segment's frame", "≤ 100 ms", f"{got['next_ms']:.0f} ms at worst", got["next_ms"] <= 100
    )
    yield Row("A frame anywhere, unforeseen", "", f"{got['jump_ms']:.0f} ms, median", None)
    result = f"back {got['back_ms']:.1f} ms, forward {got['forward_ms']:.1f} ms"
    met = got["back_ms"] <= max(1.25 * got["forward_ms"], 16)
    yield Row("Holding a frame key, 95th percentile", "back as quick as forward", result, met)
    yield Row("Memory while watching", "", f"{done.peak_mb:.0f} MB", None)


def _session(folder: Path) -> Path:
    from benchmarks.speed.nights import edf
    from workbench.io.store.session import Session
    from workbench.io.video.encoding import write_video
    from workbench.model.segments import Segment, Segments
    from workbench.model.track import Track
    from workbench.model.track_edits import add_track

    video, path = folder / "720p.mp4", folder / "720p.h5"
    if not video.exists():
        options = {"g": str(KEY_EVERY), "sc_threshold": "0", "crf": "26", "maxrate": "4M", "bufsize": "8M"}
        write_video(video, _frames(), rate_hz=RATE_HZ, options=options | {"preset": "superfast"})
    if not path.exists():
        run("-m", "workbench", "import", edf(folder, 0.1), video, "-o", path)
        starts_s = np.arange(3.0, DURATION_S - 3, 7.1).tolist()
        segments = Segments.of(Segment(start_s, start_s + 2) for start_s in starts_s)
        with Session.open(path) as session:
            session.apply(
                add_track(session.document, Track(name="auto", segments=segments, origin="detector"))
            )
    return path


def _frames() -> Iterator[tuple[float, np.ndarray]]:
    import cv2

    rng = np.random.default_rng(0)
    room = cv2.resize(rng.integers(30, 200, (45, 80), np.uint8), (1280, 720), interpolation=cv2.INTER_CUBIC)
    grains = rng.integers(0, 22, (7, 720, 1280), np.uint8)
    for number in range(DURATION_S * RATE_HZ):
        picture = cv2.add(room, grains[number % len(grains)])
        cv2.circle(picture, (640 + round(200 * np.sin(number / 5)), 360), 90, 230, -1)
        yield number / RATE_HZ, picture


class _Watcher:
    """Notes each frame as it is painted."""

    def __init__(self, window) -> None:
        self.window, self.workspace = window, window.workspace
        self.panel = window.docks.widget("video")
        self.painted: list[tuple[float, int, float]] = []  # when, which frame, and the cursor
        paint = self.panel.picture.paintEvent

        def noting(event) -> None:
            paint(event)
            if answer := self.panel.feed.answer:
                self.painted.append((time.perf_counter(), answer.number, self.workspace.timeline.cursor_s))

        self.panel.picture.paintEvent = noting

    def wait(self, duration_s: float, until: Callable[[], bool] = lambda: False) -> None:
        from PySide6.QtCore import QEventLoop, Qt, QTimer

        loop, end = QEventLoop(), time.perf_counter() + duration_s
        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: loop.quit() if until() or time.perf_counter() >= end else None)
        timer.start()
        loop.exec()
        timer.stop()

    def shown_ms(self, step: Callable[[], object]) -> float:
        start = time.perf_counter()
        self.painted.clear()
        step()
        wanted = int(self.workspace.timeline.cursor_s * RATE_HZ + 1e-3)
        self.wait(10, lambda: any(number == wanted for _, number, _ in self.painted))
        return (next(when for when, number, _ in self.painted if number == wanted) - start) * 1000

    def play(self, speed: float, duration_s: float) -> tuple[np.ndarray, float]:
        """The frames painted, and how many frames the picture fell behind the cursor at worst."""
        self.workspace.timeline.go_to(1.0)
        self.wait(LOOK_S)
        self.painted.clear()
        self.workspace.playback.set_speed(speed)
        self.workspace.playback.play()
        self.wait(duration_s)
        _, numbers, cursors_s = np.array(self.painted).T
        self.workspace.playback.pause()
        # Each frame stays up until the next is painted.
        return np.unique(numbers), float(np.max(np.floor(cursors_s[1:] * RATE_HZ) - numbers[:-1]))

    def hold(self, action_id: str) -> float:
        self.workspace.timeline.go_to(40.0)
        self.wait(LOOK_S)
        times_ms = []
        for turn in range(300):
            times_ms.append(self.shown_ms(self.window.commands.actions[action_id].trigger))
            self.wait(0.4 if turn == 0 else KEY_REPEAT_S - times_ms[-1] / 1000)  # a key waits, then repeats
        return float(np.percentile(times_ms, 95))


def main(session: str) -> None:
    from workbench.widgets.shell.application import running_window, settle

    with running_window() as window:
        window.resize(*WINDOW_SIZE)
        window.show()
        window.open_session(Path(session))
        settle(window)
        watcher, next_ms, jump_ms = _Watcher(window), [], []
        window.commands.actions["go.next"].trigger()
        for _ in range(8):
            watcher.wait(LOOK_S)
            next_ms.append(watcher.shown_ms(window.commands.actions["go.next"].trigger))
        for time_s in np.random.default_rng(0).uniform(0, DURATION_S, 9).tolist():
            jump_ms.append(watcher.shown_ms(lambda time_s=time_s: window.workspace.timeline.go_to(time_s)))
        (shown_1, lag_1), (shown_8, lag_8) = watcher.play(1, 10), watcher.play(8, 10)
        due = int(shown_1[-1] - shown_1[0] + 1)
        report(
            due=due,
            dropped=due - len(shown_1),
            lag_1=lag_1,
            lag_8=lag_8,
            shown_hz_8=len(shown_8) / 10,
            next_ms=max(next_ms),
            jump_ms=np.median(jump_ms),
            forward_ms=watcher.hold("video.forward"),
            back_ms=watcher.hold("video.back"),
        )
        window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
