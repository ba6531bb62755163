"""A pressure sheet in the window."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.widgets.shell.feature import Feature, Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.sheet.panel import SheetPanel

    return SheetPanel(window)


FEATURE = Feature(
    panels=(
        Panel(
            id="sheet",
            title="Pressure sheet",
            build=_build,
            icon="grid",
            area="top",
            steps=("load", "detect"),
            shown=lambda workspace: any(channel.grid for channel in workspace.document.channels.values()),
        ),
    )
)
