"""Turns the declared actions into menus, a toolbar and keys, and keeps them enabled or not."""

import sys
from collections.abc import Sequence
from typing import Generic

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from workbench.model.errors import WorkbenchError
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.declarations import MENUS, ActionOf, Window

_RIGHT_FROM = 50  # toolbar places from here on are at its right end
# Qt's Ctrl is the Command key there, and the system keeps these for Hide, Minimise and Show Desktop.
_ON_MACOS = {"Ctrl+H": "Ctrl+Shift+H", "Ctrl+M": "Ctrl+Shift+M", "F11": "Ctrl+Shift+F"}


def shortcuts(action: ActionOf[Window], platform: str = sys.platform) -> list[QKeySequence]:
    return [QKeySequence(_ON_MACOS.get(keys, keys) if platform == "darwin" else keys) for keys in action.keys]


def keys_text(action: ActionOf[Window]) -> str:
    return shortcuts(action)[0].toString(QKeySequence.SequenceFormat.NativeText) if action.keys else ""


def _with_alt_key(title: str) -> str:
    return "Vi&deo" if title == "Video" else f"&{title}"  # View has the V


class Commands(QObject, Generic[Window]):
    ran = Signal(str)  # an action's id

    def __init__(self, window: Window, actions: Sequence[ActionOf[Window]]) -> None:
        super().__init__(window)
        self._window = window
        self._enabled: dict[str, bool] = {}
        self.declared = sorted(actions, key=lambda a: (MENUS.index(a.menu.split("/")[0]), a.order))
        self.actions = {action.id: self._make(action) for action in self.declared}
        self.menus = {title: window.menuBar().addMenu(_with_alt_key(title)) for title in MENUS}
        self._fill_menus()
        self.toolbar_middle = kit.row()  # for the views that features put there
        self.toolbar = self._make_toolbar()
        window.banners.remedies = self.actions
        self.ran.connect(window.banners.followed)
        self.paint_icons()

    def button(self, action_id: str, *, text: bool = True) -> QToolButton:
        """A button that follows an action."""
        action = self.actions[action_id]
        button = QToolButton()
        button.setDefaultAction(action)
        button.setAccessibleName(action.text())
        button.setAutoRaise(True)
        button.setIconSize(QSize(18, 18))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if text:
            button.setToolButtonStyle(kit.TEXT_BESIDE_ICON)
        return button

    def paint_icons(self) -> None:
        for declared in self.declared:
            if declared.icon:
                self.actions[declared.id].setIcon(theme.icon(declared.icon))

    def refresh(self) -> None:
        window = self._window
        has_session, blind = window.has_session, window.blind
        for declared in self.declared:
            possible = has_session or not declared.needs_session
            allowed = possible and (declared.while_blind or not blind)
            enabled = allowed and (declared.enabled is None or bool(declared.enabled(window)))
            if self._enabled.get(declared.id) != enabled:  # this runs after every edit, so spare Qt
                self._enabled[declared.id] = enabled
                self.actions[declared.id].setEnabled(enabled)
            if declared.checked:
                self.actions[declared.id].setChecked(possible and declared.checked(window))

    def _make(self, declared: ActionOf[Window]) -> QAction:
        action = QAction(kit.plain_item(declared.text), self._window)
        action.setShortcuts(shortcuts(declared))
        action.setAutoRepeat(declared.repeats)
        action.setCheckable(declared.checked is not None)
        action.setMenuRole(QAction.MenuRole.NoRole)
        action.setIconText(kit.plain_item(declared.short or declared.text.rstrip("…")))
        tip = declared.tip or declared.text.rstrip("…")
        action.setToolTip(kit.plain_tip(f"{tip} ({keys_text(declared)})" if declared.keys else tip))
        action.triggered.connect(lambda: self._run(declared))
        self._window.addAction(action)
        return action

    def _run(self, declared: ActionOf[Window]) -> None:
        self.ran.emit(declared.id)
        try:
            declared.run(self._window)
        except WorkbenchError as error:
            self._window.show_error(error)
        if declared.checked:
            self.refresh()

    def _fill_menus(self) -> None:
        last_group: dict[str, int] = {}

        def divide(path: str, order: int) -> QMenu:
            if last_group.setdefault(path, order // 10) != order // 10:
                self.menus[path].addSeparator()
            last_group[path] = order // 10
            return self.menus[path]

        for declared in self.declared:
            if declared.menu not in self.menus:
                parent, title = declared.menu.split("/")
                self.menus[declared.menu] = divide(parent, declared.order).addMenu(title)
            divide(declared.menu, declared.order).addAction(self.actions[declared.id])
        for menu in self.menus.values():
            menu.setToolTipsVisible(True)

    def _make_toolbar(self) -> QToolBar:
        toolbar = self._window.addToolBar("Toolbar")
        toolbar.setObjectName("toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(20, 20))
        toolbar.toggleViewAction().setVisible(False)
        placed = sorted((a.toolbar, a.id, bool(a.short)) for a in self.declared if a.toolbar is not None)
        for index, (place, action_id, worded) in enumerate(placed):
            if index and placed[index - 1][0] < _RIGHT_FROM <= place:
                middle = QWidget()
                middle.setLayout(self.toolbar_middle)
                middle.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
                toolbar.addWidget(middle)
            elif index and placed[index - 1][0] // 10 != place // 10:
                toolbar.addSeparator()
            toolbar.addAction(self.actions[action_id])
            button = toolbar.widgetForAction(self.actions[action_id])
            if worded and isinstance(button, QToolButton):
                button.setToolButtonStyle(kit.TEXT_BESIDE_ICON)
        return toolbar
