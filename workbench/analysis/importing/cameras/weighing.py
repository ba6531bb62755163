"""Chooses the reading under which clips form one consistent camera, beside the rest of the session.

Every reading is laid out on the session clock and given a cost, in rough units of log odds: how unusual it
is, plus what speaks against it, less what bears it out. The cheapest wins. A rival that costs little more
and would put the clips elsewhere is a doubt, which the user is told of.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.importing.anchors import (
    FARTHEST_S,
    TOGETHER_S,
    Anchor,
    SessionClock,
    elapsed_s,
    is_dated,
)
from workbench.analysis.importing.cameras.readings import Clip, Reading, readings_of

Floats = NDArray[np.float64]

NO_START_COST = 9.0  # that the clips say nothing of their time; a reading must cost less
MARGIN = 2.5  # a rival within this of the winner is a doubt
SLACK_S = 2.0  # times to the second, and the moment that a recorder takes to open its next file

_UNREAD_COST = 10.0  # this and the next three are for all of the clips; a share costs that share
_OVERLAP_COST = 8.0
_OUTSIDE_COST = 4.0
_ABUTTING_GAIN = 6.0
_SHARED_STAMP_COST = 1.5
_FAR_COST = 2.5  # on top of being outside: by more than a day
_IDLE_COST, _IDLE_S = 3.0, 8 * 3600.0  # for each pause longer than a night
_GUESSED_ZONE_COST = 0.5
_START_GAIN, _END_GAIN = 1.5, 1.0  # it starts, or ends, with the recording
_WITNESS_GAIN, _WITNESS_DISCOUNT, _LEAST_WITNESS_GAIN = 4.0, 0.4, 1.0  # an unusual witness counts for less
_ZONE_STEP_S = 900.0
_DAY_S = 86_400.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Layout:
    """Where a reading puts the clips."""

    reading: Reading
    starts_s: Floats  # NaN for a clip that it says nothing of
    lengths_s: Floats
    chained: NDArray[np.bool_]  # shares its stamp with the clip before it, and so was put after that
    anchor: Anchor | None = None
    guessed_zone: bool = False
    in_repeated_hour: bool = False
    cost: float = 0.0
    witness: Reading | None = None

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The clips that were read, in time order."""
        return np.argsort(self.starts_s, kind="stable")[: np.isfinite(self.starts_s).sum()]

    @cached_property
    def pauses_s(self) -> Floats:
        """Before each clip of `order` but the first; negative where it overlaps an earlier one."""
        starts_s = self.starts_s[self.order]
        return starts_s[1:] - np.maximum.accumulate(starts_s + self.lengths_s[self.order])[:-1]

    @cached_property
    def span_s(self) -> tuple[float, float]:
        return float(np.nanmin(self.starts_s)), float(np.nanmax(self.starts_s + self.lengths_s))

    @cached_property
    def precision_s(self) -> float:
        return max(stamp.precision_s for stamp in self.reading.stamps if stamp)

    @property
    def abutting(self) -> NDArray[np.bool_]:
        return (
            np.abs(self.pauses_s) <= np.minimum(SLACK_S, self.lengths_s[self.order][1:] / 4)
        ) & ~self.chained[self.order][1:]

    @property
    def overlapping(self) -> NDArray[np.bool_]:
        return self.pauses_s < -max(self.precision_s, SLACK_S)

    def agrees_with(self, other: "Layout", period_s: float = 0.0) -> bool:
        """On nine clips in ten. With `period_s`, but for whole multiples of that."""
        apart_s = (self.starts_s - other.starts_s)[np.isfinite(self.starts_s)]
        if period_s:
            apart_s = (apart_s + period_s / 2) % period_s - period_s / 2
        return bool(np.mean(np.abs(apart_s) <= max(self.precision_s, other.precision_s) + SLACK_S) >= 0.9)


