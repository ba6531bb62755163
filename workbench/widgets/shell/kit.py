"""Small controls made the same way everywhere: users' text stays text, and each has a name and a tip."""

import html
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from workbench.model.errors import WorkbenchError
from workbench.widgets.shell import preferences, theme
from workbench.widgets.shell.remedies import in_window

_Widget = TypeVar("_Widget", bound=QWidget)
_Box = TypeVar("_Box", bound=QBoxLayout)
_Table = TypeVar("_Table", bound=QTableView)
Tone = Literal["", "muted", "warning", "heading"]
TEXT_BESIDE_ICON = Qt.ToolButtonStyle.ToolButtonTextBesideIcon


def plain_tip(text: str) -> str:
    """Tooltips guess at HTML, so escape the text and say that it is."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def plain_item(text: str) -> str:
    """Text for a menu item, button or tab, where & would mark a shortcut."""
    return text.replace("&", "&&")


def named(widget: _Widget, name: str, tip: str = "") -> _Widget:
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip or name))
    return widget


def focus(widget: QWidget) -> None:
    """Send the keys to `widget`, also from or to a floating panel, which is a window of its own."""
    widget.activateWindow()
    widget.setFocus()


def label(text: str = "", tone: Tone = "", *, wrap: bool = False) -> QLabel:
    result = QLabel(text)
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setWordWrap(wrap)
    result.setProperty("tone", tone)
    return result


def hint(text: str) -> QLabel:
    """What an empty panel says: what to do next."""
    result = label(text, "muted", wrap=True)
    result.setAlignment(Qt.AlignmentFlag.AlignCenter)
    result.setMargin(16)
    return result


class Line(QLabel):
    """One line that shortens itself with … rather than widen the window, and is cheap to change."""

    def __init__(self, tone: Tone = "") -> None:
        super().__init__(" ")  # QLabel's own text only gives the height; changing it lays the window out anew
        self._words = ""
        self.setProperty("tone", tone)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str) -> None:
        self.setText(text)
        self.setToolTip(plain_tip(text))

    def text(self) -> str:
        return self._words

    def setText(self, text: str) -> None:
        words = " ".join(text.splitlines())
        if words != self._words:
            self._words = words
            self.setAccessibleDescription(words)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def button(
    text: str, on_click: Callable[[], object], tip: str = "", *, icon: str = "", primary: bool = False
) -> QPushButton:
    result = named(QPushButton(plain_item(text)), text, tip)
    result.setProperty("primary", primary)
    result.setAutoDefault(False)
    if icon:
        result.setIcon(theme.icon(icon, theme.colours().on_accent if primary else None))
    result.clicked.connect(lambda: guarded(result, on_click))
    return result


def icon_button(icon: str, name: str, on_click: Callable[[], object], tip: str = "") -> QToolButton:
    result = named(QToolButton(), name, tip)
    result.setIcon(theme.icon(icon))
    result.setIconSize(QSize(18, 18))
    result.setAutoRaise(True)
    result.clicked.connect(lambda: guarded(result, on_click))
    return result


class _Combo(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past a panel must not relabel a segment or change the track


def combo(name: str, choices: Iterable[str | tuple[str, Any]] = (), tip: str = "") -> QComboBox:
    """`choices` are texts, or (text, value); `currentData()` gives the value."""
    result = named(_Combo(), name, tip)
    result.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    result.setMinimumContentsLength(7)
    fill(result, choices)
    result.setCurrentIndex(0)
    return result


def fill(box: QComboBox, choices: Iterable[str | tuple[str, Any]], current: Any = None) -> None:
    """Set the choices without a signal, staying on `current` or else on what was chosen."""
    pairs = [(choice, choice) if isinstance(choice, str) else choice for choice in choices]
    wanted = box.currentData() if current is None else current
    with QSignalBlocker(box):
        if pairs != [(box.itemText(row), box.itemData(row)) for row in range(box.count())]:
            box.clear()
            for text, value in pairs:
                box.addItem(text, value)
        box.setCurrentIndex(next((row for row, pair in enumerate(pairs) if pair[1] == wanted), 0))


def tidy_table(table: _Table, name: str) -> _Table:
    """A calm, read-only table that selects whole rows."""
    table.setAccessibleName(name)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(1)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 7)
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setHighlightSections(False)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    return table


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    """None is a stretch."""
    return _filled(QHBoxLayout(), items, margin)


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin)


def _filled(box: _Box, items: Sequence[QWidget | QLayout | None], margin: int) -> _Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(6)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item, 1 if isinstance(item, Line) else 0)
    return box


def dialog(parent: QWidget, title: str, body: QLayout, verb: str, on_accept: Callable[[], object]) -> QDialog:
    """Open a dialog without blocking. If `on_accept` raises a WorkbenchError it stays open and says why."""
    result = QDialog(parent)
    result.setWindowTitle(title)
    result.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    result.setMinimumWidth(440)
    problem = label("", "warning", wrap=True)
    problem.hide()

    def accept() -> None:
        try:
            on_accept()
        except WorkbenchError as error:
            problem.setText(in_window(error).problem)
            problem.show()
        else:
            result.accept()

    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    confirm = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
    confirm.setProperty("primary", True)
    buttons.accepted.connect(accept)
    buttons.rejected.connect(result.reject)
    result.setLayout(column(body, problem, buttons, margin=14))
    confirm.setDefault(True)
    result.open()
    return result


def message(parent: QWidget | None, title: str, text: str, *, problem: bool = True) -> QMessageBox:
    """Open a message without blocking."""
    box = QMessageBox(parent)
    box.setIcon(QMessageBox.Icon.Warning if problem else QMessageBox.Icon.Information)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def ask(parent: QWidget, title: str, text: str, answers: Sequence[str], stay: str = "Cancel") -> str | None:
    """Wait for one of the `answers`. None for `stay`, which Enter and Escape choose too."""
    box = message(parent, title, text)
    box.setStandardButtons(QMessageBox.StandardButton.NoButton)
    chosen: list[str] = []
    for answer in answers:
        choice = box.addButton(answer, QMessageBox.ButtonRole.ActionRole)
        choice.clicked.connect(lambda _=False, answer=answer: chosen.append(answer))
    safe = box.addButton(stay, QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(safe)
    box.setEscapeButton(safe)
    box.exec()
    return chosen[0] if chosen else None


def guarded(parent: QWidget, work: Callable[[], object]) -> None:
    """Run `work`, and show a failure that the user can act on as a message."""
    try:
        work()
    except WorkbenchError as error:
        message(parent.window(), "Scratch Workbench", in_window(error).problem)


def ask_open(parent: QWidget, title: str, kinds: str = "All files (*)") -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, preferences.get("folder", ""), kinds)
    if names:
        preferences.put("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]


def ask_save(parent: QWidget, title: str, suggestion: Path, kinds: str) -> Path | None:
    return ask_save_as(parent, title, suggestion, kinds)[0]


def ask_save_as(parent: QWidget, title: str, suggestion: Path, kinds: str) -> tuple[Path | None, str]:
    """`kinds` is like "CSV (*.csv);;Workbook (*.xlsx)". A name without a suffix gets the chosen kind's."""
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None, kind
    path = Path(name)
    if path.suffix or "*." not in kind:
        return path, kind
    path = path.with_suffix("." + kind.split("*.")[1].split()[0].rstrip(")"))
    # The file dialog asked about overwriting the name as typed, not this one.
    return ask_save_as(parent, title, path, kinds) if path.exists() else (path, kind)
