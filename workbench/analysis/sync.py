"""Estimating each source's clock from the movement that it shares with a reference."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.algorithms.motion import push_of
from workbench.algorithms.sync.activity import RATE_HZ, activity_of, level_of
from workbench.algorithms.sync.fitting import Fit, fit_clock
from workbench.analysis.motion import video_motion
from workbench.io.store.session import Session
from workbench.io.video.linking import parts_of
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSetting
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.source import Clock, Source
from workbench.model.track_edits import set_clocks

EVIDENCE = "sync"  # the setting that holds the last fit of each source, by its id
_MAX_VIDEO_PIXELS = 3e10  # about 18 minutes of 720p; of a longer video only the busiest parts are watched


@dataclass(frozen=True, kw_only=True)
class Sync:
    reference: Source
    fits: Mapping[int, Fit]  # by source id
    sources: Mapping[int, Source]  # as they were placed before
    activity: Mapping[int, Signal] = field(repr=False)  # on each source's own clock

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
        evidence = dict(document.settings.get(EVIDENCE, {}))
        for key, clock in self.clocks.items():
            fit = self.fits[key]
            evidence[str(key)] = {
                "reference": self.reference.id,
                "offset_s": clock.offset_s,
                "drift_ppm": clock.drift_ppm,
                "confidence": fit.confidence,
                "uncertainty_s": fit.uncertainty_s,
                "message": fit.message,
                "matches": [list(match) for match in fit.matches],
            }
        moved = set_clocks(document, self.clocks).changes
        return Edit("Sync automatically", (*moved, PutSetting(EVIDENCE, evidence)))


def stored_fit(document: Document, source_id: int) -> Fit | None:
    """The automatic fit that was last applied to a source."""
    if not (kept := document.settings.get(EVIDENCE, {}).get(str(source_id))):
        return None
    return Fit(
        verdict="good",
        message=kept["message"],
        confidence=kept["confidence"],
        clock=Clock(kept["offset_s"], kept["drift_ppm"]),
        uncertainty_s=kept["uncertainty_s"],
        matches=tuple((own_s, session_s) for own_s, session_s in kept["matches"]),
    )


def move_source(document: Document, source: Source, clock: Clock, *, whole_camera: bool = False) -> Edit:
    """Give a source a clock by hand. With `whole_camera`, its camera's other parts move along."""
    clocks = {source.id: clock}
    for part in parts_of(document, source.video.camera) if source.video and whole_camera else ():
        relative = _against(part.clock, source.clock)
        drift_ppm = round((relative.stretch * clock.stretch - 1) * 1e6, 6)
        clocks.setdefault(part.id, Clock(clock.to_session(relative.offset_s), drift_ppm))
    return set_clocks(document, clocks)


def recordings_of(document: Document) -> list[Source]:
    """The sources that hold signals or video, signal files first."""
    with_signals = {channel.source_id for channel in document.channels.values()}
    return [source for source in document.sources.values() if source.id in with_signals] + document.videos


def estimate_sync(
    session: Session, *, reference: str | int | None = None, progress: Progress = SILENT
) -> Sync:
    """Compare every recording with the one with that name or id, by default the first signal file."""
    sources = recordings_of(session.document)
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
    activity: dict[int, Signal] = {}
    fits: dict[int, Fit] = {}
    for number, source in enumerate([anchor, *others] if others else []):
        step = progress.part(number / len(sources), (number + 1) / len(sources), f"Reading {source.name}")
        try:
            activity[source.id] = _activity(session, source, step.part(0, 0.8))
        except InputError as error:
            if source is anchor:
                raise
            fits[source.id] = Fit(verdict="weak", message=str(error))
            continue
        if source is not anchor:
            now = _against(source.clock, anchor.clock)
            fit = fit_clock(activity[anchor.id], activity[source.id], now, step.part(0.8, 1))
            fits[source.id] = _in_session(fit, anchor.clock)
    return Sync(reference=anchor, fits=fits, sources={each.id: each for each in sources}, activity=activity)


def _against(clock: Clock, reference: Clock) -> Clock:
    """The clock that leads to the reference's own time in place of the session's."""
    return Clock(reference.to_own(clock.offset_s), (clock.stretch / reference.stretch - 1) * 1e6)


def _in_session(fit: Fit, reference: Clock) -> Fit:
    if fit.clock is None:
        return fit
    drift_ppm = (fit.clock.stretch * reference.stretch - 1) * 1e6
    return replace(
        fit,
        clock=Clock(round(reference.to_session(fit.clock.offset_s), 4), round(drift_ppm, 2) + 0.0),
        matches=tuple((round(own_s, 3), round(reference.to_session(at_s), 3)) for own_s, at_s in fit.matches),
    )


def _activity(session: Session, source: Source, progress: Progress) -> Signal:
    if source.video:
        motion = video_motion(
            session, source, RATE_HZ, measure=push_of, max_pixels=_MAX_VIDEO_PIXELS, progress=progress
        )
        return Signal.from_array(level_of(motion**2), RATE_HZ, start_s=0.5 / RATE_HZ)
    channels = [each for each in session.document.channels.values() if each.source_id == source.id]
    return activity_of([session.stored(each.name).signal(each, Clock()) for each in channels], progress)
