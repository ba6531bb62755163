"""The panels' docks: built on demand, and remembered in their places."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QPoint, QSize, Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QScrollArea, QTabWidget, QWidget

from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.feature import Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_SIDE = Qt.DockWidgetArea.RightDockWidgetArea
_SIZES = "dock_sizes"  # {mode: {panel: [width, height]}}; Qt forgets the size of a dock that was hidden
_WIDTH_SHARES = {"clinician with video": 0.42, "blind from video": 0.55, "usual from video": 0.55}
_CLINICIAN_PANELS = ("video", "clinician")


def _toggle_floating(dock: QDockWidget) -> None:
    dock.setFloating(not dock.isFloating())
    if dock.isFloating():  # in its old place it would look docked, and hide the panel below
        dock.move(dock.pos() - QPoint(40, 40))


def _title_bar(dock: QDockWidget) -> QWidget:
    """Qt's own has buttons that vanish in a dark theme."""
    buttons = (
        kit.icon_button("dock-window", "Float or dock this panel", lambda: _toggle_floating(dock)),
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
        self._sized_for = ""  # the mode whose sizes the docks have now
        window.setCorner(Qt.Corner.BottomRightCorner, _SIDE)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self._place_all()
        self._first_state = window.saveState()
        if state := preferences.get("docks", ""):
            window.restoreState(QByteArray.fromBase64(state.encode()))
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
        video_returns = panel_id == "video" and not self.is_open(panel_id)
        dock.show()
        dock.raise_()
        if video_returns:
            self._size()
        if first_below:
            self._window.resizeDocks([dock], [round(self._window.height() * 0.42)], Qt.Orientation.Vertical)
        return widget

    def toggle(self, panel_id: str) -> None:
        dock = self._docks[panel_id]
        if self.is_open(panel_id) and not dock.visibleRegion().isEmpty():
            self._keep_sizes()
            dock.hide()
        else:
            self.show(panel_id)

    def open_usual(self) -> None:
        """Open the panels that suit the session, and those that were open in it last time."""
        workspace = self._window.workspace
        self._keep_sizes()
        self._sized_for = ""
        usual = [panel.id for panel in self.panels.values() if panel.shown and panel.shown(workspace)]
        names = [*self._usually_open(), *workspace.memory.get("panels", []), *usual]
        self._set_aside = [name for name in dict.fromkeys(names) if name in self.panels]
        self.follow_mode()
        if self.is_open("review"):
            self._docks["review"].raise_()

    def follow_mode(self) -> None:
        workspace = self._window.workspace
        mode = "clinician" if workspace.clinician else "blind" if workspace.blind else "usual"
        if workspace.document.videos:
            traces = workspace.document.channels and not (workspace.blind and workspace.blind.hide_traces)
            mode += " with video" if traces else " from video"
        if mode == self._sized_for:
            return
        self._keep_sizes()
        usual = self._usually_open()
        self._set_aside = usual if workspace.clinician or workspace.blind else None
        if workspace.clinician:
            wanted = [name for name in _CLINICIAN_PANELS if name != "video" or workspace.document.videos]
        else:
            wanted = list(filter(self.allowed, usual))
        for panel_id in sorted(self._docks, key=lambda name: name not in wanted):  # open before closing
            self._docks[panel_id].setVisible(panel_id in wanted)
        self._sized_for = mode
        self._size()

    def remember(self) -> None:
        self._keep_sizes()
        self._window.workspace.memory["panels"] = self._usually_open()
        preferences.put("docks", bytes(self._window.saveState().toBase64().data()).decode())

    def clear(self, *, everything: bool = False) -> None:
        """Drop the panels of the session that is closing."""
        self._set_aside, self._sized_for = None, ""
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
        for dock in self._docks.values():
            dock.hide()
        if layout := self._window.layout():
            layout.activate()  # puts the tab bars away; restoring would leave them on the screen
        self._window.restoreState(self._first_state)
        self._window.workspace.memory["panels"] = []
        self._set_aside, self._sized_for = None, ""
        preferences.put(_SIZES, {})
        self.open_usual()

    def _usually_open(self) -> list[str]:
        return list(filter(self.is_open, self._docks)) if self._set_aside is None else self._set_aside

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
            if panel.area in first:
                self._window.tabifyDockWidget(first[panel.area], dock)
            else:
                area = Qt.DockWidgetArea.BottomDockWidgetArea if panel.area == "bottom" else _SIDE
                self._window.addDockWidget(area, dock)
                first[panel.area] = dock
        for dock in self._docks.values():
            dock.hide()

    def _keep_sizes(self) -> None:
        if self._sized_for and ("video" in self._sized_for) == self.is_open("video"):
            sizes = {
                name: [dock.width(), dock.height()]
                for name, dock in self._docks.items()
                if not dock.isFloating() and not dock.visibleRegion().isEmpty()
            }
            preferences.put(_SIZES, preferences.get(_SIZES, {}) | {self._sized_for: sizes})

    def _size(self) -> None:
        """As this user left them in this mode. At first, the video is larger where it is the main thing."""
        window, docks = self._window, self._docks
        share, height = _WIDTH_SHARES.get(self._sized_for, 0.3), window.height()
        width, video_height = max(400, round(window.width() * share)), round(height * (0.33 + share / 2.4))
        first = {
            name: [width, video_height if self.panels[name].area == "top" else height - video_height]
            for name in filter(self.is_open, docks)
            if window.dockWidgetArea(docks[name]) == _SIDE
        }
        left = preferences.get(_SIZES, {}).get(self._sized_for, {})
        for sizes in (first, left):
            names = [name for name in sizes if name in docks and self.is_open(name)]
            for axis, direction in enumerate((Qt.Orientation.Horizontal, Qt.Orientation.Vertical)):
                window.resizeDocks([docks[n] for n in names], [sizes[n][axis] for n in names], direction)
