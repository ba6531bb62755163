"""From a clock that is right to a second or so, to the line that fits the edges of all movements best."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import filtered, gaussian
from workbench.algorithms.sync.activity import RATE_HZ, VIGOROUS
from workbench.algorithms.sync.lines import Doubles, Shared, bootstrap_weights, lines_around, values_on
from workbench.algorithms.sync.search import edges_of
from workbench.model.signal import Samples, Signal
from workbench.model.source import Clock

_EDGE_S = 0.045  # about a sample: the sharpest edge there is
_ONSET_S = 0.05
_EDGE_WEIGHT = 1.5  # edges time a movement more closely than its onset and outline do
_QUIET_LEVEL = 0.1  # heartbeats stay about here
_MEMORY_S = 1.5  # a rise counts as an onset only above everything this long before it
_OUTLINE_S = 0.6  # blurs a reach and its strokes into one movement
_WINDOW_S = 15.0
_MAX_WINDOWS = 400
_MIN_ENERGY_SHARE = 0.1  # of the busiest windows'; quieter ones hold only noise
_REACH_S = 2.0
_LAG_STEP_S = 0.01
_DISTINCT_S = 0.4  # a peak nearer than this is the same offset
_MIN_FOR_THIRDS = 12  # with fewer windows, a third of them says nothing

_LAGS_S = np.linspace(-_REACH_S, _REACH_S, 2 * round(_REACH_S / _LAG_STEP_S) + 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Refined:
    clock: Clock
    uncertainty_s: float
    correlation: float  # of the two recordings along this line, up to 1
    off_centre_s: float  # how far the sharp edges pull the line from where whole movements fit best
    near_s: float  # how far away the next best offset within `_REACH_S` lies
    near_share: float  # its score, as a share of the best
    evenness: float  # the fit of the worst third of the movements, as a share of the best third's
    own_s: Doubles  # each stretch of movement, and where it fits best by itself
    session_s: Doubles


def refine(reference: Signal, source: Signal, rough: Clock, now: Clock) -> Refined | None:
    own_s, by_feature, sizes = _curves(reference, source, rough)
    if len(own_s) < 3:
        return None
    curves, sharp = by_feature.sum(axis=1), by_feature[:, :2].sum(axis=1)
    shared = Shared.of(reference, source, rough)
    along = shared.along(own_s)
    lines = lines_around(np.zeros(2), _REACH_S - _DISTINCT_S, 4 * _LAG_STEP_S)
    outline = lines[np.argmax(_scores(by_feature[:, 2], along, lines).sum(axis=0))]
    totals = _scores(sharp, along, lines).sum(axis=0) * _nearness(lines, outline)
    lines = lines_around(lines[np.argmax(totals)], 0.3, _LAG_STEP_S)
    scores = _scores(curves, along, lines)
    best = lines[np.argmax(scores.sum(axis=0))]
    resampled = lines[np.argmax(bootstrap_weights(len(own_s)) @ scores, axis=1)]
    clock, line, uncertainty_s = shared.settle(resampled, along, sizes, now)
    near_s, near_share = _next_best(sharp, along, best, outline)
    fits = _scores(curves, along, best[None])[:, 0]
    thirds = [fits[rows].sum() / sizes[rows].sum() for rows in np.array_split(np.arange(len(fits)), 3)]
    outlines_s = _LAGS_S[np.argmax(by_feature[:, 2], axis=1), None]
    alone = np.argmax(curves * np.exp(-0.5 * ((_LAGS_S - outlines_s) / _OUTLINE_S) ** 2), axis=1)
    return Refined(
        clock=clock,
        uncertainty_s=uncertainty_s,
        correlation=float(fits.sum() / sizes.sum()),
        off_centre_s=abs(float(np.mean(line - outline))),
        near_s=near_s,
        near_share=near_share,
        evenness=float(min(thirds) / max(*thirds, 1e-30)) if len(fits) >= _MIN_FOR_THIRDS else 1.0,
        own_s=own_s,
        session_s=rough.to_session(own_s) + _LAGS_S[alone],
    )


def _features(activity: Signal) -> Samples:
    """Three rows: every edge, starts from rest, and the outline of whole movements.

    Edges time the strokes closely, but a hand that lands on the bed starts one sensor as another stops.
    Starts are sharp, but one sensor may miss the reach that comes before the strokes. It then misses
    the return too, so the outline stays centred; that alone is good to a few tenths of a second.
    """
    level = np.maximum(activity.read(0, activity.n_samples), _QUIET_LEVEL)
    memory = round(_MEMORY_S * RATE_HZ)
    lately = sliding_window_view(np.pad(level, (memory, 0), mode="edge"), memory + 1).max(axis=1)
    onsets = filtered(np.nan_to_num(np.maximum(np.gradient(lately), 0)), gaussian(_ONSET_S * RATE_HZ))
    rows = np.stack([edges_of(activity, _EDGE_S), onsets, edges_of(activity, _OUTLINE_S, VIGOROUS)])
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + np.float32(1e-30)
    rows[0] *= _EDGE_WEIGHT**0.5
    return rows


def _curves(reference: Signal, source: Signal, clock: Clock) -> tuple[Doubles, Samples, Doubles]:
    """For each busy stretch of the source: its time, how each feature fits at each lag, and its size."""
    theirs, ours = _features(reference), _features(source)
    size, reach = round(_WINDOW_S * RATE_HZ), round(_REACH_S * RATE_HZ)
    firsts = np.arange(0, ours.shape[1], size)
    power = (ours**2).sum(axis=0)
    energy = np.add.reduceat(power, firsts)
    starts_s = clock.to_session(source.start_s + firsts / RATE_HZ)
    energy[(starts_s < reference.start_s - _WINDOW_S) | (starts_s > reference.end_s)] = 0
    busiest = np.argsort(-energy)[:_MAX_WINDOWS]
    between = np.sinc(_LAGS_S * RATE_HZ - np.arange(-reach, reach + 1)[:, None])
    own_s, curves, sizes = [], [], []
    for first in np.sort(
        firsts[busiest[energy[busiest] > _MIN_ENERGY_SHARE * np.median(energy[busiest[:5]])]]
    ):
        piece = ours[:, first : first + size]
        rows = np.arange(first - reach, first + piece.shape[1] + reach)
        places = (clock.to_session(source.start_s + rows / RATE_HZ) - reference.start_s) * RATE_HZ
        known = np.arange(max(int(places[0]), 0), min(int(places[-1]) + 2, theirs.shape[1]))
        if not theirs[:, known].any():
            continue
        beside = [np.interp(places, known, row[known], left=0, right=0) for row in theirs]
        curve = np.array([np.correlate(*pair) for pair in zip(beside, piece, strict=True)])
        own_s.append(
            source.start_s + np.average(rows[reach:-reach], weights=power[first : first + size]) / RATE_HZ
        )
        curves.append(curve @ between)
        sizes.append(np.linalg.norm(piece) * np.linalg.norm(beside))
    return np.array(own_s), np.array(curves, np.float32), np.array(sizes)


def _scores(curves: Samples, along: Doubles, lines: Doubles) -> Samples:
    return values_on(lines, curves, _LAGS_S, along)


def _nearness(lines: Doubles, outline: Doubles) -> Doubles:
    return np.exp(-0.5 * np.mean((lines - outline) ** 2, axis=1) / _OUTLINE_S**2)


def _next_best(curves: Samples, along: Doubles, line: Doubles, outline: Doubles) -> tuple[float, float]:
    lines = line + _LAGS_S[:, None]
    totals = _scores(curves, along, lines).sum(axis=0) * _nearness(lines, outline)
    is_peak = np.r_[False, (totals[1:-1] >= totals[:-2]) & (totals[1:-1] >= totals[2:]), False]
    others = np.where(is_peak & (np.abs(_LAGS_S) > _DISTINCT_S), totals, 0)
    row = int(np.argmax(others))
    return abs(float(_LAGS_S[row])), float(others[row] / max(totals[len(totals) // 2], 1e-30))
