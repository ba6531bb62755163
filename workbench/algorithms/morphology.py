"""Grey-scale opening and closing. They remove what is brief and leave a lasting step where it is."""

import numpy as np
from numpy.typing import NDArray


def opened(values: NDArray, width: int, axis: int = -1) -> NDArray:
    """The highest level that is kept up for `width` samples around each one: narrower peaks are cut off.

    Windows lie wholly inside the array. NaN is passed over, and stays only where a window holds nothing else.
    """
    rows = np.moveaxis(values, axis, 0)
    width = min(width, len(rows))
    lowest = _sliding(np.fmin, rows, width)
    padded = np.concatenate([lowest[:1].repeat(width - 1, 0), lowest, lowest[-1:].repeat(width - 1, 0)])
    return np.moveaxis(_sliding(np.fmax, padded, width), 0, axis)


def closed(values: NDArray, width: int, axis: int = -1) -> NDArray:
    """Dips narrower than `width` samples are filled."""
    return -opened(-values, width, axis)


def _sliding(extreme: np.ufunc, rows: NDArray, width: int) -> NDArray:
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        rows = extreme(rows[:-step], rows[step:])
        covered += step
    return rows
