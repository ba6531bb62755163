"""Estimating each source's clock from the movement that it shares with a reference."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.motion import MotionMeter
from workbench.algorithms.sync.activity import RATE_HZ, Activity, activity_of
from workbench.algorithms.sync.fitting import AGREES_S, Fit, fit_clock
from workbench.analysis.video.strokes import video_strokes
from workbench.io.store.session import Session
from workbench.io.video.linking import cameras_of, parts_of, video_of
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.source import Clock, Source
from workbench.model.synced import EVIDENCE, AppliedFit
from workbench.model.track_edits import set_clocks

_MAX_VIDEO_PIXELS = 5e10  # half an hour of 720p; of more from one camera, only the busiest is watched
_MAX_CAMERA_S = 7 * 86_400  # parts further apart than this are misplaced, not one recording
_MIN_ALONE_S = 100.0  # a shorter part of a camera seldom holds the movements to be synced by itself
_TOGETHER = 0.7  # a correlation of activity that takes the same movements, to within half a second


@dataclass(frozen=True, kw_only=True)
class Sync:
    reference: Source
    fits: Mapping[int, Fit]  # by source id
    sources: Mapping[int, Source]  # as they were placed before
    activity: Mapping[int, Signal] = field(repr=False)  # its level, on each source's own clock

    @property
    def clocks(self) -> dict[int, Clock]:
        """Only the clocks that can be trusted."""
        return {key: fit.clock for key, fit in self.fits.items() if fit.verdict == "good" and fit.clock}

    def rows(self) -> list[dict[str, Any]]:
        """One for each source. Where the evidence is not good, the clock given is the one it keeps."""
        own = Fit(verdict="good", message="The others are placed against this one.", confidence=1.0)
        rows = []
        for key, source in self.sources.items():
            fit, clock = self.fits.get(key, own), self.clocks.get(key, source.clock)
            rows.append(
                {
                    "name": source.name,
                    "offset_s": clock.offset_s,
                    "drift_ppm": clock.drift_ppm,
                    "confidence": fit.confidence,
                    "status": "reference" if fit is own else fit.verdict,
                    "uncertainty_s": fit.uncertainty_s if key in self.clocks else None,
                    "message": fit.message,
                }
            )
        return rows

    def edit(self, document: Document) -> Edit:
        if not self.clocks:
            return Edit("Sync automatically", ())
        evidence = EVIDENCE.get(document) or {}
        for key, clock in self.clocks.items():
            fit = self.fits[key]
            evidence[key] = AppliedFit(
                reference=self.reference.id,
                offset_s=clock.offset_s,
                drift_ppm=clock.drift_ppm,
                confidence=fit.confidence,
                uncertainty_s=fit.uncertainty_s,
                message=fit.message,
                matches=fit.matches,
            )
        moved = set_clocks(document, self.clocks, "automatically").changes
        return Edit("Sync automatically", (*moved, EVIDENCE.put(evidence)))


def stored_fit(document: Document, source_id: int) -> Fit | None:
    """The automatic fit that was last applied to a source."""
    if not (kept := (EVIDENCE.get(document) or {}).get(source_id)):
        return None
    return Fit(
        verdict="good",
        message=kept.message,
        confidence=kept.confidence,
        clock=Clock(kept.offset_s, kept.drift_ppm),
        uncertainty_s=kept.uncertainty_s,
        matches=kept.matches,
    )


def move_source(document: Document, source: Source, clock: Clock, *, whole_camera: bool = False) -> Edit:
    """Give a source a clock by hand. With `whole_camera`, its camera's other parts move along."""
    clocks = {source.id: clock}
    for part in parts_of(document, source.video.camera) if source.video and whole_camera else ():
        clocks.setdefault(part.id, _after(_against(part.clock, source.clock), clock))
    return set_clocks(document, clocks)


def recordings_of(document: Document) -> list[Source]:
    """The sources that hold signals or video, signal files first."""
    with_signals = {channel.source_id for channel in document.channels.values()}
    return [source for source in document.sources.values() if source.id in with_signals] + document.videos


def estimate_sync(
    session: Session, *, reference: str | int | None = None, progress: Progress = SILENT
) -> Sync:
    """Compare every recording with the one with that name or id, by default the first signal file."""
    document = session.document  # the scorer may edit on meanwhile
    sources = recordings_of(document)
    named = [source for source in sources if reference in (None, source.name, source.id)]
    if not named:
        choices = ", ".join(source.name for source in sources)
        raise InputError(
            f"There is no recording named '{reference}'. The recordings are: {choices}."
            if sources
            else f"{session.path} holds no signals or video to sync. Import some first."
        )
    anchor = named[0]
    others = [source for source in sources if source is not anchor]
    activity: dict[int, Activity] = {}
    meters: dict[str, MotionMeter] = defaultdict(MotionMeter)
    fits: dict[int, Fit] = {}
    for number, source in enumerate([anchor, *others] if others else []):
        step = progress.part(number / len(sources), (number + 1) / len(sources), f"Reading {source.name}")
        try:
            activity[source.id] = _activity(session, document, source, meters, step.part(0, 0.8))
        except InputError as error:
            if source is anchor:
                raise
            fits[source.id] = Fit(verdict="weak", message=str(error))
            continue
        if _is_short_part(document, source) and source is not anchor:
            fits[source.id] = Fit(verdict="weak", message="It is too short to be synced by itself.")
        elif source is not anchor:
            now = _against(source.clock, anchor.clock)
            fit = fit_clock(activity[anchor.id], activity[source.id], now, step.part(0.8, 1))
            fits[source.id] = _in_session(fit, anchor.clock)
    for camera in cameras_of(document):
        parts = [part for part in parts_of(document, camera) if part.id in activity]
        if len(parts) > 1 and anchor not in parts and any(fits[part.id].verdict != "good" for part in parts):
            fits |= _fit_together(anchor, parts, activity, fits, progress.part(1, 1))
    levels = {key: each.level for key, each in activity.items()}
    return Sync(reference=anchor, fits=fits, sources={each.id: each for each in sources}, activity=levels)


