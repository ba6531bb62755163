"""What the window says without interrupting: banners above the traces, and the status bar."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QMessageBox, QProgressBar, QStatusBar, QWidget

from workbench.model.advice import Advice
from workbench.widgets.shell import kit
from workbench.widgets.shell.jobs import Jobs
from workbench.widgets.shell.remedies import in_window

_BANNER_LINES = 3
_MOST_ADVICE = 2  # the rest waits its turn, or banners would crowd out the traces


class Banners(QWidget):
    """One banner for each topic; a new one replaces the old."""

    def __init__(self) -> None:
        super().__init__()
        self.texts: dict[str, str] = {}
        self.remedies: Mapping[str, QAction] = {}  # the window's actions, by id
        self._frames: dict[str, QFrame] = {}
        self._standing: list[Advice] = []  # what the features find wrong with the session as it is
        self._passing: list[Advice] = []  # what a job warned of
        self._dismissed: set[str] = set()
        self._advised: list[str] = []
        self._box = kit.column()
        self._box.setSpacing(0)
        self.setLayout(self._box)

    def post(
        self, topic: str, text: str, *buttons: tuple[str, Callable[[], object]], closable: bool = True
    ) -> None:
        """An `Advice` brings its own buttons."""
        advice = in_window(text)
        text, buttons = advice.problem, (*self._buttons_for(advice), *buttons)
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
            line.addWidget(kit.icon_button("close", "Dismiss", lambda: self._dismiss(topic)))
        frame.setLayout(line)
        self._box.addWidget(frame)
        self.texts[topic], self._frames[topic] = text, frame

    def remove(self, topic: str) -> None:
        if frame := self._frames.pop(topic, None):
            del self.texts[topic]
            frame.hide()
            frame.deleteLater()

    def clear(self, keep: str = "") -> None:
        self._standing, self._passing, self._dismissed, self._advised = [], [], set(), []
        for topic in self._frames.keys() - {keep}:
            self.remove(topic)

    def warn(self, warnings: Sequence[str]) -> None:
        said = {advice.problem for advice in self._standing}
        news = [advice for advice in map(in_window, warnings) if advice.problem not in said]
        if plain := [advice.problem for advice in news if not advice.actions]:
            self.post("warning", "\n".join(plain))
        self._passing = [advice for advice in news if advice.actions] or self._passing
        self._dismissed -= {advice.problem for advice in news}
        self._show_advice()

    def advise(self, standing: Sequence[Advice]) -> None:
        """Replace the advice that stands. What a job said of the same thing goes with it."""
        said = {advice.problem for advice in standing}
        self._standing = list(standing)
        self._passing = [advice for advice in self._passing if advice.problem not in said]
        self._show_advice()

    def followed(self, action_id: str) -> None:
        """The user has run an action, so a job's warning that advised it has done its work."""
        if self._passing:
            self._passing = [advice for advice in self._passing if action_id not in advice.actions]
            self._show_advice()

    def interrupt(self, advice: Advice) -> None:
        """A message that must be read before going on, with the same buttons as its banner would have."""
        box = kit.message(self.window(), "Scratch Workbench", advice.problem)
        for text, run in self._buttons_for(advice):
            button = box.addButton(kit.plain_item(text), QMessageBox.ButtonRole.ActionRole)
            button.clicked.connect(lambda _=False, run=run: run())

    def _buttons_for(self, advice: Advice) -> list[tuple[str, Callable[[], object]]]:
        actions = [self.remedies[action_id] for action_id in advice.actions]
        return [(each.text().replace("&&", "&"), each.trigger) for each in actions if each.isEnabled()]

    def _dismiss(self, topic: str) -> None:
        self.remove(topic)
        if topic in self._advised:
            self._dismissed.add(topic)
            self._show_advice()

    def _show_advice(self) -> None:
        waiting = [each for each in (*self._standing, *self._passing) if each.problem not in self._dismissed]
        shown = {advice.problem: advice for advice in waiting[:_MOST_ADVICE]}
        for topic in set(self._advised) - shown.keys():
            self.remove(topic)
        for topic, advice in shown.items():
            if topic not in self._frames:
                self.post(topic, advice)
        self._advised = list(shown)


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
