"""The review queue as a table. Only the rows in sight are ever read."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segments, Status
from workbench.widgets.review.scoring import Scoring, segment_words
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.bars import SIGNS

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TITLES = ("", "Start", "Length", "Sure", "Remarks")
_WIDEST = ("✓", "00:00:00.0", "Length", "Sure")
_DISPLAY = Qt.ItemDataRole.DisplayRole.value
_TOOL_TIP = Qt.ItemDataRole.ToolTipRole.value


class _Queue(QAbstractTableModel):
    def __init__(self, workspace: Workspace, parent: QTableView) -> None:
        super().__init__(parent)
        self.segments, self.rows = Segments.of(), np.empty(0, np.intp)
        self._workspace = workspace
        self._cells: dict[int, Sequence[str]] = {}

    def replace(self, segments: Segments, rows: np.ndarray) -> None:
        resized = len(rows) != len(self.rows)
        if resized:
            self.beginResetModel()
        self.segments, self.rows, self._cells = segments, rows, {}
        if resized:
            self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        return _TITLES[section] if role == _DISPLAY and orientation == Qt.Orientation.Horizontal else None

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.words(index.row())[index.column()]
        if role == _TOOL_TIP:
            return kit.plain_tip(segment_words(self._workspace, self.segments[self.rows[index.row()]]))
        return None

    def words(self, place: int) -> Sequence[str]:
        if place not in self._cells:
            self._cells[place] = self._words(place)
        return self._cells[place]

    def _words(self, place: int) -> Sequence[str]:
        segment = self.segments[self.rows[place]]
        label = {SCRATCH: "", POSSIBLE_SCRATCH: "near miss"}.get(
            segment.label, segment.label.replace("_", " ")
        )
        named = "" if label in segment.flag.split("; ") else label
        remarks = (segment.flag and f"⚑ {segment.flag}", named, segment.site, segment.note)
        return (
            "" if segment.status == Status.PROPOSED else SIGNS[segment.status],
            self._workspace.time_text(segment.start_s),
            f"{segment.duration_s:.1f} s" if segment.duration_s else "",
            "" if segment.confidence is None else f"{segment.confidence:.2f}",
            " · ".join(filter(None, remarks)),
        )


class _Cell(QStyledItemDelegate):
    """Qt's own delegate asks the model eight questions a cell, which is most of an edit's time."""

    def __init__(self, queue: _Queue, table: QTableView) -> None:
        super().__init__(table)
        self._queue, self._metrics, self._colours = queue, table.fontMetrics(), theme.colours()
        self.chosen = -1

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        place, box, colours = index.row(), option.rect, self._colours
        colour = colours.text if self._queue.segments.standing[self._queue.rows[place]] else colours.muted
        if place == self.chosen:
            painter.fillRect(box, QColor(colours.accent))
            colour = colours.on_accent
        if text := self._queue.words(place)[index.column()]:
            painter.setPen(QColor(colour))
            text = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width() - 8)
            painter.drawText(box.adjusted(6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


class SegmentList(QTableView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._scoring = workspace, workspace.service(Scoring)
        self._queue = _Queue(workspace, self)
        self._following = False
        self._cell = _Cell(self._queue, self)
        self.setModel(self._queue)
        self.setItemDelegate(self._cell)
        kit.tidy_table(self, "Segments")
        self.setMinimumHeight(80)
        self.horizontalHeader().setMinimumSectionSize(10)
        for column, widest in enumerate(_WIDEST):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 14)
        self.clicked.connect(self._choose)  # the selected row too, which may have been scrolled away from
        self._scoring.queue_changed.connect(self._follow)
        self._follow()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._following and selected.indexes():
            self._choose(selected.indexes()[0])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._cell.chosen >= 0:
            self.scrollTo(self._queue.index(self._cell.chosen, 0))

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands here, not a search."""

    def _choose(self, index: QModelIndex) -> None:
        self._scoring.choose(self._queue.segments[self._queue.rows[index.row()]])

    def _follow(self) -> None:
        track, segment, rows = self._workspace.track, self._workspace.segment, self._scoring.rows
        self._following = True
        try:
            self._queue.replace(track.segments if track else Segments.of(), rows)
            places = np.flatnonzero(rows == (track.segments.row_of(segment.id) if track and segment else -1))
            self._cell.chosen = int(places[0]) if len(places) else -1
            if len(places):
                self.selectRow(int(places[0]))
                if not QApplication.mouseButtons():  # show what is coming, but not from under a click
                    self.scrollTo(self._queue.index(min(int(places[0]) + 2, len(rows) - 1), 0))
                self.scrollTo(self._queue.index(int(places[0]), 0))
            else:
                self.clearSelection()
            self.viewport().update()
        finally:
            self._following = False
