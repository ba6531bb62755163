"""The start and end of each event, from seconds, `mm:ss`, clock times or dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

from workbench.io.text.cells import SECONDS_IN, is_missing, number, quantity, shown, split_title, time_unit
from workbench.io.text.dialect import check_marks, find_decimal
from workbench.io.text.event_header import EventHeader
from workbench.io.text.event_rows import EventRow
from workbench.io.text.limits import MAX_TIME_S
from workbench.io.text.stamps import (
    DAY_S,
    EXCEL_EPOCH,
    NO_DATE,
    UNIX_EPOCH,
    Stamp,
    date_order,
    from_unix,
    is_serial_date,
    parse_stamp,
    unix_unit,
)
from workbench.io.text.text import Text
from workbench.io.text.titles import says_clock, says_hours_first, titled_time_unit

Moment = float | Stamp  # seconds, or as written


@dataclass(frozen=True, kw_only=True)
class EventTimes:
    spans_s: list[tuple[float, float]]
    decimal: str
    start_time: datetime | None = None
    may_be_clock: bool = False


def event_times(
    text: Text, header: EventHeader, rows: Sequence[EventRow], units: Sequence[str], *, open_ended: bool
) -> EventTimes:
    """With `open_ended`, an event whose end is not given is a point."""
    start = header.parts.get("start", header.parts.get("time", 0))
    end = header.parts.get("end", header.parts.get("duration"))
    cells = (row.cell(column) for row in rows[:2000] for column in (start, end))
    decimal = find_decimal(text, header.delimiter, cells) or ("," if header.delimiter == ";" else ".")
    if not rows:
        return EventTimes(spans_s=[], decimal=decimal)
    reader = _Columns(text, header, rows, units, decimal)
    starts = [moment or 0.0 for moment in reader.moments(start)]
    lasting = "end" not in header.parts
    ends = [None] * len(rows) if end is None else reader.moments(end, open_ended=open_ended)
    pairs = list(zip(starts, [None] * len(rows) if lasting else ends, strict=True))
    spans_s, start_time, may_be_clock = _on_one_clock(text, header, rows, pairs)
    if lasting:
        spans_s = [
            (start_s, start_s + _seconds(end or 0.0)) for (start_s, _), end in zip(spans_s, ends, strict=True)
        ]
    for row, (start_s, end_s) in zip(rows, spans_s, strict=True):
        if end_s < start_s:
            cells_shown = f"{shown(row.cell(start))}, {shown(row.cell(end))}"
            raise text.error(f"the event ends before it starts ({cells_shown}). Correct the row.", row.line)
        if not max(-start_s, end_s) <= MAX_TIME_S:
            raise text.error("the time is years from the start. Correct it, or check --time-unit.", row.line)
    spans_s = [(round(start_s, 10), round(end_s, 10)) for start_s, end_s in spans_s]
    return EventTimes(spans_s=spans_s, decimal=decimal, start_time=start_time, may_be_clock=may_be_clock)


@dataclass(frozen=True)
class _Columns:
    text: Text
    header: EventHeader
    rows: Sequence[EventRow]
    units: Sequence[str]
    decimal: str

    def moments(self, column: int, *, open_ended: bool = False) -> list[Moment | None]:
        title = self.header.titles[column]
        unit = self.units[column] if column < len(self.units) else ""
        hours_first = says_hours_first(f"{title} {unit}")
        cells = [row.cell(column) for row in self.rows]
        first = next((value for cell in cells if (value := number(cell, self.decimal)) is not None), None)
        unit_s = 1.0 if first is None else self._unit_s(title, unit, first)
        moments = [self._moment(cell, unit_s, hours_first) for cell in cells]
        for row, cell, moment in zip(self.rows, cells, moments, strict=True):
            check_marks(self.text, cell, self.decimal, row.line)
            if moment is None and not (open_ended and is_missing(cell)):
                what = (
                    f"{shown(cell)} in column {shown(title)} is not a time"
                    if cell
                    else f"{shown(title)} is empty"
                )
                raise self.text.error(
                    f"{what}. Write seconds, mm:ss or a clock time, or delete the row.", row.line
                )
        return moments

    def _moment(self, cell: str, unit_s: float, hours_first: bool) -> Moment | None:
        if (value := number(cell, self.decimal)) is not None:
            return value * unit_s if abs(value) < 1e30 else None
        if stamp := parse_stamp(cell, hours_first=hours_first):
            return stamp
        value, unit = quantity(cell) or (0.0, "")
        scale = SECONDS_IN.get(time_unit(unit) or "")
        return value * scale if scale else None

    def _unit_s(self, title: str, unit: str, first: float) -> float:
        options = self.text.options
        name, bracketed = split_title(title)
        titled = "s" if "ss.msec" in title.lower() else titled_time_unit(name, unit or bracketed)
        found = titled or (
            "samples" if "frame" in title.lower() else options.time_unit or unix_unit(first) or "s"
        )
        if found != "samples":
            return SECONDS_IN[found]
        if options.rate_hz is None:
            raise self.text.question(
                f"the column {shown(title)} counts frames or samples. Give their rate with --rate HZ.",
                "rate_hz",
            )
        return 1 / options.rate_hz


def _typed_as_minutes(moments: list[Moment]) -> list[Moment]:
    """A spreadsheet keeps a typed `12:30` as it is, but makes `25:30:00` of `25:30`."""
    stamps = [moment for moment in moments if isinstance(moment, Stamp)]
    long = [stamp for stamp in stamps if stamp.fields == 3]
    if len(long) == len(stamps) or not all(s.seconds >= DAY_S and s.seconds % 60 == 0 for s in long):
        return moments
    return [Stamp(m.seconds / 60, fields=2) if isinstance(m, Stamp) and m.fields == 3 else m for m in moments]


def _seconds(moment: Moment) -> float:
    return moment.seconds if isinstance(moment, Stamp) else moment


Pairs = Sequence[tuple[Moment, Moment | None]]


def _on_one_clock(
    text: Text, header: EventHeader, rows: Sequence[EventRow], pairs: Pairs
) -> tuple[list[tuple[float, float]], datetime | None, bool]:
    """The spans, the wall clock at their time 0, and whether elapsed times might be times of day."""
    moments = _typed_as_minutes(
        [moment for start, end in pairs for moment in (start, start if end is None else end)]
    )
    both = list(zip(moments[::2], moments[1::2], strict=True))
    stamps = [moment for pair in both for moment in pair if isinstance(moment, Stamp)]
    if any(stamp.day for stamp in stamps):
        return (*_dated(text, rows, both), False)
    spans_s = [(_seconds(start), _seconds(end)) for start, end in both]
    if not stamps and unix_unit(origin_s := min(spans_s)[0]) == "s":
        # A float holds Unix time only to about a microsecond.
        since_s = [(round(a - origin_s, 6), round(b - origin_s, 6)) for a, b in spans_s]
        return since_s, from_unix(origin_s), False
    # Mere instants that all fall within a second, half a day in, are a spreadsheet's dates.
    instants = not stamps and all(end_s - start_s < 0.05 for start_s, end_s in spans_s)
    if instants and is_serial_date(first := min(spans_s)[0]) and 0 < max(map(max, spans_s)) - first < 1:
        title = header.titles[header.parts.get("start", 0)]
        if not (text.options.time_unit or titled_time_unit(*split_title(title))):
            text.warn(
                "its times were read as a spreadsheet's dates. If they are seconds, give --time-unit s."
            )
            days = [(round((a - first) * DAY_S, 3), round((b - first) * DAY_S, 3)) for a, b in spans_s]
            return days, EXCEL_EPOCH + timedelta(seconds=round(first * DAY_S, 3)), False
    if len(stamps) < 2 * len(both):
        return spans_s, None, False
    titled = any(
        says_clock(header.titles[column])
        for part, column in header.parts.items()
        if part in ("start", "time")
    )
    on_clock = titled or any(stamp.on_clock for stamp in stamps)
    if all(stamp.may_be_hours and stamp.seconds < 24 * 60 for stamp in stamps):
        minutes = [moment for span in spans_s for moment in span]
        if minutes[0] >= 18 * 60 and sum(b < a - 12 * 60 for a, b in pairwise(minutes)) == 1:
            spans_s, on_clock = [(a * 60, b * 60) for a, b in spans_s], True
        else:
            text.warn(
                f"times such as {shown(rows[0].cell(header.parts.get('start', 0)))} were read as minutes and "
                "seconds. For hours and minutes, put [hh:mm] in the columns' titles."
            )
    if not (on_clock or all(stamp.fields == 3 for stamp in stamps)):
        return spans_s, None, False
    starts_s = [start_s % DAY_S for start_s, _ in spans_s]
    origin_s = _first_of_night_s(starts_s)
    # No night is scored from its twelfth hour on. Sorted by the clock, though, it opens after midnight.
    late = origin_s >= DAY_S * (0.75 if starts_s == sorted(starts_s) and starts_s[0] < origin_s else 0.5)
    longest_s = max(max(span) for span in spans_s)
    if not on_clock and not (late and longest_s - origin_s < DAY_S * 0.75):
        return spans_s, None, longest_s < DAY_S
    midnight = _date_of_night(text, header, rows, rows[starts_s.index(origin_s)]) or NO_DATE
    starts_s = [(start_s - origin_s) % DAY_S for start_s in starts_s]
    lengths_s = [b - a + (DAY_S if a - b > DAY_S / 2 else 0) for a, b in spans_s]
    spans_s = [(start_s, start_s + length_s) for start_s, length_s in zip(starts_s, lengths_s, strict=True)]
    return spans_s, midnight + timedelta(seconds=origin_s), False


def _first_of_night_s(clock_s: Sequence[float]) -> float:
    """The time of day that follows the longest pause, round the clock."""
    ordered = sorted(clock_s)
    return max(
        zip([ordered[-1] - DAY_S, *ordered], ordered, strict=False), key=lambda pair: pair[1] - pair[0]
    )[1]


def _date_of_night(
    text: Text, header: EventHeader, rows: Sequence[EventRow], row: EventRow
) -> datetime | None:
    """The date beside the night's first event. The others may repeat it, or change at midnight."""
    column = header.parts.get("date")
    stamp = parse_stamp(row.cell(column))
    if stamp and stamp.day:
        days = [other.day for each in rows if (other := parse_stamp(each.cell(column))) and other.day]
        return replace(stamp, seconds=0).datetime(date_order(text, days, row.line))
    serial = number(row.cell(column))
    return EXCEL_EPOCH + timedelta(int(serial)) if serial and is_serial_date(serial) else None


