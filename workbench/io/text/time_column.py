"""Which of a table's columns give the time, and in what notation."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median

from workbench.io.text.cells import SECONDS_IN, shown, time_unit, unit_at_rate, words
from workbench.io.text.dialect import Kind, split
from workbench.io.text.stamps import (
    DAY_S,
    EXCEL_EPOCH,
    Day,
    Stamp,
    date_order,
    fitting_orders,
    from_unix,
    is_serial_date,
    parse_stamp,
    unix_unit,
)
from workbench.io.text.table import Table
from workbench.io.text.text import Text
from workbench.io.text.titles import names_counter, names_time, says_hours_first, titled_time_unit


@dataclass(frozen=True, kw_only=True)
class TimeColumn:
    column: int
    unit_s: float = 1.0  # of a number
    epoch: datetime | None = None  # the moment that the number 0 stands for
    stamp: Stamp | None = None  # the first, where the cells are not numbers; with its date, if there is one
    date_column: int | None = None
    date_order: str = "dmy"
    hours_first: bool = False
    fraction: tuple[int, float] | None = None  # a column of parts of a second, and their unit in seconds
    counts: bool = False  # a counter of samples, which may wrap
    from_first: bool = False  # own time 0 is the first row, whatever that says


@dataclass(frozen=True)
class Timing:
    time: TimeColumn | None
    columns: frozenset[int]  # all that hold times or count rows, and so are no channels
    start_time: datetime | None = None  # of the first row, from a second time column
    own: frozenset[int] = frozenset()  # further time columns, each for the channels after it


def find_timing(text: Text, table: Table, rate_hz: float | None, skip: Collection[int] = ()) -> Timing:
    """Of several time columns, numbers with a known unit come first, then dates, then bare numbers."""
    kinds = {index: column.kind for index, column in enumerate(table.columns) if index not in skip}
    numeric = [index for index, kind in kinds.items() if kind is Kind.NUMBER]
    stamps = [index for index, kind in kinds.items() if kind is Kind.STAMP]
    fraction = _fraction(table, stamps)
    counters = [n for n in numeric if _is_counter(table, n)]
    timed = [n for n in numeric if n not in counters and _is_time(text, table, n, rate_hz, bool(stamps))]
    timed = [n for n in timed if not (fraction and fraction[0] == n)]
    # Beside a real time column, `sleep time` or `min` is more likely a measurement.
    timed = [n for n in timed if n == timed[0] or _rises(table.numbers(n), strictly=True)]
    used = frozenset([*stamps, *counters, *timed, *(fraction or ())[:1]])
    clocks = [n for n in stamps if _first_stamp(table, n).fields]
    known = [n for n in timed if _known_unit(text, table, n)]
    fine = [n for n in known if _rises(table.numbers(n), strictly=True)]
    if clocks and not fine:
        return Timing(stamp_column(text, table, clocks[0], fraction), used)
    if timed:
        time = _number_column(text, table, (fine or known or timed)[0], rate_hz)
        own = _own_times(table, time, numeric, {*used} - {time.column})
        if not time.epoch:
            return Timing(time, used | own, _start_beside(text, table, clocks, known), own)
        if clocks and _contradicts(_first_stamp(table, clocks[0]), time, table.numbers(time.column)[0]):
            return Timing(replace(time, epoch=None), used | own, _start_beside(text, table, clocks, []), own)
        return Timing(time, used | own, None, own)
    rising = [n for n in counters if _rises(table.numbers(n), strictly=True)]
    if rising and rate_hz:
        return Timing(TimeColumn(column=rising[0], unit_s=1 / rate_hz, counts=True, from_first=True), used)
    return Timing(None, used)


def _own_times(table: Table, main: TimeColumn, numeric: Sequence[int], timed: set[int]) -> frozenset[int]:
    """Sensors of different rates, set side by side, each bring a time column titled like the first."""
    first = table.columns[main.column]
    step = median(_steps(table.numbers(main.column)) or [0])
    own = set()
    for column in numeric:
        found, values = table.columns[column], table.numbers(column)
        alike = found.unit == first.unit and (
            found.name == first.name
            or (column in timed and titled_time_unit(found.name) == titled_time_unit(first.name))
        )
        if not (alike and main.column + 1 < column < numeric[-1] and len(values) > 1 and step > 0):
            continue
        # The same pace under another title is only a second clock.
        own_pace = unit_at_rate(median(_steps(values)), 1 / step) in (None, "samples")
        if _rises(values, strictly=True) and (own_pace or found.name == first.name):
            own.add(column)
    return frozenset(own)


def _contradicts(stamp: Stamp, time: TimeColumn, first: float) -> bool:
    """Polar's sensors count from 2000, which looks like Unix time thirty years early."""
    day = stamp.day and stamp.day.date("dmy")
    return bool(
        day and time.epoch and abs((time.epoch + timedelta(0, first * time.unit_s)).year - day.year) > 1
    )


