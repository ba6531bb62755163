"""The posture analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.analysis.posture.stored import posture_track
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.parameters import parameter
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True)
class PostureParams:
    mirrored: bool = parameter(
        False, "Mirrored mat", "The mat's columns run from the sleeper's right to their left."
    )


def _run(session: "Session", request: Request[PostureParams], progress: Progress) -> Result:
    from workbench.analysis.posture.finding import find_postures

    return find_postures(session, request.parameters.mirrored, request.channels, request.track, progress)


ANALYSIS = Analysis(
    name="posture",
    title="Find postures",
    finds="postures",
    help="Find the posture (supine, left, right) from a pressure mat, or infer it from the bed's legs.",
    roles=(Role.MAT, *LEG_ROLES),
    parameters=PostureParams,
    run=_run,
    is_done=posture_track,
    track="posture",
    order=45,
)
