"""Marking the measured period."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QListWidget, QSizePolicy, QWidget

from workbench.model.intervals import total_s
from workbench.model.period import Period, measured_spans, set_period
from workbench.model.timetext import length_text
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.shell.workspace import Workspace


def change(workspace: Workspace, **fields: Any) -> None:
    workspace.apply(lambda document: set_period(replace(Period.of(document), **fields)))


def mark(workspace: Workspace, field: str) -> None:
    change(workspace, **{field: workspace.timeline.cursor_s})


def exclude(workspace: Workspace) -> None:
    """The first call marks one end at the cursor; the second excludes up to the cursor."""
    scoring = workspace.service(Scoring)
    span_s = scoring.take_mark()
    if span_s is None:
        scoring.begin_mark()
        workspace.said.emit("Go to the other end of the stretch to exclude, and press X again. Esc drops it.")
    else:
        workspace.said.emit("")
        change(workspace, excluded_s=tuple(sorted((*Period.of(workspace.document).excluded_s, span_s))))


class PeriodPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self.total = kit.label("", "heading", wrap=True)
        self._times = {"lights_off_s": kit.Line(), "lights_on_s": kit.Line()}
        form = QFormLayout()
        for (field, line), title in zip(self._times.items(), ("Lights off", "Lights on"), strict=True):
            at_cursor = kit.button("At the cursor", partial(mark, workspace, field), f"{title} at the cursor")
            clear = kit.icon_button(
                "close", f"Clear {title.lower()}", partial(change, workspace, **{field: None})
            )
            form.addRow(title, kit.row(line, at_cursor, clear))
        self.in_bed = kit.named(
            QCheckBox("Only time in bed"), "Only time in bed", "Needs the movements to be found first"
        )
        self.in_bed.clicked.connect(lambda on: change(workspace, in_bed_only=on))
        self.excluded = kit.named(
            QListWidget(), "Excluded stretches", "Excluded stretches; double-click to go there"
        )
        self.excluded.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.excluded.setMinimumHeight(40)
        self.excluded.itemDoubleClicked.connect(self._go)
        buttons = kit.row(
            window.commands.button("period.exclude"),
            None,
            kit.button("Include again", self._include, "Take the chosen stretch off the list"),
        )
        page = kit.column(self.total, form, self.in_bed, buttons, margin=8)
        page.addWidget(self.excluded, 1)
        self.setLayout(page)
        workspace.changed.connect(self._update)
        workspace.mode_changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        workspace = self._workspace
        period = Period.of(workspace.document)
        self.total.setText(
            f"Tm is {length_text(total_s(measured_spans(workspace.document)))}; gaps never count."
        )
        for field, line in self._times.items():
            time_s = getattr(period, field)
            line.say("not marked" if time_s is None else workspace.time_text(time_s, 0))
        self.in_bed.setChecked(period.in_bed_only)
        self.in_bed.setEnabled(period.in_bed_only or workspace.document.movements is not None)
        self.excluded.clear()
        for start_s, end_s in period.excluded_s:
            times = f"{workspace.time_text(start_s)} to {workspace.time_text(end_s)}"
            self.excluded.addItem(f"{times}  ({length_text(end_s - start_s)})")
        self.excluded.setCurrentRow(self.excluded.count() - 1)

    def _go(self) -> None:
        self._workspace.timeline.frame(
            *Period.of(self._workspace.document).excluded_s[self.excluded.currentRow()]
        )

    def _include(self) -> None:
        spans, chosen = Period.of(self._workspace.document).excluded_s, self.excluded.currentRow()
        if chosen >= 0:
            change(self._workspace, excluded_s=spans[:chosen] + spans[chosen + 1 :])
