"""Every time that a clip's folders and name could be spelling. Which one is meant is weighed elsewhere.

A cost says how unusual a spelling is, on the scale of `weighing`: 0 is 'door_2024-03-01_23-10-00'.
"""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from pathlib import Path

from workbench.io.text.stamps import NO_DATE

MONTHS = (
    *(
        "jan(?:uary?)?",
        "feb(?:ruary?)?",
        "m(?:ar(?:ch)?|ärz?)",
        "apr(?:il)?",
        "ma[yi]",
        "jun[ei]?",
        "jul[yi]?",
    ),
    *("aug(?:ust)?", "sep(?:t(?:ember)?)?", "o[ck]t(?:ober)?", "nov(?:ember)?", "de[cz](?:ember)?"),
)
_DEEPEST_FOLDERS = 6  # as in year/month/day/hour/camera/event
_UNIX_RANGE_S = (1e9, 2e9)  # 2001 to 2033; above it, 2025030122 is a date and an hour

_DATE_COSTS = {"Ymd": 0.0, "dmY": 0.5, "mdY": 0.5, "ymd": 1.0, "dmy": 2.0, "mdy": 2.0}
_PRECISION_COSTS = {1: 0.0, 60: 2.5, 3600: 6.0}  # the fewer the digits, the likelier a mere number
_UNIX_COST, _HEX_UNIX_COST = 0.5, 4.0
_APART_COST = 0.5  # something stands between the date and the time
_ACROSS_FOLDERS_COST = 1.0  # the hour is a folder
_LEFTOVER_COST = 3.0  # the digits go on in the same manner, so the time was cut out of a longer one
_UNDATED_COST, _UNDATED_BARE_COST = 4.5, 8.0  # '22-58-00', and '225800', which may be any number
_GLUED_COST = 2.0  # 'GH010042': a letter runs into the digits
_LATER_COST = 0.5  # for each such time before it in the name; the first is usually the start
_TORN_COST = 4.0  # the time is part of a date in full, or is torn from the date in full before it
_PLAIN_COST = 1.5
_MOST_COST = 14.0  # nothing could make up for more

_BETWEEN_WORDS = re.compile(r"[\W_]+")
_MONTH_NAME = rf"(?<![a-z])(?:{'|'.join(MONTHS)})(?![a-z])"
_FIELDS = {
    "Y": r"(?P<year>(?:19|20)\d\d)",
    "y": r"(?P<year>\d\d)",
    "m": rf"(?P<month>\d\d|(?<!\d)\d(?!\d)|{_MONTH_NAME})",
    "d": r"(?P<day>\d\d|(?<!\d)\d(?!\d))",
}
_IN_DATE = r"(?:[ymd年月日년월일]|st|nd|rd|th)?[-_.,/ ]{0,2}"
_DATES = {
    order: re.compile(rf"(?<!\d)(?=({_IN_DATE.join(_FIELDS[field] for field in order)}))")
    for order in _DATE_COSTS
}
_AFTER_DATE = re.compile(r"\D{0,12}")
_BEFORE_NOON, _AFTER_NOON = r"a\.?m|午前|上午|오전", r"p\.?m|午後|下午|오후"
_HALF_BEFORE = re.compile(rf"(?<![a-z])(?:({_BEFORE_NOON})|{_AFTER_NOON})[-_ ]?$")
_HALF_AFTER = re.compile(rf"[-_. ]?(?:({_BEFORE_NOON})|{_AFTER_NOON})\.?(?![a-z])")
_ZONE = re.compile(
    r"[-_ ]?(?:(?:utc|gmt) ?(?:([+-])(\d\d?)(?:[-_:.]?([034][05]))?)?|z)(?![a-z\d])"
    r"| ?(?:(\+)(0\d|1[0-4])(?:[-_:.]?([034][05]))?|(-)(0[3-9]|10):?([03]0)(?![-_.:]\d))(?!\d)"
)
_HOUR = r"(?P<hour>\d\d|\d(?!\d))"
_SECONDS = r"(?P<second>\d\d)[s秒초]?(?:[.,](?P<dotted>\d{1,9})|(?P<glued>\d{3}(?:\d{3})?))?"
_END = r"(?:(?<=s)|(?!\d))"
_MINUTES_ON = rf"(?P<minute>\d\d)(?:(?:[-_.:]|min|[m分분] ?)?{_SECONDS})?{_END}"
_TIMES = {
    "in one": re.compile(
        rf"{_HOUR}(?:(?P<mark>[-_.:/ ]?)|[h時时点시] ?)(?P<minute>\d\d)"
        rf"(?:(?(mark)(?P=mark)|(?:min|[m分분]) ?){_SECONDS})?{_END}"
    ),
    "hour folder": re.compile(rf"{_HOUR}(?:[h時]|[-_.:]?00)?/[^\d/]*{_MINUTES_ON}"),
    "hour folder, camera folder": re.compile(rf"{_HOUR}[h時]?/[^/]+/[^\d/]*{_MINUTES_ON}"),
    "hour": re.compile(r"(?P<hour>\d\d)(?![-_.:]?\d)"),
}
_SEPARATE_FRACTION = re.compile(r"[-_ ](\d{3}(?:\d{3})?)(?!\d)")
_UNIX = re.compile(r"(?<!\d)(\d{10})(?:[.,](\d{1,9})|(\d{3}|\d{6}|\d{9}))?(?!\d)")
_HEX_UNIX = re.compile(r"(?<![\da-z])[\da-f]{8}(?![\da-z])")


