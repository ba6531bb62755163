"""Dates, clock times and `mm:ss` as people and loggers write them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone

from workbench.io.text.text import Text

DAY_S = 86_400
UNIX_EPOCH = datetime(1970, 1, 1)
NO_DATE = datetime(1900, 1, 1)  # stands in where a file gives only the time of day
EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTHS = (
    *(
        "jan|ene|gen",
        "feb|f[eé]v",
        "m[aä]r|mrz",
        "apr|avr|abr",
        "ma[yig]|mei",
        "jun|juin|giu",
        "jul|juil|lug",
    ),
    *("aug|ao[uû]|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|déc|dic"),
)
_CLOCK = re.compile(
    r"(?<![\d:.])(\d{1,6}):(\d\d?)(?::(\d\d?))?(?:[.,](\d{1,24})|:(\d{3,6}))?(?![\d:])"
    r"\s*(?:([ap])\.?m\b\.?)?\s*(z\b|(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d)?(?![\d/.-])|utc|gmt)?",
    re.ASCII,
)
_NUMERIC_DATE = re.compile(r"('?)(\d{1,4})([-/. ]) ?(\d\d?)\3 ?(\d{1,4})\.?", re.ASCII)
# As in file names, which cannot hold colons.
_COMPACT = re.compile(r"((?:19|20)\d\d)-?(\d\d)-?(\d\d)[t _-]?(\d\d)[:-]?(\d\d)[:-]?(\d\d)(?!\d)", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


@dataclass(frozen=True)
class Day:
    """A date as written: its three numbers, and the orders in which they could be meant."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...]

    def date(self, order: str) -> date | None:
        part = dict(zip(self.orders[0] if len(self.orders) == 1 else order, self.numbers, strict=True))
        year = part["y"] + (0 if part["y"] >= 100 else 2000 if part["y"] < 70 else 1900)
        try:
            return date(year, part["m"], part["d"]) if 1800 < year < 2200 else None
        except (ValueError, OverflowError):
            return None


@dataclass(frozen=True)
class Stamp:
    seconds: float  # since midnight, or elapsed
    day: Day | None = None
    fields: int = 3  # of the clock: 0 for a date alone, 2 for hh:mm or mm:ss
    zone_s: int | None = None
    on_clock: bool = False  # certainly a time of day
    has_fraction: bool = False

    @property
    def may_be_hours(self) -> bool:
        """`22:15` is taken as minutes and seconds, but could be a quarter past ten."""
        return self.fields == 2 and not self.on_clock and not self.has_fraction

    def datetime(self, order: str) -> datetime | None:
        day = self.day and self.day.date(order)
        if not day:
            return None
        return datetime(day.year, day.month, day.day, tzinfo=zone(self.zone_s)) + timedelta(0, self.seconds)


def zone(offset_s: int | None) -> timezone | None:
    return None if offset_s is None else timezone(timedelta(seconds=offset_s))


def zone_offset_s(text: str) -> int | None:
    """`GMT -04`, `+0530` or `01:00`."""
    match = re.fullmatch(r"(?:utc|gmt|z)?\s*(?:([+-]?)(\d\d?)(?::?(\d\d))?)?", text.strip().lower())
    if not match or not match[0] or int(match[2] or 0) > 14 or int(match[3] or 0) > 59:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2] or 0) * 3600 + int(match[3] or 0) * 60)


def from_unix(seconds: float, zone_s: int | None = 0) -> datetime:
    moment = UNIX_EPOCH + timedelta(seconds=seconds)
    return moment if zone_s is None else moment.replace(tzinfo=UTC).astimezone(zone(zone_s))


def unix_unit(value: float) -> str | None:
    """The unit in which a number is a Unix time between 1990 and 2100."""
    scales = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
    return next((unit for unit, scale in scales.items() if 6.3e8 < value / scale < 4.1e9), None)


def is_serial_date(days: float) -> bool:
    """Whether a spreadsheet would show this number as a date between 1990 and 2100."""
    return 32_874 < days < 73_051


