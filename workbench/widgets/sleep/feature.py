"""What the window offers for sleep and posture."""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QWidget

from workbench.analysis.declaration import Analysis, tracks_of
from workbench.analysis.posture.declared import ANALYSIS as POSTURE
from workbench.analysis.sleep.declared import ANALYSIS as SLEEP
from workbench.model.channel import Role
from workbench.model.edit import Edit
from workbench.model.sleep import CHANCE_LANE, SHORTEST_S
from workbench.widgets.analyses.running import run
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.lanes import StoredLane
from workbench.widgets.shell.workspace import Workspace

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _find(window: "MainWindow", analysis: Analysis[Any]) -> None:
    workspace = window.workspace

    def show(edit: Edit) -> None:
        if window.docks.allowed("sleep"):
            window.docks.show("sleep")
            workspace.select(tracks_of(edit)[0].name)
            workspace.lanes_wanted.emit([CHANCE_LANE] * (analysis is SLEEP), True)
            workspace.timeline.show(*workspace.document.extent_s)

    run(window, analysis, then=show)


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.sleep.panel import SleepPanel

    return SleepPanel(window)


def _has_a_use(workspace: Workspace) -> bool:
    document = workspace.document
    found = any(track.topic in ("sleep", "posture") for track in document.tracks.values())
    return found or document.duration_s >= SHORTEST_S or bool(document.channels_with(Role.MAT))


FEATURE = Feature(
    actions=tuple(
        Action(
            id=f"{each.name}.find",
            text=each.title,
            short="Find",
            menu="Analyse",
            run=partial(_find, analysis=each),
            tip=each.help,
            icon=icon,
            order=33,
        )
        for each, icon in ((SLEEP, "weather-night"), (POSTURE, "rotate-3d-variant"))
    ),
    panels=(
        Panel(
            id="sleep",
            title="Sleep",
            build=_build,
            icon="weather-night",
            steps=("detect",),
            order=55,
            topics=("sleep", "posture"),
            shown=_has_a_use,
        ),
    ),
    stored_lanes=(StoredLane(name=CHANCE_LANE, about="The chance that the sleeper is asleep, by movement."),),
)