@dataclass(frozen=True, kw_only=True)
class Stamp:
    moment: datetime  # on `NO_DATE` where only the time of day is spelt
    precision_s: float
    cost: float
    spans: tuple[tuple[int, int], ...] = ()  # where in `text_of` it is spelt, the time last
    what: str = "the time in the name"
    date_order: str = ""  # 'dmy' or 'mdy', where another order could be meant
    dated_by_folder: bool = False  # such a date may stay the same past midnight
    number: int | None = None  # digits that could as well count the clips, as they read then
    tail: str = ""  # a fraction of a second that stands apart, as in '225800_001'


def text_of(path: Path) -> str:
    parts = [*Path(os.path.abspath(path)).parent.parts[1:][-_DEEPEST_FOLDERS:], path.stem]  # noqa: PTH100
    return unicodedata.normalize("NFKC", "/".join(parts)).lower()


@lru_cache(maxsize=1024)
def stamps_in(text: str) -> dict[Hashable, Stamp]:
    """By layout: the stamps that several clips have under one key are spelt alike and in the same place.

    A place is counted both from the left and from the right, since either side may vary from clip to clip.
    """
    found: dict[Hashable, Stamp] = {}
    seen = Counter[Hashable]()
    for spelling, stamp in (*_calendar_stamps(text), *_unix_stamps(text)):
        if stamp and stamp.cost <= _MOST_COST:
            stamp = replace(stamp, cost=stamp.cost + _LATER_COST * seen[spelling])
            seen[spelling] += 1
            for side in zip(*(_places(text, start) for start, _ in stamp.spans), strict=True):
                found[spelling, side] = stamp
    return found


@lru_cache(maxsize=256)
def _places(text: str, position: int) -> tuple[Hashable, Hashable]:
    """The word in which a position lies, from the left and from the right, and where in that word."""
    before, after = text[:position].rpartition("/")[2], text[position:].partition("/")[0]
    *words_before, word = _BETWEEN_WORDS.split(before)
    within = re.sub(r"\D+", "-", word)
    place = _depth(text, position), len(within)
    return (len(words_before), *place), (-len(_BETWEEN_WORDS.split(after)), *place)


def plain_stamps(text: str) -> list[Stamp]:
    """Those that are spelt so plainly that they can hardly be anything else, the plainest first."""
    return sorted(
        (each for each in stamps_in(text).values() if each.cost <= _PLAIN_COST), key=lambda s: s.cost
    )


def likeliest_moment(path: Path) -> datetime | None:
    """The date and time that a path seems to spell, judged without the clip or its neighbours."""
    dated = (each for each in stamps_in(text_of(path)).values() if each.moment.date() != NO_DATE.date())
    best = min(dated, key=lambda each: each.cost, default=None)
    return best.moment.replace(tzinfo=None) if best and best.cost < _UNDATED_COST else None


def _depth(text: str, position: int) -> int:
    """0 in the file's name, 1 in its folder, and so on."""
    return text.count("/", position)


def _unix_stamps(text: str) -> Iterator[tuple[Hashable, Stamp | None]]:
    def stamp(seconds: float, precision_s: float, cost: float, match: re.Match[str]) -> Stamp | None:
        if not _UNIX_RANGE_S[0] <= seconds < _UNIX_RANGE_S[1]:
            return None
        moment, what = datetime.fromtimestamp(seconds, UTC), "the Unix time in the name"
        return Stamp(moment=moment, precision_s=precision_s, cost=cost, spans=(match.span(),), what=what)

    for match in _UNIX.finditer(text):
        fraction = match[2] or match[3] or ""
        found = stamp(float(f"{match[1]}.{fraction}"), 10.0 ** -len(fraction), _UNIX_COST, match)
        yield ("unix", _depth(text, match.start())), found
    for match in _HEX_UNIX.finditer(text):
        yield ("hex", _depth(text, match.start())), stamp(int(match[0], 16), 1, _HEX_UNIX_COST, match)


@dataclass(frozen=True)
class _Date:
    order: str
    day: date
    start: int
    end: int


def _dates_in(text: str) -> Iterator[_Date]:
    for order, pattern in _DATES.items():
        for match in pattern.finditer(text):
            year, month = int(match["year"]), match["month"]
            named = (number for number, name in enumerate(MONTHS, 1) if re.fullmatch(name, month))
            try:
                day = date(year + 2000 * (year < 100), next(named, 0) or int(month), int(match["day"]))
            except ValueError:
                continue
            yield _Date(order, day, *match.span(1))


