"""The comparison tables and plots, following every edit."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QStackedWidget, QTabBar, QWidget

from workbench.analysis.comparison.tracks import Comparisons
from workbench.model.intervals import as_spans, covered_s
from workbench.model.progress import Progress
from workbench.reports.comparison.notes import brief_note
from workbench.reports.comparison.tables import TITLES, bout_rows, comparison_table
from workbench.reports.content import Table
from workbench.widgets.results import actions
from workbench.widgets.results.choices import OF_ONE_TRACK, PLOTS, Choices
from workbench.widgets.results.plots import AgreementPlots
from workbench.widgets.results.table_view import TableView
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

VIEWS = {
    "tracks": "Tracks",
    "bouts": "Bouts",
    PLOTS: "Plots",
    "rmse": "RMSE",
    "tst": "TST",
    "edges": "Edges",
    "intervals": "Intervals",
}
_EPOCHS_S = (0.1, 0.5, 1.0, 3.0, 10.0, 30.0)
# In a dark theme, Qt's own tabs hardly show which one is chosen.
_TABS = """
    QTabBar::tab { padding: 3px 10px; border-bottom: 2px solid transparent; }
    QTabBar::tab:selected { border-bottom-color: palette(highlight); }
"""
_CALM_MS = 120  # a run of quick edits is answered once


class ResultsPanel(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self._choices = choices = workspace.service(Choices)
        self._worker = workspace.worker()
        self._shown: Comparisons | None = None
        self._spans: list[tuple[float, float]] = []
        self._previewing = False

        self.track = kit.combo("Track", tip="The track whose bouts, plots and intervals are shown.")
        self.reference = kit.combo("Reference", tip="The track that the others are compared against here.")
        self.epoch = kit.combo(
            "Kappa's epoch",
            [(f"κ over {each:g} s", each) for each in _EPOCHS_S],
            "The length of the epochs behind kappa.",
        )
        self.published = kit.named(
            QCheckBox("Paper's figures"),
            "Paper's figures",
            "Set the figures that Shino et al. published beside these.",
        )
        self.tabs = kit.named(QTabBar(), "View", "Choose a table, or the plots.")
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        self.tabs.setStyleSheet(_TABS)
        for index, (view, title) in enumerate(VIEWS.items()):
            self.tabs.addTab(title)
            self.tabs.setTabToolTip(
                index, TITLES.get(view, "Bland–Altman plot and scatter of bout durations")
            )
        self.table, self.plots, self.hint = TableView("Comparison table"), AgreementPlots(), kit.hint("")
        self._pages = QStackedWidget()
        for page in (self.hint, self.table, self.plots):
            self._pages.addWidget(page)
        self.caption = kit.Line("muted")
        self.notes = kit.named(
            QPlainTextEdit(), "Notes", "What the figures rest on. They go with every export."
        )
        self.notes.setReadOnly(True)
        self.notes.setMaximumHeight(6 * self.fontMetrics().height())
        self.notes.hide()
        explain = kit.icon_button(
            "information-outline",
            "Notes",
            lambda: self.notes.setVisible(self.notes.isHidden()),
            "Show or hide the definitions and the pairing rule.",
        )
        run = kit.button(
            "Run every sensor",
            lambda: actions.compare_sensors(window),
            "Run every scratch sensor by each method, for the paper's two tables.",
        )
        copy = kit.icon_button("content-copy", "Copy the table", lambda: actions.copy_table(window))
        export = kit.button(
            "Export…", lambda: actions.export_tables(window), "Save as a workbook, CSV, Markdown or LaTeX."
        )
        self.track.setMinimumContentsLength(18)
        self.reference.setMinimumContentsLength(10)
        top = kit.row(self.track, kit.label("against"), self.reference, None, run, copy, export)
        middle = kit.row(self.tabs, None, self.published, self.epoch)
        self.setLayout(
            kit.column(top, middle, self._pages, self.notes, kit.row(self.caption, explain), margin=4)
        )

        self._calm = QTimer(self, singleShot=True, interval=_CALM_MS)
        self._calm.timeout.connect(self._compute)
        workspace.busy_checks.append(self._calm.isActive)
        workspace.closing.connect(self._calm.stop)
        choices.changed.connect(self._outdate)
        self.track.activated.connect(lambda: self._choose(track_name=self.track.currentData()))
        self.reference.activated.connect(lambda: self._choose(reference_name=self.reference.currentData()))
        self.epoch.activated.connect(lambda: self._choose(epoch_s=self.epoch.currentData()))
        self.published.clicked.connect(lambda on: self._choose(published=on))
        self.tabs.currentChanged.connect(lambda index: self._choose(view=list(VIEWS)[index]))
        self.table.picked.connect(self._pick_row)
        self.table.copy_wanted.connect(copy.click)
        self.plots.picked.connect(self._go_to)

    def showEvent(self, event: QShowEvent) -> None:
        self._compute()

    def hideEvent(self, event: QHideEvent) -> None:
        self._end_preview()

    def _choose(self, **choices: object) -> None:
        self._end_preview()
        self._choices.choose(**choices)
        self._compute()

    def _outdate(self) -> None:
        if self.isVisible():
            self._calm.start()

    def _compute(self) -> None:
        self._calm.stop()
        choices = self._choices
        self._show_choices()
        if obstacle := choices.obstacle:
            self._worker.stop()
            self.hint.setText(obstacle)
            self._pages.setCurrentWidget(self.hint)
            self.caption.say("")
            self.notes.clear()
            return
        view, published = choices.view, choices.published
        compare = choices.comparing(only_chosen=view in OF_ONE_TRACK)

        def work(progress: Progress) -> tuple[Comparisons, Table, list[tuple[float, float]]]:
            comparisons = compare()
            name = "tracks" if view == PLOTS else view
            table = comparison_table(comparisons, name, published=published, progress=progress)
            rows = bout_rows(comparisons.rows[0].pairing) if view == "bouts" else []
            return comparisons, table, [row.span for row in rows]

        self._worker.run(work, lambda result: self._show(view, *result))

    def _show_choices(self) -> None:
        choices, document = self._choices, self._workspace.document
        track, reference = choices.track, choices.reference
        names = [(each.name, each.name) for each in document.scratch_tracks]
        kit.fill(
            self.reference,
            names if reference else [("Choose…", ""), *names],
            reference.name if reference else "",
        )
        kit.fill(self.track, [each.name for each in choices.tracks], track.name if track else "")
        self.published.setChecked(choices.published)
        self.published.setVisible(choices.view in ("rmse", "tst"))
        self.epoch.setVisible(choices.view in ("tracks", "intervals"))
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(list(VIEWS).index(choices.view))

    def _show(
        self, view: str, comparisons: Comparisons, table: Table, spans: list[tuple[float, float]]
    ) -> None:
        self._shown, self._spans = comparisons, spans
        caption = brief_note(comparisons)
        if view == PLOTS:
            caption = "Simulated. " * comparisons.document.simulated + self.plots.draw(comparisons.rows[0])
        else:
            self.table.show_table(table)
        self._pages.setCurrentWidget(self.plots if view == PLOTS else self.table)
        self.caption.say(caption)
        self.notes.setPlainText("\n".join(table.notes))

    def _pick_row(self, row: int) -> None:
        if self.table.table.name == "bouts":
            self._go_to(*self._spans[row])
        elif self.table.table.name in ("tracks", "edges") and self._shown:
            self._choose(track_name=self._shown.rows[row].track.name)

    def _go_to(self, start_s: float, end_s: float) -> None:
        assert self._shown is not None
        workspace, track = self._workspace, self._shown.rows[0].track
        if any(track is each for each in self._choices.sensor_tracks):
            self._previewing = True
            workspace.set_preview(track.segments)
        elif track.name in workspace.document.tracks:
            segments = workspace.document.tracks[track.name].segments
            shared_s = covered_s(segments.spans, as_spans((start_s, end_s))) * segments.counted
            found = int(segments.columns["id"][shared_s.argmax()]) if shared_s.any() else None
            workspace.select(track.name, found)
        workspace.timeline.frame(start_s, end_s)

    def _end_preview(self) -> None:
        if self._previewing:
            self._previewing = False
            self._workspace.set_preview(None)
