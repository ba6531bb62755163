"""How much a source moves, moment by moment, on a scale that any kind of sensor shares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import band_pass, filtered, moving_mean, resampled, walk
from workbench.algorithms.cleaning.stage import all_cleaned
from workbench.algorithms.motion import RATE_HZ
from workbench.algorithms.sync.waveform import principal_component, put_piece
from workbench.model.channel import BED_ROLES, Role
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

VIGOROUS = 1.0
_WAVE_HZ = 2 * RATE_HZ
_BED_ORDER = 6  # lags of the autoregressive model: enough for a resonance and the mattress's bounce
_BELOW_RINGING = np.hanning(19)[1:-1] / 9  # passes nothing from 5.5 Hz up
_STROKE_BAND = band_pass(1.1, 6.2, _WAVE_HZ, 1.0)  # above breathing, and below a bed's resonance
_MAX_GROUPS = 8
_DECADES = 3.0  # of power, from rest to vigorous
_REST_QUANTILE = 0.3  # a sleeper rests for longer than this, even in the papers' experiment
_ABOVE_REST = 3.0  # times the power of rest, which a heartbeat does not pass for long
_CLEARLY_MOVING = 10.0
_MOVING = (Role.ACCEL, Role.GYRO, Role.STRAIN, Role.EMG, Role.MIC, Role.MAT)


@dataclass(frozen=True, eq=False)
class Activity:
    """One source's movement, on one grid at `RATE_HZ`, with NaN in gaps."""

    level: Signal  # 0 at rest, about 1 in a vigorous movement
    strokes: Signal  # the back and forth itself, in any unit and sign; 0 from sound and muscle

    @classmethod
    def of(cls, level: Samples, strokes: Samples, start_s: float = 0.0) -> "Activity":
        return cls(*(Signal.from_array(each, RATE_HZ, start_s=start_s) for each in (level, strokes)))

    @classmethod
    def of_strokes(cls, strokes: Samples) -> "Activity":
        """From a displacement, as a camera sees it. Its speed is nearer to the force that sensors feel."""
        speed = np.gradient(strokes) if len(strokes) > 1 else strokes
        return cls.of(level_of(moving_mean(speed**2, 2)) if len(speed) else speed, strokes)


def activity_of(signals: Sequence[Signal], progress: Progress = SILENT) -> Activity:
    start_s, end_s = min(each.start_s for each in signals), max(each.end_s for each in signals)
    total = np.zeros(int((end_s - start_s) * RATE_HZ), np.float32)
    count = np.zeros(len(total), np.uint8)
    strokes = np.zeros(len(total), np.float32)
    groups = _groups(signals) if len(total) else []
    for number, recorded in enumerate(groups):
        part = progress.part(number / len(groups), (number + 1) / len(groups))
        group = all_cleaned(recorded, part)
        if group[0].role in (Role.EMG, Role.MIC) and group[0].rate_hz > 2 * _WAVE_HZ:
            powers = _fast_power(group[0], start_s, len(total), part)[None]
        else:
            slow = [resampled(each, _WAVE_HZ, (start_s, end_s)) for each in group]
            powers = _slow_powers(slow, None if strokes.any() else strokes, part)
        for power in powers:
            level = level_of(power[: len(total)])
            total += np.nan_to_num(level)
            count += np.isfinite(level)
    total[count == 0] = strokes[count == 0] = np.nan
    total /= np.maximum(count, 1)
    return Activity.of(total, strokes, start_s)


def level_of(power: Samples) -> Samples:
    """Power on a logarithmic scale that starts just above rest, so that every start and stop is an edge."""
    if not (floor := rest_power(power)):
        return np.where(np.isfinite(power), np.float32(0), power)
    return np.minimum(np.log10(1 + power / np.float32(floor)) / np.float32(_DECADES), 2 * VIGOROUS)


def rest_power(power: Samples) -> float:
    """The power from which on a source counts as moving; 0 where it shows nothing at all."""
    known = power[np.isfinite(power)]
    if not known.any():
        return 0.0
    rest = float(np.quantile(known, _REST_QUANTILE))
    moving = known[known > _CLEARLY_MOVING * rest]
    # A still camera or a coarse accelerometer reads exactly zero at rest.
    vigorous = float(np.quantile(moving, 0.9)) if len(moving) else 0.0
    return _ABOVE_REST * max(rest, vigorous / 10 ** (_DECADES + 1))


