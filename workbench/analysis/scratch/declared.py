"""Finding scratching with the default detector. `detectors.py` lists the others."""

from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.parameters import NoParameters
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.io.store.session import Session


def _run(session: "Session", request: Request[NoParameters], progress: Progress) -> Result:
    from workbench.analysis.scratch.detection import detect

    return detect(session, channels=request.channels, track=request.track, progress=progress)


ANALYSIS = Analysis(
    name="detect",
    title="Detect scratching",
    finds="scratching",
    help="Propose scratching bouts for the whole recording.",
    roles=(*BED_ROLES, *WORN_ROLES),
    parameters=NoParameters,
    run=_run,
    is_done=lambda document: document.result,
    track="auto",
    in_batch="always",
    order=10,
)