def parse_stamp(cell: str, *, hours_first: bool = False) -> Stamp | None:
    """A date, a time or both. `hours_first` makes a lone `22:15` hours and minutes."""
    if not 4 <= len(cell) <= 64:
        return None
    text = _in_ascii(cell.lower().strip())
    if text.endswith("'"):  # as WFDB's tools write it
        text = text.strip("'[]")
    if match := _COMPACT.match(text):
        text = match.expand(r"\1-\2-\3 \4:\5:\6") + text[match.end() :]
    if text.endswith("s"):
        text = re.sub(r"(?:(\d+)h ?)?(\d+)m(?:in)? ?([\d.]+)s$", lambda m: f"{m[1] or 0}:{m[2]}:{m[3]}", text)
    clock = _CLOCK.search(text)
    if clock is None:
        day = _day(text)
        return Stamp(0.0, day, fields=0) if day else None
    rest = f"{text[: clock.start()].rstrip('t_-')} {text[clock.end() :]}".strip(" ,")
    rest = "" if rest == "'" else rest  # typed so that a spreadsheet leaves the time alone
    days = re.fullmatch(r"(\d{1,4}) ?(?:d|days?)", rest)
    day = _day(rest) if rest and not days else None
    if rest and not days and day is None:
        return None
    first, second, third, digits, late_digits, half, offset = clock.groups()
    digits = digits or late_digits
    on_clock = bool(day or half or offset) or (hours_first and third is None and not digits)
    if third is None and (digits or not (on_clock or days)):
        hours, minutes, seconds = 0, int(first), int(second)
    else:
        hours, minutes, seconds = int(first), int(second), int(third or 0)
        if minutes > 59 or (on_clock and hours > (12 if half else 24)):
            return None
    zone_s = zone_offset_s(offset) if offset else None
    if seconds > 60 or (offset and zone_s is None):
        return None
    if half:
        hours = hours % 12 + (12 if half == "p" else 0)
    total = (int(days[1]) * DAY_S if days else 0) + hours * 3600 + minutes * 60 + seconds
    fields = 2 if third is None and not days else 3
    return Stamp(total + float(f"0.{digits or 0}"), day, fields, zone_s, on_clock, bool(digits))


def _in_ascii(text: str) -> str:
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(\d+)年 ?(\d+)月 ?(\d+)日", r"\1-\2-\3 ", text)
    text = re.sub(r"(\d+)時間? ?(\d+)分 ?([\d.]+)秒", r"\1:\2:\3", text).replace("日", "d ")
    text = re.sub(r"(\d+)分 ?([\d.]+)秒", r"0:\1:\2", text)
    return re.sub(
        r"午([前後]) ?([\d:.]+)", lambda m: f"{m[2]} {'am' if m[1] == '前' else 'pm'}", text
    ).strip()


def _day(text: str) -> Day | None:
    if match := _NUMERIC_DATE.fullmatch(text := _WEEKDAY.sub("", text)):
        apostrophe, first, separator, second, third = match.groups()
        orders: tuple[str, ...]
        if len(first) == 4 or apostrophe:
            orders = ("ymd",)
        elif separator == " " or len(third) not in (2, 4):
            return None
        elif separator == ".":
            orders = ("dmy",)
        else:
            orders = ("dmy", "mdy") if len(third) == 4 else ("dmy", "mdy", "ymd")
        day = Day((int(first), int(second), int(third)), orders)
        return day if any(day.date(order) for order in orders) else None
    names, numbers = re.findall(r"[^\W\d_]+", text), re.findall("[0-9]+", text)
    if len(names) != 1 or len(numbers) != 2:
        return None
    month = next((index for index, name in enumerate(_MONTHS, 1) if re.match(name, names[0])), 0)
    if len(numbers[0]) == 4:
        numbers.reverse()
    day = Day((int(numbers[1]), month, int(numbers[0])), ("ymd",))
    return day if len(numbers[1]) in (2, 4) and day.date("ymd") else None


def fitting_orders(days: Iterable[Day]) -> list[str]:
    """The orders that are left when every date must exist, and one recording cannot last for months."""
    distinct = {day for day in days if len(day.orders) > 1}
    readings: dict[frozenset[date], str] = {}
    for order in ("dmy", "mdy", "ymd"):
        dates = [day.date(order) if order in day.orders else None for day in distinct]
        if all(dates):
            readings.setdefault(frozenset(filter(None, dates)), order)
    close = [order for dates, order in readings.items() if not dates or (max(dates) - min(dates)).days < 27]
    orders = close or list(readings.values())
    return [order for order in orders if order != "ymd"] or orders


def date_order(text: Text, days: Iterable[Day], line: int | None = None, usual: str | None = None) -> str:
    """How to read these dates: as the user says, as they allow, as the format usually has it, or ask."""
    days = [day for day in days if len(day.orders) > 1]
    if text.options.date_order or not days:
        return text.options.date_order or "dmy"
    orders = fitting_orders(days)
    if (
        usual
        and all(usual in day.orders and day.date(usual) for day in days)
        and (usual in orders or len(set(days)) == 1)
    ):
        return usual
    written = "/".join(f"{number:02}" for number in days[0].numbers)
    if len(orders) != 1:
        raise text.question(
            f"the date {written} could have the day or the month first. "
            "Say which with --date-order dmy or --date-order mdy.",
            "date_order",
            ("dmy", "mdy"),
            line,
        )
    if "ymd" in days[0].orders:
        text.warn(f"the date {written} has a two-digit year and was read as {days[0].date(orders[0])}.", line)
    return orders[0]


def header_time(text: Text, written: str, usual_order: str | None = None) -> datetime | None:
    """A start time that a header states; None if it is not a date with a time."""
    stamp = parse_stamp(written)
    if stamp is None or stamp.day is None or not stamp.fields:
        return None
    return stamp.datetime(date_order(text, [stamp.day], usual=usual_order))
