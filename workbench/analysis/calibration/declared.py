"""The signal check, as an analysis. Calibrating changes what the others read, so it is never run unasked."""

from typing import TYPE_CHECKING

from workbench.analysis.declaration import Analysis, Request, Result
from workbench.model.document import Document
from workbench.model.parameters import NoParameters
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.io.store.session import Session


def _run(session: "Session", request: Request[NoParameters], progress: Progress) -> Result:
    from workbench.analysis.calibration.measuring import Calibrated, check_signals

    return Calibrated(calibration=None, check=check_signals(session, progress=progress))


def _is_done(document: Document) -> object:
    from workbench.analysis.calibration.stored import stored_check

    return stored_check(document)


ANALYSIS = Analysis(
    name="calibrate",
    title="Check the signals",
    finds="signal quality",
    help="Look for dead, clipped, reversed and humming sensors.",
    roles=(),
    parameters=NoParameters,
    run=_run,
    is_done=_is_done,
    in_batch="never",
    order=90,
)
