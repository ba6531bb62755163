"""The second page of the tuning dialog: what the fit gained on the parts left out."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from workbench.analysis.tuning.fitting import Tuning
from workbench.reports.tuning import cautions, tuning_table, verdict
from workbench.widgets.shell import kit


class _Figure(QWidget):
    """The figure as it would be saved, scaled to fit."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumHeight(200)

    def sizeHint(self) -> QSize:
        return QSize(760, 272)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        ratio = self.devicePixelRatioF()
        scaled = self.image.scaled(
            self.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        target = QRectF(0, 0, scaled.width() / ratio, scaled.height() / ratio)
        target.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.drawImage(target, scaled)


class OutcomePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict = kit.label("", "heading", wrap=True)
        self.table = kit.tidy_table(QTableWidget(), "Agreement on what was left out")
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self._figure = kit.named(_Figure(), "The settings tried, and the gain")
        self._notes = kit.label("", "muted", wrap=True)
        layout = kit.column(self.verdict, self._figure, self.table, self._notes)
        layout.setStretchFactor(self._figure, 5)
        layout.setStretchFactor(self.table, 4)
        self.setLayout(layout)

    def show_tuning(self, tuning: Tuning, image: QImage) -> None:
        table = tuning_table(tuning)
        self.verdict.setText(verdict(tuning))
        self._figure.image = image
        self._figure.setAccessibleDescription(verdict(tuning))
        self._figure.update()
        self._notes.setText(" ".join(cautions(tuning)))
        self.table.setToolTip(kit.plain_tip("\n".join(table.notes)))
        self.table.setColumnCount(len(table.columns))
        self.table.setHorizontalHeaderLabels([f"{each.group}\n{each.title}" for each in table.columns])
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        *parts, overall = table.shown_rows()
        self.table.setRowCount(len(parts) + 1)
        for row, cells in enumerate([overall, *parts]):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                if column:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                font = item.font()
                font.setBold(row == 0)
                item.setFont(font)
                self.table.setItem(row, column, item)
