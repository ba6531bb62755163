"""The measured period: the time that Tm, and so every figure, is taken over."""

from dataclasses import dataclass

import numpy as np

from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect, subtract
from workbench.model.records import Setting
from workbench.model.sleep import sleep_of
from workbench.model.track import Track
from workbench.model.viewing import scored_within

BED_EXIT = "bed_exit"
BED_ENTRY = "bed_entry"


@dataclass(frozen=True, kw_only=True)
class Period:
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    excluded_s: tuple[tuple[float, float], ...] = ()
    in_bed_only: bool = False
    opportunity_only: bool = False  # Tm is the sleep opportunity, less non-wear

    @classmethod
    def of(cls, document: Document) -> "Period":
        return PERIOD.get(document) or cls()

    @property
    def lights_out_s(self) -> tuple[float, float]:
        return (
            -np.inf if self.lights_off_s is None else self.lights_off_s,
            np.inf if self.lights_on_s is None else self.lights_on_s,
        )


PERIOD = Setting("period", Period)


def set_period(period: Period) -> Edit:
    start_s, end_s = period.lights_out_s
    if end_s <= start_s:
        raise InputError("Lights-on must come after lights-off.")
    if any(last_s <= first_s for first_s, last_s in period.excluded_s):
        raise InputError("An excluded stretch must end after it starts.")
    return Edit("Change measured period", (PERIOD.put(period),))


def measured_spans(document: Document, *tracks: Track | None) -> Spans:
    """The recorded time between lights-off and lights-on, less what is excluded. Tm is its total.

    For figures about `tracks`, less also what the scorer of any of them never reached.
    """
    period = Period.of(document)
    spans = subtract(intersect(_recorded(document), period.lights_out_s), period.excluded_s)
    if period.opportunity_only:
        sleep = sleep_of(document, period.lights_out_s)
        spans = subtract(intersect(spans, sleep.opportunities), sleep.non_wear)
    if period.in_bed_only:
        spans = subtract(spans, out_of_bed_spans(document))
    return scored_within(document, spans, *tracks)


def out_of_bed_spans(document: Document) -> Spans:
    """From each bed exit to the next entry, by the movement track. Empty without one."""
    track = document.movements
    if track is None:
        return as_spans([])
    segments = track.segments
    exits, entries = segments.labelled(BED_EXIT), segments.labelled(BED_ENTRY)
    rows = np.flatnonzero(exits | entries)
    start_s, end_s = document.extent_s
    # A night whose first event is an entry began with an empty bed.
    left_s: float | None = start_s if len(rows) and entries[rows[0]] else None
    spans = []
    for row in rows:
        if exits[row] and left_s is None:
            left_s = segments.spans[row, 1]
        elif entries[row] and left_s is not None:
            spans.append((left_s, segments.spans[row, 0]))
            left_s = None
    if left_s is not None:
        spans.append((left_s, end_s))
    return intersect(spans, (start_s, end_s))


def _recorded(document: Document) -> Spans:
    # A pulse oximeter that ran on through a gap in the bed sensors saw no scratching, so the
    # sensors best placed to feel it decide what counts as recorded.
    for channels in (
        document.channels_with(*BED_ROLES),
        document.channels_with(*WORN_ROLES),
        list(document.channels.values()),
    ):
        if channels:
            return document.recorded(channels)
    return document.filmed if document.videos else as_spans(document.extent_s)
