"""A night in outline: as much as its row on a subject's page needs, small enough to keep in its record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.analysis.sleep.night import SleptNight
from workbench.model.document import Document
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, union
from workbench.model.period import Period, measured_spans
from workbench.model.sleep import sleep_of
from workbench.model.timetext import seconds_into_day

BIN_S = 300
_GRAIN_S = 30  # finer detail would not show
Pairs = Sequence[Sequence[float]]


@dataclass(frozen=True, kw_only=True)
class Strip:
    """Times are on the night's session clock."""

    day_s: float | None  # the time of day at 0, where known
    measured: Pairs  # the sleep opportunity as far as it was measured; without one, the measured time
    asleep: Pairs
    awake: Pairs
    non_wear: Pairs
    scratching: Pairs  # the start of each bin that has any, and its seconds


def strip_of(document: Document, track: str) -> Strip:
    measured, start = measured_spans(document, document.tracks.get(track)), document.start_time
    night = SleptNight.of(document, measured)
    measured = night.observed if night else measured
    sleep = night.sleep if night else sleep_of(document, Period.of(document).lights_out_s)
    bouts = intersect(document.tracks[track].scratch_spans, measured) if track else as_spans([])
    edges_s = np.arange(document.extent_s[0], document.extent_s[1] + BIN_S, BIN_S)
    seconds = covered_s(np.column_stack([edges_s[:-1], edges_s[1:]]), bouts)
    unrecorded = subtract(document.extent_s, document.recorded(document.channels.values()))
    return Strip(
        day_s=seconds_into_day(start) if start else None,
        measured=_coarse(measured),
        asleep=_coarse(intersect(sleep.asleep, measured)),
        awake=_coarse(intersect(sleep.awake, measured)),
        non_wear=_coarse(np.r_[sleep.non_wear, unrecorded] if document.channels else sleep.non_wear),
        scratching=np.column_stack([edges_s[:-1], seconds])[seconds > 0].round(1).tolist(),
    )


def _coarse(spans: Spans) -> Pairs:
    return union(spans, bridge_s=_GRAIN_S / 2).round().tolist()
