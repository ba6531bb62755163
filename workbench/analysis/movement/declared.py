"""The movement analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.model.channel import LEG_ROLES
from workbench.model.parameters import parameter
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.algorithms.movement.finding import Method
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True)
class MovementParams:
    method: "Method" = parameter(
        "auto",
        help="As published: Kurihara's plain integrals of three legs, which drift with any offset.",
        choices={"auto": "Automatic", "kurihara": "As published"},
    )


def _run(session: "Session", request: Request[MovementParams], progress: Progress) -> Result:
    from workbench.analysis.movement.finding import find_movements

    method = request.parameters.method
    return find_movements(
        session, method=method, channels=request.channels, track=request.track, progress=progress
    )


ANALYSIS = Analysis(
    name="movements",
    title="Find movements",
    finds="movements",
    help="Find turnovers, sitting up, bed exits and leg movements, and follow the centre of gravity.",
    roles=LEG_ROLES,
    parameters=MovementParams,
    run=_run,
    is_done=lambda document: document.movements,
    track="movements",
    order=20,
)
