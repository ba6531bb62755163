"""Proposing the rest of a night again, in the light of what a scorer has corrected so far."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.algorithms.scratch.bouts import AutoParams
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.auto import AUTO
from workbench.analysis.scratch.detection import Detection, detect
from workbench.analysis.scratch.record import ScratchRun
from workbench.analysis.tuning.fitting import Tuning, tune
from workbench.analysis.tuning.truth import reviewed_spans
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.edit import Change, Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, covered_s, subtract
from workbench.model.plural import count_text
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments, Status, new_id
from workbench.model.track_edits import unlocked

_PROFILE_NAME = "this night's corrections"
_BY_HAND = "flagged by"  # how a scorer's own flag begins
_SAME_S = 0.002  # edges are stored to the millisecond


@dataclass(frozen=True, kw_only=True, eq=False)
class Reproposal:
    track: str
    created: str  # of the track: a new run under the same name is another one
    tuning: Tuning
    found: Detection | None  # None if the corrections taught nothing

    @property
    def gained(self) -> bool:
        return self.found is not None

    def edit(self, document: Document) -> Edit:
        """Only if it gained. Decisions made while the fit ran are kept too."""
        assert self.found is not None
        track = unlocked(document, self.track)
        if track.created != self.created:
            raise InputError(f"Track '{self.track}' was detected anew meanwhile, so nothing was changed.")
        kept = [each for each in track.segments if _is_a_persons(each)]
        taken = np.vstack([reviewed_spans(document, track), Segments.of(kept).spans])
        touched = covered_s(self.found.segments.spans, taken) > _SAME_S
        proposals = [
            piece
            for each, cut in zip(self.found.segments, touched, strict=True)
            for piece in (_outside(each, taken) if cut else [each])
        ]
        run = replace(self.found.run, score=ScratchRun.of(track).score)
        changes: list[Change] = [
            PutTrack(track.name, replace(track, segments=Segments.of(kept + proposals), run=run.stored()))
        ]
        if self.found.score and run.score:
            changes.append(
                PutSeries(
                    run.score, replace(self.found.score, name=run.score, source_id=self.found.source_id)
                )
            )
        return Edit("Propose the rest again", tuple(changes))

    def text(self, before: Document, after: Document) -> str:
        default, tuned = (
            f"{each.f1 or 0:.3f}" for each in (self.tuning.overall.default, self.tuning.overall.tuned)
        )
        tested = f"On corrected stretches left out of the fit, F1 went from {default} to {tuned}."
        if self.found is None:
            return f"The proposals stay as they are: your corrections taught nothing clear. {tested}"
        was, now = (int(each.track(self.track).segments.undecided.sum()) for each in (before, after))
        return f"{count_text(now, 'undecided segment')} in place of {was}; no decision was touched. {tested}"


def repropose(session: Session, track: str | None = None, progress: Progress = SILENT) -> Reproposal:
    """Of the named track, by default the result."""
    document = session.document
    chosen = document.result if track is None else document.track(track)
    if chosen is None or (run := ScratchRun.of(chosen)).method != AUTO.name:
        raise InputError(
            "Only a track made by the auto detector can be proposed again. Detect, then correct part of it."
        )
    unlocked(document, chosen.name)
    view = session.seeing(document)
    start = Profile(
        name=_PROFILE_NAME,
        method=AUTO.name,
        params=run.parameters,
        network=run.profile.network if run.profile else None,
    )
    tuning = tune(
        [view],
        _PROFILE_NAME,
        channels=run.channels,
        reference=chosen.name,
        start=start,
        progress=progress.part(0, 0.9),
    )
    found = None
    if tuning.gained:
        found = detect(view, channels=run.channels, profile=tuning.profile, progress=progress.part(0.9, 1))
    return Reproposal(track=chosen.name, created=chosen.created, tuning=tuning, found=found)


def _is_a_persons(segment: Segment) -> bool:
    return segment.status != Status.PROPOSED or bool(segment.note) or _BY_HAND in segment.flag


def _outside(segment: Segment, taken: Spans) -> list[Segment]:
    """A piece of a bout keeps its pace and intensity, but not the count of strokes."""
    measurements = {name: value for name, value in segment.measurements.items() if name != "strokes"}
    return [
        replace(segment, start_s=start_s, end_s=end_s, measurements=measurements, id=new_id())
        for start_s, end_s in subtract([(segment.start_s, segment.end_s)], taken).tolist()
        if end_s - start_s >= AutoParams().min_duration_s
    ]
