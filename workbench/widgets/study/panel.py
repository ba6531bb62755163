"""A study's nights, and how far their review has come."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from workbench.analysis.outcome import Value
from workbench.analysis.sleep.night import UNFIT
from workbench.model.plural import count_text
from workbench.reports.content import Cell, Column, Table
from workbench.study.results import PENDING
from workbench.study.rows import FAILED, OK, NightRow
from workbench.widgets.results.actions import open_outside
from workbench.widgets.results.table_view import TableView
from workbench.widgets.shell import kit
from workbench.widgets.study.desk import Desk
from workbench.widgets.study.dialog import ask_run

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_BAR_MS = 100
_FIGURES = (
    Column("tst_percent", "TST%", 2),
    Column("flagged", "Flags", 0),
    Column("f1", "F1", 2),
    Column("tst_error_points", "Error (points)", 2),
    Column("scratch_s_per_hour", "Scratching (s/h)", 1),
    Column("coverage_percent", "Covered (%)", 0),
    Column("subject", "Subject"),
)


class StudyPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._desk = desk = Desk.of(window)
        self._listed: list[NightRow] = []
        self._followed = ""
        self.heading, self.detail = kit.Line("heading"), kit.label("", "muted", wrap=True)
        self.hint = kit.hint(
            "Run a folder to import, detect and summarise all its nights, then review them one by one."
        )
        self.table = TableView("Nights")
        self.table.setToolTip("Double-click a night, or press Enter, to open it.")
        self.only_waiting = kit.named(
            QCheckBox("To review"),
            "Only nights to review",
            "Hide the nights that are reviewed or failed.",
        )
        self.bar = kit.named(QProgressBar(), "Progress of the study")
        self.cancel = kit.button("Cancel", desk.cancel, "Stop the run. Finished nights are kept.")
        self.next = kit.button(
            "Next to review",
            desk.open_next,
            "Save this night and open the next that needs a person.",
            primary=True,
        )
        self.rerun = kit.button(
            "Update",
            desk.update,
            "Run new and changed nights, and write the tables and report again with the review so far.",
        )
        self.report = kit.button(
            "Report", self._open_report, "Open the study's report as it was last written."
        )
        self.subject = kit.button(
            "Subject",
            lambda: self._open_subject(window),
            "Show all the nights of the chosen night's subject.",
        )
        self.resume = kit.button(
            "Reopen the last study", lambda: desk.open(desk.last or Path()), str(desk.last)
        )
        start = kit.icon_button("folder-play-outline", "Run a folder of nights", lambda: ask_run(window))
        browse = kit.icon_button("folder-table-outline", "Open a study's results", desk.ask_open)
        self.begin = kit.button("Run a folder of nights…", lambda: ask_run(window), primary=True)
        self.setLayout(
            kit.column(
                kit.row(self.heading, self.only_waiting, start, browse),
                kit.row(self.bar, self.cancel),
                *(self.hint, self.begin, self.resume, self.table, self.detail),
                kit.row(self.next, self.rerun, self.report, self.subject, None),
                margin=6,
            )
        )
        self._ticker = QTimer(self, interval=_BAR_MS)
        self._ticker.timeout.connect(self._show_progress)
        desk.changed.connect(self._show)
        self.only_waiting.toggled.connect(self._show)
        self.table.picked.connect(self._describe)
        self.table.activated.connect(
            lambda index: kit.guarded(self, lambda: desk.open_night(self._listed[index.row()]))
        )
        self._show()

    def _show(self) -> None:
        desk, study = self._desk, self._desk.study
        for widget in (
            self.table,
            self.detail,
            self.next,
            self.rerun,
            self.report,
            self.subject,
            self.only_waiting,
        ):
            widget.setVisible(study is not None)
        idle = study is None and not desk.running
        self.hint.setVisible(study is None)
        self.begin.setVisible(idle)
        self.resume.setVisible(idle and desk.last is not None)
        self._show_progress()
        if study is None:
            self.heading.say("")
            return
        rows = desk.rows
        waiting, failed = (
            sum(row.needs_person for row in rows),
            sum(row.status == FAILED and row.message != PENDING for row in rows),
        )
        left_out = "left out" if study.plan.split else "failed"
        counts = [
            count_text(len(rows), "night"),
            f"{waiting:,} to review",
            *[f"{failed:,} {left_out}"] * bool(failed),
        ]
        self.heading.say(
            f"{', '.join(counts)} · {study.folder.name}" + " (simulated)" * any(row.simulated for row in rows)
        )
        self.next.setEnabled(waiting > 0)
        self._listed = [row for row in rows if row.needs_person or not self.only_waiting.isChecked()]
        self.subject.setEnabled(bool(self._listed))
        self.table.show_table(_table(self._listed))
        current = desk.current
        if current in self._listed and current.night != self._followed:
            self._followed = current.night
            self.table.selectRow(self._listed.index(current))
        self._describe(self.table.currentIndex().row())

    def _show_progress(self) -> None:
        desk = self._desk
        for widget in (self.bar, self.cancel):
            widget.setVisible(desk.running)
        self.rerun.setEnabled(not desk.running)
        self.report.setEnabled(not desk.running)
        self.bar.setValue(round(100 * desk.fraction))
        self.bar.setFormat(desk.doing)
        if desk.running:
            self._ticker.start()
        else:
            self._ticker.stop()

    def _describe(self, place: int) -> None:
        row = self._listed[place] if 0 <= place < len(self._listed) else None
        said = row.message or f"Signed off by {row.signed_by}." * bool(row.signed_by) if row else ""
        self.detail.setText(said)
        self.detail.setVisible(bool(said))

    def _open_subject(self, window: "MainWindow") -> None:
        from workbench.widgets.study.subject import show_subject

        assert self._desk.study is not None
        show_subject(window, self._desk.study, self._listed[max(self.table.currentIndex().row(), 0)])

    def _open_report(self) -> None:
        from workbench.study.outputs import PDF

        assert self._desk.study is not None
        open_outside(self._desk.study.out / PDF)


def _state(row: NightRow) -> str:
    if row.status == FAILED:
        unfit = next((reason.lower() for reason in UNFIT if row.message.startswith(reason)), FAILED)
        return "not run yet" if row.message == PENDING else unfit
    if row.needs_person and row.segments:
        return f"{row.segments - (row.undecided or 0)} of {row.segments}"
    return row.review


def _table(rows: list[NightRow]) -> Table:
    """A figure that no night has gets no column."""
    values = [
        {each.key: getattr(row, each.key, row.outcomes.get(each.key)) for each in _FIGURES} for row in rows
    ]
    figures = [each for each in _FIGURES if any(own.get(each.key) not in (None, "") for own in values)]

    def cells(row: NightRow, own: dict[str, Value]) -> list[Cell]:
        known = ("" if own[each.key] is None else own[each.key] for each in figures)
        return [row.night, _state(row) + " ⚠" * bool(row.status == OK and row.message), *known]

    columns = [Column("night", "Night"), Column("review", "Review"), *figures]
    return Table(name="nights", title="Nights", columns=columns, rows=list(map(cells, rows, values)))
