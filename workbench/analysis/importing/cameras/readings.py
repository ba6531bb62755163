"""The ways in which one camera's clips could be saying when they were filmed."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median

from workbench.analysis.importing.cameras.stamps import Stamp, stamps_in, text_of
from workbench.io.video.tags import Creation

_NAME_AS_END_COST = 3.0  # recorders name a file when they open it
_OTHER_ZONE_COST = 3.0  # a name in UTC that does not say so
_AS_TAGGED_COST = 1.0  # the same, where the creation tag, which claims UTC, shows the same digits
_TWELVE_HOURS_COST = 3.0  # a clock of twelve hours, with no AM or PM
_EVENING_COST = 0.5
_HOPELESS_COST = 13.0
_COUNTER_COST = 3.0
# Cameras write the creation tag at the start, most phones at the end, and converters whenever they run.
_TAG_COSTS = {"start": (1.0, None), "end": (None, 1.5), "unknown": (2.0, 3.0)}
_LOCAL_TAG_COST = 1.5  # the tag claims UTC, but a camera that knows no zone writes its own time there
_MODIFIED_COST = 7.5  # most ways of copying a file change its date
_SAME_DIGITS_S = 60.0  # far less than any two zones differ by
_NOON, _EVENING = 12, 6


@dataclass(frozen=True, kw_only=True)
class Clip:
    path: Path
    duration_s: float
    creation: Creation | None = None
    modified: datetime | None = None  # the file's own date
    given_start: datetime | None = None  # the user's word, which nothing outweighs


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One piece of evidence, understood in one way for all the clips."""

    what: str  # as in 'placed by …'
    stamps: Sequence[Stamp | None]  # of each clip
    cost: float
    origin: Hashable  # readings of different origins can bear each other out
    is_end: bool = False
    caution: str = ""  # why it needs checking, even if it has no rival

    @property
    def first(self) -> Stamp:
        return next(filter(None, self.stamps))

    def changed(self, moments: Sequence[datetime | None], cost: float, how: str) -> "Reading":
        stamps = [
            replace(s, moment=m) if s and m else None for s, m in zip(self.stamps, moments, strict=True)
        ]
        return replace(self, stamps=stamps, cost=self.cost + cost, what=f"{self.what}, {how}")


def readings_of(clips: Sequence[Clip], date_order: str | None) -> list[Reading]:
    return [*_from_names(clips, date_order), *_from_tags(clips), *_from_file_dates(clips)]


def _from_names(clips: Sequence[Clip], date_order: str | None) -> Iterator[Reading]:
    layouts: dict[Hashable, list[Stamp | None]] = defaultdict(lambda: [None] * len(clips))
    for number, clip in enumerate(clips):
        for layout, stamp in stamps_in(text_of(clip.path)).items():
            layouts[layout][number] = stamp
    for stamps in dict.fromkeys(map(tuple, layouts.values())):
        found = [stamp for stamp in stamps if stamp]
        first = found[0]
        if 2 * len(found) < len(clips) or (date_order and first.date_order not in ("", date_order)):
            continue
        if first.tail and not _are_fractions([stamp.tail for stamp in found]):
            continue
        cost = median(stamp.cost for stamp in found)
        order = {"dmy": ", day first", "mdy": ", month first"}.get(first.date_order, "")
        reading = Reading(what=first.what + order, stamps=stamps, cost=cost, origin="name")
        numbers = [stamp.number for stamp in found if stamp.number is not None]
        if numbers and all(later - earlier == 1 for earlier, later in pairwise(numbers)):
            caution = "those digits may only count the clips"
            reading = replace(reading, cost=cost + _COUNTER_COST * (len(numbers) > 1), caution=caution)
        for each in _on_each_clock(reading, clips) if cost < _HOPELESS_COST else ():
            yield each
            yield _as_end(each, each.cost + _NAME_AS_END_COST)


