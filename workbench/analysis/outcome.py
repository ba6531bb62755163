"""An outcome measure, declared once for the summary, nights.csv, the study's tables and the night's report.

A package in `workbench.analysis` has outcomes when its `outcomes` module has `OUTCOMES`.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from workbench import analysis
from workbench.analysis.summary.scratching import reported_track
from workbench.model.discovery import declared_in
from workbench.model.document import Document
from workbench.model.intervals import Spans
from workbench.model.period import measured_spans
from workbench.model.timetext import length_text
from workbench.model.track import Track

Value = float | int | bool | str | None  # None is unknown, and is never shown as zero
_Shared = TypeVar("_Shared")


@dataclass(frozen=True, kw_only=True, eq=False)
class Scored:
    """What outcomes are measured on."""

    document: Document
    track: Track | None
    reference: Track | None  # never the track itself
    measured: Spans
    _shared: dict[object, Any] = field(default_factory=dict)

    def once(self, work: Callable[["Scored"], _Shared]) -> _Shared:
        """For work that several outcomes rest on."""
        if work not in self._shared:
            self._shared[work] = work(self)
        return self._shared[work]


def scored(document: Document, track: Track | None = None, reference: Track | None = None) -> Scored:
    """By default the session's result against its own reference."""
    reference = reference or document.reference
    track = track or reported_track(document, reference)
    reference = None if reference is track else reference
    return Scored(
        document=document, track=track, reference=reference, measured=measured_spans(document, track)
    )


@dataclass(frozen=True, kw_only=True)
class Outcome:
    key: str  # its column, with the unit in its name
    title: str
    definition: str
    measure: Callable[[Scored], Value]
    unit: str = ""
    decimals: int | None = 1  # None for text
    listed: bool = True  # among a night's outcomes, for people; the others are only columns
    averaged: bool = True  # by subject and by group, if it is a listed number
    order: int = 50

    @property
    def full_title(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def text(self, value: Value) -> str:
        if value is None:
            return "unknown"
        if self.decimals is None or isinstance(value, str):
            return str(value)
        if self.unit == "s" and value >= 600:
            return length_text(value)
        return f"{value:,.{self.decimals}f} {self.unit}".strip()


def part_of(
    work: Callable[[Scored], _Shared | None], pick: Callable[[_Shared], Value]
) -> Callable[[Scored], Value]:
    """A measure that picks from work done once for the night, and is unknown where that gives None."""
    return lambda night: None if (found := night.once(work)) is None else pick(found)


@functools.cache
def outcomes() -> Sequence[Outcome]:
    found = [each for some in declared_in(analysis, "outcomes", "OUTCOMES") for each in some]
    return sorted(found, key=lambda each: each.order)


def measure_outcomes(night: Scored) -> dict[str, Value]:
    return {each.key: _plain(each.measure(night)) for each in outcomes()}


def known_outcomes(values: Mapping[str, Value]) -> list[tuple[Outcome, Value]]:
    """Those for people to read."""
    return [
        (each, values[each.key]) for each in outcomes() if each.listed and values[each.key] not in (None, "")
    ]


def _plain(value: Any) -> Value:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
