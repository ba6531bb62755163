"""What a script can change in an open session. Each change is one step of undo, and is in the history."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from workbench.api.reading import Reads
from workbench.model import segment_edits, track_edits
from workbench.model.consensus import add_consensus
from workbench.model.document import REFERENCE, RESULT
from workbench.model.edit import Change, Edit
from workbench.model.errors import InputError
from workbench.model.intervals import total_s
from workbench.model.period import Period, measured_spans, set_period
from workbench.model.records import record_from, stored
from workbench.model.segments import Segment, Segments
from workbench.model.sleep import sleep_of
from workbench.model.track import Track
from workbench.model.track_edits import add_track


class _PeriodFields(TypedDict, total=False):
    lights_off_s: float | None
    lights_on_s: float | None
    excluded_s: Iterable[tuple[float, float]]
    in_bed_only: bool
    opportunity_only: bool


class _SegmentFields(TypedDict, total=False):
    start_s: float
    end_s: float
    label: str
    site: str
    note: str
    flag: str


class Edits(Reads):
    @property
    def author(self) -> str:
        """Who the history says made the next changes; at first, your login."""
        return self._session.author

    @author.setter
    def author(self, name: str) -> None:
        self._session.author = name

    def undo(self) -> None:
        if not self._session.next_undo:
            raise InputError("There is nothing to undo.")
        self._session.undo()

    def decide(self, track: str, segment_id: int, decision: Literal["accepted", "rejected"]) -> None:
        """Accepting a near miss makes it scratching."""
        ways = {"accepted": segment_edits.accept, "rejected": segment_edits.reject}
        if decision not in ways:
            raise InputError(f"A decision is 'accepted' or 'rejected', not {decision!r}.")
        self._apply(ways[decision], track, self._segment(track, segment_id))

    def accept_confident(self, track: str, confidence: float, *, flagged: bool = False) -> None:
        """Accept every undecided segment of at least this confidence; with `flagged`, flagged ones too."""
        self._apply(segment_edits.accept_confident, track, confidence, flagged_too=flagged)

    def add_segment(self, track: str, segment: Segment) -> None:
        if self._track(track).segments.get(segment.id):
            raise InputError(f"Track '{track}' has that segment already. Use edit_segment to change it.")
        self._apply(segment_edits.add, track, segment)

    def edit_segment(self, track: str, segment_id: int, **changes: Unpack[_SegmentFields]) -> None:
        document, segment = self._session.document, self._segment(track, segment_id)
        words: dict[str, Any] = _known(changes, _SegmentFields)
        span_s = float(words.pop("start_s", segment.start_s)), float(words.pop("end_s", segment.end_s))
        if not all(isinstance(word, str) for word in words.values()):
            raise InputError("A segment's label, site, note and flag are text.")
        steps: tuple[Change, ...] = ()
        if span_s != (segment.start_s, segment.end_s):
            moved = segment_edits.resize(document, track, segment, *span_s)
            document, steps = moved.apply(document)[0], moved.changes
            segment = document.track(track).segments.get(segment.id) or segment
        if words:
            steps += segment_edits.describe(document, track, segment, **words).changes
        self._session.apply(Edit("Edit segment", steps))

    def delete_segment(self, track: str, segment_id: int) -> None:
        self._apply(segment_edits.delete, track, self._segment(track, segment_id))

    def add_track(self, name: str, segments: Iterable[Segment]) -> None:
        """Store segments from elsewhere, such as a detector of your own."""
        track = Track(
            name=name, segments=Segments.of(segments), origin="imported", author=self._session.author
        )
        self._session.apply(add_track(self._session.document, track))

    def rename_track(self, name: str, new_name: str) -> None:
        self._apply(track_edits.rename_track, name, new_name)

    def delete_track(self, name: str, *, force: bool = False) -> None:
        if name in self._session.document.worked_on and not force:
            raise InputError(f"A person has worked on '{name}'. To delete it all the same, pass force=True.")
        self._apply(track_edits.delete_track, name)

    def consensus(self, first: str, second: str, name: str = "consensus") -> str:
        """Make a track of what two agree on, with the rest flagged. Returns its name."""
        self._apply(add_consensus, first, second, name, self.author)
        return name

    def choose(self, *, result: str | None = None, reference: str | None = None) -> None:
        """One that is left out stays as it is. A reference of '' means that there is none."""
        document = self._session.document
        reference = REFERENCE.get(document) if reference is None else reference
        self._apply(track_edits.choose_special, result or RESULT.get(document), reference)

    def sign(self, track: str, by: str) -> None:
        """Sign a track off, which locks it."""
        edit, author = track_edits.sign_off(self._session.document, track, by), self.author
        self.author = by
        try:
            self._session.apply(edit)
        finally:
            self.author = author

    def reopen(self, track: str) -> None:
        self._apply(track_edits.reopen, track)

    def set_period(self, **changes: Unpack[_PeriodFields]) -> float:
        """Change what is named, and keep the rest; None takes a lights-off or -on away. Returns Tm in s."""
        document = self._session.document
        wanted = _known(changes, _PeriodFields)
        if "excluded_s" in wanted:
            wanted["excluded_s"] = tuple((float(start), float(end)) for start, end in wanted["excluded_s"])
        if wanted.get("in_bed_only") and not document.movements:
            raise InputError("Time in bed comes from the movements. Call movements() first.")
        period = record_from(stored(replace(Period.of(document), **wanted)), Period, "The period")
        if not np.isfinite(
            [period.lights_off_s or 0, period.lights_on_s or 0, *sum(period.excluded_s, ())]
        ).all():
            raise InputError("The period's times must be numbers of seconds, and not NaN or infinite.")
        if wanted.get("opportunity_only") and not len(sleep_of(document, period.lights_out_s).opportunities):
            raise InputError("No sleep opportunity is known. Call sleep() first, or import a diary.")
        if wanted:
            self._session.apply(set_period(period))
        return total_s(measured_spans(self._session.document))

    def _segment(self, track: str, segment_id: int) -> Segment:
        if (segment := self._track(track).segments.get(segment_id)) is None:
            raise InputError(f"Track '{track}' has no segment with the id {segment_id}. See segments().")
        return segment

    def _apply(self, make: Callable[..., Edit], *arguments: object, **options: object) -> None:
        self._session.apply(make(self._session.document, *arguments, **options))


def _known(given: Mapping[str, object], kind: type) -> dict[str, Any]:
    if strange := set(given) - set(kind.__annotations__):
        raise TypeError(
            f"unexpected keyword argument '{min(strange)}'; use {', '.join(kind.__annotations__)}"
        )
    return dict(given)