def stamp_column(
    text: Text,
    table: Table,
    column: int,
    fraction: tuple[int, float] | None = None,
    usual_order: str | None = None,
) -> TimeColumn:
    found = table.columns[column]
    dates = (n for n, other in enumerate(table.columns) if other.kind is Kind.STAMP and n != column)
    date_column = next((n for n in dates if not _first_stamp(table, n).fields), None)
    hours_first = says_hours_first(f"{found.name} {found.unit}") or date_column is not None
    stamp = _first_stamp(table, column, hours_first)
    if stamp.day:
        date_column = None
    elif date_column is not None:
        stamp = replace(stamp, day=_first_stamp(table, date_column).day, on_clock=True)
    if stamp.may_be_hours and 60 <= stamp.seconds < 24 * 60:
        text.warn(
            f"times such as {shown(found.cells[0])} were read as minutes and seconds. "
            "For hours and minutes, put [hh:mm] in the column's title."
        )
    order = _date_order(text, table, column if date_column is None else date_column, usual_order)
    if stamp.day and not stamp.day.date(order):
        raise text.error(f"the first date does not exist with --date-order {order}.", text.line)
    return TimeColumn(
        column=column,
        stamp=stamp,
        date_column=date_column,
        date_order=order,
        hours_first=hours_first,
        fraction=fraction,
    )


def _first_stamp(table: Table, column: int, hours_first: bool = False) -> Stamp:
    cells = table.columns[column].cells[:50]
    stamps = [stamp for cell in cells if (stamp := parse_stamp(cell, hours_first=hours_first))] or [
        Stamp(0.0)
    ]
    # Some programs leave out the time at midnight.
    return replace(stamps[0], fields=max(stamp.fields for stamp in stamps))


def _date_order(text: Text, table: Table, column: int, usual: str | None) -> str:
    def days(cells: Sequence[str]) -> list[Day]:
        return [stamp.day for stamp in map(parse_stamp, cells) if stamp and stamp.day]

    seen = days(table.columns[column].cells)
    if not (text.options.date_order or table.whole) and len(fitting_orders(seen)) > 1:
        # A night passes midnight, and the number that then changes is the day.
        again = text.again()
        again.take(text.line - 1)
        for chunk in again.chunks():
            lines = chunk.data[-20_000:].decode(errors="ignore").split("\n")[1:-1][-20:]
            rows = (split(line, table.dialect.delimiter) for line in lines if not chunk.unfinished)
            seen += days([row[column] for row in rows if len(row) > column])
            if len(fitting_orders(seen)) <= 1:
                break
    return date_order(text, seen, text.line, usual)


def _fraction(table: Table, stamps: Sequence[int]) -> tuple[int, float] | None:
    """Graphtec puts a column `ms` after its date."""
    if stamps and (column := stamps[-1] + 1) < len(table.columns):
        unit, values = time_unit(table.columns[column].name), table.numbers(column)
        if unit in ("ms", "us") and values and min(values) >= 0 and max(values) * SECONDS_IN[unit] < 1:
            return column, SECONDS_IN[unit]
    return None


