"""Agreement between two ways of measuring one quantity: limits of agreement and intraclass correlation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bland and Altman's 95 % limits of agreement."""

    n: int
    bias: float
    sd: float

    @property
    def low(self) -> float:
        return self.bias - Z_95 * self.sd

    @property
    def high(self) -> float:
        return self.bias + Z_95 * self.sd


@dataclass(frozen=True, kw_only=True)
class Icc:
    value: float
    low: float | None  # of the 95 % interval
    high: float | None


def limits_of_agreement(differences: ArrayLike, subjects: Sequence[str] = ()) -> Limits | None:
    """Where one more measurement's difference will lie. None with fewer than two differences.

    `subjects` says whose each difference is. With several of one subject, the variance is that between
    subjects plus that within them (Bland and Altman 2007, for a true value that varies).
    """
    values = np.asarray(differences, dtype=np.float64)
    if len(values) < 2:
        return None
    variance = values.var(ddof=1)
    _, whose, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    if 1 < len(counts) < len(values):
        n, means = len(values), np.bincount(whose, values) / counts
        within = ((values - means[whose]) ** 2).sum() / (n - len(counts))
        between = (counts * (means - values.mean()) ** 2).sum() / (len(counts) - 1)
        per_subject = (n**2 - (counts**2).sum()) / ((len(counts) - 1) * n)
        variance = within + max(between - within, 0) / per_subject
    return Limits(n=len(values), bias=float(values.mean()), sd=float(np.sqrt(variance)))


def intraclass_correlation(ratings: ArrayLike) -> Icc | None:
    """Shrout and Fleiss's ICC(2,1) of (targets, raters): two-way random, absolute agreement, one rating.

    None with fewer than three targets, or when nothing varies.
    """
    from scipy.special import fdtri

    table = np.asarray(ratings, dtype=np.float64)
    if len(table) < 3 or np.ptp(table) == 0:
        return None
    n, k = table.shape
    by_target, by_rater = table.mean(axis=1, keepdims=True), table.mean(axis=0)
    targets, raters = k * by_target.var(ddof=1), n * by_rater.var(ddof=1)
    error = ((table - by_target - by_rater + table.mean()) ** 2).sum() / ((n - 1) * (k - 1))
    value = (targets - error) / (targets + (k - 1) * error + k * (raters - error) / n)
    with np.errstate(all="ignore"):
        # Satterthwaite's degrees of freedom for the mix of two mean squares in the denominator.
        of_raters, of_error = k * value * raters, (n * (1 + (k - 1) * value) - k * value) * error
        freedom = (of_raters + of_error) ** 2 / (of_raters**2 / (k - 1) + of_error**2 / ((n - 1) * (k - 1)))
        ratios = np.array([1 / fdtri(n - 1, freedom, 0.975), fdtri(freedom, n - 1, 0.975)])
        spread = k * raters + (k * n - k - n) * error
        ends = n * (ratios * targets - error) / (spread + n * ratios * targets)
    low, high = ends.tolist() if np.isfinite(ends).all() else (None, None)
    return Icc(value=float(value), low=low, high=high)
