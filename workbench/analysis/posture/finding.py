"""Finding a session's postures."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.algorithms.movement.labels import P_RL, TURNOVER_LEFT
from workbench.algorithms.posture.labels import UNKNOWN
from workbench.algorithms.posture.legs import leg_postures
from workbench.algorithms.posture.mat import mat_postures
from workbench.analysis.calibration.stored import describe_channels
from workbench.analysis.declaration import FoundTrack
from workbench.analysis.movement.finding import find_movements
from workbench.analysis.movement.stored import undetectable_labels
from workbench.analysis.posture.stored import LEGS, MAT, PostureRun
from workbench.io.store.session import Session
from workbench.model.channel import LEG_ROLES, Channel, Role
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.version import __version__

SIMULATED_ONLY = (
    "Posture from the bed's legs is inferred from the turnovers, and has been checked on simulated beds only."
)


def find_postures(
    session: Session,
    mirrored: bool = False,
    channels: Sequence[str] = (),
    track: str = "posture",
    progress: Progress = SILENT,
) -> FoundTrack:
    """From a pressure mat; from the bed's legs where there is none that shows a posture."""
    document = session.document
    chosen = [document.channel(name) for name in channels] or document.channels_with(Role.MAT, *LEG_ROLES)
    mats = [each for each in chosen if each.grid]
    legs = [each for each in chosen if each.role in LEG_ROLES and not each.grid]
    if not (mats or legs) or (channels and len(mats) + len(legs) < len(chosen)):
        raise InputError(
            f"Posture needs a pressure mat, or piezos under the bed's legs. {describe_channels(document)} "
            "Read a mat with --grid ROWSxCOLS, or give the legs their roles, as in --role NAME=piezo_hl."
        )
    notes: list[str] = []
    noting = replace(progress, on_warning=notes.append)
    segments: list[Segment] = []
    if mats:
        method, read = MAT, [max(mats, key=lambda mat: mat.grid[0] * mat.grid[1] if mat.grid else 0)]
        segments = mat_postures(session.signal(read[0].name), mirrored=mirrored, progress=noting)
    if not mats or (len(legs) > 1 and all(each.label == UNKNOWN for each in segments)):
        method, read = LEGS, legs
        segments = _from_legs(session, legs, noting)
    for note in notes:
        progress.warn(note)
    run = PostureRun(
        method=method,
        channels=tuple(each.name for each in read),
        parameters={"mirrored": mirrored},
        version=__version__,
        notes=tuple(notes),
    )
    found = Track(
        name=track,
        segments=Segments.of(segments),
        origin="detector",
        topic="posture",
        source_id=read[0].source_id,
        run=run.stored(),
    )
    return FoundTrack("Find postures", found)


def _from_legs(session: Session, legs: Sequence[Channel], progress: Progress) -> list[Segment]:
    """By the session's movements, with a person's edits; without any, they are found first."""
    document = session.document
    if document.movements is None:
        found = find_movements(session, channels=[leg.name for leg in legs], progress=progress)
        document = found.edit(document).apply(document)[0]
    movements = document.movements
    assert movements is not None
    progress.warn(SIMULATED_ONLY)
    if TURNOVER_LEFT in undetectable_labels(movements):
        progress.warn("These sensors cannot show turnovers, so the posture is unknown.")
        return [Segment(*document.extent_s, UNKNOWN)]
    return leg_postures(movements.segments, document.series.get(P_RL), document.recorded(legs))
