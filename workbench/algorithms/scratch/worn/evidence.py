"""`auto` for worn sensors: each sensor is scored where it moves, and their scores are pooled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.scratch.evidence import (
    CLIPPED,
    DEAD_SENSOR,
    DISAGREE,
    LOOSE_SENSOR,
    Evidence,
    Fault,
    Measures,
    fault_spans,
)
from workbench.algorithms.scratch.network import Network, shipped_network
from workbench.algorithms.scratch.usable import usable_signals
from workbench.algorithms.scratch.worn.features import FRAME_HZ, FRICTION_RATE_HZ, REACH_S
from workbench.algorithms.scratch.worn.measuring import measure
from workbench.algorithms.scratch.worn.noise import TESTABLE_S, is_noise
from workbench.algorithms.scratch.worn.sensors import Sensor, find_sensors
from workbench.algorithms.scratch.worn.spectra import peak_of
from workbench.algorithms.scratch.worn.survey import Survey, survey
from workbench.algorithms.scratch.worn.tremor import Trace, set_tremor_aside
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, covered_s, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

RESOURCE = "worn_network.json"
BLOCK_S = 300.0
_SURE = 6.0  # log-odds; no sensor is believed beyond this
_STILL = -4.0  # a still sensor may be on the other hand, so a sure one can outvote it
# Motion leads: sound has been fitted on one kind of microphone, and EMG on no recording at all.
_WEIGHTS = {Role.ACCEL: 1.0, Role.GYRO: 1.0, Role.STRAIN: 1.0, Role.MIC: 0.6, Role.EMG: 0.4}
_MEASURED_BY = (Role.STRAIN, Role.GYRO, Role.ACCEL, Role.MIC, Role.EMG)
_NOISE = -1.0  # what may be noise is a near miss at most
_DISAGREE_LOG_ODDS = 2.0
_DISAGREE_S = 1.5  # two sensors place an edge differently, but not by this much
_PAUSE_FRAMES = FRAME_HZ / 2  # as long as the pause that ends a bout by default
_SURVEY_SHARE = 0.3  # of the work


@dataclass(frozen=True, eq=False)
class _Scored(Trace):
    sensor: Sensor
    survey: Survey


def worn_evidence(
    signals: Sequence[Signal],
    progress: Progress = SILENT,
    *,
    network: Network | None = None,
    block_s: float = BLOCK_S,
) -> Evidence:
    """Score worn channels, alone or together. Those too slow, or dead throughout, are left out."""
    usable, faults = _usable(signals, progress)
    sensors = find_sensors(usable)
    network = network or shipped_network(RESOURCE)
    start_s, n_frames = _grid(usable)
    scored = []
    for index, sensor in enumerate(sensors):
        part = progress.part(index / len(sensors), (index + 1) / len(sensors), "Reading worn sensors")
        if sensor.stated_g_per_unit not in (None, sensor.g_per_unit):
            name, unit = sensor.axes[0].name, sensor.axes[0].unit
            progress.warn(f"Channel '{name}' rests far above 1 g, so its unit, {unit}, is not believed.")
        scored.append(_scored(sensor, start_s, n_frames, network, block_s, part))
        faults += [*scored[-1].survey.faults, *_exclude_loose(scored[-1], start_s)]
    rhythms = set_tremor_aside(scored, start_s)
    roles = sorted({sensor.role for sensor in sensors}, key=_MEASURED_BY.index)
    # Two sensors of one kind sit on different limbs, and either limb may scratch.
    by_role = np.empty((len(roles), n_frames), np.float32)
    for row, role in enumerate(roles):
        by_role[row] = np.fmax.reduce([each.log_odds for each in scored if each.sensor.role is role])
    lead = next(sensor for sensor in sensors if sensor.role is roles[0])

    def measure_one(span: Spans) -> Measures:
        sensor = _best_sensor(scored, span, start_s)
        measures = measure(sensor, *span)
        # Intensities from different kinds of sensor cannot be compared.
        alike = (sensor.role, sensor.unit, sensor.rate_hz) == (lead.role, lead.unit, lead.rate_hz)
        return measures if alike else replace(measures, intensity=None)

    return Evidence(
        score=_pooled(by_role, np.array([_WEIGHTS[role] for role in roles], np.float32)),
        rate_hz=FRAME_HZ,
        start_s=start_s + 0.5 / FRAME_HZ,
        channels=tuple(each.name for each in usable),
        measure=lambda spans: [measure_one(span) for span in spans],
        doubts={
            CLIPPED: fault_spans(faults, CLIPPED),
            DISAGREE: start_s + _disagreements(by_role),
        },
        faults=tuple(faults),
        rhythms=tuple(rhythms),
        intensity_unit=lead.unit,
        notes={"worn_sensors": [_note(each) for each in scored]},
    )


def worn_features(signals: Sequence[Signal], progress: Progress = SILENT) -> Iterator[tuple[float, Samples]]:
    """What the network sees, for refitting it: the start of each stretch in which a sensor moves, and its
    (frames, features) at `FRAME_HZ`, with the network's reach on either side."""
    usable, _ = _usable(signals, progress)
    start_s, n_frames = _grid(usable)
    reach = shipped_network(RESOURCE).reach_frames
    sensors = find_sensors(usable)
    for index, sensor in enumerate(sensors):
        part = progress.part(index / len(sensors), (index + 1) / len(sensors))
        moving = _frames(survey(sensor, part.part(0, _SURVEY_SHARE)).moving, start_s, n_frames)
        for frames, features in _stretches(sensor, moving, start_s, reach, BLOCK_S, part):
            yield start_s + (frames.start - reach) / FRAME_HZ, features


