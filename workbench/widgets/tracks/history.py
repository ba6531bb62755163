"""Every change: who, when, before and after."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QWidget

from workbench.io.exports.history import write_history
from workbench.model.history import HistoryRow
from workbench.model.history_words import in_words
from workbench.widgets.shell import excel, kit
from workbench.widgets.shell.window import MainWindow

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_COLUMNS = {"When": 18, "Who": 9, "What": 17, "Of": 9, "Before": 0, "After": 0}  # digits wide; 0 stretches
_DISPLAY = Qt.ItemDataRole.DisplayRole.value


def export(window: MainWindow) -> None:
    session = window.workspace.session
    suggestion = session.path.with_name(f"{session.path.stem} history.csv")
    path, kind = kit.ask_save_as(window, "Export the history", suggestion, f"CSV (*.csv);;{excel.KIND}")
    if path is None:
        return
    finish = excel.finisher(kind == excel.KIND)

    def work(_: object) -> None:
        write_history(session.history(), path)
        finish(path)

    window.jobs.run("Exporting the history", work, lambda _: window.notify(f"Wrote {path}"))


def _differences(row: HistoryRow) -> tuple[str, str]:
    """Before and after without what they share, which would push the change out of sight."""
    before, after = row.before.split("; "), row.after.split("; ")
    shared = set(before) & set(after)
    old, new = ("; ".join(part for part in parts if part not in shared) for parts in (before, after))
    return old, new


class _Rows(QAbstractTableModel):
    rows: list[HistoryRow]

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        return (
            list(_COLUMNS)[section] if role == _DISPLAY and orientation == Qt.Orientation.Horizontal else None
        )

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, Qt.ItemDataRole.ToolTipRole):
            return None
        row = self.rows[index.row()]
        states = _differences(row) if role == _DISPLAY else (row.before, row.after)
        cell = (row.time[:19].replace("T", " "), row.who, row.action, row.subject, *states)[index.column()]
        return cell if role == _DISPLAY else kit.plain_tip(cell)


class HistoryPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace, self._worker = window.workspace, window.workspace.worker()
        self.model = _Rows(self)
        self.model.rows = []
        self.search = kit.named(QLineEdit(), "Search the history")
        self.search.setPlaceholderText("Search by person, action, track or note")
        self.table = QTableView()
        self.table.setModel(self.model)
        kit.tidy_table(self.table, "History")
        for column, digits in enumerate(_COLUMNS.values()):
            self.table.setColumnWidth(column, self.fontMetrics().horizontalAdvance("0") * digits + 8)
            if not digits:
                self.table.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.table.doubleClicked.connect(self._go)
        self.setLayout(
            kit.column(kit.row(self.search, window.commands.button("history.export")), self.table, margin=6)
        )
        self._soon = QTimer(self, singleShot=True, interval=300)
        self._soon.timeout.connect(self._read)
        self.search.textChanged.connect(self._read)
        self._workspace.changed.connect(self._read_soon)

    def showEvent(self, event: QShowEvent) -> None:
        self._read()

    def _read_soon(self) -> None:
        self._soon.start()

    def _read(self) -> None:
        session, wanted = self._workspace.session, self.search.text().casefold()
        if self.isVisible():
            self._worker.run(
                lambda _: [
                    row
                    for row in map(in_words, reversed(session.history()))
                    if wanted in " ".join(map(str, row)).casefold()
                ],
                self._show,
            )

    def _show(self, rows: list[HistoryRow]) -> None:
        self.model.beginResetModel()
        self.model.rows = rows
        self.model.endResetModel()

    def _go(self, index: QModelIndex) -> None:
        row = self.model.rows[index.row()]
        if row.segment_id is not None and row.subject in self._workspace.document.tracks:
            self._workspace.select(row.subject, row.segment_id, frame=True)
