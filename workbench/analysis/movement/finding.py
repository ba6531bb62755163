"""Finding a session's movements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from workbench.algorithms.movement.finding import Method, Movements, read_movements
from workbench.algorithms.movement.labels import NO_TURN, P_FH, P_RL
from workbench.analysis.calibration.stored import calibrated, describe_channels, stored_calibration
from workbench.analysis.movement.stored import MOVEMENTS, SCALE, MovementRun, Scale, summarise_movements
from workbench.io.store.session import Session
from workbench.model.channel import LEG_ROLES, Channel, Role
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.track_edits import name_for_run
from workbench.model.version import __version__


@dataclass(frozen=True, kw_only=True)
class FoundMovements:
    track: Track
    movements: Movements

    def named_track(self, document: Document) -> Track:
        return replace(self.track, name=name_for_run(document, self.track.name, "movement"))

    def edit(self, document: Document) -> Edit:
        track, lanes = self.named_track(document), {lane.name: lane for lane in self.movements.lanes}
        scale = Scale(body_weight=self.movements.body_weight, weighed=self.movements.weighed)
        return Edit(
            "Find movements",
            (
                PutTrack(track.name, track),
                *(PutSeries(name, lanes.get(name)) for name in (P_RL, P_FH)),
                SCALE.put(scale),
            ),
        )


def find_movements(
    session: Session,
    *,
    method: Method = "auto",
    channels: Sequence[str] = (),
    track: str = MOVEMENTS,
    progress: Progress = SILENT,
) -> FoundMovements:
    """`kurihara` is the published reading: three legs at most, as they are, and lanes that drift."""
    if method not in get_args(Method):
        raise InputError(f"There is no method '{method}'. Choose {' or '.join(get_args(Method))}.")
    if not track.strip():
        raise InputError("A track needs a name.")
    document = session.document
    legs = leg_channels(document, channels, method)
    calibration = stored_calibration(document)
    is_calibrated = calibration is not None and all(leg.name in calibration.channels for leg in legs)
    signals = [calibrated(session, leg.name, progress) for leg in legs]
    movements = read_movements(signals, method=method, calibrated=is_calibrated, progress=progress)
    for note in movements.notes:
        progress.warn(note)
    found = Track(
        name=track,
        segments=Segments.of(movements.segments),
        origin="detector",
        topic="movement",
        source_id=legs[0].source_id,
        run=MovementRun(
            method=method,
            channels=tuple(movements.channels),
            calibrated=is_calibrated,
            untold=tuple(movements.undetectable),
            notes=tuple(movements.notes),
            version=__version__,
        ).stored(),
    )
    return FoundMovements(track=_flagged(found, document), movements=movements)


def leg_channels(document: Document, names: Sequence[str] = (), method: Method = "auto") -> list[Channel]:
    """The piezos to read, in the order hl, hr, fl, fr."""
    legs = [document.channel(name) for name in dict.fromkeys(names)] or document.channels_with(*LEG_ROLES)
    by_role: dict[Role, Channel] = {}
    for leg in legs:
        if leg.role not in LEG_ROLES or leg.grid:
            raise InputError(
                f"Channel '{leg.name}' has the role {leg.role}, so its leg of the bed is not known. "
                f"Give it one of {', '.join(LEG_ROLES)}, as in --role {leg.name}=piezo_hl."
            )
        if (twin := by_role.setdefault(leg.role, leg)) is not leg:
            raise InputError(
                f"Channels '{twin.name}' and '{leg.name}' are both {leg.role}. Change one's role, or name "
                "the channels to read with --channel."
            )
    published = method == "kurihara"
    roles = [role for role in (LEG_ROLES[:3] if published else LEG_ROLES) if role in by_role]
    if len(roles) < 2 or (published and Role.PIEZO_HL not in roles):
        needed = "piezo_hl with piezo_hr, piezo_fl or both" if published else "piezos under two or more legs"
        missing = [role for role in LEG_ROLES if role not in by_role]
        raise InputError(
            f"Movements need {needed}; missing are {', '.join(missing)}. {describe_channels(document)} "
            "Give the bed's sensors their roles, as in --role NAME=piezo_hl."
        )
    return [by_role[role] for role in roles]


def _flagged(track: Track, document: Document) -> Track:
    summary = summarise_movements(replace(document, tracks={track.name: track}))
    flagged = []
    for alert in summary.alerts if summary else ():
        if alert.label == NO_TURN:
            flagged.append(Segment(alert.start_s, alert.end_s, NO_TURN, flag=alert.text))
        for segment in filter(None, map(track.segments.get, alert.segment_ids)):
            flagged.append(replace(segment, flag=". ".join(filter(None, (alert.text, segment.flag)))))
    return replace(track, segments=track.segments.changed(Segments.of(flagged)))