def _grid(signals: Sequence[Signal]) -> tuple[float, int]:
    start_s = min(each.start_s for each in signals)
    return start_s, math.ceil((max(each.end_s for each in signals) - start_s) * FRAME_HZ - 1e-6)


def _usable(signals: Sequence[Signal], progress: Progress) -> tuple[list[Signal], list[Fault]]:
    usable, faults, problems = [], [], []
    for signal in usable_signals(signals, progress):
        if not signal.value_range[0] < signal.value_range[1]:
            problems.append(f"'{signal.name}' never changes")
            faults.append(Fault(signal.start_s, signal.end_s, DEAD_SENSOR, signal.name))
        else:
            usable.append(signal)
    if not usable:
        raise InputError(f"No worn sensor can be used: {'; '.join(problems)}. Choose other channels.")
    for problem in problems:
        progress.warn(f"Channel {problem}, so it is left out.")
    if any(signal.role is Role.EMG for signal in usable):
        progress.warn("Detection from EMG has not been validated on any recording. Check it against video.")
    return usable, faults


def _slice(span: Spans, start_s: float) -> slice:
    return slice(*(max(round((edge_s - start_s) * FRAME_HZ), 0) for edge_s in span))


def _frames(spans: Spans, start_s: float, n_frames: int) -> NDArray[np.bool_]:
    mask = np.zeros(n_frames, bool)
    for span in spans:
        mask[_slice(span, start_s)] = True
    return mask


def _stretches(
    sensor: Sensor, moving: NDArray[np.bool_], start_s: float, reach: int, block_s: float, progress: Progress
) -> Iterator[tuple[slice, Samples]]:
    """Blocks of the frames that move, and their features with `reach` more frames on either side."""
    feature_margin = round(REACH_S * FRAME_HZ)
    margin, size = reach + feature_margin, round(block_s * FRAME_HZ)
    for run_first, run_stop in union(true_runs(moving), bridge_s=2 * margin).astype(int).tolist():
        for first in range(run_first, run_stop, size):
            progress.update(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * first / len(moving))
            stop = min(first + size, run_stop)
            features = sensor.features(start_s + (first - margin) / FRAME_HZ, stop - first + 2 * margin)
            yield slice(first, stop), features[feature_margin:-feature_margin]


