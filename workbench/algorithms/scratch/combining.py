"""One score from the bed's evidence and that of worn sensors.

The bed feels every limb, and a worn sensor only its own, often by another clock. So the bed decides and
keeps its edges. Worn sensors stand in where the bed has no reading, and settle what it is unsure of.
"""

import math
from dataclasses import replace

import numpy as np

from workbench.algorithms.scratch.bouts import spans_above
from workbench.algorithms.scratch.evidence import DISAGREE, Evidence, Measures, joined
from workbench.model.intervals import Spans, covered_s, intersect, true_runs, union
from workbench.model.signal import Samples

_SURE = 0.8
_BACKED = 0.84  # counted, but flagged as weak
_UNSURE = 0.1  # the bed gives scratching at least this chance
_OFFERED = 0.35  # a near miss at the usual sensitivity
_APART_S = 1.0
_IN_STEP_S = 0.5
_LONGEST_LAG_S = 10.0


def combined(bed: Evidence, worn: Evidence) -> Evidence:
    """The result lies on the bed's grid, extended to cover the worn sensors too."""
    first = min(math.ceil((worn.start_s - bed.start_s) * bed.rate_hz - 0.5), 0)
    worn_end_s = worn.start_s + len(worn.score) / worn.rate_hz
    stop = max(math.floor((worn_end_s - bed.start_s) * bed.rate_hz), len(bed.score))
    score = np.pad(bed.score, (-first, stop - len(bed.score)), constant_values=np.nan)
    start_s = bed.start_s + first / bed.rate_hz
    theirs = _on_grid(worn, start_s, bed.rate_hz, len(score))
    felt, worn_bouts = spans_above(bed, 0.5), spans_above(worn, _SURE)
    lag_s = _lag_s(felt, worn_bouts)
    in_step = lag_s is None or abs(lag_s) <= _IN_STEP_S

    # What only the worn sensors saw, allowing for how far their clock seems to be off.
    reach_s = _APART_S + abs(lag_s or 0.0)
    unfelt = worn_bouts[covered_s(worn_bouts + np.array([-reach_s, reach_s]), felt) == 0]
    for low, high in np.ceil((unfelt - start_s) * bed.rate_hz).astype(int).clip(0).tolist():
        ours = score[low:high]
        if np.isfinite(ours).any():
            backed = in_step and np.nanmean(ours) > _UNSURE
            np.maximum(ours, np.minimum(theirs[low:high], _BACKED if backed else _OFFERED), out=ours)
    blind = np.isnan(score)
    score[blind] = theirs[blind]
    stood_in = start_s + (true_runs(blind) - 0.5) / bed.rate_hz

    def measure(spans: Spans) -> list[Measures]:
        found = list(bed.measure(spans))
        rows = np.flatnonzero(covered_s(spans, np.vstack([stood_in, unfelt])) > np.diff(spans)[:, 0] / 2)
        for row, measures in zip(rows, worn.measure(spans[rows]), strict=True):
            # An intensity in the worn sensor's unit could not be compared with the others.
            found[row] = replace(measures, intensity=found[row].intensity, site=found[row].site)
        return found

    doubts = {reason: intersect(spans, stood_in) for reason, spans in worn.doubts.items()}
    for reason, spans in (*bed.doubts.items(), (DISAGREE, intersect(unfelt, bed.known))):
        doubts[reason] = union(np.vstack([spans, doubts.get(reason, spans)]))
    return replace(
        bed,
        score=score,
        start_s=start_s,
        channels=bed.channels + worn.channels,
        measure=measure,
        doubts=doubts,
        faults=bed.faults + worn.faults,
        concerns=bed.concerns + worn.concerns,
        rhythms=tuple(joined([*bed.rhythms, *worn.rhythms])),
        notes={**bed.notes, **worn.notes, "worn_lag_s": lag_s, "worn_in_step": in_step},
    )


def _on_grid(evidence: Evidence, start_s: float, rate_hz: float, n_frames: int) -> Samples:
    rows = np.arange(n_frames) * (evidence.rate_hz / rate_hz)
    rows += (start_s - evidence.start_s) * evidence.rate_hz + 1.5
    return np.pad(evidence.score, 1, constant_values=np.nan).take(rows.astype(np.intp), mode="clip")


def _lag_s(ours: Spans, theirs: Spans) -> float | None:
    """How much later the worn sensors' bouts typically lie than the nearest of the bed's."""
    if not len(ours) or not len(theirs):
        return None
    middles_s, their_middles_s = ours.mean(axis=1), theirs.mean(axis=1)
    nearest = np.searchsorted((middles_s[1:] + middles_s[:-1]) / 2, their_middles_s)
    lags_s = their_middles_s - middles_s[nearest]
    lags_s = lags_s[np.abs(lags_s) < _LONGEST_LAG_S]
    return round(float(np.median(lags_s)), 2) if len(lags_s) >= 3 else None
