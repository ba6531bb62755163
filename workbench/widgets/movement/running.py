"""Finding movements from the window."""

from typing import TYPE_CHECKING

from workbench.algorithms.movement.labels import P_FH, P_RL

if TYPE_CHECKING:
    from workbench.algorithms.movement.finding import Method
    from workbench.analysis.movement.finding import FoundMovements
    from workbench.model.progress import Progress
    from workbench.widgets.shell.window import MainWindow


def find(window: "MainWindow", method: "Method" = "auto", channels: tuple[str, ...] = ()) -> None:
    workspace = window.workspace

    def work(progress: "Progress") -> "FoundMovements":
        from workbench.analysis.movement.finding import find_movements

        return find_movements(workspace.session, method=method, channels=channels, progress=progress)

    def done(found: "FoundMovements") -> None:
        name = found.named_track(workspace.document).name
        if workspace.apply(found.edit) and window.docks.allowed("movement"):
            workspace.lanes_wanted.emit([P_RL, P_FH], True)
            workspace.select(name)
            window.docks.show("movement")
            workspace.said.emit(f"Found {len(found.movements.segments)} movements, in the track '{name}'.")

    workspace.analyse("Finding movements", work, done)
