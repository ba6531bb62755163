"""The first page of the tuning dialog: what to fit, and on which nights."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from workbench.algorithms.scratch.profile import MAX_NAME_LETTERS
from workbench.analysis.scratch.auto import AUTO
from workbench.analysis.scratch.detectors import detectors
from workbench.widgets.shell import kit
from workbench.widgets.shell.workspace import Workspace

_INTRODUCTION = (
    "A profile fits the detector to your own bed and your way of scoring. It learns from nights with a "
    "camera track or a scorer's decisions. To test the fit, each subject is left out in turn if you name "
    "them, else each night; a single night is cut into stretches."
)


class ChoicesPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document = workspace.document
        self.name = kit.named(QLineEdit(), "Profile name", "Detection lists the profile under this name.")
        self.name.setMaxLength(MAX_NAME_LETTERS)
        self.name.setPlaceholderText("Such as the room or the bed")
        self.method = kit.combo(
            "Method",
            [(each.title, name) for name, each in detectors().items()],
            "The method whose settings are fitted.",
        )
        self.channel = kit.combo("Channel", tip="A named channel must be in every night.")
        tracks = [(track.name, track.name) for track in self._document.scratch_tracks]
        self.truth = kit.combo(
            "Truth",
            [("Each night's reference, else its reviewed result", None), *tracks],
            "The track to learn from. A named track must be in every night.",
        )
        self.refit = kit.named(
            QCheckBox("Refit the network too (up to a few minutes)"),
            "Refit the network",
            "Teach the detector itself, and not only its settings.",
        )
        self.refit.setChecked(True)
        self.nights = kit.tidy_table(QTableWidget(0, 2), "Nights")
        self.nights.setToolTip("The sessions to learn from. None is changed. Type whose night each is.")
        self.nights.setHorizontalHeaderLabels(["Night", "Subject (optional)"])
        self.nights.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.nights.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self._remove = kit.button("Remove", self._remove_night, "Do not learn from this night.", icon="minus")
        self._remove.setEnabled(False)
        self.nights.currentCellChanged.connect(lambda row, *_: self._remove.setEnabled(row >= 0))
        add = kit.button("Add nights…", self._ask_nights, "Learn from more scored sessions.", icon="plus")
        self.add_night(workspace.session.path)
        self.method.currentIndexChanged.connect(self._list_channels)
        self._list_channels()

        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for title, field in (
            ("Name", self.name),
            ("Method", self.method),
            ("Channel", self.channel),
            ("Truth", self.truth),
        ):
            form.addRow(title, field)
        form.addRow("", self.refit)
        form.addRow("Nights", kit.column(self.nights, kit.row(add, self._remove, None)))
        self.setLayout(kit.column(kit.label(_INTRODUCTION, "muted", wrap=True), form))

    @property
    def paths(self) -> list[Path]:
        return [item.data(Qt.ItemDataRole.UserRole) for item in self._column(0)]

    @property
    def subjects(self) -> list[str]:
        self.nights.setCurrentCell(self.nights.currentRow(), 0)  # takes in what is still being typed
        return [item.text() for item in self._column(1)]

    def _column(self, column: int) -> list[QTableWidgetItem]:
        return [item for row in range(self.nights.rowCount()) if (item := self.nights.item(row, column))]

    def add_night(self, path: Path) -> None:
        if path.resolve() not in self.paths:
            item, row = QTableWidgetItem(path.name), self.nights.rowCount()
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            item.setData(Qt.ItemDataRole.UserRole, path.resolve())
            item.setToolTip(kit.plain_tip(str(path)))
            self.nights.insertRow(row)
            self.nights.setItem(row, 0, item)
            self.nights.setItem(row, 1, QTableWidgetItem())

    def _ask_nights(self) -> None:
        for path in kit.ask_open(self, "Add scored nights", "Sessions (*.h5);;All files (*)"):
            self.add_night(path)

    def _remove_night(self) -> None:
        self.nights.removeRow(self.nights.currentRow())

    def _list_channels(self) -> None:
        detector = detectors()[self.method.currentData()]
        self.refit.setEnabled(detector is AUTO)
        names = [channel.name for channel in detector.readable(self._document)]
        usual = "The usual one" if detector.one_channel else "All that feel scratching"
        kit.fill(self.channel, [(usual, None), *names])
