"""Every scratch sensor on its own, by each method: the runs behind the paper's two tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from workbench.analysis.comparison.tracks import is_detected
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.channel import BED_ROLES, Channel, Role
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.track import Track

if TYPE_CHECKING:
    from workbench.io.store.session import Session

_TITLES = {
    Role.PIEZO_HL: "Piezo, head left",
    Role.PIEZO_HR: "Piezo, head right",
    Role.PIEZO_FL: "Piezo, foot left",
    Role.PIEZO_FR: "Piezo, foot right",
    Role.BED: "Bed sensor",
    Role.STRAIN: "Strain gauge",
    Role.ACCEL: "Acceleration",
    Role.GYRO: "Angular velocity",
    Role.EMG: "EMG",
    Role.MIC: "Microphone",
}
_ALL_BED = "All bed sensors"


@dataclass(frozen=True)
class Place:
    """Where a track's figures stand in the paper's tables."""

    row: str
    method: str
    role: Role | None  # where it read one sensor only


def place_in_table(document: Document, track: Track) -> Place:
    if not is_detected(track) or not track.segments.undecided.all():
        return Place(track.name, "manual", None)
    run = ScratchRun.of(track)
    roles = {document.channels[name].role for name in run.channels if name in document.channels}
    role = roles.pop() if len(roles) == 1 else None
    return Place(run.sensor or track.name, run.method or "detector", role)


def scratch_sensors(document: Document) -> Mapping[str, Sequence[Channel]]:
    """By name, in the paper's order. The axes of one accelerometer or gyro are one sensor."""
    sensors: dict[str, Sequence[Channel]] = {}
    for role, title in _TITLES.items():
        groups: dict[int | str, list[Channel]] = {}
        for channel in document.channels_with(role):
            key = channel.source_id if role in (Role.ACCEL, Role.GYRO) else channel.name
            groups.setdefault(key, []).append(channel)
        for group in groups.values():
            sensors[title if len(groups) == 1 else f"{title} ({group[0].name})"] = group
    if len(bed := document.channels_with(*BED_ROLES)) > 1:
        sensors[_ALL_BED] = bed
    return sensors


def run_sensors(session: "Session", progress: Progress = SILENT) -> list[Track]:
    """One track for each sensor and method that can read it. The session is not changed."""
    from workbench.analysis.scratch.detection import detect
    from workbench.analysis.scratch.detectors import detectors

    document = session.document
    sensors = scratch_sensors(document)
    if not sensors:
        raise InputError(
            "No channel is a scratch sensor. "
            "Give one a role such as piezo_hl, accel or gyro (--role NAME=ROLE)."
        )
    runs = [
        (name, detector)
        for name, channels in sensors.items()
        for detector in detectors().values()
        if channels[0].role in detector.roles and not (name == _ALL_BED and detector.one_channel)
    ]
    tracks = []
    for done, (name, detector) in enumerate(runs):
        method = detector.name
        part = _saying(progress.part(done / len(runs), (done + 1) / len(runs)), f"{name}, {method}")
        try:
            channels = detector.channels(
                replace(document, channels={each.name: each for each in sensors[name]})
            )
            track = detect(session, method=method, channels=channels, progress=part).track(document)
        except InputError as error:
            progress.warn(f"{name} is left out for {method}: {error}")
        else:
            run = replace(ScratchRun.of(track), sensor=name)
            tracks.append(replace(track, name=f"{name}: {method}", run=run.stored()))
    return tracks


def _saying(progress: Progress, text: str) -> Progress:
    return replace(progress, on_update=lambda fraction, _: progress.on_update(fraction, text))
