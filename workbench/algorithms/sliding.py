"""Ranks, running windows and masks along the last axis, for the short rows that the detectors work on."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from workbench.model.intervals import true_runs, within

Mask = NDArray[np.bool_]


def quantile(values: NDArray, share: float, axis: int = -1) -> NDArray:
    """The nearest known value by rank; NaN where none is. On short rows np.nanquantile is far slower."""
    ordered = np.sort(values, axis)
    if not np.isnan(ordered.take(-1, axis)).any():
        return ordered.take(round(share * (values.shape[axis] - 1)), axis)
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis, keepdims=True) - 1, 0)
    return np.take_along_axis(ordered, np.rint(share * last).astype(np.intp), axis).squeeze(axis)


def median(values: NDArray, axis: int = -1) -> NDArray:
    return quantile(values, 0.5, axis)


def running(reduce: Callable[..., NDArray], values: NDArray, width: int) -> NDArray:
    """`reduce`, such as np.max, over a centred window of `width` or more; one row, with mirrored ends."""
    reach = width // 2
    places = np.arange(-reach, len(values) + reach) % (2 * len(values))
    mirrored = values[np.minimum(places, 2 * len(values) - 1 - places)]
    return reduce(
        as_strided(mirrored, (2 * reach + 1, len(values)), 2 * mirrored.strides, writeable=False), axis=0
    )


def dilated(mask: Mask, reach: int) -> Mask:
    """True within `reach` samples of a True."""
    wide, covered = mask.copy(), 0
    while covered < reach:
        step = min(covered + 1, reach - covered)
        wide[..., step:] |= wide[..., :-step]
        wide[..., :-step] |= wide[..., step:]
        covered += step
    return wide


def eroded(mask: Mask, reach: int) -> Mask:
    """False within `reach` samples of a False."""
    return ~dilated(~mask, reach)


def interpolated(values: NDArray, longest: int) -> NDArray:
    """Rows with a straight line across each gap of up to `longest` samples, such as a lost radio packet."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    values = values.copy()
    for row, lost in zip(values, missing, strict=True):
        runs = true_runs(lost)
        runs = runs[(runs[:, 0] > 0) & (runs[:, 1] < len(row)) & (runs[:, 1] - runs[:, 0] <= longest)]
        if len(runs):
            gaps, ends = np.flatnonzero(lost), (runs - (1, 0)).ravel()
            short = gaps[within(gaps, runs)]
            row[short] = np.interp(short, ends, row[ends])
    return values
