"""What each sensor says of the heartbeat and the breathing, and how well they agree."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from workbench.analysis.vitals.declared import ANALYSIS
from workbench.analysis.vitals.stored import (
    LABELS,
    WAVEFORMS,
    Kind,
    Rates,
    SensorSummary,
    main_track,
    stored_notes,
    stored_rates,
    summarise_sensors,
    vitals_changed,
    vitals_tracks,
)
from workbench.model import segment_edits
from workbench.model.document import Document
from workbench.model.parameters import parameters_of
from workbench.model.segments import Segment
from workbench.widgets.analyses.form import choice_box
from workbench.widgets.shell import kit
from workbench.widgets.traces.arrangement import Arrangement, track_key
from workbench.widgets.vitals.running import export, find

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class VitalsPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self._rates: Rates | None = None
        self.sensor = kit.combo(
            "Sensor", tip="The channel to read. By default the bed's sensors are combined."
        )
        self.method = choice_box(parameters_of(ANALYSIS.parameters)[0])
        self.find_button = kit.button(
            "Find", self._find, "Find beats, breaths and pauses in the whole recording.", primary=True
        )
        self.export_button = kit.button("Export…", lambda: export(window), "Write the tables into a folder.")
        self.pause_button = kit.button("Next pause", self._next_pause, "Go to the next breathing pause.")
        self.marks = kit.named(
            QCheckBox("Marks"), "Show marks", "Show the tracks of single beats and breaths."
        )
        self.waveforms = kit.named(
            QCheckBox("Waveforms"), "Show waveforms", "Show the filtered signals as lanes."
        )
        self.add_beat = kit.button(
            "Add beat", lambda: self._add("beats"), "Mark a missed beat at the cursor."
        )
        self.add_breath = kit.button(
            "Add breath", lambda: self._add("breaths"), "Mark a missed breath at the cursor."
        )
        self.at_cursor = kit.Line("heading")
        self.heart, self.breathing = kit.label(wrap=True), kit.label(wrap=True)
        self.notes = kit.label("", "warning", wrap=True)
        self._hint = kit.hint("Press Find to mark every beat and breath, and to see their rates as lanes.")
        self._results = QWidget()
        self._results.setLayout(
            kit.column(
                kit.row(self.marks, self.waveforms, None, self.add_beat, self.add_breath),
                self.at_cursor,
                kit.label("Heartbeat", "muted"),
                self.heart,
                kit.label("Breathing", "muted"),
                self.breathing,
                self.notes,
            )
        )
        form = QFormLayout()
        form.addRow("Sensor", self.sensor)
        form.addRow("Method", self.method)
        buttons = kit.row(self.find_button, self.pause_button, None, self.export_button)
        self.setLayout(kit.column(form, buttons, self._hint, self._results, None, margin=8))
        self._arrangement = self._workspace.service(Arrangement)
        self._arrangement.changed.connect(self._show_choices)
        self.marks.clicked.connect(lambda on: self._arrangement.show(self._mark_lanes(), on))
        self.waveforms.clicked.connect(lambda on: self._arrangement.show(WAVEFORMS.values(), on))
        self._workspace.changed.connect(self._follow)
        self._workspace.timeline.cursor_moved.connect(self._show_cursor)
        self._refresh()

    def _find(self) -> None:
        name = self.sensor.currentData()
        find(self._window, channels=[name] if name else [], method=self.method.currentData())

    def _add(self, kind: Kind) -> None:
        if track := main_track(self._workspace.document, kind):
            at_s = self._workspace.timeline.cursor_s
            mark = Segment(at_s, at_s, LABELS[kind])
            if self._workspace.apply(lambda document: segment_edits.add(document, track.name, mark)):
                self._workspace.select(track.name, mark.id)

    def _mark_lanes(self) -> list[str]:
        document = self._workspace.document
        return [track_key(track.name) for kind in WAVEFORMS for track in vitals_tracks(document, kind)]

    def _show_choices(self) -> None:
        for box, names in ((self.marks, self._mark_lanes()), (self.waveforms, WAVEFORMS.values())):
            box.setChecked(all(self._arrangement.is_shown(name, False) for name in names))

    def _next_pause(self) -> None:
        if track := main_track(self._workspace.document, "pauses"):
            rows = np.flatnonzero(track.segments.standing)
            later = rows[track.segments.spans[rows, 0] > self._workspace.timeline.cursor_s]
            self._workspace.select(
                track.name, track.segments[(later if len(later) else rows)[0]].id, frame=True
            )

    def _follow(self, before: Document) -> None:
        document = self._workspace.document
        if before.channels is not document.channels or vitals_changed(before, document):
            self._refresh()

    def _refresh(self) -> None:
        document = self._workspace.document
        kit.fill(self.sensor, [("All suitable channels", ""), *document.channels])
        self._rates = rates = stored_rates(document)
        self._hint.setVisible(rates is None)
        self._results.setVisible(rates is not None)
        self.export_button.setEnabled(rates is not None)
        self.pause_button.setEnabled(rates is not None and len(rates.pauses) > 0)
        if rates is None:
            return
        self._show_choices()
        self.add_beat.setEnabled(main_track(document, "beats") is not None)
        self.add_breath.setEnabled(main_track(document, "breaths") is not None)
        sensors = summarise_sensors(document)
        for kind, label in (("beats", self.heart), ("breaths", self.breathing)):
            lines = [_sentence(sensor) for sensor in sensors if sensor.kind == kind and sensor.count]
            if kind == "breaths" and np.isfinite(rates.breaths_per_min).any():
                lines.insert(1, f"Pauses of 10 s or more: {len(rates.pauses)}.")
            label.setText("\n".join(lines) or "No rate.")
        self.notes.setText("\n".join(stored_notes(document)))
        self._show_cursor()

    def _show_cursor(self) -> None:
        if self._rates is None:
            return
        row = max(
            int(np.searchsorted(self._rates.epochs[:, 0], self._workspace.timeline.cursor_s, "right")) - 1, 0
        )
        heart, breathing = (
            f"{values[row]:.0f}" if np.isfinite(values[row]) else "–"
            for values in (self._rates.heart_bpm, self._rates.breaths_per_min)
        )
        self.at_cursor.say(f"At the cursor: {heart} bpm, {breathing} breaths a minute")


def _sentence(sensor: SensorSummary) -> str:
    names, unit = ", ".join(sensor.channels), "bpm" if sensor.kind == "beats" else "a minute"
    if sensor.mean_per_min is None:
        return f"No reliable rate from {names}."
    said = f"{sensor.mean_per_min:.1f} {unit} from {names}, in {sensor.epochs_percent:.0f} % of epochs."
    if sensor.band_hz and sensor.snr_db is not None:
        said += (
            f" Signal to noise {sensor.snr_db:.0f} dB at {sensor.band_hz[0]:.2g}–{sensor.band_hz[1]:.2g} Hz."
        )
    if agreement := sensor.agreement:
        low, high = agreement.limits
        said += (
            f" Against this reference: mean error {agreement.mean_absolute_error:.2f}, "
            f"bias {agreement.bias:+.2f}, 95 % limits {low:+.1f} to {high:+.1f}, {agreement.epochs} epochs."
        )
    return said
