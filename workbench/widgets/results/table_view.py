"""A report's table on the screen. Only the cells in view are put into words."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView

from workbench.reports.content import Column, Table, cell_text
from workbench.widgets.shell import kit

Index = QModelIndex | QPersistentModelIndex
_NO_PARENT = QModelIndex()
_MEASURED_ROWS = 60
_NARROWEST, _WIDEST = 52, 260


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table(name="", title="", columns=(), rows=())
        self.shown: Sequence[tuple[int, Column]] = ()

    def show(self, table: Table) -> None:
        same_shape = table.columns == self.table.columns and len(table.rows) == len(self.table.rows)
        if not same_shape:
            self.beginResetModel()
        self.table = table
        self.shown = [(place, column) for place, column in enumerate(table.columns) if not column.detail]
        if not same_shape:
            self.endResetModel()

    def text(self, row: int, column: int) -> str:
        place, shown = self.shown[column]
        return cell_text(self.table.rows[row][place], shown.decimals)

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.table.rows)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole:
            return kit.plain_tip(self.text(index.row(), index.column()))
        return self._alignment(index.column()) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.shown):
            return None
        column = self.shown[section][1]
        if role == Qt.ItemDataRole.DisplayRole:
            return (
                f"{column.group}\n{column.title}"
                if column.group
                else column.title.replace(" (", "\n(").replace("% ", "%\n")
            )
        return self._alignment(section) if role == Qt.ItemDataRole.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        numeric = self.shown[column][1].decimals is not None
        return (
            Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft
        ) | Qt.AlignmentFlag.AlignVCenter


class TableView(QTableView):
    picked = Signal(int)  # a row, by a click or the arrow keys
    copy_wanted = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        kit.tidy_table(self, name)
        self.setAlternatingRowColors(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setResizeContentsPrecision(_MEASURED_ROWS)
        self.clicked.connect(lambda index: self.picked.emit(index.row()))

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table) -> None:
        """The same table with other figures keeps its place and its selection."""
        before, row, scrolled = self.table, self.currentIndex().row(), self.verticalScrollBar().value()
        self._model.show(table)
        self.viewport().update()
        if (table.columns, min(len(table.rows), _MEASURED_ROWS)) != (
            before.columns,
            min(len(before.rows), _MEASURED_ROWS),
        ):
            self.horizontalHeader().setStretchLastSection(table.shown_columns[-1].decimals is None)
            self.resizeColumnsToContents()
            for column in range(self._model.columnCount()):
                self.setColumnWidth(column, min(max(self.columnWidth(column), _NARROWEST), _WIDEST))
        if table.name == before.name and len(table.rows) != len(before.rows):
            if row >= 0:
                self.selectRow(min(row, len(table.rows) - 1))
            self.verticalScrollBar().setValue(scrolled)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row = self.currentIndex().row()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_wanted.emit()
            return
        super().keyPressEvent(event)
        if self.currentIndex().row() not in (row, -1):
            self.picked.emit(self.currentIndex().row())
