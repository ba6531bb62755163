"""A source's clock from the movement that it shares with a reference, and how far to trust it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.algorithms.sync.activity import RATE_HZ, Activity
from workbench.algorithms.sync.refining import Refined, refine
from workbench.algorithms.sync.search import Found, search
from workbench.algorithms.sync.stroke_line import StrokeLine, stroke_line
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.source import Clock

Verdict = Literal["good", "weak", "repeats", "uneven"]
Test = tuple[float, Verdict, str]  # a margin, which is 1 where the evidence is just enough; else why not

GOOD_CONFIDENCE = 0.5
AGREES_S = 0.2
_MIN_MATCHES = 4  # two fix a line, and a third may fall on it by chance
_MIN_LEAD = 2.0  # over the best rival, in standard deviations of chance
_MAX_RIVAL_SHARE = 0.7  # of the best score, for a clock that puts the movements elsewhere
_MAX_NEAR_SHARE = 0.85  # and for one within two seconds, which shares most of its movements anyway
_MIN_EVENNESS = 0.4  # after a jump in a clock, the worst third of a recording fits far worse than this
_MAX_OFF_CENTRE_S = 0.45  # half a reach: further apart, the edges of different movements have been paired
_MIN_CORRELATION = 0.3  # with less, a close rival means chance and not repetition
_MAX_UNCERTAINTY_S = 0.12  # a clock is promised to 0.1 s, and the bootstrap's figure errs on the high side
_UNEVEN = "One clock fits only part of the recording, which may jump or lose samples."


@dataclass(frozen=True, kw_only=True)
class Fit:
    verdict: Verdict
    message: str
    confidence: float = 0.0  # 0 to 1, and good from 0.5; it ranks the evidence and is no probability
    clock: Clock | None = None  # the best candidate, even where it is not to be trusted
    uncertainty_s: float | None = None  # at the worse end, for 9 in 10 resamplings of the movements
    matches: tuple[tuple[float, float], ...] = ()  # (own_s, session_s) of single stretches of movement


def fit_clock(reference: Activity, source: Activity, now: Clock, progress: Progress = SILENT) -> Fit:
    """The reference's time counts as the session's; `now` is the clock so far.

    Strokes that match are the stronger evidence. Without enough, the starts and ends of movements decide.
    """
    if min(reference.level.n_samples, source.level.n_samples) < RATE_HZ:
        return Fit(verdict="weak", message="One of the two recordings shows no movement.")
    line = stroke_line(reference, source, now, progress.part(0, 0.5))
    by_strokes = _judge_strokes(line) if line and line.n_agree >= _MIN_MATCHES else None
    if by_strokes and by_strokes.verdict != "weak":
        return by_strokes
    by_edges = _fit_edges(reference.level, source.level, now, progress.part(0.5, 1))
    if line and by_strokes and not (by_edges.verdict == "good" and line.allows(by_edges.clock)):
        return by_strokes
    return by_edges


def _judge_strokes(line: StrokeLine) -> Fit:
    tests: list[Test] = [
        (float("inf") if line.is_even else 0.0, "uneven", _UNEVEN),
        (line.n_agree / _MIN_MATCHES, "weak", "The two recordings share too few strokes."),
        _ends_test(line.uncertainty_s),
    ]
    said = f"{line.n_agree} of {len(line.matches)} stretches of movement agree, stroke for stroke."
    return _fit(tests, said, line.clock, line.uncertainty_s, line.matches)


def _fit_edges(reference: Signal, source: Signal, now: Clock, progress: Progress) -> Fit:
    found = search(reference, source, now, progress)
    if found is None or found.score <= 0:
        return Fit(verdict="weak", message="One of the two recordings shows no movement.")
    refined = refine(reference, source, found.clock, now)
    if refined is None:
        return Fit(verdict="weak", message="The two recordings share too few movements.")
    return _judge_edges(found, refined)


def _judge_edges(found: Found, refined: Refined) -> Fit:
    agrees = np.abs(refined.session_s - refined.clock.to_session(refined.own_s)) < AGREES_S
    n_agree = int(agrees.sum())
    lead = min(
        (found.score - found.rival_score) / _MIN_LEAD,
        (1 - found.rival_score / found.score) / (1 - _MAX_RIVAL_SHARE),
    )
    repeats = (
        found.rival is not None and refined.correlation > _MIN_CORRELATION and len(agrees) >= 3 * _MIN_MATCHES
    )
    apart_s = abs(found.rival.offset_s - found.clock.offset_s) if found.rival else 0.0
    tests: list[Test] = [
        (lead, "repeats", f"The movements repeat: an offset {apart_s:.1f} s away fits nearly as well.")
        if repeats
        else (lead, "weak", "No offset fits clearly better than chance."),
        (n_agree / _MIN_MATCHES, "weak", "The two recordings share too few movements."),
        (refined.evenness / _MIN_EVENNESS, "uneven", _UNEVEN),
        (
            (1 - refined.near_share) / (1 - _MAX_NEAR_SHARE),
            "repeats",
            f"The movements are alike: an offset {refined.near_s:.1f} s away fits nearly as well.",
        ),
        (
            _MAX_OFF_CENTRE_S / max(refined.off_centre_s, 0.01),
            "weak",
            f"The starts of the movements and their middles disagree by {refined.off_centre_s:.1f} s.",
        ),
        _ends_test(refined.uncertainty_s),
    ]
    matches = tuple(zip(refined.own_s.tolist(), refined.session_s.tolist(), strict=True))
    said = f"{n_agree} of {len(agrees)} stretches of movement agree."
    return _fit(tests, said, refined.clock, refined.uncertainty_s, matches)


def _ends_test(uncertainty_s: float) -> Test:
    said = f"The shared movements fix the ends only to within {uncertainty_s:.2f} s."
    return _MAX_UNCERTAINTY_S / uncertainty_s, "weak", said


def _fit(
    tests: list[Test],
    if_good: str,
    clock: Clock,
    uncertainty_s: float,
    matches: tuple[tuple[float, float], ...],
) -> Fit:
    """The first test that fails gives the reason, and the narrowest margin the confidence."""
    worst = max(float(min(margin for margin, _, _ in tests)), 0.0)
    confidence = round(worst**4 / (1 + worst**4), 2)
    failed = next((test for test in tests if test[0] < 1), None)
    return Fit(
        verdict=failed[1] if failed else "good",
        message=failed[2] if failed else if_good,
        confidence=min(confidence, GOOD_CONFIDENCE - 0.01) if failed else confidence,
        clock=clock,
        uncertainty_s=round(uncertainty_s, 3),
        matches=matches,
    )
