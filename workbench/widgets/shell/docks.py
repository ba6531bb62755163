"""The panels' docks: each step opens its own, builds them on demand, and remembers their places."""

from collections.abc import Sequence
from typing import Generic

from PySide6.QtCore import QByteArray, QPoint, QSize, Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QScrollArea, QStyle, QTabBar, QTabWidget, QWidget

from workbench.model.records import Setting
from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.declarations import PanelOf, Window

_SIDE = Qt.DockWidgetArea.RightDockWidgetArea
_SEPARATOR = QStyle.PixelMetric.PM_DockWidgetSeparatorExtent
_PLACES = "dock_places"
_SIZES = (
    "area_sizes"  # {areas in use: {area: [width, height]}}; Qt forgets the size of a dock that was hidden
)
_OPENED = Setting("open_panels", dict[str, dict[str, bool]])  # {layout: {panel: open}}, where not as usual
_LEAST_SIDE_PX = 420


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


class Docks(Generic[Window]):
    def __init__(self, window: Window, panels: Sequence[PanelOf[Window]]) -> None:
        self._window = window
        self.panels = {panel.id: panel for panel in sorted(panels, key=lambda panel: panel.order)}
        self._docks = {panel.id: self._make(panel) for panel in self.panels.values()}
        self._built: dict[str, QWidget] = {}
        self._layout = ""  # a step, "blind" or "clinician": whose panels are open now
        self._usual: list[str] = []  # what that layout opens by itself
        self._sized_for = ""
        self._arranging = False
        window.setAnimated(False)  # sizes are read and set at once, never halfway through a slide
        window.setCorner(Qt.Corner.BottomRightCorner, _SIDE)
        window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        window.tabifiedDockWidgetActivated.connect(lambda dock: self._came_to_front(dock.objectName()))
        self._place_all()
        self._first_state = window.saveState()
        if state := preferences.get(_PLACES, ""):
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
        return panel.while_blind or not window.blind

    def show(self, panel_id: str) -> QWidget:
        """Bring a panel to the front, going to its step if it belongs to another."""
        panel, dock = self.panels[panel_id], self._docks[panel_id]
        # A picture above the tabs crowds none of them, so any step may borrow it.
        if panel.steps and panel.area != "top" and self._layout not in (*panel.steps, "blind", "clinician"):
            self._window.workspace.set_step(panel.steps[0])
        widget, appears = self.widget(panel_id), not self._open_in(panel.area)
        dock.show()
        dock.raise_()
        if appears:
            self._size()
        self._came_to_front(panel_id)
        self._spell_out_tabs()
        return widget

    def toggle(self, panel_id: str) -> None:
        dock = self._docks[panel_id]
        if self.is_open(panel_id) and not dock.visibleRegion().isEmpty():
            self._keep_sizes()
            dock.hide()
        else:
            self.show(panel_id)

    def follow(self) -> None:
        """Open the panels of the step or mode that suit the session, as this user last changed them."""
        workspace = self._window.workspace
        layout = "clinician" if workspace.clinician else "blind" if workspace.blind else workspace.step
        usual = [
            panel.id
            for panel in self.panels.values()
            if (panel.for_clinician if workspace.clinician else workspace.step in panel.steps)
            and self.allowed(panel.id)
            and (panel.shown is None or panel.shown(workspace))
        ]
        if (layout, usual) == (self._layout, self._usual):
            return
        self._keep_choices()
        self._layout, self._usual = layout, usual
        chosen = (workspace.memory.get(_OPENED) or {}).get(layout, {})
        wanted = [
            name
            for name, panel in self.panels.items()
            if self.allowed(name)
            and (chosen.get(name, name in usual) if panel.needs_session else self.is_open(name))
        ]
        self._arrange(wanted, sorted(wanted, key=lambda name: name not in usual))

    def remember(self) -> None:
        self._keep_choices()
        preferences.put(_PLACES, bytes(self._window.saveState().toBase64().data()).decode())

    def clear(self, *, everything: bool = False) -> None:
        """Drop the panels of the session that is closing."""
        self._layout, self._sized_for, self._arranging = "", "", True
        reopen = [
            name for name, panel in self.panels.items() if self.is_open(name) and not panel.needs_session
        ]
        for panel_id, dock in self._docks.items():
            if everything or self.panels[panel_id].needs_session:
                dock.hide()
                if self._built.pop(panel_id, None) is not None:
                    frame = dock.widget()
                    dock.setWidget(QWidget())
                    if frame:
                        frame.deleteLater()
        self._arranging = False
        for panel_id in reopen:
            self.show(panel_id)

    def reset(self) -> None:
        self._layout, self._sized_for = "", ""
        self._arrange([], [])  # puts the tab bars away; restoring would leave them on the screen
        self._window.restoreState(self._first_state)
        self._window.workspace.memory.put(_OPENED, {})
        preferences.put(_SIZES, {})
        self.follow()

    def _arrange(self, wanted: list[str], foremost_first: list[str]) -> None:
        fronts = {self.panels[name].area: name for name in reversed(foremost_first)}
        self._arranging = True  # each tab is seen for a moment, and must not be built for that
        try:
            for name in sorted(self._docks, key=lambda name: name not in wanted):  # open before closing
                self._docks[name].setVisible(name in wanted)
            self._activate_layout()
            for name in fronts.values():
                self.widget(name)
                self._docks[name].raise_()
            self._activate_layout()
        finally:
            self._arranging = False
        for name in wanted:  # the user may have pulled tabs apart
            if self._docks[name].geometry().right() >= 0:
                self.widget(name)
        self._size()
        self._spell_out_tabs()
        self._window.workspace.set_front_panel(fronts.get("side", ""))

    def _activate_layout(self) -> None:
        if layout := self._window.layout():
            layout.activate()

    def _spell_out_tabs(self) -> None:
        for bar in self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)

    def _open_in(self, area: str) -> list[str]:
        return [name for name, panel in self.panels.items() if panel.area == area and self.is_open(name)]

    def _make(self, panel: PanelOf[Window]) -> QDockWidget:
        dock = QDockWidget(panel.title, self._window)
        dock.setObjectName(panel.id)
        dock.toggleViewAction().setVisible(False)
        dock.visibilityChanged.connect(lambda seen: self._build_if(panel.id, seen))
        return dock

    def _build_if(self, panel_id: str, seen: bool) -> None:
        if seen and not self._arranging and self.allowed(panel_id):
            self.widget(panel_id)

    def _came_to_front(self, panel_id: str) -> None:
        panel = self.panels[panel_id]
        if panel.steps and panel.area == "side" and self._window.has_session and not self._arranging:
            self._window.workspace.set_front_panel(panel_id)

    def _place_all(self) -> None:
        first: dict[str, QDockWidget] = {}
        for panel in sorted(self.panels.values(), key=lambda each: each.area != "top"):
            dock = self._docks[panel.id]
            if panel.area in first:
                self._window.tabifyDockWidget(first[panel.area], dock)
            else:
                area = Qt.DockWidgetArea.BottomDockWidgetArea if panel.area == "bottom" else _SIDE
                self._window.addDockWidget(area, dock)
                first[panel.area] = dock
        for dock in self._docks.values():
            dock.hide()

    def _keep_choices(self) -> None:
        if self._layout:
            self._keep_sizes()
            changed = {
                name: self.is_open(name)
                for name in self._docks
                if self.is_open(name) != (name in self._usual)
            }
            memory = self._window.workspace.memory
            memory.put(_OPENED, (memory.get(_OPENED) or {}) | {self._layout: changed})

    def _sizes_key(self) -> str:
        areas = [area for area in ("top", "side", "bottom") if self._open_in(area)]
        return " ".join([*areas, f"{self._side_share():g}"])

    def _side_share(self) -> float:
        """Of the window's width. The video is larger where it is the main thing."""
        if not (self._window.has_session and self._open_in("top")):
            return 0.3
        workspace = self._window.workspace
        if not workspace.document.channels or (workspace.blind and workspace.blind.hide_traces):
            return 0.55
        return 0.42 if workspace.clinician else 0.3

    def _keep_sizes(self) -> None:
        if self._sized_for and self._sized_for.split()[:-1] == self._sizes_key().split()[:-1]:
            sizes = {
                self.panels[name].area: [dock.width(), dock.height()]
                for name, dock in self._docks.items()
                if not dock.isFloating() and not dock.visibleRegion().isEmpty()
            }
            preferences.put(_SIZES, preferences.get(_SIZES, {}) | {self._sized_for: sizes})

    def _size(self) -> None:
        """As this user left them with these areas in use, or else by shares of the window."""
        window, docks, share = self._window, self._docks, self._side_share()
        self._sized_for, height = self._sizes_key(), window.height()
        width, top_px = (
            max(_LEAST_SIDE_PX, round(window.width() * share)),
            round(height * (0.3 + share / 2.4)),
        )
        first = {name: [width, top_px] for name in self._open_in("top")}
        first |= {name: [width, 0] for name in self._open_in("side")}
        first |= {name: [0, round(height * 0.42)] for name in self._open_in("bottom")}
        left = preferences.get(_SIZES, {}).get(self._sized_for, {})
        sizes = {name: left.get(self.panels[name].area, size) for name, size in first.items()}
        self._activate_layout()
        for name, (width, height) in sizes.items():
            area = self.panels[name].area
            if area == "bottom":
                window.resizeDocks([docks[name]], [height], Qt.Orientation.Vertical)
                continue
            window.resizeDocks([docks[name]], [width], Qt.Orientation.Horizontal)
            if area == "top":
                self._set_height(docks[name], height)

    def _set_height(self, top: QDockWidget, height: int) -> None:
        """Qt shares a column out in proportion, so the tabs below are given the rest of it."""
        below = [self._docks[name] for name in self._open_in("side")]
        column = self._window.status.y() - top.y() - self._window.style().pixelMetric(_SEPARATOR)
        rest = [max(column - height, 1)] * len(below)
        self._window.resizeDocks([top, *below], [height, *rest], Qt.Orientation.Vertical)
