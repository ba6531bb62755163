"""Lanes that a feature computes for the visible span. Channels and stored series get lanes by themselves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Curves:
    """Evenly spaced values, at any rate; the lane thins them for drawing. NaN breaks a line."""

    start_s: float
    rate_hz: float
    values: tuple[NDArray[Any], ...]  # the first is the lane's own; others, such as a threshold, overlay it


@dataclass(frozen=True, kw_only=True)
class Picture:
    """Such as a spectrogram."""

    start_s: float
    end_s: float
    levels: NDArray[Any]  # (rows from the bottom up, columns in time), each from 0 to 1
    scale: str  # what the height spans, such as "0 to 25 Hz"


@dataclass(frozen=True, kw_only=True)
class ComputedLane:
    """Hidden until the user, or `Workspace.lanes_wanted`, asks for it."""

    name: str
    compute: Callable[[float, float], Curves | Picture]  # from start_s to end_s; runs on a worker thread
    unit: str = ""
    longest_span_s: float = 600.0  # zoomed out further, the lane asks the user to zoom in
    value_range: tuple[float, float] | None = None  # None fits the values in view