def _scored(
    sensor: Sensor, start_s: float, n_frames: int, network: Network, block_s: float, progress: Progress
) -> _Scored:
    surveyed = survey(sensor, progress.part(0, _SURVEY_SHARE))
    log_odds = np.full(n_frames, np.nan, np.float32)
    peak_hz, peak_share = np.zeros((2, n_frames), np.float32)
    log_odds[_frames(surveyed.working, start_s, n_frames)] = -np.inf
    moving, reach = _frames(surveyed.moving, start_s, n_frames), network.reach_frames
    for frames, features in _stretches(sensor, moving, start_s, reach, block_s, progress):
        found = network.log_odds(features), *peak_of(features)
        for kept, values in zip((log_odds, peak_hz, peak_share), found, strict=True):
            np.copyto(kept[frames], values[reach:-reach], where=moving[frames])
    if sensor.rate_hz < FRICTION_RATE_HZ:
        for first, stop in union(true_runs(log_odds > _NOISE), bridge_s=_PAUSE_FRAMES).astype(int).tolist():
            span_s = start_s + first / FRAME_HZ, start_s + stop / FRAME_HZ
            if span_s[1] - span_s[0] < TESTABLE_S:  # it is judged by the movement that it is part of
                around = surveyed.moving[covered_s(surveyed.moving, span_s) > 0]
                span_s = (float(around[0, 0]), float(around[-1, 1])) if len(around) else span_s
            if is_noise(sensor, *span_s):
                log_odds[first:stop] = np.minimum(log_odds[first:stop], _NOISE)
    return _Scored(log_odds, peak_hz, peak_share, sensor, surveyed)


def _exclude_loose(scored: _Scored, start_s: float) -> list[Fault]:
    """Exclude a sensor where it shakes steadily without scratching: it can feel nothing else there."""
    faults = []
    for span in scored.survey.steady:
        frames = _slice(span, start_s)
        if np.mean(scored.log_odds[frames] > 0) < 0.5:
            scored.log_odds[frames] = np.nan
            faults += [
                Fault(float(span[0]), float(span[1]), LOOSE_SENSOR, axis.name) for axis in scored.sensor.axes
            ]
    return faults


def _pooled(by_role: Samples, weights: Samples) -> Samples:
    """The chance of scratching, from the weighted mean of the log-odds of the sensors that can tell."""
    known = ~np.isnan(by_role)
    votes = np.where(np.isneginf(by_role), _STILL, np.nan_to_num(by_role).clip(-_SURE, _SURE))
    total = weights @ known
    chance = 1 / (1 + np.exp(-(weights @ votes) / np.where(total > 0, total, np.nan)))
    chance[(total > 0) & ~np.isfinite(by_role).any(axis=0)] = 0
    return chance.astype(np.float32)


def _disagreements(by_role: Samples) -> Spans:
    opposed = (by_role > _DISAGREE_LOG_ODDS).any(axis=0) & (by_role < -_DISAGREE_LOG_ODDS).any(axis=0)
    spans = true_runs(np.asarray(opposed)) / FRAME_HZ
    return spans[spans[:, 1] - spans[:, 0] >= _DISAGREE_S]


def _best_sensor(scored: list[_Scored], span: Spans, start_s: float) -> Sensor:
    """The sensor to measure a bout by: one that moved through it, of the clearest kind, then the surest."""

    def rank(each: _Scored) -> tuple[bool, int, float]:
        log_odds = each.log_odds[_slice(span, start_s)]
        missed = 2 * np.count_nonzero(np.isfinite(log_odds)) < len(log_odds)
        confidence = np.nan_to_num(log_odds, nan=-_SURE).clip(-_SURE, _SURE).sum()
        return bool(missed), _MEASURED_BY.index(each.sensor.role), -float(confidence)

    return min(scored, key=rank).sensor


def _note(scored: _Scored) -> dict[str, object]:
    sensor = scored.sensor
    return {
        "channels": [axis.name for axis in sensor.axes],
        "still_below": float(f"{scored.survey.gate:.3g}"),
        "unit": sensor.unit,
        "g_per_unit": sensor.g_per_unit,
        "hum_hz": min(sensor.axes[0].hum_hz, default=None),
    }
