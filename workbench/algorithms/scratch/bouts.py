"""From a score over time to bouts, their flags and the near misses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algorithms.scratch.evidence import (
    DURING_RHYTHM,
    NEAR_GAP,
    NEAR_MISS,
    STEADY_RHYTHM,
    UNSURE_EDGES,
    WEAK,
    Evidence,
    Measures,
    Rhythm,
)
from workbench.model.intervals import Spans, as_spans, covered_s, subtract, true_runs, union
from workbench.model.parameters import check_parameters, parameter
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segment

_LOG_ODDS_RANGE = 8.0  # between sensitivity 0 and 1
_DOUBT_ODDS = 4.0  # a score within this factor of the threshold could go either way
_SURE_S = 0.4  # a stroke or two: a bout must be beyond doubt for this long
_UNSURE_S = 0.8  # an edge in doubt for longer may be over a second off, which a scorer would correct
_NEAR_MISS_S = 0.6  # anything shorter is not worth a scorer's look
_BESIDE_S = 0.3  # about how well an edge is known
_LEFT_OF_RHYTHM_S = 3.0  # a rhythm's ends are known to one window of its spectrogram; less is only that blur


_PADS_S = (-1.0, -0.7, -0.5, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5)


@dataclass(frozen=True, kw_only=True)
class AutoParams:
    """Everything about `auto` that a user or a profile may set."""

    sensitivity: float = parameter(
        0.5,  # scratching must then be likelier than not
        help="Higher finds fainter bouts, and more false ones.",
        limits=(0, 1),
        tries=tuple(step / 20 for step in range(21)),
    )
    bridge_s: float = parameter(
        0.5,
        "Longest pause",
        "A shorter pause does not end a bout.",
        limits=(0, 60),
        tries=(0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0),
    )
    min_duration_s: float = parameter(
        0.8,
        "Shortest bout",
        "Anything shorter is at most a near miss.",
        limits=(0, 60),
        tries=(0.4, 0.8, 1.2, 2.0, 3.0, 5.0),
    )
    start_pad_s: float = parameter(0.0, "Start earlier", "Widens each bout.", limits=(-5, 5), tries=_PADS_S)
    end_pad_s: float = parameter(0.0, "End later", "Widens each bout.", limits=(-5, 5), tries=_PADS_S)
    weak_below: float = parameter(0.85, "Flag below", "A bout of lower confidence is flagged.", limits=(0, 1))

    def __post_init__(self) -> None:
        check_parameters(self)

    @property
    def threshold(self) -> float:
        return 1 / (1 + math.exp((self.sensitivity - 0.5) * _LOG_ODDS_RANGE))


def bout_spans(evidence: Evidence, params: AutoParams) -> Spans:
    """The time that counts as scratching: sorted, disjoint, and never where the score is unknown."""
    unknown = _unknown(evidence)
    spans = subtract(union(spans_above(evidence, params.threshold), bridge_s=params.bridge_s), unknown)
    spans = _lasting(spans, params.min_duration_s)
    # A score that only hovers about the threshold makes a near miss, not a bout.
    surely_s = covered_s(spans, spans_above(evidence, _shifted(params.threshold, _DOUBT_ODDS)))
    spans = evidence.refine(spans[surely_s >= min(_SURE_S, params.min_duration_s / 2)])
    return subtract(spans + np.array([-params.start_pad_s, params.end_pad_s]), unknown)


def find_bouts(
    evidence: Evidence, params: AutoParams, within_s: tuple[float, float] = (-math.inf, math.inf)
) -> list[Segment]:
    """The bouts with their measures and flags, the near misses and the rhythms that were set aside, as far
    as they reach into a span; in time order."""
    bouts = bout_spans(evidence, params)
    maybe = spans_above(evidence, _shifted(params.threshold, 1 / _DOUBT_ODDS))
    surely = spans_above(evidence, _shifted(params.threshold, _DOUBT_ODDS))
    unknown = _unknown(evidence)
    wide = subtract(union(maybe, bridge_s=params.bridge_s), unknown)
    aside = set_aside(evidence, bouts)
    misses = _lasting(subtract(wide[covered_s(wide, bouts) == 0], _spans_of(aside)), _NEAR_MISS_S)

    spans = np.vstack([bouts, misses])
    rows = np.flatnonzero((spans[:, 1] > within_s[0]) & (spans[:, 0] < within_s[1]))
    spans, counted = spans[rows], rows < len(bouts)
    confidence = _mean_score(evidence, spans)
    unsure = _lasting(union(subtract(maybe, surely), bridge_s=0.2), _UNSURE_S)
    beside = spans + np.array([-_BESIDE_S, _BESIDE_S])
    reasons = {
        NEAR_MISS: ~counted,
        WEAK: counted & (confidence < params.weak_below),
        UNSURE_EDGES: counted & (covered_s(beside, unsure) > 0) & (confidence >= params.weak_below),
        # The first and last unknown spans are the two ends of the recording.
        NEAR_GAP: covered_s(beside, unknown[1:-1]) > 0,
        DURING_RHYTHM: covered_s(beside, _spans_of(aside)) > 0,
        **{reason: covered_s(spans, where) > 0 for reason, where in evidence.doubts.items()},
    }
    segments = [
        _segment(spans[row], counted[row], confidence[row], measures, [r for r in reasons if reasons[r][row]])
        for row, measures in enumerate(evidence.measure(spans))
    ]
    aside = [each for each in aside if each.end_s > within_s[0] and each.start_s < within_s[1]]
    segments += [
        _segment(span, False, chance, Measures(rate_hz=rhythm.hz, flags=(STEADY_RHYTHM,)))
        for rhythm, span, chance in zip(
            aside, _spans_of(aside), _mean_score(evidence, _spans_of(aside)), strict=True
        )
    ]
    return sorted(segments, key=lambda segment: segment.start_s)


def set_aside(evidence: Evidence, bouts: Spans) -> list[Rhythm]:
    """What is left of the steady rhythms beside the bouts."""
    return [
        Rhythm(start_s, end_s, rhythm.hz)
        for rhythm in evidence.rhythms
        for start_s, end_s in _lasting(subtract(_spans_of([rhythm]), bouts), _LEFT_OF_RHYTHM_S).tolist()
    ]


def _spans_of(rhythms: Sequence[Rhythm]) -> Spans:
    return as_spans([(each.start_s, each.end_s) for each in rhythms])


def spans_above(evidence: Evidence, threshold: float) -> Spans:
    """Where the score exceeds a threshold. Each edge is interpolated between its two frames."""
    score = evidence.score
    runs = true_runs(score > threshold)
    inner = score[runs - (0, 1)].astype(np.float64)
    beyond = runs - (1, 0)
    outer = np.where((beyond >= 0) & (beyond < len(score)), score[beyond.clip(0, len(score) - 1)], np.nan)
    reach = np.nan_to_num((inner - threshold) / (inner - outer), nan=0.5)
    return as_spans(evidence.start_s + (runs - (0, 1) + reach * (-1, 1)) / evidence.rate_hz)


def _shifted(chance: float, odds: float) -> float:
    return chance * odds / (chance * odds + 1 - chance)


def _unknown(evidence: Evidence) -> Spans:
    return subtract([(-np.inf, np.inf)], np.maximum(evidence.known, evidence.start_s))


def _lasting(spans: Spans, duration_s: float) -> Spans:
    return spans[spans[:, 1] - spans[:, 0] >= duration_s]


def _mean_score(evidence: Evidence, spans: Spans) -> np.ndarray:
    frames = np.ceil((spans - evidence.start_s) * evidence.rate_hz).astype(int).clip(0, len(evidence.score))
    pieces = (evidence.score[first:stop] for first, stop in frames)
    return np.array([piece.mean() if len(piece) else 0.0 for piece in pieces])


def _segment(
    span: Spans, counted: bool, confidence: float, measures: Measures, flags: Sequence[str] = ()
) -> Segment:
    values = {"strokes": measures.strokes, "rate_hz": measures.rate_hz, "intensity": measures.intensity}
    return Segment(
        round(float(span[0]), 3),
        round(float(span[1]), 3),
        SCRATCH if counted else POSSIBLE_SCRATCH,
        flag="; ".join(dict.fromkeys([*flags, *measures.flags])),
        site=measures.site,
        confidence=round(float(confidence), 3),
        measurements={name: _tidy(value) for name, value in values.items() if value is not None},
    )


def _tidy(value: float) -> float:
    return value if isinstance(value, int) else float(f"{value:.4g}")
