"""Signals that are computed as they are read, so that a simulated night needs no memory."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from workbench.algorithms.simulation.body import Curve
from workbench.model.channel import Role
from workbench.model.signal import Samples, Signal

PIECE_S = 32.0
# Given the piece's number, its sample times and a generator for its noise.
Render = Callable[[int, Curve, np.random.Generator], Curve]


def rendered(
    render: Render,
    *,
    name: str,
    role: Role,
    unit: str,
    rate_hz: float,
    duration_s: float,
    limit: float,
    seed: int,
    grid: tuple[int, int] | None = None,
) -> Signal:
    """A signal clipped to ±`limit`. Pieces are fixed in time, so any way of reading gives the same values."""
    n_samples = round(duration_s * rate_hz)
    firsts = np.r_[np.ceil(np.arange(0, duration_s, PIECE_S) * rate_hz).astype(np.int64), n_samples]

    @lru_cache(maxsize=4)
    def piece(number: int) -> Samples:
        times_s = np.arange(firsts[number], firsts[number + 1]) / rate_hz
        rng = np.random.default_rng((seed, number, *name.encode()))
        return np.clip(render(number, times_s, rng), -limit, limit).astype(np.float32)

    def fetch(first: int, stop: int) -> Samples:
        low, high = np.searchsorted(firsts, (first, stop - 1), side="right") - 1
        values = np.concatenate([piece(number) for number in range(low, high + 1)])
        return values[first - firsts[low] : stop - firsts[low]]

    return Signal(
        name=name,
        role=role,
        unit=unit,
        rate_hz=rate_hz,
        start_s=0.0,
        n_samples=n_samples,
        value_range=(-limit, limit),
        fetch=fetch,
        grid=grid,
    )
