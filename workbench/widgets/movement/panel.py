"""The night's movements at a glance: the plan of the bed, the counts, and what is flagged."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QListWidget, QWidget

from workbench.algorithms.movement.alerts import Alert
from workbench.algorithms.movement.labels import LEG_MOVEMENT, MOVEMENT, SIT_UP, TURNOVER_LEFT, TURNOVER_RIGHT
from workbench.analysis.movement.declared import ANALYSIS
from workbench.analysis.movement.stored import Place, place_at, summarise_movements
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.document import Document
from workbench.model.intervals import as_spans
from workbench.model.parameters import parameters_of
from workbench.model.period import BED_EXIT, out_of_bed_spans
from workbench.model.timetext import elapsed_text
from workbench.model.track import Run
from workbench.widgets.analyses.form import choice_box
from workbench.widgets.movement.plan import BedPlan
from workbench.widgets.movement.running import find
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_COUNTED = {
    TURNOVER_LEFT: "Turns to the left",
    TURNOVER_RIGHT: "Turns to the right",
    SIT_UP: "Sitting up",
    BED_EXIT: "Bed exits",
    LEG_MOVEMENT: "Leg movements",
    MOVEMENT: "Other movements",
}
_TRAIL_S = [0.4 * step for step in range(25, 0, -1)]


class MovementPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self._alerts: list[Alert] = []
        self._roles: list[Role] = []
        self._away = as_spans([])
        self.method = choice_box(parameters_of(ANALYSIS.parameters)[0])
        self.sensors = kit.combo("Sensors", tip="The piezos to read.")
        self.find_button = kit.button(
            "Find",
            lambda: find(window, self.method.currentData(), tuple(self.sensors.currentData() or ())),
            "Find the movements in the whole recording. A track that you have worked on is kept.",
            primary=True,
        )
        self.plan = BedPlan()
        self.at_cursor = kit.Line("heading")
        self.counts = {label: kit.label() for label in _COUNTED}
        self.in_bed = kit.label()
        self.flags = kit.named(QListWidget(), "Flagged", "Choose a line to go to that time.")
        self.flags.setMinimumHeight(48)
        self.flags.setWordWrap(True)
        self.flags.itemClicked.connect(self._go_to_flag)
        self.flags.itemActivated.connect(self._go_to_flag)
        self.notes = kit.label("", "warning", wrap=True)
        self._no_flags = kit.label("No bed exit, and no two hours without a turn.", "muted", wrap=True)
        self._hint = kit.hint("")
        self._results = QWidget()
        self._results.setLayout(
            kit.column(
                self.at_cursor,
                kit.row(self.plan, kit.column(self._figures(), None)),
                self.flags,
                self._no_flags,
                self.notes,
            )
        )
        controls = kit.row(self.method, self.sensors, self.find_button)
        self.setLayout(kit.column(controls, self._hint, self._results, None, margin=8))
        workspace.changed.connect(self._follow)
        workspace.mode_changed.connect(self._refresh)
        workspace.timeline.cursor_moved.connect(self._follow_cursor)

    def _figures(self) -> QGridLayout:
        grid = QGridLayout()
        named = [*((_COUNTED[label], count) for label, count in self.counts.items()), ("In bed", self.in_bed)]
        for row, (title, value) in enumerate(named):
            grid.addWidget(kit.label(title, "muted"), row, 0)
            grid.addWidget(value, row, 1, Qt.AlignmentFlag.AlignRight)
        return grid

    def _follow(self, before: Document) -> None:
        now = self._workspace.document
        if before.movements is not now.movements or before.channels is not now.channels:
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document = self._workspace.document
        legs = document.channels_with(*LEG_ROLES)
        names = [leg.name for leg in legs]
        without = [(f"Without {name}", [each for each in names if each != name]) for name in names]
        kit.fill(self.sensors, [("All piezos", []), *(without if len(names) > 2 else [])])
        summary = summarise_movements(document)
        self._hint.setVisible(summary is None)
        self._results.setVisible(summary is not None)
        self._hint.setText(
            "Press Find to mark turnovers, sitting up, bed exits and leg movements."
            if len(legs) > 1
            else "Movements need piezos under two or more legs. Give the bed's channels their roles."
        )
        if summary is None or document.movements is None:
            return
        used = Run.of(document.movements).channels or names
        self._roles = [leg.role for leg in legs if leg.name in used]
        self._alerts, self._away = summary.alerts, out_of_bed_spans(document)
        for label, count in self.counts.items():
            count.setText(summary.count_text(label))
        self.in_bed.setText(elapsed_text(summary.in_bed_s, 0))
        self.flags.clear()
        self.flags.addItems([f"{self._workspace.time_text(a.start_s, 0)}  {a.text}" for a in summary.alerts])
        self.flags.setFixedHeight(min(len(summary.alerts), 5) * (self.fontMetrics().height() + 4) + 6)
        self.flags.setVisible(bool(summary.alerts))
        self._no_flags.setVisible(not summary.alerts and TURNOVER_LEFT not in summary.undetectable)
        self.notes.setText("\n".join(summary.notes))
        self.notes.setVisible(bool(summary.notes))
        self._follow_cursor()

    def _follow_cursor(self) -> None:
        if not self._results.isVisible():
            return
        document, time_s = self._workspace.document, self._workspace.timeline.cursor_s
        away = bool(((self._away[:, 0] <= time_s) & (time_s < self._away[:, 1])).any())
        place = None if away else place_at(document, time_s)
        trail = [place_at(document, time_s - ago_s) for ago_s in _TRAIL_S] if place else []
        self.plan.show_place(self._roles, place, [each for each in trail if each])
        self.at_cursor.say("Out of bed" if away else _in_words(place))
        self.plan.setAccessibleDescription(self.at_cursor.text())

    def _go_to_flag(self) -> None:
        track = self._workspace.document.movements
        if track is None or self.flags.currentRow() < 0:
            return
        alert = self._alerts[self.flags.currentRow()]
        self._workspace.select(track.name, next(iter(alert.segment_ids), None))
        self._workspace.timeline.frame(alert.start_s, alert.end_s)


def _in_words(place: Place | None) -> str:
    if place is None:
        return "No centre of gravity here"
    parts = [
        f"{abs(share):.0%} to the {words[share > 0]}"
        for share, words in ((place.right, ("left", "right")), (place.foot, ("head", "foot")))
        if share is not None and abs(share) >= 0.015
    ]
    if not parts:
        return "Centre of gravity: as at the start"
    return f"Centre of gravity: {'' if place.weighed else 'about '}{', '.join(parts)}"
