"""The panels' docks: built on demand, and remembered in their places."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QScrollArea, QTabWidget, QWidget

from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.feature import Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_SIDE = Qt.DockWidgetArea.RightDockWidgetArea
_CLINICIAN_PANELS = ("video", "clinician")


def _title_bar(dock: QDockWidget) -> QWidget:
    """Qt's own has buttons that vanish in a dark theme."""
    buttons = (
        kit.icon_button(
            "dock-window", "Float or dock this panel", lambda: dock.setFloating(not dock.isFloating())
        ),
        kit.icon_button("close", "Close this panel", dock.close),
    )
    for button in buttons:
        button.setFixedSize(20, 20)
        button.setIconSize(QSize(14, 14))
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    line = kit.row(kit.label(dock.windowTitle(), "heading"), None, *buttons)
    line.setContentsMargins(6, 1, 2, 1)
    line.setSpacing(0)
    bar = QWidget()
    bar.setLayout(line)
    return bar


class Docks:
    def __init__(self, window: "MainWindow", panels: Sequence[Panel]) -> None:
        self._window = window
        self.panels = {panel.id: panel for panel in panels}
        self._docks = {panel.id: self._make(panel) for panel in panels}
        self._built: dict[str, QWidget] = {}
        self._set_aside: list[str] | None = None  # what was open before a special mode
        self._sized = False
        window.setCorner(Qt.Corner.BottomRightCorner, _SIDE)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self._place_all()
        if state := preferences.get("docks", ""):
            self._sized = window.restoreState(QByteArray.fromBase64(state.encode()))
        for dock in self._docks.values():
            dock.hide()

    def widget(self, panel_id: str) -> QWidget:
        """The panel's content, built now if need be."""
        if panel_id not in self._built:
            self._built[panel_id] = self.panels[panel_id].build(self._window)
            # Scrolling keeps one tall panel from pushing the window off a small screen.
            frame = QScrollArea()
            frame.setWidgetResizable(True)
            frame.setFrameShape(QFrame.Shape.NoFrame)
            frame.setWidget(self._built[panel_id])
            dock = self._docks[panel_id]
            dock.setWidget(frame)
            old_bar = dock.titleBarWidget()
            dock.setTitleBarWidget(_title_bar(dock))
            if old_bar:
                old_bar.deleteLater()
        return self._built[panel_id]

    def is_open(self, panel_id: str) -> bool:
        return not self._docks[panel_id].isHidden()

    def allowed(self, panel_id: str) -> bool:
        panel, window = self.panels[panel_id], self._window
        if not window.has_session:
            return not panel.needs_session
        return panel.while_blind or not window.workspace.blind

    def show(self, panel_id: str) -> QWidget:
        dock, widget = self._docks[panel_id], self.widget(panel_id)
        first_below = self.panels[panel_id].area == "bottom" and not any(
            self.is_open(other.id) for other in self.panels.values() if other.area == "bottom"
        )
        dock.show()
        dock.raise_()
        if first_below:
            self._window.resizeDocks([dock], [round(self._window.height() * 0.42)], Qt.Orientation.Vertical)
        return widget

    def toggle(self, panel_id: str) -> None:
        dock = self._docks[panel_id]
        if self.is_open(panel_id) and not dock.visibleRegion().isEmpty():
            dock.hide()
        else:
            self.show(panel_id)

    def open_usual(self) -> None:
        """Open the panels that suit the session, and those that were open in it last time."""
        workspace = self._window.workspace
        usual = [panel.id for panel in self.panels.values() if panel.shown and panel.shown(workspace)]
        for panel_id in [*workspace.memory.get("panels", []), *usual]:
            if panel_id in self.panels and self.panels[panel_id].listed:
                self._docks[panel_id].show()
        self.follow_mode()
        if not self._sized:
            self._size()
        if self.is_open("review"):
            self._docks["review"].raise_()

    def follow_mode(self) -> None:
        workspace = self._window.workspace
        usual = self._set_aside if self._set_aside is not None else list(filter(self.is_open, self._docks))
        self._set_aside = usual if workspace.clinician or workspace.blind else None
        if workspace.clinician:
            wanted = [name for name in _CLINICIAN_PANELS if name != "video" or workspace.document.videos]
        else:
            wanted = list(filter(self.allowed, usual))
        for panel_id in sorted(self._docks, key=lambda name: name not in wanted):  # open before closing
            self._docks[panel_id].setVisible(panel_id in wanted)

    def remember(self) -> None:
        was_open = self._set_aside if self._set_aside is not None else filter(self.is_open, self._docks)
        self._window.workspace.memory["panels"] = list(was_open)
        preferences.put("docks", bytes(self._window.saveState().toBase64().data()).decode())

    def clear(self, *, everything: bool = False) -> None:
        """Drop the panels of the session that is closing."""
        self._set_aside = None
        for panel_id, dock in self._docks.items():
            reopen = self.is_open(panel_id) and not self.panels[panel_id].needs_session
            if everything or self.panels[panel_id].needs_session:
                dock.hide()
                if self._built.pop(panel_id, None) is not None:
                    frame = dock.widget()
                    dock.setWidget(QWidget())
                    if frame:
                        frame.deleteLater()
                if reopen:
                    self.show(panel_id)

    def reset(self) -> None:
        self._place_all()
        self._window.workspace.memory["panels"] = []
        self._sized, self._set_aside = False, None
        self.open_usual()

    def _make(self, panel: Panel) -> QDockWidget:
        dock = QDockWidget(panel.title, self._window)
        dock.setObjectName(panel.id)
        dock.toggleViewAction().setVisible(False)
        dock.visibilityChanged.connect(lambda seen: self._build_if(panel.id, seen))
        return dock

    def _build_if(self, panel_id: str, seen: bool) -> None:
        if seen and self.allowed(panel_id):
            self.widget(panel_id)

    def _place_all(self) -> None:
        first: dict[str, QDockWidget] = {}
        for panel in sorted(self.panels.values(), key=lambda each: (each.area != "top", each.id != "review")):
            dock = self._docks[panel.id]
            dock.setFloating(False)
            if panel.area in first:
                self._window.tabifyDockWidget(first[panel.area], dock)
            else:
                area = Qt.DockWidgetArea.BottomDockWidgetArea if panel.area == "bottom" else _SIDE
                self._window.addDockWidget(area, dock)
                first[panel.area] = dock
        for dock in self._docks.values():
            dock.hide()

    def _size(self) -> None:
        window = self._window
        side = [dock for name, dock in self._docks.items() if self.is_open(name)]
        side = [dock for dock in side if window.dockWidgetArea(dock) == _SIDE]
        width = max(400, round(window.width() * 0.3))
        window.resizeDocks(side, [width] * len(side), Qt.Orientation.Horizontal)
        heights = [46 if self.panels[dock.objectName()].area == "top" else 54 for dock in side]
        window.resizeDocks(
            side, [share * window.height() // 100 for share in heights], Qt.Orientation.Vertical
        )
        self._sized = True
