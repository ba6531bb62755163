"""The sleep analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.model.channel import BED_ROLES, Role
from workbench.model.document import Document
from workbench.model.parameters import parameter
from workbench.model.progress import Progress
from workbench.model.sleep import BED, SHORTEST_S, WRIST, sleep_track

if TYPE_CHECKING:
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True)
class SleepParams:
    sensor: str = parameter(
        "auto",
        help="By default a wrist's accelerometer, else the bed. The bed is not validated on real sleep.",
        choices={"auto": "Automatic", WRIST: "Wrist", BED: "Bed (unvalidated)"},
    )


def _run(session: "Session", request: Request[SleepParams], progress: Progress) -> Result:
    from workbench.analysis.sleep.finding import find_sleep

    return find_sleep(session, request.parameters.sensor, request.channels, request.track, progress)


def _needs_no_run(document: Document) -> bool:
    """A batch or a report does not ask about sleep in a short experiment, though a person may."""
    staged = any(track.topic == "stages" for track in document.tracks.values())
    return staged or sleep_track(document) is not None or document.duration_s < SHORTEST_S


ANALYSIS = Analysis(
    name="sleep",
    title="Find sleep and wake",
    finds="sleep",
    help="Find sleep and wake in 30 s epochs, each day's sleep opportunity, and non-wear.",
    roles=(Role.ACCEL, *BED_ROLES),
    parameters=SleepParams,
    run=_run,
    is_done=_needs_no_run,
    track="sleep",
    order=40,
)
