"""The sync panel: a source's clock, found automatically, typed, nudged or marked."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QWidget

from workbench.analysis.sync import recordings_of
from workbench.io.video.linking import parts_of
from workbench.model.document import Document
from workbench.model.source import MAX_DRIFT_PPM, Clock, Source
from workbench.widgets.shell import kit
from workbench.widgets.sync.plot import FitPlot
from workbench.widgets.sync.syncing import REFERENCE, SOURCE, Syncing

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_NUDGES_S = (-1.0, -0.1, -0.02, 0.02, 0.1, 1.0)
_MAX_OFFSET_S = 2e9  # a device that was never told the date is decades out
_UNTRIED = "Compares the movement that the recordings share. Nothing changes until you apply it."


class SyncPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._workspace = window.workspace
        syncing = self._syncing = self._workspace.service(Syncing)
        self.sources, self.references = kit.combo("Source to move"), kit.combo("Reference that stays")
        self.find_button = kit.button(
            "Find automatically",
            syncing.estimate,
            "Compare every recording with the reference",
            icon="auto-fix",
        )
        self.apply_button = kit.button(
            "Apply", syncing.apply_found, "Take every clock whose evidence is good", primary=True
        )
        self.verdict, self.doubt = kit.label("", wrap=True), kit.label("", "warning", wrap=True)
        self.plot = FitPlot()
        self.offset = _number(
            "Offset", "The session time at which this source starts", " s", 3, _MAX_OFFSET_S, 0.02
        )
        self.drift = _number(
            "Drift", "Positive where this source's clock runs slow", " ppm", 1, MAX_DRIFT_PPM, 10
        )
        self.together = kit.named(QCheckBox("Move this camera's other parts too"), "Move the whole camera")
        self.together.setChecked(syncing.whole_camera)
        self.nudges = [
            kit.button(
                f"{by_s:+g}".replace("-", "−"),
                partial(syncing.nudge, by_s),
                f"Move it {abs(by_s):g} s {'later' if by_s > 0 else 'earlier'}",
            )
            for by_s in _NUDGES_S
        ]
        self.marks = {
            (moment, side): kit.button("Mark", partial(syncing.mark, moment, side))
            for moment in (0, 1)
            for side in (SOURCE, REFERENCE)
        }
        self._sides = (kit.Line("muted"), kit.Line("muted"))
        self._empty = kit.hint("There is only one source. Add a video or another recording to sync it.")
        self._body = QWidget()
        self._lay_out()
        for box in (self.sources, self.references):
            box.activated.connect(
                lambda: syncing.choose(self.sources.currentData(), self.references.currentData())
            )
        self.offset.valueChanged.connect(lambda offset_s: self._type(offset_s=offset_s))
        self.drift.valueChanged.connect(lambda drift_ppm: self._type(drift_ppm=drift_ppm))
        self.together.toggled.connect(partial(setattr, syncing, "whole_camera"))
        self.plot.picked.connect(lambda time_s: self._workspace.timeline.frame(time_s, time_s))
        syncing.changed.connect(self._show)
        self._workspace.changed.connect(self._follow)
        window.jobs.changed.connect(self._follow_jobs)
        self._show()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        for side, name in enumerate(self._sides):
            grid.addWidget(name, 0, side + 1)
            grid.setColumnStretch(side + 1, 1)
        for moment, text in enumerate(("Once, for offset", "Again, for drift")):
            grid.addWidget(kit.label(text), moment + 1, 0)
        for (moment, side), button in self.marks.items():
            grid.addWidget(button, moment + 1, side + 1)
        for button in self.nudges:
            button.setMinimumWidth(40)
        choice = kit.row(kit.label("Move"), self.sources, kit.label("to fit"), self.references)
        numbers = kit.row(kit.label("Offset"), self.offset, kit.label("Drift"), self.drift)
        for row in (choice, numbers):
            row.setStretch(1, 1)
            row.setStretch(3, 1)
        clear = kit.icon_button("eraser", "Clear the marks", self._syncing.clear_marks)
        self._body.setLayout(
            kit.column(
                choice,
                numbers,
                kit.row(*self.nudges),
                self.together,
                kit.row(self.find_button, self.apply_button, None),
                self.verdict,
                self.doubt,
                self.plot,
                kit.row(kit.label("Mark the same moment in both", "heading"), None, clear),
                grid,
                None,
            )
        )
        self.setLayout(kit.column(self._empty, self._body, margin=8))

    def _type(self, **values: float) -> None:
        if source := self._syncing.source:
            self._syncing.set_clock(Clock(**vars(source.clock) | values))
            self._show()

    def _follow(self, before: Document) -> None:
        if before.sources is not self._workspace.document.sources:
            self._show()

    def _follow_jobs(self) -> None:
        self.find_button.setEnabled(not self._workspace.jobs.running)

    def _show(self) -> None:
        syncing, document = self._syncing, self._workspace.document
        source, reference = syncing.source, syncing.reference
        self._body.setVisible(bool(source and reference))
        self._empty.setVisible(not (source and reference))
        if source is None or reference is None:
            return
        kit.fill(self.sources, [(each.name, each.id) for each in syncing.movable], source.id)
        kit.fill(self.references, [(each.name, each.id) for each in recordings_of(document)], reference.id)
        with QSignalBlocker(self.offset), QSignalBlocker(self.drift):
            self.offset.setValue(source.clock.offset_s)
            self.drift.setValue(source.clock.drift_ppm)
        self.together.setVisible(bool(source.video and len(parts_of(document, source.video.camera)) > 1))
        for (moment, side), button in self.marks.items():
            marked, own_s = (source, reference)[side], syncing.marks.get((moment, side))
            self._sides[side].say(marked.name)
            button.setText(
                "Mark" if own_s is None else self._workspace.time_text(marked.clock.to_session(own_s), 2)
            )
            tip = f"Put the cursor on a sharp movement as {marked.name} shows it, then click"
            kit.named(button, f"Mark moment {moment + 1} in {marked.name}", tip)
        self._show_fit(source)

    def _show_fit(self, source: Source) -> None:
        fit, unapplied = self._syncing.fit, self._syncing.unapplied
        self.apply_button.setVisible(bool(unapplied))
        self.apply_button.setText(f"Apply to {len(unapplied)} sources" if len(unapplied) > 1 else "Apply")
        text = _UNTRIED if fit is None else ""
        if fit and fit.clock and fit.verdict == "good":
            text = (
                f"{'In use' if fit.clock == source.clock else 'Found'}: offset {fit.clock.offset_s:.3f} s, "
                f"drift {fit.clock.drift_ppm:.0f} ppm, good to about {fit.uncertainty_s:.2f} s. {fit.message}"
            )
        found = self._syncing.found
        failures = [
            f"{found.sources[key].name} keeps its clock. {each.message}"
            for key, each in (found.fits.items() if found else ())
            if found and key not in found.clocks
        ]
        for label, said in ((self.verdict, text), (self.doubt, "\n".join(failures))):
            label.setText(said)
            label.setVisible(bool(said))
        self.plot.setVisible(bool(fit and fit.matches))
        if fit and fit.matches:
            self.plot.show_fit(fit, source.clock)


def _number(name: str, tip: str, unit: str, decimals: int, limit: float, step: float) -> QDoubleSpinBox:
    box = kit.named(QDoubleSpinBox(), name, tip)
    box.setDecimals(decimals)
    box.setRange(-limit, limit)
    box.setSingleStep(step)
    box.setSuffix(unit)
    box.setKeyboardTracking(False)
    box.setMinimumWidth(90)
    return box