def _calendar_stamps(text: str) -> Iterator[tuple[Hashable, Stamp | None]]:
    dates = list(_dates_in(text))
    after = {each: _end_of(_AFTER_DATE, text, each.end) for each in dates}
    number_starts = {match.start() for match in re.finditer(r"\d+", text)}
    for start in sorted(number_starts | set(after.values())):
        beside = [each for each in dates if after[each] == start]
        around = [each for each in dates if "Y" in each.order and each.start <= start < each.end]
        bound = any("Y" in each.order and "/" not in text[each.end : start] for each in beside)
        for form, stamp, match in _times_at(text, start):
            place = (form, _depth(text, start), bool(match.groupdict().get("second")))
            for each in beside:
                # A date that shares digits with this one is an accident, as in '02.03.2025 01-04-24'.
                torn = _TORN_COST * any(other.start >= each.end for other in around)
                yield ("beside", each.order, *place), stamp and _dated(stamp, each, text, torn)
            if form == "hour" or start not in number_starts:
                continue
            odd = _TORN_COST * (bound + bool(around)) + _glue_cost(text, start)
            for each in dates:
                is_clear = each.end <= start or each.start >= match.end()
                if is_clear and each not in beside and not text[each.end : each.end + 1].isdigit():
                    layout = ("apart", each.order, _depth(text, each.start), *place)
                    yield layout, stamp and _dated(stamp, each, text, _APART_COST + odd)
            cost = (_UNDATED_BARE_COST if match[0].isdigit() else _UNDATED_COST) + odd
            what = "the time of day in the name"
            yield ("undated", *place), stamp and replace(stamp, cost=stamp.cost + cost, what=what)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    return match.end() if (match := pattern.match(text, start)) else start


def _glue_cost(text: str, start: int) -> float:
    return _GLUED_COST * bool(re.fullmatch("[a-z]", text[start - 1 : start]))


def _dated(stamp: Stamp, day: _Date, text: str, cost: float) -> Stamp:
    in_folder, time_in_name = _depth(text, day.start) > 0, _depth(text, stamp.spans[-1][0]) == 0
    # As in 'GMT20250301-215800'.
    zone = stamp.moment.tzinfo or (
        UTC if re.search(r"(?<![a-z])(utc|gmt)[-_ ]?$", text[: day.start]) else None
    )
    where = "name" if time_in_name and not in_folder else "folders and name"
    return replace(
        stamp,
        moment=datetime.combine(day.day, stamp.moment.time(), zone),
        cost=stamp.cost + _DATE_COSTS[day.order] + cost,
        spans=((day.start, day.end), *stamp.spans),
        what=f"the date and time in the {where}",
        date_order=day.order.lower() if day.order[0] in "dm" else "",
        dated_by_folder=in_folder and time_in_name,
        number=stamp.number if cost or in_folder else None,
    )


def _times_at(text: str, start: int) -> Iterator[tuple[str, Stamp | None, re.Match[str]]]:
    for form, pattern in _TIMES.items():
        if match := pattern.match(text, start):
            stamp = _time_of(text, match, "", match.end())
            yield form, stamp, match
            has_whole_seconds = stamp and stamp.precision_s == 1
            if has_whole_seconds and (fraction := _SEPARATE_FRACTION.match(text, match.end())):
                stamp = _time_of(text, match, fraction[1], fraction.end())
                yield f"{form}, fraction", stamp and replace(stamp, number=None, tail=fraction[1]), match


def _time_of(text: str, match: re.Match[str], fraction: str, end: int) -> Stamp | None:
    fields, start = match.groupdict(), match.start()
    hour, minute, second = (int(fields.get(name) or 0) for name in ("hour", "minute", "second"))
    fraction = fraction or fields.get("dotted") or fields.get("glued") or ""
    half = _HALF_AFTER.match(text, end)
    end = half.end() if half else end
    if (half := half or _HALF_BEFORE.search(text, 0, start)) and 1 <= hour <= 12:
        hour = hour % 12 + (0 if half[1] else 12)
    if hour > 23 or minute > 59 or second > 59:
        return None
    step_s = 1 if fields.get("second") else 60 if fields.get("minute") else 3600
    zone = _ZONE.match(text, end) if step_s < 3600 else None
    cost = _PRECISION_COSTS[step_s]
    if "/" in match[0]:
        cost += _ACROSS_FOLDERS_COST + _LEFTOVER_COST * bool(re.match(r"([-_.:])\d\d\1\d\d", text[end - 3 :]))
    of_day = time(hour, minute, second, int(f"{fraction:0<6}"[:6]), zone and _zone_of(zone))
    return Stamp(
        moment=datetime.combine(NO_DATE.date(), of_day),
        precision_s=step_s * 10.0 ** -len(fraction),
        cost=cost,
        spans=((start, zone.end() if zone else end),),
        number=int(match[0]) if match[0].isdigit() else None,
    )


def _zone_of(match: re.Match[str]) -> tzinfo:
    sign, hours, minutes = [*filter(None, match.groups()), "", "", ""][:3]
    offset = timedelta(hours=min(int(hours or 0), 14), minutes=int(minutes or 0))
    return timezone(-offset if sign == "-" else offset)
