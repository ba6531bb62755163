"""The analysis of heartbeat and breathing."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.model.channel import BED_ROLES, Role
from workbench.model.document import Document
from workbench.model.parameters import parameter
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.algorithms.vitals.extraction import Method
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True)
class VitalsParams:
    method: "Method" = parameter(
        "auto",
        help="As published is Kurihara's method on one bed sensor, and Matsuo's on a pressure sheet.",
        choices={"auto": "Automatic", "published": "As published"},
    )
    cells: str = parameter(
        "", help="Cells of a pressure sheet, from 0, such as r4c9,r4c10. By default the chest is found."
    )


def _run(session: "Session", request: Request[VitalsParams], progress: Progress) -> Result:
    from workbench.analysis.vitals.finding import find_vitals, parse_cells

    method, cells = request.parameters.method, parse_cells([request.parameters.cells])
    return find_vitals(session, channels=request.channels, method=method, cells=cells, progress=progress)


def _is_done(document: Document) -> object:
    from workbench.analysis.vitals.stored import main_track

    return main_track(document, "beats") or main_track(document, "breaths")


ANALYSIS = Analysis(
    name="vitals",
    title="Find heartbeats and breaths",
    finds="heartbeats and breaths",
    help="Find beats, breaths and breathing pauses, and their rates.",
    roles=(*BED_ROLES, Role.MAT, Role.ECG, Role.PPG, Role.BREATHING),
    parameters=VitalsParams,
    run=_run,
    is_done=_is_done,
    order=30,
)
