"""The clock on which two recordings move stroke for stroke."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.sync.activity import RATE_HZ, VIGOROUS, Activity
from workbench.algorithms.sync.lines import Doubles, Shared, bootstrap_weights, lines_around, values_on
from workbench.algorithms.sync.search import MAX_DRIFT_PPM
from workbench.algorithms.sync.strokes import LAGS_S, WINDOW_S, Match, StrokeMatcher
from workbench.model.intervals import true_runs, union
from workbench.model.progress import Progress
from workbench.model.signal import Signal
from workbench.model.source import Clock

# A match is distinct with both of these. Unlike movements correlate less, and a protocol's bouts too alike.
_MIN_CORRELATION, _MAX_RATIO = 0.45, 0.93
_STRONG_CORRELATION = 0.55  # enough for a single match to cast doubt on a line, unless the rest fit better
_NEARLY = 0.85  # of the best there can be
_ON_LINE_S = 0.4  # regular strokes may match best a stroke early or late
_OFF_LINE_S = 0.6  # but not two
_MIN_SHARE = 0.5  # of the distinct matches; in a regular protocol a wrong line gets some by chance
_MAX_JUMP_S = 120.0  # that is looked for where nobody scratches; a wider search would find one by chance
_MIN_MOVEMENTS = 3
_MOVING = VIGOROUS / 4  # above any heartbeat
_LINE_REACH_S, _LINE_STEP_S = 0.6, 0.015
_DRIFT_LIMITS = (-MAX_DRIFT_PPM / 1e6, MAX_DRIFT_PPM / 1e6)


@dataclass(frozen=True, kw_only=True)
class StrokeLine:
    clock: Clock
    uncertainty_s: float
    matches: tuple[tuple[float, float], ...]  # (own_s, session_s) of the windows that match distinctly
    n_agree: int
    is_even: bool  # no part of the recording lies on another line

    def allows(self, clock: Clock | None) -> bool:
        """Whether another clock passes through most of the matches too."""
        return clock is not None and _on_line(clock, np.array(self.matches)).mean() >= _MIN_SHARE


def stroke_line(reference: Activity, source: Activity, now: Clock, progress: Progress) -> StrokeLine | None:
    """None where the strokes suggest no line."""
    matcher = StrokeMatcher(reference.strokes, source.strokes)
    seeds = [match for match in matcher.anywhere(progress) if _is_distinct(match)]
    if (rough := _line_through_most(np.array(seeds), now)) is None:
        return None
    near, curves = matcher.near(rough)
    on_rough = _on_line(rough, np.array(near).reshape(-1, len(Match._fields)))
    if on_rough.sum() < 2:
        return None
    on_line = np.abs(curves[:, np.abs(LAGS_S) < _ON_LINE_S]).max(axis=1)
    fitting_s = {m.own_s for m, here in zip(near, on_line, strict=True) if here > _NEARLY * m.correlation}
    # A part that has jumped far away is found only by its seeds, which must then fit far better.
    nearby = {match.own_s: match.correlation for match in near if _is_distinct(match)}
    far = [seed for seed in seeds if _NEARLY * seed.correlation > nearby.get(seed.own_s, 0)]
    distinct = sorted({match.own_s: match for match in (*near, *far) if _is_distinct(match)}.values())
    shared = Shared.of(reference.strokes, source.strokes, rough)
    along, curves = shared.along(np.array(near)[on_rough, 0]), curves[on_rough]
    lines = lines_around(np.zeros(2), _LINE_REACH_S, _LINE_STEP_S)
    # Squaring removes each bout's arbitrary sign. The phase that is left is the same in every bout where the
    # sensors keep their delays, and it times a drift far more closely than the envelope does.
    squares, weights = values_on(lines, curves, LAGS_S, along) ** 2, bootstrap_weights(len(along))
    scores = weights @ np.abs(squares) + np.hypot(weights @ squares.real, weights @ squares.imag)
    resampled = lines[np.argmax(scores, axis=1)]
    clock, _, uncertainty_s = shared.settle(resampled, along, np.abs(squares).max(axis=1), now)
    agrees = _on_line(clock, np.array(distinct))
    is_even = _is_even(distinct, agrees, fitting_s, clock)
    if not agrees.any() or (is_even and agrees.mean() < _MIN_SHARE):
        return None
    own_s = np.array(distinct)[agrees, 0]
    for span_s in ((shared.first_s, own_s[0] - WINDOW_S), (own_s[-1] + WINDOW_S, shared.last_s)):
        is_even = is_even and not _lies_elsewhere(reference.level, source.level, clock, span_s)
    return StrokeLine(
        clock=clock,
        uncertainty_s=uncertainty_s,
        matches=tuple((match.own_s, match.session_s) for match in distinct),
        n_agree=int(agrees.sum()),
        is_even=is_even,
    )


def _is_distinct(match: Match) -> bool:
    return match.correlation >= _MIN_CORRELATION and match.ratio < _MAX_RATIO


def _on_line(clock: Clock, matches: Doubles) -> np.ndarray:
    return np.asarray(np.abs(clock.to_session(matches[:, 0]) - matches[:, 1]) < _ON_LINE_S)


def _line_through_most(matches: Doubles, now: Clock) -> Clock | None:
    """RANSAC over every pair, then least squares. Matches close together say nothing about the drift."""
    best = np.zeros(0, bool)
    for (own_s, session_s, *_), (other_own_s, other_session_s, *_) in combinations(matches.tolist(), 2):
        drift = np.clip((other_session_s - session_s) / (other_own_s - own_s) - 1, *_DRIFT_LIMITS)
        on_line = _on_line(Clock(session_s - own_s * (1 + drift), drift * 1e6), matches)
        best = on_line if on_line.sum() > best.sum() else best
    if best.sum() < 2:
        return None
    own_s, session_s = matches[best, :2].T
    from_middle_s, lags_s = own_s - own_s.mean(), session_s - now.to_session(own_s)
    # A ridge, which holds on to the present drift until the matches span several windows.
    slope = from_middle_s @ lags_s / (from_middle_s @ from_middle_s + (4 * WINDOW_S) ** 2)
    stretch = now.stretch + float(slope)
    return Clock(float(session_s.mean() - own_s.mean() * stretch), (stretch - 1) * 1e6)


def _is_even(matches: list[Match], agrees: np.ndarray, fitting_s: set[float], clock: Clock) -> bool:
    """False where matches in a row agree on another offset, or one beyond the rest fits only elsewhere.

    `fitting_s` are the windows that correlate nearly as well on the line as anywhere.
    """
    lags_s = [match.session_s - clock.to_session(match.own_s) for match in matches]
    for one, other in pairwise(range(len(matches))):
        is_off = min(abs(lags_s[one]), abs(lags_s[other])) > _OFF_LINE_S
        if is_off and abs(lags_s[one] - lags_s[other]) < _ON_LINE_S:
            return False
    rows = np.flatnonzero(agrees)
    beyond = [*range(rows[0]), *range(rows[-1] + 1, len(matches))] if len(rows) else []
    usual = float(np.median([matches[row].correlation for row in rows])) if len(rows) else 0.0
    strong = [row for row in beyond if matches[row].correlation >= max(_STRONG_CORRELATION, _NEARLY * usual)]
    return all(abs(lags_s[row]) <= _OFF_LINE_S or matches[row].own_s in fitting_s for row in strong)


def _lies_elsewhere(reference: Signal, source: Signal, clock: Clock, span_s: tuple[float, float]) -> bool:
    """Whether the movements in a stretch without strokes fit the reference far better at another offset."""
    from scipy.signal import correlate

    first, stop = (source.index_at(own_s) for own_s in span_s)
    if stop - first < WINDOW_S * RATE_HZ:
        return False
    reach = round(_MAX_JUMP_S * RATE_HZ)
    at_s = clock.to_session(source.start_s + np.arange(first - reach, stop + reach) / RATE_HZ)
    rows = np.rint((at_s - reference.start_s) * RATE_HZ).astype(np.intp)
    levels = source.read(first, stop), reference.read(rows[0], rows[-1] + 1)[rows - rows[0]]
    ours, theirs = (np.nan_to_num(moving_mean(level, round(RATE_HZ))) > _MOVING for level in levels)
    if len(union(true_runs(ours), bridge_s=2 * RATE_HZ)) < _MIN_MOVEMENTS:
        return False
    felt = correlate(theirs.astype(float), ours / ours.sum(), "valid")
    return bool(felt[reach] < _MIN_SHARE and felt.max() > _NEARLY)
