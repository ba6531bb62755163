"""The guided review from Python."""

from collections.abc import Iterable, Sequence

import numpy as np

from workbench.analysis.comparison.tracks import scratch_track
from workbench.analysis.review.state import Estimate, Item, ReviewState, review_of
from workbench.api.arguments import PROGRESS
from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect
from workbench.model.track import Track


class Review:
    """A track's guided review, from `Night.review`. Every answer is on the disk at once."""

    def __init__(self, _session: Session, _track: str) -> None:
        self._session, self._track = _session, _track

    def next(self) -> Item | None:
        """What to watch next; the same until it is answered. None when nothing is left."""
        return self._state().next

    def answer(self, item: Item, scratching: Iterable[Sequence[float]]) -> None:
        """Give all the scratching seen in the item, as (start_s, end_s); the track is corrected to match.

        What reaches beyond the item is cut to it.
        """
        spans = _checked(scratching)
        if len(spans) and not len(intersect(spans, (item.start_s, item.end_s))):
            PROGRESS.warn(
                f"None of these times lies in the item ({item.start_s:.2f} to {item.end_s:.2f} s on the "
                "session clock), so it counts as free of scratching."
            )
        self._session.apply(self._state().answer(item, spans))

    def cannot_tell(self, item: Item) -> None:
        """Pass over an item, as when the hand is out of sight. The range allows for either answer."""
        self._session.apply(self._state().cannot_tell(item))

    def estimate(self) -> Estimate:
        """`tst_percent`, with `low` and `high`, its 95 % range. It takes the answers to be right."""
        estimate = self._state().estimate
        if estimate is None:
            raise InputError("The measured period is empty, so there is no TST% to estimate. Widen it.")
        return estimate

    def aim_for(self, precision_percent: float) -> None:
        """Choose how near the estimate both limits must come for it to be called `precise`."""
        self._session.apply(self._state().aim_for(precision_percent))

    def _state(self) -> ReviewState:
        document = self._session.document
        state = review_of(document, document.track(self._track))
        if state is None:
            raise InputError(f"Track '{self._track}' no longer has this review. Call review() again.")
        return state


def open_review(session: Session, track: Track, seed: int | None, restart: bool) -> Review:
    from workbench.analysis.review.planning import plan_review

    begun = None if restart else review_of(session.document, scratch_track(session.document, track))
    if begun and seed not in (None, begun.plan.seed):
        if begun.answers.watched or begun.answers.unclear:
            PROGRESS.warn(
                f"The review of '{track.name}' goes on with its seed of {begun.plan.seed}. "
                "To draw a new sample, pass restart=True."
            )
        else:
            begun = None
    if begun is None:
        session.apply(
            plan_review(session, track, 0 if seed is None else seed, PROGRESS).edit(session.document)
        )
    return Review(session, track.name)


def _checked(scratching: Iterable[Sequence[float]]) -> Spans:
    try:
        spans = as_spans([(start_s, end_s) for start_s, end_s in scratching])
    except (TypeError, ValueError) as error:
        raise InputError(
            "Give the scratching as a list of (start_s, end_s); [] where there is none."
        ) from error
    if not np.isfinite(spans).all() or (spans[:, 1] < spans[:, 0]).any():
        raise InputError("Each stretch of scratching needs a start and a later end, in seconds.")
    return spans
