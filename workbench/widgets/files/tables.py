"""What the tables of channels and labels share."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from workbench.model.channel import Role
from workbench.widgets.shell import kit

ROLE_TITLES = {
    Role.PIEZO_HL: "Bed leg, head left",
    Role.PIEZO_HR: "Bed leg, head right",
    Role.PIEZO_FL: "Bed leg, foot left",
    Role.PIEZO_FR: "Bed leg, foot right",
    Role.BED: "Other bed sensor",
    Role.MAT: "Pressure sheet",
    Role.ACCEL: "Accelerometer",
    Role.GYRO: "Gyroscope",
    Role.STRAIN: "Strain gauge",
    Role.EMG: "EMG",
    Role.MIC: "Microphone",
    Role.PPG: "Pulse wave",
    Role.ECG: "ECG",
    Role.BREATHING: "Breathing",
    Role.OTHER: "Other",
}


class CellChoice(QComboBox):
    """A choice in a table. The wheel scrolls the table rather than change it unnoticed."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def role_choice(channel: str, role: Role) -> CellChoice:
    box = kit.named(
        CellChoice(), f"Role of {channel}", "What it measures. The detectors choose channels by role."
    )
    box.setMaxVisibleItems(len(ROLE_TITLES))
    kit.fill(box, [(title, each.value) for each, title in ROLE_TITLES.items()], role.value)
    return box


def table(name: str, titles: Sequence[str], widths: Sequence[int]) -> QTableWidget:
    """The first column takes the room left by the others, whose `widths` are in letters."""
    result = kit.tidy_table(QTableWidget(0, len(titles)), name)
    result.setHorizontalHeaderLabels(list(titles))
    result.verticalHeader().setDefaultSectionSize(result.fontMetrics().height() + 12)
    header = result.horizontalHeader()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    for column, letters in enumerate(widths, 1):
        result.setColumnWidth(column, letters * result.fontMetrics().horizontalAdvance("0"))
    return result


def cell(text: str, *, editable: bool = False, checked: bool | None = None) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setToolTip(kit.plain_tip(f"{text}\nDouble-click to change it.".strip() if editable else text))
    flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
    if editable:
        flags |= Qt.ItemFlag.ItemIsEditable
    if checked is not None:
        flags |= Qt.ItemFlag.ItemIsUserCheckable
        item.setCheckState(Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)
    item.setFlags(flags)
    return item


def is_checked(item: QTableWidgetItem | None) -> bool:
    return item is not None and item.checkState() == Qt.CheckState.Checked


def rate_text(rate_hz: float) -> str:
    return f"{rate_hz:,.6g} Hz"
