"""Which of a session's sensors sleep is read from, and their activity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.algorithms.scratch.worn.sensors import find_sensors
from workbench.algorithms.sleep.activity import WRIST_HZ, Activity, bed_activity, wrist_activity
from workbench.analysis.calibration.stored import calibrated, describe_channels
from workbench.io.store.session import Session
from workbench.model.channel import BED_ROLES, Channel, Role
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.signal import Signal
from workbench.model.sleep import BED, WRIST

_ROLES = {WRIST: (Role.ACCEL,), BED: BED_ROLES}
# Slower readings are means over an epoch, or miss the heartbeat that shows a bed to be occupied.
_LEAST_HZ = {WRIST: 1.0, BED: 20.0}
UNVALIDATED = "Sleep from the bed has not been validated on any real bed. Check it against a diary or video."


@dataclass(frozen=True, kw_only=True)
class Sensed:
    sensor: str  # WRIST or BED
    signals: Sequence[Signal]
    activity: Activity
    notes: Sequence[str]


def sleep_channels(document: Document, sensor: str = "auto", names: Sequence[str] = ()) -> list[Channel]:
    roles = _ROLES.get(sensor, (Role.ACCEL, *BED_ROLES))
    channels = [document.channel(name) for name in dict.fromkeys(names)] or document.channels_with(*roles)
    for channel in channels:
        if channel.role not in roles or channel.grid:
            raise InputError(
                f"Sleep cannot be read from '{channel.name}' ({channel.role}). "
                f"Name channels with the role {', '.join(roles)}."
            )
    return channels


def sense(session: Session, sensor: str, names: Sequence[str], progress: Progress) -> Sensed:
    """The first sensor that was worn or lain on for half of its time, else the one that was for longest."""
    tried, refusals = [], []
    channels = sleep_channels(session.document, sensor, names)
    for kind, signals in _sensors(session, channels, progress):
        try:
            tried.append(_sensed(kind, signals, progress))
        except InputError as error:
            refusals.append(error)
            continue
        if 2 * tried[-1].activity.absent.sum() < tried[-1].activity.recorded.sum():
            return tried[-1]
    if tried:
        return max(tried, key=lambda each: int((each.activity.recorded & ~each.activity.absent).sum()))
    wanted = {WRIST: "a wrist's accelerometer", BED: "the bed's sensors"}
    raise next(iter(refusals), None) or InputError(
        f"Sleep needs {wanted.get(sensor) or ' or '.join(wanted.values())}. "
        f"{describe_channels(session.document)} Give a channel its role, as in --role NAME=accel."
    )


def _sensors(
    session: Session, channels: Sequence[Channel], progress: Progress
) -> Iterator[tuple[str, Sequence[Signal]]]:
    worn = find_sensors([session.signal(each.name) for each in channels if each.role is Role.ACCEL])
    for device in sorted(worn, key=lambda device: -len(device.axes)):
        yield WRIST, [calibrated(session, axis.name, progress) for axis in device.axes]
    if bed := [each.name for each in channels if each.role in BED_ROLES]:
        yield BED, [calibrated(session, name, progress) for name in bed]


def _sensed(sensor: str, signals: Sequence[Signal], progress: Progress) -> Sensed:
    name, rate_hz = signals[0].name, min(signal.rate_hz for signal in signals)
    if rate_hz < 0.99 * _LEAST_HZ[sensor]:
        raise InputError(
            f"Channel '{name}' has {rate_hz:g} samples a second; sleep needs {_LEAST_HZ[sensor]:g} or more. "
            "Export the raw signal."
        )
    progress = progress.part(0, 1, "Reading the movement")
    if sensor == BED:
        return Sensed(
            sensor=BED, signals=signals, activity=bed_activity(signals, progress), notes=[UNVALIDATED]
        )
    g_per_unit = find_sensors(signals)[0].g_per_unit
    if g_per_unit is None:
        raise InputError(
            f"The unit of '{name}' is not known, and gravity does not show it. Sleep needs acceleration in "
            "g, mg or m/s²: state the unit in the header, as in 'accel_x [g]'."
        )
    notes = []
    if len(signals) < 3:
        notes.append("Sleep was validated with three axes; with fewer, some wake is missed.")
    if rate_hz < 0.99 * WRIST_HZ:
        notes.append(f"Sleep was validated at {WRIST_HZ} samples a second and more, not at {rate_hz:g}.")
    return Sensed(
        sensor=WRIST, signals=signals, activity=wrist_activity(signals, g_per_unit, progress), notes=notes
    )
