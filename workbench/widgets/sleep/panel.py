"""The night's sleep and postures, with their outcomes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from workbench.algorithms.sleep.rest import DAY_S
from workbench.analysis.outcome import Outcome, Scored, scored
from workbench.analysis.posture import outcomes as posture
from workbench.analysis.posture.stored import PostureRun, posture_track
from workbench.analysis.sleep import outcomes as sleep
from workbench.model.period import Period
from workbench.model.sleep import SleepRun, sleep_track
from workbench.widgets.shell import kit
from workbench.widgets.tracks.period import change

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class _Figures(QWidget):
    """Some outcomes, as far as they are known, under the analysis's notes."""

    def __init__(self, outcomes: Sequence[Outcome], hint: str) -> None:
        super().__init__()
        self._outcomes = [each for each in outcomes if each.listed]
        self.values = {each.key: kit.label(wrap=each.decimals is None) for each in self._outcomes}
        self.notes, self._hint = kit.label("", "warning", wrap=True), kit.label(hint, "muted", wrap=True)
        self._form = QFormLayout()
        self._form.setVerticalSpacing(2)
        for each in self._outcomes:
            title = kit.named(kit.label(each.title, "muted"), each.title, each.definition)
            self._form.addRow(title, kit.named(self.values[each.key], each.title, each.definition))
        self.setLayout(kit.column(self._hint, self.notes, self._form))

    def show_night(self, night: Scored, notes: Sequence[str]) -> None:
        known = {
            each.key: each.text(it)
            for each in self._outcomes
            if (it := each.measure(night)) not in (None, "")
        }
        for key, label in self.values.items():
            label.setText(known.get(key, ""))
            self._form.setRowVisible(label, key in known)
        self.notes.setText("\n".join(notes))
        self.notes.setVisible(bool(notes))
        self._hint.setVisible(not known and not notes)


class SleepPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self.find_sleep, self.find_posture = map(window.commands.button, ("sleep.find", "posture.find"))
        self.split = window.commands.button("study.split")
        self.sleep = _Figures(
            sleep.OUTCOMES, "From a wrist's accelerometer or the bed. Or import a hypnogram or a diary."
        )
        self.posture = _Figures(posture.OUTCOMES, "From a pressure mat, or from piezos under the bed's legs.")
        self.as_tm = kit.named(
            QCheckBox("Measure over the sleep opportunity"),
            "Measure over the sleep opportunity",
            "Tm, and so TST%, is then the sleep opportunity less non-wear.",
        )
        self.as_tm.clicked.connect(lambda on: change(workspace, opportunity_only=on))
        self.setLayout(
            kit.column(
                kit.row(kit.label("Sleep", "heading"), None, self.split, self.find_sleep),
                self.as_tm,
                self.sleep,
                kit.row(kit.label("Posture", "heading"), None, self.find_posture),
                self.posture,
                None,
                margin=8,
            )
        )
        workspace.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document = self._workspace.document
        night, slept, lain = scored(document), sleep_track(document), posture_track(document)
        self.sleep.show_night(night, SleepRun.of(slept).notes if slept else ())
        self.posture.show_night(night, PostureRun.of(lain).notes if lain else ())
        self.as_tm.setChecked(Period.of(document).opportunity_only)
        self.as_tm.setVisible(self.as_tm.isChecked() or night.once(sleep.slept) is not None)
        self.split.setVisible(document.duration_s > DAY_S)
