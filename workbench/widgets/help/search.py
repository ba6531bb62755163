"""The command search and the list of keys, both made from the table of actions."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import QDialog, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem

from workbench.widgets.shell import kit
from workbench.widgets.shell.commands import keys_text
from workbench.widgets.shell.feature import Action
from workbench.widgets.shell.window import MainWindow

MOUSE = (
    ("Move the cursor", "Click the traces or the axis"),
    ("Scroll in time", "Wheel, or drag the traces"),
    ("Zoom time", "Ctrl+wheel"),
    ("Add a segment", "Drag in its lane, or Shift+drag"),
    ("Correct an edge", "Drag it"),
    ("Rescale a lane", "Wheel over its name"),
    ("Reorder lanes", "Drag a name"),
    ("Hide or filter a lane", "Right-click it"),
)


class _Listing(QDialog):
    def __init__(self, window: MainWindow, title: str, columns: list[str]) -> None:
        super().__init__(window)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.tree = QTreeWidget()
        self.tree.setAccessibleName(title)
        self.tree.setHeaderLabels(columns)
        self.tree.setRootIsDecorated(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setStretchLastSection(False)
        self.box = kit.column(self.tree, margin=10)
        self.setLayout(self.box)


class KeyList(_Listing):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, "All keys", ["Command", "Keys"])
        groups: dict[str, list[tuple[str, str]]] = {"Score": [], "Go": []}  # these two come first
        for action in window.commands.declared:
            if action.keys:
                groups.setdefault(action.menu.split("/")[0], []).append((action.text, keys_text(action)))
        for title, rows in (groups | {"Mouse": list(MOUSE)}).items():
            heading = QTreeWidgetItem(self.tree, [title])
            font = heading.font(0)
            font.setBold(True)
            heading.setFont(0, font)
            heading.addChildren([QTreeWidgetItem(list(row)) for row in rows])
        self.tree.expandAll()
        self.resize(560, min(640, window.height() - 40))
        self.show()


class CommandSearch(_Listing):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, "Find a command", ["Command", "Menu", "Keys"])
        self._commands = window.commands
        self._found: list[Action] = []
        blank = QPixmap(32, 32)
        blank.fill(Qt.GlobalColor.transparent)
        self._no_icon = QIcon(blank)
        self.field = kit.named(QLineEdit(), "Search", "Type part of a command's name, then press Enter")
        self.field.setPlaceholderText("What do you want to do?")
        self.field.textChanged.connect(self._search)
        self.box.insertWidget(0, self.field)
        self.tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tree.itemClicked.connect(self._run)
        self._search("")
        self.resize(620, 420)
        self.open()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.tree.keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._run()
        else:
            super().keyPressEvent(event)

    def _search(self, typed: str) -> None:
        words, actions = typed.casefold().split(), self._commands.actions

        def matches(text: str) -> bool:
            return all(word in text.casefold() for word in words)

        self._found = sorted(
            (each for each in self._commands.declared if matches(f"{each.text} {each.menu} {each.tip}")),
            key=lambda each: (not actions[each.id].isEnabled(), not matches(each.text)),
        )
        self.tree.clear()
        for action in self._found:
            item = QTreeWidgetItem(
                self.tree, [action.text, action.menu.replace("/", " › "), keys_text(action)]
            )
            item.setIcon(0, actions[action.id].icon() if action.icon else self._no_icon)
            item.setToolTip(0, kit.plain_tip(action.tip))
            item.setDisabled(not actions[action.id].isEnabled())
        if first := self.tree.topLevelItem(0):
            self.tree.setCurrentItem(first)

    def _run(self) -> None:
        row = self.tree.currentIndex().row()
        if row >= 0:
            action = self._commands.actions[self._found[row].id]
            self.accept()
            QTimer.singleShot(0, action, action.trigger)
