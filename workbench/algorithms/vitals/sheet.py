"""Which cells of a pressure sheet lie under the chest."""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.vitals.waves import TINY, principal_component

_FRAME_S = 20.0
_BREATHING_HZ = (0.09, 0.62)
_HEART_TOP_HZ = 3.0
_MOST_CELLS = 12
_MOVING = 2.0  # times the median power of the pieces
_PAST_BREATHING = 3.4  # times its frequency: beyond the third harmonic
_LEAST_SCORE = 0.25  # of the best cell's
MATSUO_CELLS = 4

Cells = NDArray[np.intp]


def chest_cells(frames: Floats, rate_hz: float, grid: tuple[int, int]) -> tuple[Cells, Cells]:
    """The cells of (samples, cells) that show breathing best, and those that show the heartbeat, best first.

    The heaviest cells lie under the hips, so it is the swing that counts and not the load.
    """
    size = min(round(_FRAME_S * rate_hz), len(frames))
    pieces = frames[: len(frames) // size * size].reshape(-1, size, frames.shape[1])
    pieces = np.nan_to_num(pieces[np.isfinite(pieces).any(axis=2).mean(axis=1) > 0.9], copy=False)
    if not len(pieces) or size < 4:
        return np.zeros(1, np.intp), np.zeros(1, np.intp)
    pieces -= pieces.mean(axis=1, keepdims=True)
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    frequencies_hz = frequencies_hz[frequencies_hz <= _HEART_TOP_HZ + 1.5]
    angles = 2 * np.pi * np.outer(frequencies_hz, np.arange(size) / rate_hz)
    waves = (np.r_[np.cos(angles), np.sin(angles)] * np.hanning(size)).astype(np.float32)
    power = np.square(waves @ pieces).reshape(len(pieces), 2, -1, frames.shape[1]).sum(axis=1)
    totals = power.sum(axis=(1, 2))
    power = power[totals <= _MOVING * np.median(totals)].mean(axis=0)
    noise = np.median(power[len(power) // 2 :], axis=0)
    noise += np.median(noise) + TINY  # an unloaded cell reads zero and would seem free of noise
    above = power / noise - 0.5
    slow = (frequencies_hz >= _BREATHING_HZ[0]) & (frequencies_hz <= _BREATHING_HZ[1])
    if not slow.any():
        return np.zeros(1, np.intp), np.zeros(1, np.intp)
    breathing = _best(above[slow].sum(axis=0), grid)
    breathing_hz = frequencies_hz[slow][above[slow][:, breathing].sum(axis=1).argmax()]
    fast = (frequencies_hz >= np.clip(_PAST_BREATHING * breathing_hz, 0.55, 1.0)) & (
        frequencies_hz <= _HEART_TOP_HZ
    )
    return breathing, _best(above[fast].sum(axis=0), grid) if fast.any() else breathing


def merged(frames: Floats) -> Floats:
    """One signal from (samples, cells), which minds a cell that unloads as its neighbour loads."""
    if not np.isfinite(frames).any():
        return frames[:, 0]
    frames = frames[:, np.isfinite(frames).mean(axis=0) >= 0.8 * np.isfinite(frames).mean(axis=0).max()]
    changes = np.nan_to_num(frames[2:] - frames[:-2]).T
    limit = 4 * np.abs(changes).mean()
    return frames @ principal_component(np.clip(changes, -limit, limit)).astype(np.float32)


def _best(scores: Floats, grid: tuple[int, int]) -> Cells:
    """The high scorers around the best patch; one cell that flickers by itself is no chest."""
    scores = np.maximum(scores, 0).reshape(grid)
    patches = np.lib.stride_tricks.sliding_window_view(np.pad(np.sqrt(scores), 1), (3, 3))
    support = np.sort(patches.reshape(*grid, 9), axis=-1)[..., :-1].sum(axis=-1)
    row, column = np.unravel_index(support.argmax(), grid)
    rows, columns = np.indices(grid)
    near = np.maximum(abs(rows - row), abs(columns - column)) <= max(2, max(grid) // 16)
    ranked = np.where(near, np.minimum(scores, support**2 + TINY), -1).ravel()
    order = np.argsort(-ranked, kind="stable")[: min(_MOST_CELLS, near.sum())]
    return order[: max(MATSUO_CELLS, int((ranked[order] >= _LEAST_SCORE * ranked[order[0]]).sum()))]