def _dated(
    text: Text, rows: Sequence[EventRow], both: Sequence[tuple[Moment, Moment]]
) -> tuple[list[tuple[float, float]], datetime | None]:
    days = [moment.day for pair in both for moment in pair if isinstance(moment, Stamp) and moment.day]
    order = date_order(text, days, rows[0].line)
    spans: list[tuple[datetime, datetime]] = []
    for row, (start, end) in zip(rows, both, strict=True):
        began = start.datetime(order) if isinstance(start, Stamp) else None
        ended = end.datetime(order) if isinstance(end, Stamp) else None
        if began and isinstance(start, Stamp) and isinstance(end, Stamp) and not end.day:
            length_s = end.seconds * (60 if end.may_be_hours else 1) - start.seconds
            ended = began + timedelta(seconds=length_s + (DAY_S if length_s < -DAY_S / 2 else 0))
        first = spans[0][0] if spans else began
        if (
            not (began and ended and first)
            or len({each.tzinfo is None for each in (began, ended, first)}) > 1
        ):
            raise text.error(
                "its times are not dates like those in the other rows. Correct the row.", row.line
            )
        spans.append((began, ended))
    origin = min(spans)[0]
    # Programs that need a date for a recording without one count from 1970.
    undated = origin.date() == UNIX_EPOCH.date()
    origin = UNIX_EPOCH.replace(tzinfo=origin.tzinfo) if undated else origin
    spans_s = [((began - origin).total_seconds(), (ended - origin).total_seconds()) for began, ended in spans]
    return spans_s, None if undated else origin
