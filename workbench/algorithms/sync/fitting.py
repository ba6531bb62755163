"""A source's clock from the movement that it shares with a reference, and how far to trust it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.algorithms.sync.activity import RATE_HZ
from workbench.algorithms.sync.refining import Refined, refine
from workbench.algorithms.sync.search import Found, search
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.source import Clock

Verdict = Literal["good", "weak", "repeats", "uneven"]

GOOD_CONFIDENCE = 0.5
AGREES_S = 0.2
_MIN_MATCHES = 4
_MIN_LEAD = 2.0  # over the best rival, in standard deviations of chance
_MAX_RIVAL_SHARE = 0.7
_MAX_NEAR_SHARE = 0.85
_MIN_EVENNESS = 0.4
_MAX_OFF_CENTRE_S = 0.45
_ALIKE = 0.3
_MAX_UNCERTAINTY_S = 0.15


@dataclass(frozen=True, kw_only=True)
class Fit:
    verdict: Verdict
    message: str
    confidence: float = 0.0  # 0 to 1, and good from 0.5; it ranks the evidence and is no probability
    clock: Clock | None = None  # the best candidate, even where it is not to be trusted
    uncertainty_s: float | None = None  # at the worse end, for 9 in 10 resamplings of the movements
    matches: tuple[tuple[float, float], ...] = ()  # (own_s, session_s) of single stretches of movement


def fit_clock(reference: Signal, source: Signal, now: Clock, progress: Progress = SILENT) -> Fit:
    """Both signals are activity. The reference's time counts as the session's; `now` is the clock so far."""
    is_long_enough = min(reference.n_samples, source.n_samples) >= RATE_HZ
    found = search(reference, source, now, progress) if is_long_enough else None
    if found is None or found.score <= 0:
        return Fit(verdict="weak", message="One of the two recordings shows no movement.")
    refined = refine(reference, source, found.clock, now)
    if refined is None:
        return Fit(verdict="weak", message="The two recordings share too few movements.")
    verdict, margin, message = _judge(found, refined)
    confidence = round(margin**4 / (1 + margin**4), 2)
    return Fit(
        verdict=verdict,
        message=message,
        confidence=confidence if verdict == "good" else min(confidence, GOOD_CONFIDENCE - 0.01),
        clock=refined.clock,
        uncertainty_s=round(refined.uncertainty_s, 3),
        matches=tuple(zip(refined.own_s.tolist(), refined.session_s.tolist(), strict=True)),
    )


def _judge(found: Found, refined: Refined) -> tuple[Verdict, float, str]:
    """Each test gives 1 where the evidence is just enough. The first that fails gives the reason."""
    agrees = np.abs(refined.session_s - refined.clock.to_session(refined.own_s)) < AGREES_S
    n_agree = int(agrees.sum())
    lead = min(
        (found.score - found.rival_score) / _MIN_LEAD,
        (1 - found.rival_score / found.score) / (1 - _MAX_RIVAL_SHARE),
    )
    repeats = found.rival is not None and refined.likeness > _ALIKE and len(agrees) >= 3 * _MIN_MATCHES
    apart_s = abs(found.rival.offset_s - found.clock.offset_s) if found.rival else 0.0
    tests: list[tuple[float, Verdict, str]] = [
        (lead, "repeats", f"The movements repeat: an offset {apart_s:.1f} s away fits nearly as well.")
        if repeats
        else (lead, "weak", "No offset fits clearly better than chance."),
        (n_agree / _MIN_MATCHES, "weak", "The two recordings share too few movements."),
        (
            refined.evenness / _MIN_EVENNESS,
            "uneven",
            "One clock fits only part of the recording, which may jump or lose samples.",
        ),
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
        (
            _MAX_UNCERTAINTY_S / refined.uncertainty_s,
            "weak",
            f"The shared movements fix the ends only to within {refined.uncertainty_s:.2f} s.",
        ),
    ]
    worst = max(float(min(margin for margin, _, _ in tests)), 0.0)
    for margin, verdict, message in tests:
        if margin < 1:
            return verdict, worst, message
    return "good", worst, f"{n_agree} of {len(agrees)} stretches of movement agree."
