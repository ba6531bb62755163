"""From the winning reading to each clip's place, with every doubt that is left."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from workbench.analysis.importing.anchors import (
    FARTHEST_S,
    TOGETHER_S,
    SessionClock,
    is_dated,
    seconds_between,
)
from workbench.analysis.importing.cameras.grouping import NAMELESS, Group
from workbench.analysis.importing.cameras.readings import Clip
from workbench.analysis.importing.cameras.stamps import stamps_in, text_of
from workbench.analysis.importing.cameras.weighing import MARGIN, NO_START_COST, SLACK_S, Layout, rival_of
from workbench.analysis.importing.timing import MAX_SPAN_S
from workbench.model.advice import Advice
from workbench.model.plural import count_text
from workbench.model.timetext import length_text

_TOLD_OVERLAP_S = 0.5  # less is the rounding of a clip's length to whole frames
_WIDEST_ZONE_H = 14
_GIVEN, _BY_NAMES = "the start that was given", "the order of the names"


@dataclass(frozen=True, kw_only=True)
class Place:
    clip: Clip
    start_s: float
    start_time: datetime | None
    placed_by: str

    @property
    def end_s(self) -> float:
        return self.start_s + self.clip.duration_s


@dataclass(frozen=True)
class Arrangement:
    places: Sequence[Place]  # in time order
    doubts: Sequence[str]


def arrange(
    group: Group, session: SessionClock, *, after_s: float | None = None, start: datetime | None = None
) -> Arrangement:
    """`after_s`: where the camera's earlier clips end. `start`: the user's time for its first clip."""
    layout = group.layouts[0] if group.layouts else None
    who = "The camera" if group.name == NAMELESS else f"The camera {group.name}"
    who = group.clips[0].path.name if len(group.clips) == 1 else who
    read = _as_read(group.clips, layout) if layout else {}
    given = [clip for clip in group.clips if clip.given_start]
    doubts = (
        list(filter(None, _doubts_of_reading(who, group, session)))
        if layout and len(given) < len(group.clips)
        else []
    )
    for clip in given:
        assert clip.given_start
        start_s = _given_s(clip.given_start, clip.duration_s, session, read)
        read[clip] = Place(clip=clip, start_s=start_s, start_time=clip.given_start, placed_by=_GIVEN)
    places = _filled_in(group.clips, _without_strays(read), after_s or 0.0)
    unread = [place for place in places if place.start_time is None]
    if unread and (len(places) > 1 or after_s is not None):
        doubts.append(_of_unread(who, unread, places))
    elif unread and session.starts:
        doubts.append(f"{who} states no start time, so it starts with the session.")
    if start:
        start_s = _given_s(start, places[-1].end_s - places[0].start_s, session, {})
        places = [
            replace(each, start_time=start + timedelta(seconds=each.start_s - start_s), placed_by=_GIVEN)
            for each in _moved(places, start_s)
        ]
        doubts = doubts[-1:] if 0 < len(unread) < len(places) else []
    if len(unread) < len(places) or start:
        places = _beside_session(who, places, session, after_s is not None, doubts)
    return Arrangement(places, [_advice(doubt) for doubt in (*doubts, *_of_overlaps(who, places))])


def _advice(doubt: str) -> Advice:
    remedy = "Check it against the sensors with sync, or give its start with --start-time."
    return doubt if isinstance(doubt, Advice) else Advice(doubt, "sync.show", elsewhere=remedy)


def _given_s(start: datetime, length_s: float, session: SessionClock, read: dict[Clip, Place]) -> float:
    if anchor := session.anchor_for(start, (0.0, length_s)):
        return anchor.times_s(start)[0]
    other = next(iter(read.values()), None)
    return (
        other.start_s + seconds_between(other.start_time, start, session.zone)
        if other and other.start_time
        else 0.0
    )


def _as_read(clips: Sequence[Clip], layout: Layout) -> dict[Clip, Place]:
    reading, places, reached_s = layout.reading, {}, -np.inf
    said = reading.what
    if witness := layout.witness:
        said += (
            f", borne out by {'a second time there' if witness.origin == reading.origin else witness.what}"
        )
    stamp_s = 0.0
    for number in layout.order:
        clip, stamp, start_s = clips[number], reading.stamps[number], float(layout.starts_s[number])
        assert stamp
        if not layout.chained[number]:
            stamp_s = start_s + clip.duration_s * reading.is_end
        # A stamp is cut off at its last digit, so the clip before may tell the rest.
        if 0 < reached_s - start_s < stamp.precision_s:
            start_s = reached_s
        places[clip] = Place(
            clip=clip,
            start_s=start_s,
            start_time=stamp.moment + timedelta(seconds=start_s - stamp_s),
            placed_by=f"{said}, and the chapters before it" if layout.chained[number] else said,
        )
        reached_s = max(reached_s, places[clip].end_s)
    return places


def _without_strays(read: dict[Clip, Place]) -> dict[Clip, Place]:
    """A camera that has just started may date a clip 1970 or 2000."""
    middle_s = sorted(place.start_s for place in read.values())[len(read) // 2] if read else 0.0
    return {clip: place for clip, place in read.items() if abs(place.start_s - middle_s) < MAX_SPAN_S}


def _filled_in(clips: Sequence[Clip], read: dict[Clip, Place], first_s: float) -> list[Place]:
    """A clip with no start follows the one before it in name, or else comes before the first that has one."""
    places: list[Place] = []
    if read:
        leading = clips[: min(map(clips.index, read))]
        first_s = min(place.start_s for place in read.values()) - sum(clip.duration_s for clip in leading)
    for clip in clips:
        start_s = places[-1].end_s if places else first_s
        places.append(
            read.get(clip)
            or Place(clip=clip, start_s=start_s, start_time=None, placed_by=_BY_NAMES * (len(clips) > 1))
        )
    return sorted(places, key=lambda place: place.start_s)


def _moved(places: Sequence[Place], first_s: float) -> list[Place]:
    return [replace(place, start_s=place.start_s - places[0].start_s + first_s) for place in places]


def _beside_session(
    who: str, places: list[Place], session: SessionClock, continues: bool, doubts: list[str]
) -> list[Place]:
    if not session.starts:
        if session.document.channels:
            doubts.append(f"The recording states no start time, so {_lower(who)} starts with it.")
        return _moved(places, 0.0)
    first_s, last_s = session.covered_s
    apart_s = np.array([max(each.start_s - last_s, first_s - each.end_s) for each in places])
    within = places[0].start_s < last_s and places[-1].end_s > first_s
    if apart_s.min() > FARTHEST_S:
        (other, other_start), start = (
            session.starts[0],
            next(place.start_time for place in places if place.start_time),
        )
        doubts[:] = [
            f"{who} starts on {start:%Y-%m-%d %H:%M}, but {other.name} on "
            f"{other_start:%Y-%m-%d %H:%M}. One clock must be wrong, so it starts with the "
            f"session."
        ]
        return _moved(places, 0.0)
    if apart_s.min() > 0 and not (continues or (within and apart_s.min() < FARTHEST_S / 24)):
        doubts.append(
            f"By its start time, {_lower(who)} misses the rest of the session by "
            f"{length_text(apart_s.min())}. It was placed there."
        )
    elif n_far := int((apart_s > FARTHEST_S / 2).sum()):
        farthest = places[int(apart_s.argmax())].clip.path.name
        doubts.append(
            f"{who} has {count_text(n_far, 'clip')} over 12 h from the rest of the session, "
            f"such as {farthest}. They may be another night's."
        )
    return places


def _doubts_of_reading(who: str, group: Group, session: SessionClock) -> Iterator[str]:
    best = group.layouts[0]
    reading, placed = best.reading, f"{who} was placed by {best.reading.what}"
    if rival := rival_of(group.layouts, session):
        apart_s = (rival.starts_s - best.starts_s)[best.order]
        most_s = float(apart_s[np.nanargmax(np.abs(apart_s))]) if np.isfinite(apart_s).any() else 0.0
        yield (
            f"{placed}. By {rival.reading.what}, which fits about as well, it would be up to "
            f"{length_text(abs(most_s))} {'later' if most_s > 0 else 'earlier'}."
        )
    elif caution := _caution(best, group, session):
        yield f"{placed}, but {caution}."
    latest = reading.stamps[best.order[-1]]
    if best.anchor and latest and best.guessed_zone == best.anchor.is_zone_guessed:
        yield best.anchor.doubt(_lower(who), latest.moment)
    if skipped := _skipped_chapter(group.clips, best):
        yield (
            f"{who}: a chapter seems to be missing before {skipped.name}. "
            "Without it, that clip and the rest of its take are placed too early."
        )


def _caution(best: Layout, group: Group, session: SessionClock) -> str:
    """What is wrong with a reading that has no rival."""
    reading, lengths_s = best.reading, best.lengths_s[best.order]
    if hours := _hours_off(best, session):
        return (
            f"it would fit the recording better {abs(hours)} h {'earlier' if hours > 0 else 'later'}, "
            "as if its clock kept another zone's time"
        )
    if best.witness and best.precision_s <= SLACK_S and reading.origin != "date":
        return ""
    if reading.caution:
        return reading.caution
    if best.in_repeated_hour and not (len(lengths_s) > 1 and best.abutting.all()):
        return "that hour came twice, as summer time ended, and only the clips' order tells which is meant"
    if best.chained.any() and reading.origin == "name":
        return "several clips have the same time, and were put one after another in the order of their names"
    # Clips that fill their minutes exactly must have begun on the minute.
    fill = len(lengths_s) > 1 and best.abutting[0] and best.abutting.mean() > 0.5
    if best.precision_s > SLACK_S and not fill:
        return f"that gives only the {'minute' if best.precision_s <= 60 else 'hour'}"
    if not is_dated(reading.first.moment) and session.starts:
        if np.diff(session.covered_s)[0] > FARTHEST_S:
            return "no date says which of the recording's nights it is"
        if other := _overruled_date(best, group):
            return f"the date {other:%Y-%m-%d} in its path does not fit the recording"
    return "little speaks for that" if best.cost > NO_START_COST - MARGIN else ""


def _hours_off(best: Layout, session: SessionClock) -> int:
    """The whole hours by which a camera that juts out of the recording would start with it and end in it."""
    late_start_s, late_end_s = np.subtract(best.span_s, session.covered_s)
    hours = round(late_start_s / 3600)
    juts_out = max(-late_start_s, late_end_s) > TOGETHER_S
    would_fit = max(abs(late_start_s - hours * 3600), late_end_s - hours * 3600) < TOGETHER_S
    return hours if best.anchor and juts_out and would_fit and abs(hours) <= _WIDEST_ZONE_H else 0


def _overruled_date(best: Layout, group: Group) -> datetime | None:
    number = int(best.order[0])
    own = best.reading.stamps[number]
    assert own
    stamps = stamps_in(text_of(group.clips[number].path)).values()
    dated = [
        each
        for each in stamps
        if len(each.spans) > 1 and each.spans[-1] == own.spans[-1] and each.cost < own.cost - MARGIN
    ]
    return min(dated, key=lambda each: each.cost).moment if dated else None


def _skipped_chapter(clips: Sequence[Clip], layout: Layout) -> Path | None:
    """Chapters count up by one in some digit of their names, as from GH010042 to GH020042."""
    for earlier, later in pairwise(layout.order):
        if layout.chained[later]:
            numbers = [re.findall(r"\d+", clips[each].path.stem) for each in (earlier, later)]
            steps = [int(b) - int(a) for a, b in zip(*numbers, strict=False) if a != b]
            if steps and not re.fullmatch("10*", str(steps[0])):
                return clips[later].path
    return None


def _of_unread(who: str, unread: Sequence[Place], places: Sequence[Place]) -> str:
    if len(unread) == len(places) > 1:
        return (
            f"{who}: none of its {len(places)} clips states a start time, so they were put one after another "
            f"in the order of their names. That is wrong if the camera paused between them."
        )
    names = unread[0].clip.path.name + (f" and {len(unread) - 1} more state" if unread[1:] else " states")
    return (
        f"{names} no start time, and went next to the camera's other clips in the order of their names. "
        f"That is wrong if the camera paused, or if it is another camera."
    )


def _of_overlaps(who: str, places: Sequence[Place]) -> Iterator[str]:
    overlaps, reaching = [], places[0]
    for place in places[1:]:
        if (overlap_s := min(reaching.end_s, place.end_s) - place.start_s) > _TOLD_OVERLAP_S:
            overlaps.append((overlap_s, reaching.clip.path, place.clip.path))
        reaching = max(reaching, place, key=lambda each: each.end_s)
    if overlaps:
        overlap_s, one, other = max(overlaps)
        common = os.path.commonpath([one.absolute().parent, other.absolute().parent])
        names = " and ".join(path.absolute().relative_to(common).as_posix() for path in (one, other))
        yield (
            f"{who}: its clips overlap in {count_text(len(overlaps), 'place')}, by up to "
            f"{length_text(overlap_s)} ({names}). The later clip is shown there. "
            "The frame rate may be wrong, or they may be from two cameras."
        )


def _lower(who: str) -> str:
    return who.replace("The camera", "the camera", 1)
