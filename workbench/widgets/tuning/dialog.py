"""Fitting a profile from the window."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QProgressBar, QStackedWidget

from workbench.algorithms.scratch.profile import check_profile_name
from workbench.analysis.tuning.fitting import Tuning, tune
from workbench.analysis.tuning.profiles import is_saved, save_profile, write_profile
from workbench.io.store.session import Session
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import Progress
from workbench.reports.formats.drawing import picture, save_chart
from workbench.reports.tuning import tuning_chart
from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.jobs import Job
from workbench.widgets.tuning.choices import ChoicesPage
from workbench.widgets.tuning.outcome import OutcomePage

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class TuningDialog(QDialog):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.setWindowTitle("Tune a profile")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window, self._workspace = window, window.workspace
        self._job: Job | None = None
        self._tuning: Tuning | None = None
        self.choices, self.outcome = ChoicesPage(self._workspace), OutcomePage()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.choices)
        self._pages.addWidget(self.outcome)
        self.problem = kit.label("", "warning", wrap=True)
        self._bar = kit.named(QProgressBar(), "Progress of the fit")
        self._bar.setTextVisible(False)
        self._status = kit.Line("muted")
        self.fit = kit.button("Fit", self._fit, "Try the settings and test the best.", primary=True)
        self.stop = kit.button("Stop", self._stop, "Stop fitting.")
        self.save = kit.button(
            "Save profile", self._save, "Keep it, so that detection can use it.", primary=True
        )
        self._of_outcome = (
            kit.button("Back", lambda: self._show(None), "Change what is fitted.", icon="arrow-left"),
            kit.button("Export…", self._export, "Write the profile to a file, to share it.", icon="export"),
            kit.button("Save figure…", self._save_figure, "As PNG or SVG.", icon="image-outline"),
        )
        close = kit.button("Close", self.reject, "Close without saving a profile.")
        buttons = kit.row(*self._of_outcome, self._bar, self._status, self.stop, close, self.fit, self.save)
        layout = kit.column(self._pages, self.problem, buttons, margin=14)
        layout.setStretchFactor(self._pages, 1)
        self.setLayout(layout)
        self.resize(800, 620)
        self._workspace.jobs.progressed.connect(self._follow)
        self._workspace.closing.connect(self.reject)
        self.finished.connect(self._stop)
        self._show(None)

    def _show(self, tuning: Tuning | None, problem: str = "") -> None:
        self._tuning, running = tuning, self._job is not None
        self._pages.setCurrentWidget(self.outcome if tuning else self.choices)
        self.choices.setEnabled(not running)
        for button in (*self._of_outcome, self.save):
            button.setVisible(tuning is not None)
        self._bar.setVisible(running)
        self.stop.setVisible(running)
        self.fit.setVisible(tuning is None and not running)
        self._status.say("")
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        (self.save if tuning else self.stop if running else self.fit).setDefault(True)
        (self.save if tuning else self.stop if running else self.choices.name).setFocus()

    def _fit(self) -> None:
        choices, opened = self.choices, self._workspace.session
        name, paths, method = choices.name.text().strip(), choices.paths, choices.method.currentData()
        channel, reference = choices.channel.currentData(), choices.truth.currentData()
        subjects, refit = choices.subjects, choices.refit.isChecked()
        try:
            check_profile_name(name)
        except InputError as error:
            self._show(None, str(error))
            return

        def work(progress: Progress) -> tuple[Tuning, QImage]:
            with contextlib.ExitStack() as stack:
                sessions = [
                    opened if path == opened.path else stack.enter_context(Session.open(path, read_only=True))
                    for path in paths
                ]
                channels = [channel] if channel else []
                tuning = tune(
                    sessions,
                    name,
                    method=method,
                    channels=channels,
                    reference=reference,
                    subjects=subjects,
                    refit=refit,
                    progress=progress,
                )
            return tuning, QImage.fromData(picture(tuning_chart(tuning), ".png"))

        def done(result: tuple[Tuning, QImage]) -> None:
            if not job.cancelled:
                self._job = None
                self.outcome.show_tuning(*result)
                self.save.setText("Replace profile" if is_saved(name) else "Save profile")
                self._show(result[0])

        def failed(error: Exception) -> None:
            if not job.cancelled:
                self._job = None
                self._show(None, str(error) if isinstance(error, WorkbenchError) else "")
            if not isinstance(error, WorkbenchError):
                raise error

        self._job = job = self._workspace.jobs.run("Tuning a profile", work, done, failed)
        self._bar.setValue(0)
        self._show(None)

    def _follow(self) -> None:
        if self._job:
            self._bar.setValue(round(100 * self._job.fraction))
            self._status.say(self._job.text)

    def _stop(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None
            self._show(None)

    def _save(self) -> None:
        if self._tuning:
            save_profile(self._tuning.profile)
            self._window.notify(
                f"Saved profile '{self._tuning.profile.name}'. Choose it in the Detection panel."
            )
            self.accept()

    def _export(self) -> None:
        path = self._ask("Export the profile", "profile.json", "Profile (*.json)")
        if path and self._tuning:
            write_profile(self._tuning.profile, path)
            self._status.say(f"Wrote {path.name}")

    def _save_figure(self) -> None:
        path = self._ask("Save the figure", "tuning.png", "PNG (*.png);;SVG (*.svg)")
        if path and self._tuning:
            chart = tuning_chart(self._tuning)
            self._workspace.jobs.wait("Saving the figure", lambda progress: save_chart(chart, path))
            self._status.say(f"Wrote {path.name}")

    def _ask(self, title: str, name: str, kinds: str) -> Path | None:
        folder = Path(preferences.get("folder", "") or self._workspace.session.path.parent)
        return kit.ask_save(self, title, folder / name, kinds)
