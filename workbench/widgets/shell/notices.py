"""What the window says without interrupting: banners above the traces, and the status bar."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QProgressBar, QStatusBar, QWidget

from workbench.widgets.shell import kit
from workbench.widgets.shell.jobs import Jobs

_BANNER_LINES = 3


class Banners(QWidget):
    """One banner for each topic; a new one replaces the old."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: dict[str, str] = {}
        self._frames: dict[str, QFrame] = {}
        self._box = kit.column()
        self._box.setSpacing(0)
        self.setLayout(self._box)

    def post(
        self, topic: str, text: str, *buttons: tuple[str, Callable[[], object]], closable: bool = True
    ) -> None:
        self.remove(topic)
        frame = QFrame()
        frame.setObjectName("banner")
        lines = text.splitlines()
        if len(lines) > _BANNER_LINES:
            buttons += ((f"Show all {len(lines)}", lambda: kit.message(self, "Warnings", text)),)
        line = kit.row(*(kit.button(*button) for button in buttons))
        words = kit.label("\n".join(lines[:_BANNER_LINES]), wrap=True)
        words.setMinimumWidth(1)  # else a long name without spaces would widen the window
        line.insertWidget(0, words, 1)
        line.setContentsMargins(10, 4, 6, 4)
        if closable:
            line.addWidget(kit.icon_button("close", "Dismiss", lambda: self.remove(topic)))
        frame.setLayout(line)
        self._box.addWidget(frame)
        self.texts[topic], self._frames[topic] = text, frame

    def remove(self, topic: str) -> None:
        if frame := self._frames.pop(topic, None):
            del self.texts[topic]
            frame.hide()
            frame.deleteLater()

    def clear(self, keep: str = "") -> None:
        for topic in self._frames.keys() - {keep}:
            self.remove(topic)


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.setSizeGripEnabled(False)
        self._doing = kit.label()
        self._bar = kit.named(QProgressBar(), "Progress")
        self._bar.setRange(0, 1000)
        self._bar.setTextVisible(False)
        self._bar.setFixedSize(140, 10)
        cancel = kit.icon_button("close-circle-outline", "Cancel", lambda: jobs.running[-1].cancel())
        cancel.setFixedHeight(20)
        self._job = QWidget()
        self._job.setLayout(kit.row(self._doing, self._bar, cancel))
        self._job.hide()
        self.state = kit.label("", "muted")
        self.state.setContentsMargins(8, 0, 8, 0)
        self.state.setMinimumHeight(20)
        self.addPermanentWidget(self._job)
        self.addPermanentWidget(self.state)
        jobs.progressed.connect(self._show_job)
        jobs.changed.connect(self._show_job)

    def _show_job(self) -> None:
        running = self._jobs.running
        self._job.setVisible(bool(running))
        if running:
            job = running[-1]
            text = "Cancelling" if job.cancelled else job.text or job.title
            self._doing.setText(text[:60] + (f" (and {len(running) - 1} more)" if running[1:] else ""))
            self._bar.setValue(round(job.fraction * 1000))