def _groups(signals: Sequence[Signal]) -> list[list[Signal]]:
    """Channels that measure one thing together. Others serve only where nothing measures movement."""
    bed = [each for each in signals if each.role in BED_ROLES and not each.grid][:_MAX_GROUPS]
    if bed:
        return [bed]
    groups: dict[object, list[Signal]] = {}
    for each in [each for each in signals if each.role in _MOVING] or signals:
        has_axes = each.role in (Role.ACCEL, Role.GYRO) and not each.grid
        groups.setdefault(each.role if has_axes else each.name, []).append(each)
    return list(groups.values())[:_MAX_GROUPS]


def _slow_powers(signals: Sequence[Signal], strokes: Samples | None, progress: Progress) -> Samples:
    """Rows of power: of quick changes, and for a bed also of slow shifts of weight such as a reach.

    The same reading fills `strokes`.
    """
    is_sheet = signals[0].grid is not None
    predictor = _bed_predictor(signals) if signals[0].role in BED_ROLES and not is_sheet else None
    pieces = []
    for block in walk(signals, block_s=60 if is_sheet else 600, margin_s=3, multiple=2, progress=progress):
        values = block.values[0].T if is_sheet else block.values
        if strokes is not None:
            piece = principal_component(filtered(values, _STROKE_BAND, 2))
            core = slice(block.core.start // 2, block.core.stop // 2)
            put_piece(strokes, (block.first - block.margin) // 2, piece, core)
        changes = [np.gradient(values, axis=1)]
        if predictor is not None:
            push = np.full_like(values, np.nan)
            push[:, _BED_ORDER:] = values[:, _BED_ORDER:] - predictor @ _past(np.nan_to_num(values))
            shift = filtered(changes[0], _BELOW_RINGING)
            changes = [np.where(np.isnan(shift), shift, push), shift]
        powers = np.array([np.nansum(change**2, axis=0) for change in changes])
        powers[:, np.isnan(changes[0]).all(axis=0)] = np.nan
        pieces.append(moving_mean(powers, 4)[:, block.core][:, ::2])
    return np.concatenate(pieces, axis=1)


def _past(values: Samples) -> Samples:
    return np.concatenate([values[:, _BED_ORDER - lag : -lag] for lag in range(1, _BED_ORDER + 1)])


def _bed_predictor(signals: Sequence[Signal]) -> NDArray[np.float32]:
    """An autoregressive model of the bed's ringing.

    A bed rings on for a second after the sleeper stops, which would make it seem to move a third of a
    second late. The model's residual is the sleeper's own push.
    """
    size = round(60 * _WAVE_HZ)
    n_past = _BED_ORDER * len(signals)
    gram, cross = np.zeros((n_past, n_past)), np.zeros((len(signals), n_past))
    for first in np.linspace(
        0, max(signals[0].n_samples - size, 0), 1 + min(signals[0].n_samples // size, 40)
    ):
        values = np.stack([each.read(int(first), int(first) + size) for each in signals])
        values[np.isnan(values).all(axis=1)] = 0
        past, present = _past(values).astype(float), values[:, _BED_ORDER:].astype(float)
        known = np.isfinite(past).all(axis=0) & np.isfinite(present).all(axis=0)
        past, present = past[:, known], present[:, known]
        # Loud moments are driven, and may be clipped; they must not outvote the free ringing.
        power = np.var(past.reshape(_BED_ORDER, len(signals), -1), axis=0).sum(axis=0)
        weight = 1 / (power + 10 * np.median(power) + 1e-30) if known.any() else power
        gram += (past * weight) @ past.T
        cross += (present * weight) @ past.T
    ridge = 1e-6 * np.trace(gram) / n_past + 1e-30
    return np.linalg.solve(gram + ridge * np.eye(n_past), cross.T).T.astype(np.float32)


def _fast_power(signal: Signal, start_s: float, count: int, progress: Progress) -> Samples:
    """The power of sound or muscle activity, which lies far above the rate of movement."""
    power = np.full(count, np.nan, np.float32)
    size = max(int(2**20 * RATE_HZ / signal.rate_hz), 1)
    for first in range(0, count, size):
        progress.update(first / count)
        times_s = start_s + (np.arange(first, min(first + size, count) + 1) - 0.5) / RATE_HZ
        edges = np.rint((times_s - signal.start_s) * signal.rate_hz).astype(np.int64)
        change = np.diff(signal.read(edges[0] - 1, edges[-1]))
        power[first : first + size] = np.add.reduceat(change**2, edges[:-1] - edges[0]) / np.diff(edges)
    return moving_mean(power, 2)
