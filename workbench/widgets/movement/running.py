"""Finding movements from the window."""

from typing import TYPE_CHECKING

from workbench.algorithms.movement.labels import P_FH, P_RL
from workbench.analysis.declaration import tracks_of
from workbench.analysis.movement.declared import ANALYSIS
from workbench.model.edit import Edit
from workbench.widgets.analyses.running import run

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def find(window: "MainWindow", method: str = "auto", channels: tuple[str, ...] = ()) -> None:
    workspace = window.workspace

    def show(edit: Edit) -> None:
        if window.docks.allowed("movement"):
            track = tracks_of(edit)[0]
            workspace.lanes_wanted.emit([P_RL, P_FH], True)
            workspace.select(track.name)
            window.docks.show("movement")
            workspace.said.emit(f"Found {len(track.segments)} movements, in the track '{track.name}'.")

    run(window, ANALYSIS, {"method": method}, channels, show)
