"""Light and dark colours, and icons. The hues are Okabe and Ito's, which survive colour blindness.

Changing the theme rebuilds the panels, so a widget may read `colours()` once, when it is made.
"""

from dataclasses import dataclass

import pyqtgraph as pg
import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from workbench.widgets.shell import preferences


@dataclass(frozen=True, kw_only=True)
class Colours:
    window: str
    canvas: str  # behind plots, lists and text boxes
    button: str
    line: str
    grid: str
    text: str
    muted: str
    trace: str
    accent: str
    on_accent: str
    good: str
    warning: str
    bad: str
    notice: str  # behind a banner
    series: tuple[str, ...]  # for curves and categories, in order

    @property
    def labels(self) -> tuple[str, ...]:
        """For labels other than scratching: amber, green, pink, vermilion and grey, but no blue."""
        return tuple(self.series[place] for place in (4, 2, 3, 1, 6))


LIGHT = Colours(
    window="#f3f4f6",
    canvas="#ffffff",
    button="#fbfbfc",
    line="#d0d4da",
    grid="#eceef1",
    text="#1c2127",
    muted="#5b6572",
    trace="#2b3a4a",
    accent="#0067a5",
    on_accent="#ffffff",
    good="#007a59",
    warning="#9a6200",
    bad="#b84a00",
    notice="#fff4d6",
    series=("#0072b2", "#d55e00", "#009e73", "#b0578a", "#b87d00", "#3b94c4", "#5b6572"),
)
DARK = Colours(
    window="#22262c",
    canvas="#16191d",
    button="#2f343c",
    line="#414852",
    grid="#242930",
    text="#e6e9ed",
    muted="#a2acb8",
    trace="#bccad8",
    accent="#56b4e9",
    on_accent="#0c1a24",
    good="#3ccfa3",
    warning="#f0b33c",
    bad="#ff8f4d",
    notice="#463b1c",
    series=("#56b4e9", "#ff8f4d", "#3ccfa3", "#e09bc4", "#f0c04a", "#9ccff0", "#a2acb8"),
)


def is_dark() -> bool:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return preferences.get("dark", system_is_dark)


def colours() -> Colours:
    return DARK if is_dark() else LIGHT


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon, in the text colour unless told otherwise."""
    return qtawesome.icon(f"mdi6.{name}", color=colour or colours().text, color_disabled=colours().line)


def faded(colour: str | QColor, alpha: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(alpha)
    return result


def apply() -> None:
    application, c = QApplication.instance(), colours()
    assert isinstance(application, QApplication)
    sheet = _style_sheet(c)
    if application.styleSheet() == sheet:
        return
    application.setStyle("Fusion")
    palette, role = QPalette(QColor(c.button), QColor(c.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base, role.ToolTipBase), c.canvas),
        ((role.AlternateBase,), c.grid),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), c.text),
        ((role.PlaceholderText,), c.muted),
        ((role.Highlight, role.Link, role.Accent), c.accent),
        ((role.HighlightedText,), c.on_accent),
        ((role.Mid,), c.line),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(c.muted, 0.6))
    application.setPalette(palette)
    application.setStyleSheet(sheet)
    pg.setConfigOptions(background=c.canvas, foreground=c.muted, imageAxisOrder="row-major")


def _style_sheet(c: Colours) -> str:
    return f"""
        QToolBar {{ border: none; border-bottom: 1px solid {c.line}; padding: 2px 4px; spacing: 2px; }}
        QMainWindow::separator {{ background: {c.window}; width: 5px; height: 5px; }}
        QMainWindow::separator:hover {{ background: {c.accent}; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        QStatusBar {{ border-top: 1px solid {c.line}; }}
        QStatusBar::item {{ border: none; }}
        QToolTip {{ color: {c.text}; background: {c.canvas}; border: 1px solid {c.line}; padding: 3px; }}
        QPushButton {{ background: {c.button}; border: 1px solid {c.line}; border-radius: 4px;
            padding: 4px 10px; }}
        QPushButton:hover, QPushButton:focus {{ border-color: {c.accent}; }}
        QPushButton:pressed, QPushButton:checked {{ background: {c.line}; }}
        QPushButton[primary=true]:enabled {{ background: {c.accent}; border-color: {c.accent};
            color: {c.on_accent}; }}
        QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked,
        QAbstractItemView::indicator:unchecked {{ width: 12px; height: 12px;
            border: 1px solid {c.muted}; border-radius: 2px; background: {c.canvas}; }}
        QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
        QHeaderView::section {{ background: {c.window}; color: {c.muted}; border: none;
            border-bottom: 1px solid {c.line}; padding: 3px 6px; }}
        QMainWindow > QTabBar::tab {{ color: {c.muted}; padding: 4px 10px; border: none;
            border-top: 2px solid transparent; }}
        QMainWindow > QTabBar::tab:selected {{ color: {c.text}; border-top-color: {c.accent}; }}
        QLabel[tone=muted] {{ color: {c.muted}; }}
        QLabel[tone=warning] {{ color: {c.warning}; }}
        QLabel[tone=heading] {{ font-weight: 600; }}
        #banner {{ background: {c.notice}; border-bottom: 1px solid {c.line}; }}
        #strip {{ border-top: 1px solid {c.line}; }}
    """
