"""The panel that chooses lanes and keeps layouts."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QListWidget, QListWidgetItem, QWidget

from workbench.model.errors import InputError
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.traces.arrangement import track_key
from workbench.widgets.traces.explaining import about_lane, about_track
from workbench.widgets.traces.lane_data import ChannelLane
from workbench.widgets.traces.view import TraceView

_KEY = Qt.ItemDataRole.UserRole


class LanesPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace, self._catalogue = window.workspace, window.stage.view(TraceView).catalogue
        self._arrangement = arrangement = self._catalogue.arrangement
        self.list = kit.named(QListWidget(), "Lanes", "Tick to show; Shift+click for many; drag to reorder")
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.list.itemChanged.connect(self._toggle, Qt.ConnectionType.DirectConnection)
        self.list.model().rowsMoved.connect(self._reorder, Qt.ConnectionType.QueuedConnection)
        self.layouts = kit.combo(
            "Saved layouts", tip="Lanes, order, scales and filters, for any night of a rig"
        )
        self.layouts.activated.connect(self._load)
        buttons = kit.row(
            self.layouts,
            kit.icon_button("content-save-outline", "Save this layout…", self._ask_name),
            kit.icon_button("delete-outline", "Delete the chosen layout", self._delete),
            kit.icon_button("restore", "Back to the usual lanes and scales", arrangement.reset),
            window.commands.button("lanes.filter"),
        )
        buttons.setStretch(0, 1)
        self.setLayout(kit.column(self.list, buttons, margin=6))
        self._catalogue.changed.connect(self._fill)
        self._workspace.changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        catalogue, arrangement = self._catalogue, self._arrangement
        kit.fill(self.layouts, [("Saved layouts", ""), *arrangement.layouts()])
        listed = [
            (
                track_key(track.name),
                track.name,
                "chart-gantt",
                about_track(track),
                catalogue.track_is_shown(track),
            )
            for track in self._workspace.visible_tracks
        ]
        for lane in catalogue.offered():
            icon = "pulse" if isinstance(lane, ChannelLane) else "function-variant"
            listed.append((lane.name, lane.name, icon, about_lane(lane), catalogue.is_shown(lane)))
        with QSignalBlocker(self.list):
            if [entry[0] for entry in listed] != self._keys():
                self.list.clear()
                for key, text, icon, about, _ in listed:
                    item = QListWidgetItem(theme.icon(icon, theme.colours().muted), text, self.list)
                    item.setData(_KEY, key)
                    item.setToolTip(kit.plain_tip(about))
            for row, (*_, shown) in enumerate(listed):
                self.list.item(row).setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)

    def _keys(self) -> list[str]:
        return [self.list.item(row).data(_KEY) for row in range(self.list.count())]

    def _toggle(self, item: QListWidgetItem) -> None:
        items = self.list.selectedItems() if item.isSelected() else [item]
        self._arrangement.show(
            [each.data(_KEY) for each in items], item.checkState() == Qt.CheckState.Checked
        )

    def _reorder(self) -> None:
        self._arrangement.reorder(self._keys())

    def _load(self) -> None:
        if name := self.layouts.currentData():
            self._arrangement.load_layout(name)

    def _delete(self) -> None:
        self._arrangement.delete_layout(self.layouts.currentData())

    def _ask_name(self) -> None:
        field = kit.named(QLineEdit(self.layouts.currentData()), "Layout name")

        def save() -> None:
            if not field.text().strip():
                raise InputError("Give the layout a name.")
            self._arrangement.save_layout(field.text().strip())

        kit.dialog(self.window(), "Save layout", kit.column(kit.label("Name"), field), "Save", save)
