"""Finding the scratching in a session with any detector, and keeping the run with it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.algorithms.scratch.evidence import Fault
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.detector import Cache, Detector, Found, Recording
from workbench.analysis.scratch.detectors import DEFAULT, detector_named
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.document import Document, free_name
from workbench.model.edit import Change, Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.parameters import parameters_from
from workbench.model.progress import SILENT, Progress
from workbench.model.track import Run, Track
from workbench.model.track_edits import name_for_run
from workbench.model.version import __version__

if TYPE_CHECKING:
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True, eq=False)
class Detection(Found):
    """One run, not yet stored."""

    name: str  # of the track that was asked for
    source_id: int

    def track(self, document: Document) -> Track:
        """As `edit` would store it: over an earlier run that nobody has touched, else under a free name."""
        name = name_for_run(document, self.name, "scratch")
        run = self.run
        if self.score:
            # A renamed track keeps the lane that it was made with.
            taken = [Run.of(other).score for other in document.tracks.values() if other.name != name]
            run = replace(run, score=free_name(f"{name} score", taken))
        return Track(
            name=name, segments=self.segments, origin="detector", source_id=self.source_id, run=run.stored()
        )

    def edit(self, document: Document) -> Edit:
        track = self.track(document)
        changes: list[Change] = [PutTrack(track.name, track)]
        earlier = document.tracks.get(track.name)
        lane = Run.of(track).score
        if earlier and (old_lane := Run.of(earlier).score) not in ("", lane):
            changes.append(PutSeries(old_lane, None))
        if self.score:
            changes.append(PutSeries(lane, replace(self.score, name=lane, source_id=self.source_id)))
        return Edit("Detect scratching", tuple(changes))


def detect(
    session: "Session",
    *,
    method: str | None = None,
    channels: Sequence[str] = (),
    track: str | None = None,
    params: Mapping[str, object] | None = None,
    profile: Profile | None = None,
    cache: Cache | None = None,
    progress: Progress = SILENT,
) -> Detection:
    """Run one method, by default the profile's or `auto`. A `cache` spares a second run its slow stage."""
    if track is not None and not track.strip():
        raise InputError("A track needs a name.")
    detector, settled = settle(method, params, profile)
    document = session.document
    chosen = detector.channels(document, channels)
    found = detector.find(
        Recording(
            session=session, channels=chosen, progress=progress, profile=profile, cache=cache or Cache()
        ),
        settled,
    )
    run = replace(
        found.run,
        method=detector.name,
        channels=found.run.channels or chosen,
        parameters=asdict(settled),
        profile=profile.record() if profile else None,
        version=detector.version or __version__,
        faults=tuple(_fault_row(document, fault) for fault in found.faults),
    )
    return Detection(
        name=track or (f"{detector.name} {channels[0]}" if len(channels) == 1 else detector.name),
        segments=found.segments,
        run=run,
        source_id=document.channels[run.channels[0]].source_id if chosen else document.videos[0].id,
        score=found.score,
        faults=found.faults,
    )


def settle(
    method: str | None, params: Mapping[str, object] | None = None, profile: Profile | None = None
) -> tuple[Detector[Any], Any]:
    """The detector and its parameters: the defaults, overridden by the profile, then by `params`."""
    detector = detector_named(method or (profile.method if profile else DEFAULT))
    if profile and profile.method != detector.name:
        raise InputError(f"Profile '{profile.name}' is for {profile.method}, not {method}. Choose another.")
    values = {**(profile.params if profile else {}), **(params or {})}
    return detector, parameters_from(detector.parameters, values, f"Method {detector.name}")


def stored_faults(document: Document, track: Track) -> list[Fault]:
    """The faults that a run met, on the session clock as it is now."""
    faults = []
    for start_s, end_s, kind, name in ScratchRun.of(track).faults:
        clock = document.clock(document.channels[name].source_id if name in document.channels else None)
        faults.append(Fault(clock.to_session(start_s), clock.to_session(end_s), kind, name))
    return sorted(faults, key=lambda fault: fault.start_s)


def _fault_row(document: Document, fault: Fault) -> tuple[float, float, str, str]:
    clock = document.clock(document.channels[fault.channel].source_id)
    own_s = clock.to_own(np.array([fault.start_s, fault.end_s]))
    start_s, end_s = own_s.round(3).tolist()
    return start_s, end_s, fault.kind, fault.channel
