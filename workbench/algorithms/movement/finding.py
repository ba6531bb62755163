"""From the legs' signals to named movements and the centre of gravity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import BLOCK_S, filtered, low_pass
from workbench.algorithms.calibration.gains import SLOW_HZ, WINDOW_S, covariances, leg_gains
from workbench.algorithms.movement.centre import LANE_HZ, body_weight, steady_centre
from workbench.algorithms.movement.events import Event, lesser_events, posture_events
from workbench.algorithms.movement.frames import FRAME_HZ, Frames, read_frames
from workbench.algorithms.movement.labels import P_FH, P_RL
from workbench.algorithms.movement.legs import FOOT, RIGHT, WEIGHT, Layout, Values, wiring
from workbench.algorithms.movement.loads import Loads, measure_loads
from workbench.algorithms.movement.shifts import fading, find_shifts, split_holds
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.intervals import true_runs
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment
from workbench.model.signal import Series, Signal

Method = Literal["auto", "kurihara"]
LEAST_RATE_HZ = 20.0
LEAST_DURATION_S = 10.0
_LEAST_UNBROKEN_S = 8.0  # two breaths
_HOLD_EDGES, _EVENT_EDGES = (3, 8), (5, 7)  # frames before and after in which the bed still shakes
_WORTH_A_NOTE_S = 10.0
_MOST_DRIFT = 0.8  # resting heartbeats
_MOST_FADING = 0.08  # as behind a high-pass at 0.004 Hz
_NO_BREATHING = (
    "No breathing shows, so the signals may have been high-pass filtered. That also removes the shifts of "
    "weight by which turnovers, sitting up and bed exits are found; use the unfiltered recording."
)
_FADING = (
    "Shifts of weight fade within seconds, so the signals seem high-pass filtered or AC-coupled. Turnovers, "
    "sitting up and bed exits are then missed or invented; record with DC coupling."
)
_DRIFTING = (
    "The sensors' level at rest keeps changing, as with load cells or a drifting amplifier. A piezo rests at "
    "one level, and the method relies on that: check the turnovers, sitting up and bed exits."
)


@dataclass(frozen=True, kw_only=True)
class Movements:
    segments: list[Segment]
    lanes: list[Series]  # P_rl and P_fh, as far as the sensors show them
    channels: list[str]  # those that were used
    notes: list[str]  # what was corrected, and what these sensors cannot tell
    undetectable: list[str]  # the labels that these sensors cannot give
    body_weight: float | None  # in the lanes' unit
    weighed: bool  # False if the weight is only estimated from the size of the turnovers


def read_movements(
    legs: Sequence[Signal],
    *,
    method: Method = "auto",
    calibrated: bool = False,
    block_s: float = BLOCK_S,
    progress: Progress = SILENT,
) -> Movements:
    """`legs` are two to four piezos. Unless they are `calibrated`, `auto` equalises their gains."""
    _check(legs)
    frames = read_frames(legs, block_s=block_s, progress=progress.part(0, 0.8, "Reading the bed's legs"))
    _check_unbroken(legs, frames)
    notes: list[str] = []
    signs: Values = np.ones(len(legs))
    if method == "auto":
        legs, frames, signs, notes = _working_legs(legs, frames)
    layout = Layout(tuple(leg.role for leg in legs))
    lanes = _published_lanes(frames, layout) if method == "kurihara" else {}
    if not np.isfinite(frames.low_band).all(axis=0).any():
        raise InputError(f"{_listed(legs)} never have readings at the same time. Check their sync.")
    loads = measure_loads(frames)
    if loads.breathes:  # a heartbeat alone rocks the bed, and sets sound legs against each other
        notes += _invert_polarity(legs, loads, signs)
        if method == "auto" and not calibrated:
            _equalise_gains(loads, layout)
    progress.update(0.85, "Naming movements")
    holds, shifts = split_holds(find_shifts(loads, layout), loads)
    events = posture_events(shifts, loads, layout)
    progress.update(0.92)

    n = len(loads.known)
    held = _mask(n, [(reach.first, back.stop) for reach, back in holds], *_HOLD_EDGES)
    away = _away(n, events)
    taken = held | away | _mask(n, [(event.first, event.stop) for event in events], *_EVENT_EDGES)
    events = sorted(events + lesser_events(loads, layout, taken), key=lambda event: event.first)
    if method == "auto":
        staying = _mask(n, [(event.first, event.stop) for event in events if event.shift])
        passing = true_runs((held | _mask(n, [(event.first, event.stop) for event in events])) & ~staying)
        right, foot = steady_centre(loads, layout, events, passing, away)
        lanes = {} if layout.alike(RIGHT, FOOT) else {P_RL: right, P_FH: foot}
        if layout.alike(RIGHT, WEIGHT) or layout.alike(FOOT, WEIGHT):
            notes.append("The centre of gravity assumes that the sleeper's whole weight stays on the bed.")
    progress.update(1.0)

    weight = body_weight(events, loads)
    unit = f"{legs[0].unit}·s" if legs[0].unit else ""
    return Movements(
        segments=[_segment(event, frames.start_s, n) for event in events],
        lanes=[
            Series.of(name, values, LANE_HZ, start_s=frames.start_s, unit=unit, source_id=legs[0].source_id)
            for name, values in lanes.items()
        ],
        channels=[leg.name for leg in legs],
        notes=layout.limits() + notes + _doubts(loads),
        undetectable=layout.undetectable(),
        body_weight=weight[0] if weight else None,
        weighed=bool(weight and weight[1]),
    )


def _check(legs: Sequence[Signal]) -> None:
    for leg in legs:
        if leg.rate_hz < 0.999 * LEAST_RATE_HZ:
            raise InputError(
                f"Channel '{leg.name}' has {leg.rate_hz:g} samples a second; "
                f"movements need {LEAST_RATE_HZ:g}."
            )
        if leg.end_s - leg.start_s < LEAST_DURATION_S:
            raise InputError(
                f"Channel '{leg.name}' lasts {leg.end_s - leg.start_s:g} s. Movements are measured against "
                f"the sleeper's rest, which takes at least {LEAST_DURATION_S:g} s of recording."
            )


def _check_unbroken(legs: Sequence[Signal], frames: Frames) -> None:
    lost = np.isnan(frames.flow)
    patchy = (lost[:, 1:] > lost[:, :-1]).sum(axis=1) > 1 + lost.shape[1] / FRAME_HZ / _LEAST_UNBROKEN_S
    if (~patchy).sum() < 2:
        names = _listed([leg for leg, each in zip(legs, patchy, strict=True) if each])
        raise InputError(
            f"{names} lose readings every few seconds, and movements are measured against unbroken rest. "
            "Check the link to the logger."
        )


def _working_legs(legs: Sequence[Signal], frames: Frames) -> tuple[list[Signal], Frames, Values, list[str]]:
    """Without the legs that are dead, and with the polarity that the others seem to have."""
    varies = np.array([leg.value_range[0] < leg.value_range[1] for leg in legs])
    signs = wiring(
        frames.covariance * np.outer(varies, varies), frames.flow, Layout(tuple(leg.role for leg in legs))
    )
    sound = signs != 0
    dead = [leg for leg, sign in zip(legs, signs, strict=True) if not sign]
    if sound.sum() < 2:
        raise InputError(
            f"Movements need two working leg sensors, but {_listed(dead)} did not feel the bed move. "
            "Check the wiring and the channels' roles."
        )
    notes = [f"'{leg.name}' did not feel the bed move and was left out." for leg in dead]
    if dead:
        frames = replace(frames, flow=frames.flow[sound], low_band=frames.low_band[sound])
    return [leg for leg, sign in zip(legs, signs, strict=True) if sign], frames, signs[sound], notes


def _invert_polarity(legs: Sequence[Signal], loads: Loads, signs: Values) -> list[str]:
    notes = []
    for row in np.flatnonzero(signs < 0).tolist():
        loads.flow[row] *= -1
        notes.append(f"'{legs[row].name}' moves against the others and was read as reversed.")
    if signs.sum() == 0:
        notes.append("The others could be the reversed ones, which swaps every direction. Check one event.")
    return notes


def _equalise_gains(loads: Loads, layout: Layout) -> None:
    """Only if turns reveal them: by breathing alone, a sleeper off the middle unbalances sound legs."""
    slow = np.array([filtered(leg, low_pass(SLOW_HZ, FRAME_HZ, 2.0), FRAME_HZ // 2) for leg in loads.flow])
    found = leg_gains(layout.roles, slow=covariances(slow, round(2 * WINDOW_S)))
    if found.gains is not None and not found.is_centred:
        loads.flow[:] /= found.gains[:, None]
        loads.low_band[:] /= found.gains[:, None]


def _published_lanes(frames: Frames, layout: Layout) -> dict[str, Values]:
    """The plain integrals of the papers, which drift with any offset or unequal gain."""
    flows = dict(zip(layout.roles, frames.flow, strict=True))
    lanes = {}
    for name, role in ((P_RL, Role.PIEZO_HR), (P_FH, Role.PIEZO_FL)):
        if role in flows:
            rate = flows[role] - flows[Role.PIEZO_HL]
            integral = np.where(np.isnan(rate), np.nan, np.nancumsum(rate, dtype=np.float64) / FRAME_HZ)
            lanes[name] = integral[:: FRAME_HZ // LANE_HZ]
    return lanes


def _mask(n: int, spans: Sequence[tuple[int, int]], before: int = 0, after: int = 0) -> NDArray[np.bool_]:
    mask = np.zeros(n, bool)
    for first, stop in spans:
        mask[max(first - before, 0) : stop + after] = True
    return mask


def _away(n: int, events: Sequence[Event]) -> NDArray[np.bool_]:
    """The frames of an empty bed: up to an entry and from an exit, as far as the next change of posture."""
    postures = [event for event in events if event.shift]
    stops, firsts = [0, *(event.stop for event in postures)], [*(event.first for event in postures), n]
    spans = [(stops[i], firsts[i]) for i, event in enumerate(postures) if event.label == BED_ENTRY]
    spans += [(stops[i], firsts[i]) for i, event in enumerate(postures, 1) if event.label == BED_EXIT]
    return _mask(n, spans)


def _doubts(loads: Loads) -> list[str]:
    notes = []
    if (lost_s := np.count_nonzero(~loads.known) / FRAME_HZ) >= _WORTH_A_NOTE_S:
        notes.append(
            f"For {lost_s:.0f} s one or more sensors had no readings; movements in that time are not found."
        )
    if not loads.breathes:
        notes.append(_NO_BREATHING)
    elif loads.drift > _MOST_DRIFT:
        notes.append(_DRIFTING)
    elif fading(loads) > _MOST_FADING:
        notes.append(_FADING)
    return notes


def _segment(event: Event, start_s: float, n: int) -> Segment:
    return Segment(
        round(start_s + event.first / FRAME_HZ, 6),
        round(start_s + min(event.stop, n - 1) / FRAME_HZ, 6),
        event.label,
        flag=event.flag,
        confidence=None if event.confidence is None else round(event.confidence, 2),
        measurements=event.details,
    )


def _listed(legs: Sequence[Signal]) -> str:
    return " and ".join(f"'{leg.name}'" for leg in legs)