def _steps(values: Sequence[float]) -> list[float]:
    return [after - before for before, after in pairwise(values)]


def _rises(values: Sequence[float], *, strictly: bool = False) -> bool:
    steps = _steps(values)
    return sum(step > 0 if strictly else step >= 0 for step in steps) >= 0.9 * len(steps)


def _is_counter(table: Table, column: int) -> bool:
    found, values = table.columns[column], table.numbers(column)
    named = names_counter(found.name) and (found.name or (column == 0 and any(c.name for c in table.columns)))
    if not named or len(table.columns) == 1 or found.unit not in ("", "NO.", "No."):
        return False
    steps = _steps(values)
    return all(value.is_integer() for value in values) and steps.count(1) >= 0.6 * len(steps)


def _is_time(text: Text, table: Table, column: int, rate_hz: float | None, has_stamps: bool) -> bool:
    found, values = table.columns[column], table.numbers(column)
    if names_time(found.name, found.unit):
        plainly = words(found.name).startswith(("time", "elapsed")) and not has_stamps
        return plainly or (_rises(values) and (len(set(values)) > 1 or len(values) == 1))
    steps = _steps(values)
    if column > 0 or has_stamps or len(table.columns) == 1 or not steps or not _rises(values, strictly=True):
        return False
    if time_unit(found.unit) or (text.options.time_unit and not found.unit):
        return True
    if found.name or any(names_time(other.name, other.unit) for other in table.columns):
        return False
    # With no title to go by, only an even pace marks a time column.
    step = median(steps)
    if len(steps) < 2 or sum(abs(other - step) <= 0.3 * step for other in steps) < 0.9 * len(steps):
        return False
    if unix_unit(values[0]):
        return True
    return unit_at_rate(step, rate_hz) is not None if rate_hz else not all(v.is_integer() for v in values)


def _known_unit(text: Text, table: Table, column: int) -> str | None:
    found, values = table.columns[column], table.numbers(column)
    titled = titled_time_unit(found.name, found.unit)
    if not (titled or text.options.time_unit) and values and is_serial_date(values[0]):
        # As seconds, steps this small would mean over 20 kHz.
        tiny = len(values) > 1 and 0 < (values[-1] - values[0]) / (len(values) - 1) < 5e-5
        titled = "days" if tiny or "date" in words(found.name) else None
    return titled or text.options.time_unit or (unix_unit(values[0]) if values else None)


def _number_column(text: Text, table: Table, column: int, rate_hz: float | None) -> TimeColumn:
    values = table.numbers(column) or [0.0]
    unit = _known_unit(text, table, column) or unit_at_rate(median(_steps(values) or [0]), rate_hz)
    if unit is None:
        name = table.columns[column].name
        what = f"the column {shown(name)} states no unit and was" if name else "the first column was"
        text.warn(f"{what} read as time in seconds. If it is not, use --time-unit.")
        unit = "s"
    if unit == "days":
        return TimeColumn(column=column, unit_s=DAY_S, epoch=EXCEL_EPOCH)
    if unit == "samples":
        return TimeColumn(column=column, unit_s=1 / required_rate_hz(text, rate_hz), from_first=True)
    epoch = from_unix(0) if unix_unit(values[0]) == unit else None
    return TimeColumn(column=column, unit_s=SECONDS_IN[unit], epoch=epoch)


def _start_beside(text: Text, table: Table, clocks: Sequence[int], numbers: Sequence[int]) -> datetime | None:
    for column in numbers:
        first = (table.numbers(column) or [0.0])[0]
        if (unit := unix_unit(first)) and unit == _known_unit(text, table, column):
            return from_unix(first * SECONDS_IN[unit])
    time = stamp_column(text, table, clocks[0]) if clocks else None
    return time.stamp.datetime(time.date_order) if time and time.stamp else None


def required_rate_hz(text: Text, rate_hz: float | None) -> float:
    if rate_hz is None:
        raise text.question(
            "it has no column of times and states no sampling rate. Give the rate with --rate HZ.", "rate_hz"
        )
    return rate_hz
