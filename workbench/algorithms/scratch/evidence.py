"""What every `auto` detector hands over: a score over time, and a way to measure any span of it.

Getting evidence reads the signals and is the slow stage. Turning it into bouts (`bouts.py`) is cheap, so a
sensitivity control or a tuning sweep repeats only that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.model.intervals import Spans, true_runs, union
from workbench.model.signal import Samples

# Reasons for a flag, as the scorer reads them.
WEAK = "weak"
NEAR_TURN = "next to a turn"
UNSURE_EDGES = "unsure edges"
DISAGREE = "sensors disagree"
CLIPPED = "clipped"
NEAR_GAP = "next to a gap"
NEAR_MISS = "near miss"
STEADY_RHYTHM = "steady rhythm, as of a tremor or a machine"
DURING_RHYTHM = "during a steady rhythm"
# Kinds of fault, besides CLIPPED.
GAP = "gap"
DEAD_SENSOR = "dead_sensor"
LOOSE_SENSOR = "loose_sensor"


@dataclass(frozen=True, kw_only=True)
class Measures:
    """What is known of one bout; None or empty where it cannot be told."""

    strokes: int | None = None
    rate_hz: float | None = None
    intensity: float | None = None  # in `Evidence.intensity_unit`
    site: str = ""
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fault:
    """A stretch in which a channel cannot be trusted."""

    start_s: float
    end_s: float
    kind: str
    channel: str


@dataclass(frozen=True)
class Rhythm:
    """A stretch of shaking that was set aside as too steady for a hand."""

    start_s: float
    end_s: float
    hz: float


@dataclass(frozen=True)
class Concern:
    """A reason to doubt a whole night's result."""

    kind: str  # a fixed word or two
    words: str  # a clause, with the figures


def joined(rhythms: Sequence[Rhythm]) -> list[Rhythm]:
    """Those that overlap, such as a tone and its harmonics, as one at the lowest frequency; in time order."""
    found: list[Rhythm] = []
    for each in sorted(rhythms, key=lambda each: each.start_s):
        last = found.pop() if found and each.start_s <= found[-1].end_s else each
        found.append(Rhythm(last.start_s, max(last.end_s, each.end_s), min(last.hz, each.hz)))
    return found


def fault_spans(faults: Sequence[Fault], kind: str) -> Spans:
    return union([(fault.start_s, fault.end_s) for fault in faults if fault.kind == kind])


def _unmeasured(spans: Spans) -> Sequence[Measures]:
    return [Measures()] * len(spans)


@dataclass(frozen=True, kw_only=True, eq=False)
class Evidence:
    """Score i is centred on `start_s + i / rate_hz`, on the session clock."""

    score: Samples  # the chance of scratching, 0 to 1; NaN where no sensor can tell
    rate_hz: float
    start_s: float
    channels: tuple[str, ...]  # those that were used
    refine: Callable[[Spans], Spans] = lambda spans: spans  # finer edges, row for row
    measure: Callable[[Spans], Sequence[Measures]] = _unmeasured  # row for row
    doubts: Mapping[str, Spans] = field(default_factory=dict)  # a bout that touches a span gets its reason
    faults: tuple[Fault, ...] = ()
    rhythms: tuple[Rhythm, ...] = ()  # sorted and disjoint; each is offered for review
    changes_s: tuple[float, ...] = ()  # when the bed or its sensors became different ones
    concerns: tuple[Concern, ...] = ()  # those that only this kind of sensor can raise
    intensity_unit: str = ""
    notes: Mapping[str, object] = field(default_factory=dict)  # what was calibrated, as JSON for the run

    @property
    def known(self) -> Spans:
        """The time that has a score."""
        return self.start_s + (true_runs(np.isfinite(self.score)) - 0.5) / self.rate_hz

    def unmeasured(self) -> "Evidence":
        """For a preview, which needs only spans and flags."""
        return replace(self, measure=_unmeasured)
