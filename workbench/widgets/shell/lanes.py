"""The lanes that a feature declares. Channels get lanes by themselves.

A feature's lane is hidden until the user ticks it or `Workspace.lanes_wanted` asks for it. One that was
asked for shows in its steps only, and there only while the feature's panel, if it has one, is in front.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from workbench.widgets.shell.steps import Step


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
class DeclaredLane:
    name: str
    about: str = ""  # what it shows, in a sentence that needs no glossary
    steps: tuple[Step, ...] = ("detect",)
    while_blind: bool = False  # it gives away nothing of the detector or other scorers


@dataclass(frozen=True, kw_only=True)
class StoredLane(DeclaredLane):
    """The lanes of the session's series whose names match `name`, in which * stands for anything."""


@dataclass(frozen=True, kw_only=True)
class ComputedLane(DeclaredLane):
    """Computed for the visible span."""

    compute: Callable[[float, float], Curves | Picture]  # from start_s to end_s; runs on a worker thread
    unit: str = ""
    longest_span_s: float = 600.0  # zoomed out further, the lane asks the user to zoom in
    value_range: tuple[float, float] | None = None  # None fits the values in view