def weigh(clips: Sequence[Clip], session: SessionClock, date_order: str | None = None) -> list[Layout]:
    """The layouts that are likelier than no start at all, best first. `clips` are in the order of names."""
    lengths_s = np.array([clip.duration_s for clip in clips])
    layouts = [
        replace(layout, cost=layout.reading.cost + _inconsistency(layout) + _misfit(layout, session))
        for reading in readings_of(clips, date_order)
        for layout in _layouts(reading, lengths_s, session)
    ]
    layouts = [_with_witness(layout, layouts) for layout in layouts if layout.cost < NO_START_COST + MARGIN]
    layouts = sorted((each for each in layouts if each.cost < NO_START_COST), key=lambda each: each.cost)
    if not layouts:
        return []
    # Of readings that agree, the one with the most digits places the clips best.
    close = [
        each for each in layouts if each.cost < layouts[0].cost + MARGIN and each.agrees_with(layouts[0])
    ]
    finest = min(close, key=lambda each: (each.precision_s, each.cost))
    guessed_zone = all(each.guessed_zone for each in close)
    best = replace(finest, cost=layouts[0].cost, guessed_zone=guessed_zone)
    return [best, *(each for each in layouts if each is not finest)]


def rival_of(layouts: Sequence[Layout], session: SessionClock) -> Layout | None:
    best, *others = layouts
    # With nothing else in the session, its clock is the camera's, whatever the zone.
    period_s = 0.0 if session.starts else _ZONE_STEP_S
    for other in others:
        if other.cost >= best.cost + MARGIN or best.agrees_with(other, period_s):
            continue
        is_guess = other.guessed_zone and best.agrees_with(other, _ZONE_STEP_S)
        # A range's end, read as a start, explains less than the range as a whole.
        is_explained = (
            best.witness
            and not other.witness
            and not all(_independent(each, other.reading) for each in (best.reading, best.witness))
        )
        if not (is_guess or is_explained):
            return other
    return None


def _layouts(reading: Reading, lengths_s: Floats, session: SessionClock) -> list[Layout]:
    """One layout, or two where a stamp lies in the hour that the end of summer time repeats."""
    read = [(number, stamp.moment) for number, stamp in enumerate(reading.stamps) if stamp]
    moments = [moment for _, moment in read]
    earliest, latest = min(moments, key=_face), max(map(_face, moments))
    anchor = session.anchor_for(earliest, (0.0, (latest - _face(earliest)).total_seconds() + lengths_s.max()))
    choices_s = np.full((len(lengths_s), 2), np.nan)
    for number, moment in read:
        times_s = anchor.times_s(moment) if anchor else elapsed_s(moments[0], moment, session.zone)
        choices_s[number] = times_s[0], times_s[-1]
    if not (session.starts or is_dated(moments[0])):
        choices_s = _from_longest_pause(choices_s)
    if reading.is_end:
        choices_s -= lengths_s[:, None]
    is_repeated = bool((choices_s[:, 1] > choices_s[:, 0]).any())
    layouts = []
    for stamps_s in (
        (_first_free(choices_s, lengths_s), choices_s[:, 1]) if is_repeated else (choices_s[:, 0],)
    ):
        starts_s, chained = _chained(stamps_s, lengths_s)
        layouts.append(
            Layout(
                reading=reading,
                starts_s=starts_s,
                lengths_s=lengths_s,
                chained=chained,
                anchor=anchor,
                guessed_zone=bool(anchor and anchor.is_zone_guessed),
                in_repeated_hour=is_repeated,
            )
        )
    return layouts


def _face(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta())


def _from_longest_pause(times_s: Floats) -> Floats:
    """Times of day, as one night that begins after their longest pause."""
    ordered_s = np.unique(times_s[np.isfinite(times_s)] % _DAY_S)
    first_s = ordered_s[np.argmax(np.diff(ordered_s, prepend=ordered_s[-1] - _DAY_S))]
    return first_s + (times_s - first_s) % _DAY_S


