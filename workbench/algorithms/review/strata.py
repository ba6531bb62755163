"""Dividing a night into strata: kinds of time in which the detector is about equally often wrong.

A poor division makes the range wider. It does not bias the estimate, for every stratum is sampled.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_opening, uniform_filter1d

from workbench.model.guided import Stratum
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, true_runs, union
from workbench.model.segments import POSSIBLE_SCRATCH, Segments
from workbench.model.signal import Samples, Signal

MARGIN_S = 0.5  # watched with each proposal, so that its edges are checked too
SLIVER_S = 2.0  # anything shorter costs more to call up than to watch, and goes with its neighbour
SURE_CONFIDENCE = 0.9
LONG_BOUT_S = 25.0  # so much hangs on one proposal of this length that it counts as doubtful
LIKELY_SCORE = 0.5
SUSPECT_SCORE = 0.03  # missed bouts seldom score lower, and other movement seldom higher
SUSTAINED_S = 6.0  # a turn or a kick is over sooner; with its reach and return, a bout seldom is
REACH_S = 1.6  # activity begins about this long before the strokes, and ends as long after
_SMOOTHING_S = 1.5  # longer than a heartbeat, shorter than a bout
_RESTING_S = 120.0  # a level that holds for longer is the background, such as a new posture's heartbeat
_LOUDEST_REST = 0.15  # above the night's usual level; beyond it, lasting activity is no background
_ACTIVE = 1.45  # times the resting level: breathing ripples it less, and fingers alone raise it more
_LEAST_RISE = 0.025  # since a coarse accelerometer rests at exactly zero


@dataclass(frozen=True, kw_only=True, eq=False)
class Clues:
    """What is known of a night apart from the track under review."""

    sensed: Spans  # where some sensor could have felt scratching
    active: Spans  # where one felt more than rest, by no detector's judgement
    likely: Spans  # where the detector's score favours scratching
    suspect: Spans  # where it does not rule it out


def active_spans(activity: Signal) -> Spans:
    """Where a source's activity, 0 at rest and 1 when vigorous, stands out from the rest around it."""
    values = activity.read(0, activity.n_samples)
    known = np.isfinite(values)
    if not known.any():
        return as_spans([])
    width = _SMOOTHING_S * activity.rate_hz
    # Twice, since one moving average lets a slow heartbeat through.
    level = _smoothed(_smoothed(np.where(known, values, np.nanmedian(values)), width), width / 1.5)
    rest = grey_opening(_smoothed(level, 4 * width), round(_RESTING_S * activity.rate_hz))
    rest = np.minimum(rest, np.quantile(level[known], 0.3) + _LOUDEST_REST)
    return _spans(activity, known & (level > np.maximum(_ACTIVE * rest, rest + _LEAST_RISE)))


def scored_spans(score: Signal, above: float) -> Spans:
    """Where a detector's score, averaged over a moment, exceeds a level."""
    values = np.nan_to_num(score.read(0, score.n_samples))
    return _spans(score, _smoothed(values, _SMOOTHING_S * score.rate_hz) > above)


def stratify(segments: Segments, clues: Clues, night: Spans) -> dict[Stratum, Spans]:
    """Every moment of `night` goes to the first stratum that claims it."""
    spans, counted = segments.spans, segments.counted
    lengths_s = np.diff(spans)[:, 0]
    doubted = (
        segments.flagged | (segments.columns["confidence"] < SURE_CONFIDENCE) | (lengths_s > LONG_BOUT_S)
    )
    unsupported = covered_s(spans, subtract(clues.sensed, clues.suspect)) > lengths_s / 2
    set_aside = segments.labelled(POSSIBLE_SCRATCH) | ~segments.standing
    near_miss = set_aside & segments.standing & (lengths_s < SUSTAINED_S)
    margin_s = np.array([-MARGIN_S, MARGIN_S])
    claims = {
        Stratum.DOUBTFUL: spans[counted & doubted & segments.undecided & ~unsupported] + margin_s,
        Stratum.UNSUPPORTED: spans[counted & unsupported] + margin_s,
        Stratum.SURE: spans[counted] + margin_s,
        Stratum.SET_ASIDE: spans[set_aside & ~near_miss],
        Stratum.LIKELY: _lasting(subtract(clues.likely, spans[counted]), SLIVER_S) + margin_s,
        Stratum.SUSPECT: np.vstack([spans[near_miss], clues.suspect]),
        Stratum.SUSTAINED: _lasting(subtract(clues.active, spans[counted]), SUSTAINED_S),
        Stratum.BRIEF: clues.active,
        Stratum.UNSENSED: subtract(night, clues.sensed),
        Stratum.STILL: night + margin_s,  # the margin outlasts rounding
    }
    strata, left = {}, union(night)
    for stratum, claimed in claims.items():
        strata[stratum] = intersect(claimed.round(2), left)
        left = subtract(left, strata[stratum])
    # The first pass closes short pauses, and the second gives a bout what is left of its reach.
    return _without_slivers(_without_slivers(strata))


def suggested_bouts(segments: Segments, clues: Clues) -> Spans:
    """Where the strokes probably begin and end, should an activity turn out to be scratching."""
    scored = union(np.vstack([clues.likely, segments.spans[segments.labelled(POSSIBLE_SCRATCH)]]))
    lengths_s = np.diff(clues.active)[:, 0]
    trimmed = clues.active + np.minimum(REACH_S, lengths_s / 4)[:, None] * (1, -1)
    # A score that covers most of an activity knows the edges better.
    unscored = covered_s(trimmed, scored) < np.diff(trimmed)[:, 0] / 2
    return union(np.vstack([scored, trimmed[unscored]])).round(2)


def _without_slivers(strata: dict[Stratum, Spans]) -> dict[Stratum, Spans]:
    """A sliver joins the stretch beside it whose stratum comes first, if that comes before its own."""
    spans = np.vstack(list(strata.values()))
    ranks = np.repeat(np.arange(len(strata)), [len(each) for each in strata.values()])
    order = np.argsort(spans[:, 0])
    spans, ranks = spans[order], ranks[order]
    joined = spans[1:, 0] == spans[:-1, 1]
    before = np.r_[len(strata), np.where(joined, ranks[:-1], len(strata))]
    after = np.r_[np.where(joined, ranks[1:], len(strata)), len(strata)]
    ranks = np.where(np.diff(spans)[:, 0] < SLIVER_S, np.minimum(ranks, np.minimum(before, after)), ranks)
    return {stratum: union(spans[ranks == rank]) for rank, stratum in enumerate(strata)}


def _lasting(spans: Spans, duration_s: float) -> Spans:
    return spans[np.diff(spans)[:, 0] >= duration_s]


def _smoothed(values: Samples, width: float) -> Samples:
    return uniform_filter1d(values, max(round(width), 1))


def _spans(signal: Signal, mask: NDArray[np.bool_]) -> Spans:
    return as_spans(signal.start_s + true_runs(mask) / signal.rate_hz)
