"""The one time range and cursor that every view follows, and the clock that plays it."""

import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

SHORTEST_SPAN_S = 0.002
SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
_CONTEXT_S = 4.0  # shown on each side of a framed segment, at least


class Timeline(QObject):
    moved = Signal()  # the visible span
    cursor_moved = Signal()

    def __init__(self, parent: QObject, limits_s: tuple[float, float]) -> None:
        super().__init__(parent)
        self.start_s, self.end_s, self.cursor_s = 0.0, 30.0, 0.0
        self.set_limits(limits_s)

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s

    def set_limits(self, limits_s: tuple[float, float]) -> None:
        self.limits_s = (limits_s[0], max(limits_s[1], limits_s[0] + SHORTEST_SPAN_S))
        self.show(self.start_s, self.end_s)
        self.set_cursor(self.cursor_s)

    def show(self, start_s: float, end_s: float) -> None:
        first_s, last_s = self.limits_s
        span_s = min(max(end_s - start_s, SHORTEST_SPAN_S), last_s - first_s)
        start_s = float(min(max(start_s, first_s), last_s - span_s))
        if (start_s, start_s + span_s) != (self.start_s, self.end_s):
            self.start_s, self.end_s = start_s, float(start_s + span_s)
            self.moved.emit()

    def set_cursor(self, time_s: float) -> None:
        time_s = float(min(max(time_s, self.limits_s[0]), self.limits_s[1]))
        if time_s != self.cursor_s:
            self.cursor_s = time_s
            self.cursor_moved.emit()

    def go_to(self, time_s: float) -> None:
        """Move the cursor, and turn the page if it would leave the view."""
        if not self.start_s <= time_s <= self.end_s:
            start_s = time_s - self.span_s * (0.05 if time_s > self.end_s else 0.5)
            self.show(start_s, start_s + self.span_s)
        self.set_cursor(time_s)

    def frame(self, start_s: float, end_s: float) -> None:
        """Centre a stretch with context, keeping the zoom where it suits, and put the cursor at its start."""
        needed_s = end_s - start_s + 2 * max(_CONTEXT_S, (end_s - start_s) / 4)
        suits = needed_s * 0.9 <= self.span_s <= max(needed_s * 3, 30.1)
        span_s = self.span_s if suits else max(needed_s, 20.0)
        self.show((start_s + end_s - span_s) / 2, (start_s + end_s + span_s) / 2)
        self.set_cursor(start_s)

    def scroll(self, by_s: float) -> None:
        self.show(self.start_s + by_s, self.end_s + by_s)

    def page(self, pages: float) -> None:
        by_s = self.span_s * pages
        self.scroll(by_s)
        self.set_cursor(min(max(self.cursor_s + by_s, self.start_s), self.end_s))

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Multiply the span by `factor`, holding `about_s`, else the cursor if in view, in its place."""
        if about_s is None:
            in_view = self.start_s <= self.cursor_s <= self.end_s
            about_s = self.cursor_s if in_view else self.start_s + self.span_s / 2
        factor = max(factor, SHORTEST_SPAN_S / self.span_s)
        self.show(about_s - (about_s - self.start_s) * factor, about_s + (self.end_s - about_s) * factor)


class Playback(QObject):
    """Moves the cursor by the wall clock, so that slow drawing never slows time."""

    changed = Signal()  # started, stopped or changed speed
    jumped = Signal()  # while playing, the cursor was moved or a loop began again

    def __init__(self, parent: QObject, timeline: Timeline) -> None:
        super().__init__(parent)
        self.speed = 1.0
        self._timeline = timeline
        self._span_s: tuple[float, float] | None = None
        self._loops = False
        self._ticking = False
        self._anchor = (0.0, 0.0)  # wall time and cursor
        self._timer = QTimer(self, interval=8, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        timeline.cursor_moved.connect(self._follow_jump)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def replaying(self) -> bool:
        """Playing one span, not playing on."""
        return self.playing and self._span_s is not None

    def play(self, span_s: tuple[float, float] | None = None, *, loop: bool = False) -> None:
        """Play on from the cursor, or play one span."""
        self._span_s = None
        if span_s:
            self._timeline.go_to(span_s[0])
        self._span_s, self._loops = span_s, loop
        self._drop_anchor()
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.changed.emit()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def set_speed(self, speed: float) -> None:
        self._drop_anchor()
        self.speed = speed
        self.changed.emit()

    def step_speed(self, steps: int) -> None:
        now = min(range(len(SPEEDS)), key=lambda index: abs(SPEEDS[index] - self.speed))
        self.set_speed(SPEEDS[min(max(now + steps, 0), len(SPEEDS) - 1)])

    def _drop_anchor(self) -> None:
        self._anchor = (time.perf_counter(), self._timeline.cursor_s)

    def _follow_jump(self) -> None:
        if self.playing and not self._ticking:
            if self._span_s and not self._span_s[0] <= self._timeline.cursor_s <= self._span_s[1]:
                self._span_s = None
            self._drop_anchor()
            self.jumped.emit()

    def _tick(self) -> None:
        time_s = self._anchor[1] + (time.perf_counter() - self._anchor[0]) * self.speed
        end_s = min(self._span_s[1] if self._span_s else float("inf"), self._timeline.limits_s[1])
        if time_s >= end_s and self._span_s and self._loops:
            self._timeline.go_to(self._span_s[0])
            return
        self._ticking = True
        try:
            self._timeline.go_to(min(time_s, end_s))
        finally:
            self._ticking = False
        if time_s >= end_s:
            self.pause()
