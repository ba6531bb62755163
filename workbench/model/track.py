"""One scorer's, one detector run's or one imported file's segments."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Literal, Self

from workbench.model.intervals import Spans
from workbench.model.records import Stored, record_from, stored
from workbench.model.segments import Segments

Origin = Literal["detector", "scorer", "imported"]
# Only "scratch" tracks are compared, or serve as the result or the reference.
Topic = Literal["scratch", "movement", "vitals", "quality", "stages", "sleep", "posture", "other"]
CONSENSUS = "consensus"  # the method of a track made from two others


def now() -> str:
    """The local time with its zone, in ISO 8601."""
    return datetime.now().astimezone().isoformat(timespec="microseconds")


@dataclass(frozen=True, kw_only=True)
class Track:
    name: str
    segments: Segments = field(default_factory=Segments.of)
    origin: Origin = "scorer"
    topic: Topic = "scratch"
    source_id: int | None = None  # it moves with this source's clock
    author: str = ""
    created: str = field(default_factory=now)
    run: Stored = field(default_factory=lambda: Stored({}))  # how it was made; read it with `Run.of`
    blind: bool = False  # scored from start to end without sight of the other tracks
    once_blind: bool = False  # it began so, and was edited with sight since
    signed_by: str = ""  # a signed track is locked
    signed_at: str = ""

    @property
    def scratch_spans(self) -> Spans:
        """What counts: labelled as scratching and not rejected. Spans may overlap."""
        return self.segments.spans.compress(self.segments.counted, axis=0)

    @cached_property
    def is_consensus(self) -> bool:
        return self.origin == "scorer" and Run.of(self).method == CONSENSUS


@dataclass(frozen=True, kw_only=True)
class Run:
    """How an analysis made a track; all empty for a person's or a file's. Each analysis extends it."""

    method: str = ""
    channels: tuple[str, ...] = ()  # those that were read
    parameters: Mapping[str, object] = field(default_factory=dict)  # the fields of its parameter class
    version: str = ""  # of the program, or of the plug-in
    score: str = ""  # the name of the series that belongs to the track, if any

    @classmethod
    def of(cls, track: Track) -> Self:
        return record_from(track.run, cls, f"The record of how track '{track.name}' was made")

    def stored(self) -> Stored:
        return stored(self)


@dataclass(frozen=True, kw_only=True)
class ConsensusRun(Run):
    tracks: tuple[str, ...] = ()  # the two that it was made from
    tolerance_s: float | None = None  # within which their edges were taken to agree
