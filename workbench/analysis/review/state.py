"""A guided review as it stands: its estimate, its next item, and the edits that answer one.

It all follows from the document, so resuming and undo need nothing of their own.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.guided import REASONS, Answers, Plan, Runs, Stratum, answers_setting, plan_setting
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s, union
from workbench.model.observation import observed
from workbench.model.period import measured_spans
from workbench.model.records import Stored, record_from
from workbench.model.segment_edits import decided, segments_edit
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Provenance, Segments, Status
from workbench.model.source import Clock
from workbench.model.track import Track
from workbench.model.track_edits import unlocked

if TYPE_CHECKING:
    from workbench.algorithms.review.sampling import Frame, Sample

# A share of nearly nothing can never be met, so limits this near (5 s an hour) are always near enough.
NEAR_ENOUGH_POINTS = 0.15
_LEAST_SUGGESTION_S = 0.5
_Value = TypeVar("_Value")


@dataclass(frozen=True, kw_only=True)
class Item:
    """A stretch to watch, on the session clock."""

    start_s: float
    end_s: float
    reason: str  # why it is shown, in words


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """TST% as it would be if the person watched the whole night, taking that person to be right."""

    tst_percent: float
    low: float  # the 95 % range, in the same unit
    high: float
    track_tst_percent: float  # the track's own, as it stands
    answered: int  # items
    unclear: int  # of those, how many the person could not tell
    left: int
    watched_s: float
    precision_percent: float  # the aim: both limits within this share of the estimate
    aim_points: float  # the same in percentage points
    precise: bool  # whether that is reached


@dataclass(frozen=True, kw_only=True, eq=False)
class ReviewState:
    document: Document
    track: Track
    plan: Plan
    answers: Answers
    measured: Spans
    frame: "Frame"

    @cached_property
    def estimate(self) -> Estimate | None:
        """None where nothing is measured."""
        tm_s = total_s(self.measured)
        if not tm_s:
            return None
        total, answers = self._sample.total(), self.answers
        low, middle, high = (
            min(each / tm_s * 100, 100.0) for each in (total.low_s, total.tst_s, total.high_s)
        )
        allowed = max(middle * answers.precision_percent / 100, NEAR_ENOUGH_POINTS)
        return Estimate(
            tst_percent=middle,
            low=low,
            high=high,
            track_tst_percent=total_s(intersect(self.track.scratch_spans, self.measured)) / tm_s * 100,
            answered=int(self._sample.tried.count.sum()),
            unclear=int((self._among(answers.unclear) & self.frame.measured).sum()),
            left=int(self._sample.untried.count.sum()),
            watched_s=float(self._sample.tried.lengths_s.sum()),
            precision_percent=answers.precision_percent,
            aim_points=allowed,
            precise=max(high - middle, middle - low) <= allowed,
        )

    @cached_property
    def next(self) -> Item | None:
        row = self._sample.next_item()
        if row is None:
            return None
        start_s, end_s = self.frame.items.spans[row].tolist()
        return Item(
            start_s=start_s, end_s=end_s, reason=REASONS[tuple(Stratum)[self.frame.items.strata[row]]]
        )

    @property
    def counts(self) -> dict[Stratum, tuple[int, int]]:
        """How many items have been answered, and how many there are, in each stratum that has any."""
        rows = zip(
            Stratum, self._sample.tried.count.tolist(), self._sample.untried.count.tolist(), strict=True
        )
        return {stratum: (tried, tried + left) for stratum, tried, left in rows if tried + left}

    def marked(self, item: Item) -> Spans:
        """What the track counts in an item."""
        return intersect(self.track.scratch_spans, (item.start_s, item.end_s))

    def suggested(self, item: Item) -> Spans:
        """What "this is scratching" means: what is marked, else the likely strokes, else the whole item."""
        span_s = (item.start_s, item.end_s)
        likely = self.document.clock(self.track.source_id).to_session(as_spans(self.plan.suggested_s))
        for spans in (self.marked(item), intersect(likely, span_s)):
            if total_s(spans) >= _LEAST_SUGGESTION_S:
                return spans
        return as_spans(span_s)

    def answer(self, item: Item, scratching: ArrayLike) -> Edit:
        """Record an item as watched, and make the track count in it just this scratching."""
        answers = self._answered(item, clear=True)
        watched = self.frame.items.spans[self._among(answers.watched)]
        put, remove = observed(self.track.segments, (item.start_s, item.end_s), as_spans(scratching), watched)
        edit = segments_edit(self.document, "Answer in guided review", self.track.name, put, remove)
        return replace(edit, changes=(*edit.changes, answers_setting(self.track.name).put(answers)))

    def reaches_beyond(self, item: Item) -> bool:
        """Whether the item shows only part of an undecided proposal."""
        spans = self._proposals_in(item).spans
        return bool(((spans[:, 0] < item.start_s - 1e-3) | (spans[:, 1] > item.end_s + 1e-3)).any())

    def reject_whole(self, item: Item) -> Edit:
        """No scratching in the item, nor in the rest of its proposals. Only the item joins the sample."""
        rejected = [decided(each, Status.REJECTED) for each in self._proposals_in(item)]
        first = segments_edit(self.document, "Reject in guided review", self.track.name, rejected)
        document = first.apply(self.document)[0]
        then = replace(self, document=document, track=document.track(self.track.name)).answer(item, [])
        return replace(first, changes=(*first.changes, *then.changes))

    def cannot_tell(self, item: Item) -> Edit:
        return self._put("Pass in guided review", self._answered(item, clear=False))

    def aim_for(self, precision_percent: float) -> Edit:
        if not 0 < precision_percent <= 100:
            raise InputError(f"The precision is {precision_percent:g} %. Give a share above 0, up to 100.")
        return self._put(
            "Choose precision", replace(self.answers, precision_percent=float(precision_percent))
        )

    @cached_property
    def _sample(self) -> "Sample":
        from workbench.algorithms.review.sampling import Findings, Sample

        segments, scratching = self.track.segments, self.track.scratch_spans
        # Marking a cough, say, tells nothing of scratching at the same time.
        refused = segments.examined & ~segments.counted & ~segments.decided_as(Provenance.ADDED)
        findings = Findings(
            scratching=scratching,
            watched=self._among(self.answers.watched),
            unclear=self._among(self.answers.unclear),
            confirmed=segments.spans[segments.examined & segments.counted],
            denied=subtract(segments.spans[refused], scratching),
        )
        return Sample(self.frame, findings)

    def _proposals_in(self, item: Item) -> Segments:
        segments = self.track.segments
        rows = segments.touching(item.start_s + 1e-3, item.end_s - 1e-3)
        offered = np.isin(segments.columns["label"][rows], (SCRATCH, POSSIBLE_SCRATCH))
        return segments.where(rows[offered & segments.undecided[rows]])

    def _put(self, action: str, answers: Answers) -> Edit:
        unlocked(self.document, self.track.name)
        return Edit(action, (answers_setting(self.track.name).put(answers),))

    def _among(self, runs: Runs) -> NDArray[np.bool_]:
        by_number = np.zeros(len(self.frame.items.numbers), bool)
        for first, stop in runs:
            by_number[first:stop] = True
        return by_number[self.frame.items.numbers]

    def _answered(self, item: Item, *, clear: bool) -> Answers:
        """A second answer to an item replaces the first."""
        items, span = self.frame.items, as_spans([item.start_s, item.end_s])
        row = int(np.searchsorted(items.spans[:, 0], span.mean())) - 1
        if not np.abs(items.spans[row] - span).max() < 1e-6:
            raise InputError(
                "That is no item of this review, as after a change of sync. Ask for the next one."
            )
        run = (items.numbers[row], items.numbers[row] + 1)

        def changed(runs: Runs, joins: bool) -> Runs:
            return tuple(
                map(tuple, (union([*runs, run]) if joins else subtract(runs, run)).astype(int).tolist())
            )

        return replace(
            self.answers,
            watched=changed(self.answers.watched, clear),
            unclear=changed(self.answers.unclear, not clear),
            latest_s=(item.start_s, item.end_s),
        )


@dataclass(frozen=True, eq=False)
class _Same(Generic[_Value]):
    """A key that stands for one object, since hashing all of it would cost what the cache saves."""

    value: _Value = field(repr=False)

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


def review_of(document: Document, track: Track) -> ReviewState | None:
    """None where the track has no guided review."""
    planned = plan_setting(track.name).key in document.settings
    return _review(_Same(document), _Same(track)) if planned else None


# The panel, the figures under the traces and the step bar all ask after each edit.
@lru_cache(maxsize=2)
def _review(of: _Same[Document], on: _Same[Track]) -> ReviewState | None:
    document, track = of.value, on.value
    kept = document.settings[plan_setting(track.name).key]
    measured = measured_spans(document)
    plan, frame = _drawn(_Same(kept), document.clock(track.source_id), measured.tobytes())
    if plan.track_created != track.created:
        return None
    answers = answers_setting(track.name).get(document) or Answers()
    return ReviewState(
        document=document, track=track, plan=plan, answers=answers, measured=measured, frame=frame
    )


def estimate_of(document: Document, track: Track | None) -> Estimate | None:
    """None until a person has answered something."""
    review = track and review_of(document, track)
    return review.estimate if review and review.answers.watched else None


@lru_cache(maxsize=2)
def _drawn(kept: _Same[Stored], clock: Clock, measured: bytes) -> tuple[Plan, "Frame"]:
    from workbench.algorithms.review.drawing import draw
    from workbench.algorithms.review.sampling import Frame

    plan = record_from(kept.value, Plan, "The plan of the guided review")
    strata = {stratum: as_spans(spans) for stratum, spans in plan.strata_s.items()}
    items = draw(strata, plan.seed, plan.longest_item_s)
    items = replace(items, spans=clock.to_session(items.spans))
    return plan, Frame(items, as_spans(np.frombuffer(measured)), clock.to_session(as_spans(plan.counted_s)))