def _on_each_clock(reading: Reading, clips: Sequence[Clip]) -> Iterator[Reading]:
    """A name's digits, as they stand and on the other clocks that cameras keep."""
    moments = [stamp.moment if stamp else None for stamp in reading.stamps]
    if reading.first.moment.tzinfo:
        yield reading
        return
    tagged = next(((m, clip) for m, clip in zip(moments, clips, strict=True) if m and clip.creation), None)
    tag = _tag_in_same_digits(*tagged) if tagged else None
    in_utc = [each.replace(tzinfo=UTC) if each else None for each in moments]
    # A phone's tag is truly in UTC, and then so is a name that matches it.
    if tag and tag.marks != "unknown":
        yield reading.changed(in_utc, 0.0, "read as UTC")
        return
    yield reading
    yield reading.changed(in_utc, _AS_TAGGED_COST if tag else _OTHER_ZONE_COST, "read as UTC")
    hours = {each.hour for each in moments if each}
    if reading.first.dated_by_folder and min(hours) < _NOON <= max(hours):
        later = [each + timedelta(days=each.hour < _NOON) if each else None for each in moments]
        yield reading.changed(later, _EVENING_COST, "with the evening's date kept past midnight")
    if hours <= set(range(1, _NOON + 1)) and max(hours) > _EVENING:
        nightly = [
            m.replace(hour=(m.hour + _NOON * (m.hour > _EVENING)) % 24) if m else None for m in moments
        ]
        yield reading.changed(nightly, _TWELVE_HOURS_COST, "read on a clock of twelve hours")


def _tag_in_same_digits(moment: datetime, clip: Clip) -> Creation | None:
    assert clip.creation
    tag = clip.creation.moment
    later_s = (tag.replace(tzinfo=None) - moment).total_seconds()
    is_same = min(abs(later_s), abs(later_s - clip.duration_s)) < _SAME_DIGITS_S
    return clip.creation if is_same and tag.utcoffset() == timedelta() else None


def _from_tags(clips: Sequence[Clip]) -> Iterator[Reading]:
    tags = [clip.creation for clip in clips]
    if (first := next(filter(None, tags), None)) is None:
        return
    stamps = [Stamp(moment=tag.moment, precision_s=1.0, cost=0.0) if tag else None for tag in tags]
    readings = [Reading(what="the creation time in the file", stamps=stamps, cost=0.0, origin="tag")]
    if first.marks == "unknown" and first.moment.utcoffset() == timedelta():
        local = [tag.moment.replace(tzinfo=None) if tag else None for tag in tags]
        readings.append(readings[0].changed(local, _LOCAL_TAG_COST, "read as local time"))
    start_cost, end_cost = _TAG_COSTS[first.marks]
    # A tag that several clips share was written when the first of them began.
    is_shared = len({tag.moment for tag in tags if tag}) < sum(map(bool, tags))
    for reading in readings:
        if start_cost is not None:
            yield replace(reading, cost=reading.cost + start_cost)
        if end_cost is not None and not (is_shared and start_cost):
            yield _as_end(reading, reading.cost + end_cost)


def _from_file_dates(clips: Sequence[Clip]) -> Iterator[Reading]:
    stamps = [
        Stamp(moment=clip.modified, precision_s=2.0, cost=0.0) if clip.modified else None for clip in clips
    ]
    if all(stamps):
        caution = "copying a file may change that date"
        reading = Reading(what="the file's date", stamps=stamps, cost=0.0, origin="date", caution=caution)
        yield _as_end(reading, _MODIFIED_COST)


def _as_end(reading: Reading, cost: float) -> Reading:
    return replace(reading, is_end=True, cost=cost, what=f"{reading.what}, as the clip's end")


def _are_fractions(tails: Sequence[str]) -> bool:
    """Whether the digits after the seconds are neither a counter, nor a constant, nor a range's end."""
    steps = [abs(int(later) - int(earlier)) for earlier, later in pairwise(tails)]
    return median(steps or [0]) > 1 and not all(
        re.fullmatch(r"([01]\d|2[0-3])([0-5]\d){2}", t) for t in tails
    )
