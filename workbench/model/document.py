"""Everything in a session except the samples, as one immutable value.

An edit yields a new document, so a worker thread can keep reading the one it was handed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from workbench.model.channel import Channel, Role
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, union
from workbench.model.records import Setting, Stored
from workbench.model.signal import Series
from workbench.model.source import Clock, ClockChange, Source
from workbench.model.track import Track

REFERENCE_NAMES = ("camera", "truth")

RESULT = Setting("result", str)  # the track that a person chose
REFERENCE = Setting("reference", str)  # likewise; the empty name chooses none
WORKED_ON = Setting("worked_on", tuple[str, ...])  # the tracks that a person edited, latest first
SIMULATED = Setting("simulated", bool)


@dataclass(frozen=True, kw_only=True)
class Document:
    sources: Mapping[int, Source] = field(default_factory=dict)
    channels: Mapping[str, Channel] = field(default_factory=dict)
    tracks: Mapping[str, Track] = field(default_factory=dict)
    series: Mapping[str, Series] = field(default_factory=dict)
    settings: Mapping[str, Stored] = field(default_factory=dict)  # read and written through a `Setting`

    def with_setting(self, key: str, value: Stored | None) -> "Document":
        settings = {**self.settings, key: value}
        return replace(self, settings={name: each for name, each in settings.items() if each is not None})

    def track(self, name: str) -> Track:
        if name not in self.tracks:
            raise InputError(f"There is no track named '{name}'. {_choices('tracks', self.tracks)}")
        return self.tracks[name]

    def channel(self, name: str) -> Channel:
        if name not in self.channels:
            raise InputError(f"There is no channel named '{name}'. {_choices('channels', self.channels)}")
        return self.channels[name]

    def channels_with(self, *roles: Role) -> list[Channel]:
        """A grid holds frames, not one signal: whatever its role, it comes only with the mats."""
        return [
            channel
            for channel in self.channels.values()
            if channel.role in roles and (Role.MAT in roles or not channel.grid)
        ]

    def clock(self, source_id: int | None) -> Clock:
        return Clock() if source_id is None else self.sources[source_id].clock

    @property
    def videos(self) -> list[Source]:
        return [source for source in self.sources.values() if source.video]

    @property
    def simulated(self) -> bool:
        return bool(SIMULATED.get(self))

    @property
    def worked_on(self) -> tuple[str, ...]:
        return WORKED_ON.get(self) or ()

    @property
    def scratch_tracks(self) -> list[Track]:
        return [track for track in self.tracks.values() if track.topic == "scratch"]

    @property
    def ground_truth(self) -> list[Track]:
        """The latest consensus first, then tracks named camera or truth, then those scored blind."""
        tracks = self.scratch_tracks
        named = [(track.name.casefold(), track) for track in self.tracks.values()]
        return [
            *(track for track in reversed(tracks) if track.is_consensus),
            *(track for wanted in REFERENCE_NAMES for name, track in named if name == wanted),
            *(track for track in tracks if track.blind or track.once_blind),
        ]

    @property
    def reference(self) -> Track | None:
        """The user's choice (the empty name chooses none), else the foremost ground truth."""
        chosen = REFERENCE.get(self)
        if chosen == "" or chosen in self.tracks:
            return self.tracks.get(chosen or "")
        truths, result = self.ground_truth, RESULT.get(self)
        return next((track for track in truths if track.name != result), truths[0] if truths else None)

    @property
    def result(self) -> Track | None:
        """The user's choice; else, ground truth aside, the track last worked on, or the latest detection."""
        if (chosen := RESULT.get(self) or "") in self.tracks:
            return self.tracks[chosen]
        reference, truths = self.reference, {track.name for track in self.ground_truth}
        others = [track for track in self.scratch_tracks if track is not reference]
        found = self.foremost(track for track in others if track.name not in truths)
        # Whoever chose another reference, or none, has said that the ground truth is not used as such.
        return found if found or (reference and reference.name in truths) else self.foremost(others)

    @property
    def movements(self) -> Track | None:
        """The movement track that a person last worked on, else the latest one found."""
        return self.foremost(track for track in self.tracks.values() if track.topic == "movement")

    def foremost(self, tracks: Iterable[Track]) -> Track | None:
        """The one that a person last worked on, else the latest detection, else the latest."""
        candidates = {track.name: track for track in tracks}
        for name in self.worked_on:
            if name in candidates:
                return candidates[name]
        latest_first = reversed(candidates.values())
        return max(latest_first, key=lambda track: track.origin == "detector", default=None)

    @property
    def start_time(self) -> datetime | None:
        """The wall clock at session time 0, from the first source that knows it."""
        for source in self.sources.values():
            if source.start_time:
                return source.start_time - timedelta(seconds=source.clock.offset_s)
        return None

    @property
    def clock_changes(self) -> tuple[ClockChange, ...]:
        """Summer time's, on the session clock, from the first source that knows of any."""
        for source in self.sources.values():
            if source.clock_changes:
                return tuple((source.clock.to_session(at_s), jump_s) for at_s, jump_s in source.clock_changes)
        return ()

    def recorded(self, channels: Iterable[Channel]) -> Spans:
        """The session time in which any of these channels holds readings."""
        spans = [self.clock(each.source_id).to_session(as_spans(each.recorded_s)) for each in channels]
        return union(np.concatenate([as_spans([]), *spans]))

    @property
    def filmed(self) -> Spans:
        """The session time that any video covers."""
        ends = [(s.clock, s.video.duration_s) for s in self.sources.values() if s.video]
        return union([(clock.offset_s, clock.to_session(duration_s)) for clock, duration_s in ends])

    @property
    def extent_s(self) -> tuple[float, float]:
        """From the start of the signals to their end; without signals, of the videos, else of the events."""
        for spans in (self.recorded(self.channels.values()), self.filmed):
            if len(spans):
                return float(spans[0, 0]), float(spans[-1, 1])
        ends_s = [track.segments.spans.max(initial=0.0) for track in self.tracks.values()]
        return 0.0, float(max(ends_s, default=0.0))

    @property
    def limits_s(self) -> tuple[float, float]:
        """The extent, widened to take in every video."""
        ends_s = [*self.extent_s, *self.filmed.ravel().tolist()]
        return min(ends_s), max(ends_s)

    @property
    def duration_s(self) -> float:
        start_s, end_s = self.extent_s
        return end_s - start_s


def free_name(name: str, taken: Iterable[str]) -> str:
    """`name`, or the first of 'name 2', 'name 3'… that is not taken."""
    taken = set(taken)
    candidates = (name if n == 1 else f"{name} {n}" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def _choices(what: str, names: Iterable[str]) -> str:
    listed = ", ".join(names)
    return f"The {what} are: {listed}." if listed else f"There are no {what} yet."
