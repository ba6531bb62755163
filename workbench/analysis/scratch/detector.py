"""What a scratch detector declares, and what it is given to read. `workbench.plugin` makes both public."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from workbench.algorithms.scratch.evidence import Fault
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.channel import Channel, Role, role_named
from workbench.model.discovery import cause_of
from workbench.model.document import Document
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.intervals import Spans, union
from workbench.model.parameters import NoParameters, parameters_of
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Series, Signal

if TYPE_CHECKING:
    from workbench.io.store.session import Session

_Parameters = TypeVar("_Parameters")
_Value = TypeVar("_Value")


class Cache:
    """The latest value of each slow stage, with the warnings that it gave. Safe to use from any thread."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, Any, list[str]]] = {}
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def get(self, stage: str, key: object, work: Callable[[Progress], _Value], progress: Progress) -> _Value:
        with self._locks[stage]:
            if stage not in self._kept or self._kept[stage][0] != key:
                said: list[str] = []
                self._kept[stage] = key, work(replace(progress, on_warning=said.append)), said
            _, value, said = self._kept[stage]
        for warning in said:
            progress.warn(warning)
        return value


@dataclass(frozen=True)
class VideoFile:
    path: Path
    to_session_s: Callable[[float], float]  # from seconds after its first frame


@dataclass(frozen=True, kw_only=True)
class Recording:
    """Public: `signals`, `videos` and `progress`."""

    session: "Session"
    channels: tuple[str, ...] = ()  # as `Detector.channels` chose them
    progress: Progress = SILENT
    profile: Profile | None = None
    cache: Cache = field(default_factory=Cache)

    @cached_property
    def signals(self) -> list[Signal]:
        """Cleaned and calibrated, on the session clock."""
        from workbench.analysis.calibration.stored import calibrated

        return [calibrated(self.session, name, self.progress) for name in self.channels]

    @cached_property
    def videos(self) -> list[VideoFile]:
        from workbench.io.video.linking import locate

        sources = self.session.document.videos
        return [VideoFile(locate(self.session.path, each), each.clock.to_session) for each in sources]

    def cached(self, stage: str, key: object, work: Callable[[Progress], _Value]) -> _Value:
        """Repeat `work` only when `key`, the channels, their clocks or their calibration have changed."""
        from workbench.analysis.calibration.stored import CALIBRATION

        document = self.session.document
        inputs = (self.channels, document.sources, document.channels, CALIBRATION.get(document))
        return self.cache.get(stage, (key, inputs), work, self.progress)


@dataclass(frozen=True, kw_only=True, eq=False)
class Found:
    """All that a run gives. `detect` adds the method, parameters and profile to its record."""

    segments: Segments
    run: ScratchRun = field(default_factory=ScratchRun)
    score: Series | None = None
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Detector(Generic[_Parameters]):
    """The fields are public. The methods are not: our own detectors override them, to be quicker."""

    name: str
    run: Callable[[Recording, _Parameters], Iterable[Segment]]
    roles: Sequence[str] = ()  # of the channels that it can read; none for a detector that reads video
    parameters: type[Any] = NoParameters
    one_channel: bool = False
    help: str = ""
    version: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,39}", self.name):
            raise ValueError(f"a detector's name is one word of up to 40 letters, not {self.name!r}")
        object.__setattr__(self, "roles", tuple(map(role_named, self.roles)))
        parameters_of(self.parameters)

    @property
    def title(self) -> str:
        return f"{self.name}: {self.help}" if self.help else self.name

    def readable(self, document: Document) -> list[Channel]:
        return document.channels_with(*map(Role, self.roles))

    def can_read(self, document: Document) -> bool:
        return bool(self.readable(document) if self.roles else document.videos)

    def channels(self, document: Document, names: Sequence[str] = ()) -> tuple[str, ...]:
        """The named channels, checked; with no names, all that it can read, or the best one."""
        if not self.roles:
            if names or not document.videos:
                raise InputError(f"Method {self.name} reads video alone. Add a video, and name no channel.")
            return ()
        readable = self.readable(document)
        chosen = [document.channel(name) for name in dict.fromkeys(names)] or readable
        roles = ", ".join(self.roles)
        remedy = f"Give a channel one of these roles, with --role NAME=ROLE or in the window: {roles}."
        if not chosen:
            held = ", ".join(f"{each.name} ({each.role})" for each in document.channels.values())
            held = held or "no signals"
            raise InputError(f"Method {self.name} has no channel to read; the session holds {held}. {remedy}")
        if strange := next((each for each in chosen if each not in readable), None):
            raise InputError(f"Method {self.name} cannot read '{strange.name}' ({strange.role}). {remedy}")
        if self.one_channel and names and len(chosen) > 1:
            raise InputError(
                f"Method {self.name} reads one channel. Name one, and run it again for each of the others."
            )
        return tuple(each.name for each in ([min(chosen, key=self.rank)] if self.one_channel else chosen))

    def rank(self, channel: Channel) -> tuple[int, ...]:
        """The lowest is read: a live channel before a dead one, then by the order of `roles`."""
        return channel.value_range[0] == channel.value_range[1], self.roles.index(channel.role)

    def find(self, recording: Recording, parameters: _Parameters) -> Found:
        def run(progress: Progress) -> Segments:
            try:
                return Segments.of(self.run(replace(recording, progress=progress), parameters))
            except WorkbenchError:
                raise
            except (Exception, SystemExit) as error:
                cause = cause_of(error)
                raise InputError(f"The detector '{self.name}' failed ({cause}). Tell its authors.") from error

        return Found(segments=recording.cached(self.name, parameters, run))

    def spans(self, recording: Recording, parameters: _Parameters) -> Spans:
        """Only the time that counts, for tuning."""
        segments = self.find(recording, parameters).segments
        return union(segments.spans[segments.counted])

    def preview(self, recording: Recording, parameters: _Parameters, span_s: tuple[float, float]) -> Segments:
        """The segments that a run would put in a span; they may lack their measures."""
        segments = self.find(recording, parameters).segments
        return segments.where((segments.spans[:, 1] > span_s[0]) & (segments.spans[:, 0] < span_s[1]))
