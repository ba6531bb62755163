"""One quick pass over a sensor: its resting level, where it moves, and where it cannot be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean, walk
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, Fault
from workbench.algorithms.scratch.worn.sensors import Sensor
from workbench.model.intervals import Spans, as_spans, intersect, subtract, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

_STEP_S = 0.5
_BLOCK_SAMPLES = 1 << 18
_REST_QUANTILE = 0.1  # of the levels: even a restless sleeper lies still for this share of the time
_OVER_REST = 2.0
_STILL_G = (0.008, 0.025)  # the gate's range: a heartbeat at the wrist is still, the faintest strokes are not
_BELOW_BUSIEST = 20.0  # a recording may hold no rest at all, so the gate stays well under its activity
_BOUT_STEPS, _BOUT_SHARE = 5, 0.3  # one moving step is a twitch; two in five may be a bout
_DEAD_S = 10.0
_FLAT_PER_STEP = 1e-3  # a sensor with more brief flat runs than this is coarse, not dying
_FAR_ABOVE_REST = 10.0
_CLIPPED_SHARE, _LEAST_CLIPPED = 0.04, 3  # of a step's readings: a free peak touches the limit once or twice
_CLIPPED_OVER_GATE = 5.0  # a still sensor may well rest at the end of its range
_RECTIFIED = 0.01  # a lower limit within this share of the upper one is where the sensor rests by design
_STEADY_S, _STEADY_STEPS = 30.0, 21
_STEADY_CHANGE = 0.2  # the mean change of level from step to step, in natural logs


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    gate: float  # in the sensor's unit: a smaller standard deviation is stillness
    working: Spans  # recorded, and not dead
    moving: Spans
    steady: Spans  # far above rest and steadier than a body moves, as a loose lead or a machine is
    faults: tuple[Fault, ...]


def survey(sensor: Sensor, progress: Progress = SILENT) -> Survey:
    lead, count = sensor.axes[0], len(sensor.axes)
    width = round(_STEP_S * lead.rate_hz)
    scans = [
        _scan(axis, width, progress.part(index / count, (index + 1) / count))
        for index, axis in enumerate(sensor.axes)
    ]
    n_steps = min(len(variance) for variance, _, _ in scans)
    level = np.sqrt(sum(variance[:n_steps] for variance, _, _ in scans)) * sensor.scale
    whole = as_spans((lead.start_s, min(axis.end_s for axis in sensor.axes)))

    def spans(mask: NDArray[np.bool_]) -> Spans:
        return intersect(lead.start_s + true_runs(mask) * width / lead.rate_hz, whole)

    varying = np.sort(level[level > 0])
    # The third highest, since a knock or a lost lead makes one or two steps louder than any movement.
    rest, busiest = (
        varying[[int(len(varying) * _REST_QUANTILE), -min(3, len(varying))]] if level.any() else (0, 0)
    )
    gate = min(_OVER_REST * rest, busiest / _BELOW_BUSIEST)
    if sensor.g_per_unit:
        # Steps that never vary count here: a coarse logger's least movement is no measure of its noise.
        gate = float(np.clip(_OVER_REST * np.quantile(level, _REST_QUANTILE), *_STILL_G))

    gaps = union(np.vstack([missing for _, _, missing in scans]))
    flat = subtract(spans(level == 0), gaps)
    long = flat[:, 1] - flat[:, 0] >= _DEAD_S
    # A coarse logger is often exactly flat, briefly too. Only a sensor that is noisy at rest dies that way.
    noisy = rest < busiest / _FAR_ABOVE_REST and np.count_nonzero(~long) <= 2 + _FLAT_PER_STEP * n_steps
    dead = flat[long & noisy] if level.any() else flat
    faults = []
    for axis, (_, at_limit, missing) in zip(sensor.axes, scans, strict=True):
        piled_up = at_limit[:n_steps] >= max(_LEAST_CLIPPED, _CLIPPED_SHARE * width)
        clipped = spans(piled_up & (level > _CLIPPED_OVER_GATE * gate))
        for kind, where in ((GAP, missing), (DEAD_SENSOR, dead), (CLIPPED, union(clipped, bridge_s=1))):
            faults += [Fault(start_s, end_s, kind, axis.name) for start_s, end_s in where.tolist()]
    busy = moving_mean((level > gate).astype(np.float32), _BOUT_STEPS) > _BOUT_SHARE
    # A bout's edges may lie in the steps beside it.
    moving = union(spans(busy & (level > gate)) + np.array([-_STEP_S, _STEP_S]))
    working = subtract(whole, np.vstack([gaps, dead]))
    change = np.abs(np.diff(np.log(np.fmax(level, 1e-30)), prepend=0)).clip(0, 1)
    steady = spans((level > _FAR_ABOVE_REST * rest) & (moving_mean(change, _STEADY_STEPS) < _STEADY_CHANGE))
    return Survey(
        gate=float(gate),
        working=working,
        moving=intersect(moving, working),
        steady=steady[steady[:, 1] - steady[:, 0] >= _STEADY_S],
        faults=tuple(faults),
    )


def _scan(signal: Signal, width: int, progress: Progress) -> tuple[Samples, NDArray, Spans]:
    """For each step, the variance and the readings at the range's ends; and the gaps."""
    low, high = np.array(signal.value_range, np.float32)
    limits = (high,) if abs(low) <= _RECTIFIED * high else (low, high)
    mean = np.full(width, 1 / width, np.float32)
    variances, at_limits, gaps = [], [], [as_spans([])]
    for block in walk([signal], block_s=_BLOCK_SAMPLES / signal.rate_hz, multiple=width, progress=progress):
        values = block.values[0]
        steps = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
        hits = np.flatnonzero((steps == limits[0]) | (steps == limits[-1]))
        at_limits.append(np.bincount(hits // width, minlength=len(steps)))
        missing = ~np.isfinite(steps)
        if missing.any():
            gaps.append(as_spans(block.first + true_runs(missing.ravel()[: len(values)])))
            firsts = np.nan_to_num(steps[np.arange(len(steps)), missing.argmin(axis=1)], posinf=0, neginf=0)
            steps = np.where(missing, firsts[:, None], steps)
        # Taking off a reading first leaves a constant step exactly zero.
        steps -= steps[:, :1].copy()
        steps -= (steps @ mean)[:, None]
        variances.append(np.einsum("sn,sn->s", steps, steps) / width)
    gaps_s = signal.start_s + union(np.vstack(gaps)) / signal.rate_hz
    return np.concatenate(variances), np.concatenate(at_limits), gaps_s
