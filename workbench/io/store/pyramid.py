"""The min/max pyramid: for each bin of samples its lowest and highest stored value.

A bin without a reading holds NaN or, in integers, a low above its high.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FINEST_BIN = 64
STEP = 4
_COARSEST_ROWS = 256


def bin_sizes(n_samples: int) -> list[int]:
    """The levels that a channel of this length has, in samples per bin."""
    sizes = [FINEST_BIN]
    while n_samples > sizes[-1] * _COARSEST_ROWS:
        sizes.append(sizes[-1] * STEP)
    return sizes


def bin_for(samples_per_pixel: float) -> int:
    """The power of two that gives one to two bins a pixel."""
    return 1 << max(int(samples_per_pixel).bit_length() - 1, 0)


def absent(samples: NDArray[Any], missing: int | None) -> NDArray[np.bool_]:
    if samples.dtype.kind == "f":
        return np.isnan(samples)
    return np.zeros(samples.shape, bool) if missing is None else samples == missing


def bounds(samples: NDArray[Any], missing: int | None) -> tuple[NDArray[Any], NDArray[Any]]:
    """Samples as bins of one. A pressure sheet is drawn as the mean of the cells that gave a reading."""
    if samples.ndim == 2:
        known = ~absent(samples, missing)
        with np.errstate(invalid="ignore"):
            samples = (samples.sum(axis=1, where=known, dtype=float) / known.sum(axis=1)).astype(np.float32)
    elif missing is not None and (unknown := absent(samples, missing)).any():
        limits = np.iinfo(samples.dtype)
        return np.where(unknown, limits.max, samples), np.where(unknown, limits.min, samples)
    return samples, samples


def coarsen(low: NDArray[Any], high: NDArray[Any], factor: int) -> NDArray[Any]:
    """Join every `factor` bins, into an (n, 2) array of low and high."""
    smallest, largest = (np.fmin, np.fmax) if low.dtype.kind == "f" else (np.minimum, np.maximum)
    bins = np.empty((-(-len(low) // factor), 2), low.dtype)
    for column, (values, extreme) in enumerate(((low, smallest), (high, largest))):
        if factor in (1, 2, 4, 8, 16) and len(values) % factor == 0:  # halving beats many short reductions
            while len(values) > len(bins):
                values = extreme(values[0::2], values[1::2])
            bins[:, column] = values
        else:
            bins[:, column] = extreme.reduceat(values, np.arange(0, len(values), factor))
    return bins
