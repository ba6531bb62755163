"""Drawing up a guided review. This is its one slow step, for it reads the signals."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from workbench.algorithms.review import strata
from workbench.algorithms.review.drawing import LONGEST_ITEM_S
from workbench.algorithms.sync.activity import activity_of
from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.guided import Answers, Plan, StoredSpans, answers_setting, plan_setting
from workbench.model.intervals import Spans, as_spans, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.track import Run, Track
from workbench.model.track_edits import unlocked

if TYPE_CHECKING:
    from workbench.io.store.session import Session


@dataclass(frozen=True)
class Planned:
    """A plan, not yet stored."""

    track: str
    plan: Plan

    def edit(self, document: Document) -> Edit:
        """An earlier review of the track is replaced. The corrections that it made stay."""
        if unlocked(document, self.track).created != self.plan.track_created:
            raise InputError(f"Track '{self.track}' was replaced meanwhile. Start the guided review again.")
        earlier = answers_setting(self.track).get(document) or Answers()
        fresh = Answers(precision_percent=earlier.precision_percent)
        changes = plan_setting(self.track).put(self.plan), answers_setting(self.track).put(fresh)
        return Edit("Start guided review", changes)

    def applied(self, document: Document) -> Document:
        """For a look at the starting range, with nothing stored."""
        fresh = answers_setting(self.track).put(None).apply(document)
        return plan_setting(self.track).put(self.plan).apply(fresh)


def plan_review(session: "Session", track: Track, seed: int = 0, progress: Progress = SILENT) -> Planned:
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer):
        raise InputError(f"The seed is {seed!r}. Give a whole number.")
    document = session.document
    clues = _clues(session, track, progress)
    clock = document.clock(track.source_id)

    def own(spans: Spans) -> StoredSpans:
        return tuple(map(tuple, clock.to_own(spans).round(6).tolist()))

    divided = strata.stratify(track.segments, clues, as_spans(document.extent_s))
    plan = Plan(
        track_created=track.created,
        seed=int(seed),
        longest_item_s=LONGEST_ITEM_S,
        strata_s={stratum: own(spans) for stratum, spans in divided.items()},
        counted_s=own(union(track.scratch_spans)),
        suggested_s=own(strata.suggested_bouts(track.segments, clues)),
    )
    return Planned(track.name, plan)


def _clues(session: "Session", track: Track, progress: Progress) -> strata.Clues:
    """From the signals alone: another scorer's track would make this one agree with it."""
    document = session.document
    channels = document.channels_with(*BED_ROLES, *WORN_ROLES)
    sources = sorted({channel.source_id for channel in channels})
    sensed, active = [as_spans([])], [as_spans([])]
    for number, source_id in enumerate(sources):
        part = progress.part(number / len(sources) / 2, (number + 1) / len(sources) / 2, "Finding activity")
        # A dead sensor's flat line is no stillness.
        alive = [each for each in channels if each.source_id == source_id and np.ptp(each.value_range) > 0]
        if alive:
            activity = activity_of([session.signal(each.name) for each in alive], part)
            sensed.append(document.recorded(alive))
            active.append(strata.active_spans(activity.level))
    score = _score(session, track, progress.part(0.5, 1)) if channels else None
    felt, moving = union(np.vstack(sensed)), union(np.vstack(active))
    if score is None:
        return strata.Clues(sensed=felt, active=moving, likely=as_spans([]), suspect=as_spans([]))
    # Where the detector could not tell, as with a stuck sensor, stillness is not known either.
    scored = true_runs(np.isfinite(score.read(0, score.n_samples))) / score.rate_hz + score.start_s
    return strata.Clues(
        sensed=union(scored + np.array([-strata.SLIVER_S, strata.SLIVER_S])),
        active=moving,
        likely=strata.scored_spans(score, strata.LIKELY_SCORE),
        suspect=strata.scored_spans(score, strata.SUSPECT_SCORE),
    )


def _score(session: "Session", track: Track, progress: Progress) -> Signal | None:
    """The track's own score where it has one, else that of `auto`; None where `auto` cannot run."""
    from workbench.analysis.scratch.auto import gather_evidence

    if series := session.document.series.get(Run.of(track).score):
        return Signal.from_array(series.values, series.rate_hz, start_s=series.start_s)
    try:
        evidence = gather_evidence(session, progress=progress)
    except InputError:
        return None
    start_s = evidence.start_s - 0.5 / evidence.rate_hz
    return Signal.from_array(evidence.score, evidence.rate_hz, start_s=start_s)
