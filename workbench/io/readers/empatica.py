"""Empatica E4: a start time, a rate, then readings. Only the file's name says of what."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import any_number, words
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import filled, find_delimiter, n_title_lines, split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.stamps import from_unix, parse_stamp, unix_unit
from workbench.io.text.table import table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn
from workbench.model.channel import Role
from workbench.model.segments import Segment, Status

_SENSORS = {
    "bvp": ("", Role.PPG),
    "eda": ("µS", Role.OTHER),
    "temp": ("°C", Role.OTHER),
    "hr": ("bpm", Role.OTHER),
}
_COUNTS_PER_G = 64


def _moment(cell: str) -> datetime | None:
    if (value := any_number(cell)) is not None:
        return from_unix(value) if unix_unit(value) == "s" else None
    stamp = parse_stamp(cell)
    moment = (
        stamp and stamp.fields == 3 and stamp.day and len(stamp.day.orders) == 1 and stamp.datetime("ymd")
    )
    return moment.replace(tzinfo=UTC) if moment else None


def _cells(line: str) -> list[str]:
    return [cell for cell in split(line[:200], find_delimiter([line[:200]] * 2)) if cell]


def _recognises(lines: Sequence[str]) -> bool:
    top = filled(lines[n_title_lines(lines) : 30])
    if not top or not re.match(r'"?\d', top[0]):
        return False
    first, second = _cells(top[0]), _cells(top[1]) if len(top) > 1 else []
    if not first or not _moment(first[0]):
        return False
    if first[1:] == ["IBI"] or (len(first) == 1 and all(_moment(line.strip()) for line in top[:-1] or top)):
        return True
    starts, rates_hz = {_moment(cell) for cell in first}, {any_number(cell) for cell in second}
    return (
        len(first) == len(second)
        and len(starts) == len(rates_hz) == 1
        and 0 < (rates_hz.pop() or 0) <= 10_000
    )


def _next_cells(text: Text) -> list[str]:
    while lines := text.take(1):
        if filled(lines):
            return _cells(lines[0])
    return []


def _read(text: Text) -> Contents:
    delimiter = find_delimiter(text.peek(50))
    text.take(n_title_lines(text.peek(10)))
    first = _next_cells(text)
    start = _moment(first[0]) if first else None
    if start is None:
        raise text.error("it does not open with a start time. Export or copy the file again.")
    if first[1:] == ["IBI"]:
        table = table_at(text, delimiter, ["time", "IBI"], ["s", "s"])
        time = TimeColumn(column=0, epoch=start)
        return read_signals(text, table, "empatica-e4-csv", find_channels(text, table, [0]), time)
    ahead = filled(text.peek(10))
    if not ahead or _moment(ahead[0].strip()):
        return _tags(text, start)
    rate_hz = any_number(_next_cells(text)[0])
    if len(first) == 3:
        names, unit, role, scale = ["acc_x", "acc_y", "acc_z"], "g", Role.ACCEL, 1 / _COUNTS_PER_G
    else:
        said = next((word for word in words(text.path.name).split() if word in _SENSORS), None)
        name = said or ("bvp" if rate_hz == 64 else "")
        (unit, role), names, scale = _SENSORS.get(name, ("", Role.OTHER)), [name.upper()] * len(first), 1.0
    table = table_at(text, delimiter, names, [unit] * len(names))
    channels = [
        replace(channel, header=replace(channel.header, role=role, scale=scale))
        for channel in find_channels(text, table)
    ]
    return read_signals(text, table, "empatica-e4-csv", channels, rate_hz=rate_hz, start_time=start)


def _tags(text: Text, start: datetime) -> Contents:
    """The moments at which the button was pressed."""
    events = [Segment(0.0, 0.0, "tag", Status.ACCEPTED)]
    first_line = text.line
    for number, line in enumerate(text.take(100_000), first_line):
        if moment := _moment(line.strip()):
            at_s = (moment - start).total_seconds()
            events.append(Segment(at_s, at_s, "tag", Status.ACCEPTED))
        elif line.strip():
            raise text.error(
                "this is not a Unix time like those above it. Correct or delete the row.", number
            )
    if text.peek(1) or (len(events) == 1 and "tag" not in text.path.name.lower()):
        raise text.error("it holds times but no readings. Export or copy the file again.")
    return Contents(format="empatica-e4-csv", start_time=start, events=events)


READER = text_reader("Empatica E4", _recognises, _read, order=70)
