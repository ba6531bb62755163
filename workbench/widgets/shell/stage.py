"""The middle of the window: the overview, the traces, and the strips below them."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.widgets.review.label_keys import LabelKeys
from workbench.widgets.review.strips import FiguresStrip, ScoringStrip
from workbench.widgets.shell import kit
from workbench.widgets.traces.view import TraceView

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class Stage(QWidget):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        self.traces, self.scoring, self.figures = (
            TraceView(window),
            ScoringStrip(window),
            FiguresStrip(window),
        )
        LabelKeys(self, window.workspace)
        page = kit.column(self.traces, self.scoring, self.figures)
        page.setSpacing(0)
        page.setStretch(0, 1)
        self.setLayout(page)
        self.setFocusProxy(self.traces)