def _is_short_part(document: Document, source: Source) -> bool:
    video = source.video
    return bool(video and video.duration_s < _MIN_ALONE_S and len(parts_of(document, video.camera)) > 1)


def _fit_together(
    anchor: Source,
    parts: list[Source],
    activity: Mapping[int, Activity],
    fits: Mapping[int, Fit],
    progress: Progress,
) -> dict[int, Fit]:
    """Clocks for a camera's parts that are too short to tell by themselves, from all of them as they lie."""
    places = {part.id: _against(part.clock, parts[0].clock) for part in parts}
    end_s = max(places[part.id].to_session(activity[part.id].level.end_s) for part in parts)
    if end_s > _MAX_CAMERA_S:
        return {}
    values = np.full(int(end_s * RATE_HZ), np.nan, np.float32)
    for key, place in places.items():
        strokes = activity[key].strokes
        first, stop = (round(place.to_session(at_s) * RATE_HZ) for at_s in (strokes.start_s, strokes.end_s))
        rows = np.arange(first, min(stop, len(values)))
        if strokes.n_samples:
            values[rows] = _values_at(strokes, place.to_own(rows / RATE_HZ))
    now = _against(parts[0].clock, anchor.clock)
    whole = fit_clock(activity[anchor.id], Activity.of_strokes(values), now, progress)
    if whole.verdict != "good" or whole.clock is None:
        refusal = Fit(verdict=whole.verdict, message=whole.message, confidence=whole.confidence)
        return {part.id: refusal for part in parts if fits[part.id].clock is None}
    clock = whole.clock
    agreeing_s = [own_s for own_s, at_s in whole.matches if abs(clock.to_session(own_s) - at_s) < AGREES_S]
    found = {}
    for part in parts:
        place = places[part.id]
        own = _after(place, clock)
        # Nothing vouches for a part beyond the last shared movement, unless the camera's own clock does.
        is_between = (
            agreeing_s[0] < place.to_session(activity[part.id].level.end_s)
            and place.offset_s < agreeing_s[-1]
        )
        vouched = is_between or part.start_time or _moves_with(activity[anchor.id], activity[part.id], own)
        if fits[part.id].verdict != "good" and vouched:
            fit = replace(
                whole,
                message=f"Fitted together with the camera's other parts: {whole.message}",
                clock=own,
                matches=tuple((place.to_own(own_s), at_s) for own_s, at_s in whole.matches),
            )
            found[part.id] = _in_session(fit, anchor.clock)
    return found


def _values_at(signal: Signal, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    rows = (times_s - signal.start_s) * signal.rate_hz
    first = max(int(rows.min(initial=0)), 0)
    values = signal.read(first, max(min(int(rows.max(initial=0)) + 2, signal.n_samples), first + 1))
    return np.interp(rows - first, np.arange(len(values)), values)


def _moves_with(reference: Activity, source: Activity, clock: Clock) -> bool:
    """Whether the two start and stop moving together on that clock."""
    level = source.level
    ours = np.nan_to_num(level.read(0, level.n_samples))
    own_s = level.start_s + np.arange(level.n_samples) / level.rate_hz
    theirs = np.nan_to_num(_values_at(reference.level, clock.to_session(own_s)))
    return bool(ours.any() and ours.std() and theirs.std() and np.corrcoef(ours, theirs)[0, 1] > _TOGETHER)


def _after(clock: Clock, then: Clock) -> Clock:
    return Clock(
        round(then.to_session(clock.offset_s), 6), round((clock.stretch * then.stretch - 1) * 1e6, 4) + 0.0
    )


def _against(clock: Clock, reference: Clock) -> Clock:
    """The clock that leads to the reference's own time in place of the session's."""
    return Clock(reference.to_own(clock.offset_s), (clock.stretch / reference.stretch - 1) * 1e6)


def _in_session(fit: Fit, reference: Clock) -> Fit:
    if fit.clock is None:
        return fit
    clock = _after(fit.clock, reference)
    return replace(
        fit,
        clock=Clock(round(clock.offset_s, 4), round(clock.drift_ppm, 2)),
        matches=tuple((round(own_s, 3), round(reference.to_session(at_s), 3)) for own_s, at_s in fit.matches),
    )


def _activity(
    session: Session,
    document: Document,
    source: Source,
    meters: Mapping[str, MotionMeter],
    progress: Progress,
) -> Activity:
    if video := source.video:
        n_frames = sum(video_of(part).n_frames for part in parts_of(document, video.camera))
        budget = _MAX_VIDEO_PIXELS * video.n_frames / n_frames
        strokes = video_strokes(session, source, meters[video.camera], max_pixels=budget, progress=progress)
        return Activity.of_strokes(strokes)
    channels = [each for each in document.channels.values() if each.source_id == source.id]
    return activity_of([session.stored(each.name).signal(each, Clock()) for each in channels], progress)