def _first_free(choices_s: Floats, lengths_s: Floats) -> Floats:
    """Each clip in the first pass of the repeated hour, unless another clip already fills that time."""
    starts_s, reached_s = choices_s[:, 0].copy(), -np.inf
    for number in np.argsort(starts_s, kind="stable"):
        if starts_s[number] < reached_s - SLACK_S:
            starts_s[number] = choices_s[number, 1]
        else:
            reached_s = starts_s[number] + lengths_s[number]
    return starts_s


def _chained(stamps_s: Floats, lengths_s: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Clips with the same stamp are the chapters of one take, in the order of their names."""
    starts_s, filled_s = stamps_s.copy(), defaultdict[float, float](float)
    for number in np.flatnonzero(np.isfinite(stamps_s)):
        starts_s[number] += filled_s[stamps_s[number]]
        filled_s[stamps_s[number]] += lengths_s[number]
    return starts_s, starts_s > stamps_s


def _inconsistency(layout: Layout) -> float:
    cost = _UNREAD_COST * np.isnan(layout.starts_s).mean() + _SHARED_STAMP_COST * layout.chained.any()
    if n_pairs := len(layout.pauses_s):
        # A few seconds of pre-roll say little; half a clip is as bad as a whole one.
        shares = np.minimum(-2 * layout.pauses_s / layout.lengths_s[layout.order][1:], 1) * layout.overlapping
        cost += _OVERLAP_COST * shares.mean() - _ABUTTING_GAIN * layout.abutting.sum() / max(n_pairs, 1.5)
        cost += _IDLE_COST * min((layout.pauses_s > _IDLE_S).sum(), 1)
    return float(cost)


def _misfit(layout: Layout, session: SessionClock) -> float:
    if layout.reading.origin == "date" and not (
        layout.abutting.any() or (layout.anchor and is_dated(layout.anchor.start_time))
    ):
        return NO_START_COST  # every file has a date, so something else must speak for it
    if not layout.anchor:
        return 0.0
    (first_s, last_s), starts_s = session.covered_s, layout.starts_s[layout.order]
    apart_s = np.maximum(starts_s - last_s, first_s - starts_s - layout.lengths_s[layout.order])
    starts, ends = np.abs(np.subtract(layout.span_s, session.covered_s)) < TOGETHER_S
    return float(
        _OUTSIDE_COST * np.mean(apart_s > 0)
        + _FAR_COST * (apart_s.min() > FARTHEST_S)
        + _GUESSED_ZONE_COST * layout.guessed_zone
        - _START_GAIN * (starts and not layout.guessed_zone)  # a zone may have been guessed to make it so
        - _END_GAIN * ends
    )


def _with_witness(layout: Layout, others: Sequence[Layout]) -> Layout:
    """Independent evidence that gives the same times, such as a range's end, or the tag beside the name."""

    def bears_out(other: Layout) -> bool:
        period_s = _ZONE_STEP_S if layout.guessed_zone or other.guessed_zone else 0.0
        sharp = other.precision_s <= 60 and other.chained.sum() <= layout.chained.sum()
        return sharp and _independent(layout.reading, other.reading) and layout.agrees_with(other, period_s)

    witness = min((each.reading for each in others if bears_out(each)), key=lambda r: r.cost, default=None)
    if witness is None:
        return layout
    gain = max(_WITNESS_GAIN - _WITNESS_DISCOUNT * witness.cost, _LEAST_WITNESS_GAIN)
    return replace(layout, cost=layout.cost - gain, witness=witness)


def _independent(one: Reading, other: Reading) -> bool:
    if one.origin != other.origin:
        return True
    pairs = (
        (a.spans[-1], b.spans[-1])
        for a, b in zip(one.stamps, other.stamps, strict=True)
        if a and b and a.spans
    )
    spans = next(pairs, None)
    return spans is not None and (spans[0][1] <= spans[1][0] or spans[1][1] <= spans[0][0])
