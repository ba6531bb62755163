"""Rates for each 30 s from single beats or breaths, and how two sets of rates agree."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.model.intervals import Spans, covered_s

EPOCH_S = 30.0
# A rate needs half of its epoch, or a little less where that still holds many cycles, as it does of a heart.
_LEAST_USABLE_S, _LEAST_WITH_MANY_S, _MANY_CYCLES = 15.0, 11.0, 9
_LEAST_TIMED_S = 5.0

Floats = NDArray[np.float64]


def epochs_of(start_s: float, end_s: float) -> Spans:
    """The 30 s epochs, on multiples of 30 s, that reach into a span."""
    first, stop = math.floor(start_s / EPOCH_S + 1e-4), math.ceil(end_s / EPOCH_S - 1e-4)
    starts_s = np.arange(first, max(stop, first + 1)) * EPOCH_S
    return np.column_stack([starts_s, starts_s + EPOCH_S])


def epoch_rates(times_s: Floats, usable: Spans, epochs: Spans, pauses: Spans | None = None) -> Floats:
    """Cycles a minute over the usable part of each epoch; NaN where too little of it is usable.

    Only an interval with both ends in one usable span is trusted. One that crosses the edge of an epoch is
    shared between the two. A pause is usable time, but the rate is that of the breathing around it.
    """
    rates = np.full(len(epochs), np.nan)
    if len(times_s) < 2 or not len(usable):
        return rates
    span = np.searchsorted(usable[:, 0], times_s, side="right") - 1
    inside = (span >= 0) & (times_s <= usable[span, 1])
    trusted = inside[:-1] & inside[1:] & (span[:-1] == span[1:])
    if pauses is not None:
        trusted &= covered_s(np.column_stack([times_s[:-1], times_s[1:]]), pauses) == 0
        usable = np.concatenate([usable, pauses])
    cycles, seconds = (
        np.diff(np.interp(epochs, times_s, np.r_[0.0, np.cumsum(steps)]))[:, 0]
        for steps in (trusted, np.diff(times_s) * trusted)
    )
    least_s = np.where(cycles >= _MANY_CYCLES, _LEAST_WITH_MANY_S, _LEAST_USABLE_S)
    enough = (covered_s(epochs, usable) >= least_s - 1e-6) & (cycles >= 1)
    enough &= seconds >= _LEAST_TIMED_S
    rates[enough] = 60 * cycles[enough] / seconds[enough]
    return rates


@dataclass(frozen=True, kw_only=True)
class RateAgreement:
    """Over the epochs in which both sensors give a rate; differences are sensor − reference, per minute."""

    epochs: int
    mean_absolute_error: float
    bias: float
    limits: tuple[float, float]  # Bland and Altman's 95 % limits of agreement


def rate_agreement(rates: Floats, reference: Floats) -> RateAgreement | None:
    differences = (rates - reference)[np.isfinite(rates) & np.isfinite(reference)]
    if not len(differences):
        return None
    bias = float(differences.mean())
    reach = 1.96 * float(differences.std(ddof=min(1, len(differences) - 1)))
    return RateAgreement(
        epochs=len(differences),
        mean_absolute_error=float(np.abs(differences).mean()),
        bias=bias,
        limits=(bias - reach, bias + reach),
    )
