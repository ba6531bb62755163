"""A table of signals as a reader's `Contents`. A format supplies only what its header says."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.cells import shown
from workbench.io.text.channels import ChannelColumns, find_channels
from workbench.io.text.dialect import Kind
from workbench.io.text.preamble import stated_rate_hz, stated_start
from workbench.io.text.stamps import DAY_S, NO_DATE
from workbench.io.text.table import Table
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn, find_timing, required_rate_hz
from workbench.io.text.titles import names_time

if TYPE_CHECKING:
    from workbench.io.text.rows import RowReader

T = TypeVar("T")


def read_table(
    text: Text,
    table: Table,
    format: str,
    *,
    flags: Collection[int] = (),
    rate_hz: float | None = None,
    start_time: datetime | None = None,
) -> Contents:
    """Find the time and the channels by the columns' titles and cells. `flags` are no channels."""
    rate_hz = rate_hz or stated_rate_hz(table.preamble, table.dialect)
    timing = find_timing(text, table, rate_hz or text.options.rate_hz, flags)
    channels = find_channels(text, table, {*timing.columns, *flags})
    channels = [
        replace(each, time_column=max((n for n in timing.own if n < each.columns[0]), default=None))
        for each in channels
    ]
    time = timing.time
    if not (time or rate_hz or text.options.rate_hz):
        _refuse_unread_times(text, table)
    if time and timing.start_time:
        time, start_time = replace(time, from_first=True), timing.start_time
    elif not (time and (time.epoch or (time.stamp and time.stamp.day))):
        start_time = start_time or stated_start(text, table.preamble, table.dialect.delimiter)
    return read_signals(text, table, format, channels, time, rate_hz=rate_hz, start_time=start_time)


def _refuse_unread_times(text: Text, table: Table) -> None:
    for column in table.columns:
        if column.kind is Kind.TEXT and names_time(column.name):
            raise text.question(
                f"{shown(column.cells[0])} in column {shown(column.name)} is no known way to write a time. "
                "Write seconds or 2024-03-15 22:00:00.5, or give the rate with --rate HZ.",
                "rate_hz",
                line=text.line,
            )


def read_signals(
    text: Text,
    table: Table,
    format: str,
    channels: Sequence[ChannelColumns],
    time: TimeColumn | None = None,
    *,
    rate_hz: float | None = None,
    start_time: datetime | None = None,
    until: str = "",
) -> Contents:
    """`rate_hz` and `start_time` serve where the rows themselves do not say."""
    from workbench.io.text.timeline import Timeline

    rate_hz = rate_hz or text.options.rate_hz
    rows = row_reader(text, table, channels, time).read(until)
    if time is None:
        rate_hz = required_rate_hz(text, rate_hz)
        headers = [replace(channel.header, rate_hz=rate_hz) for channel in channels]
        even = (Block(values=channel_values(channels, batch.values)) for batch in rows)
        return Contents(format=format, start_time=start_time, channels=headers, blocks=_checked(text, even))

    timeline = Timeline(text, time)
    batches = _checked(text, ((batch.values, timeline.times_s(batch)) for batch in rows))
    first = next(batches)
    start_time, origin_s = _start(time, start_time, float(first[1][0]), timeline.zero_s)

    def blocks() -> Iterator[Block]:
        for columns, times_s in chain([first], batches):
            values = channel_values(channels, columns)
            for column in _time_columns(channels):
                own_s = timeline.like_first_s(columns[column]) - origin_s
                together = [n for n, channel in enumerate(channels) if channel.time_column == column]
                taken = ~np.isnan(own_s)
                if together:
                    yield Block(values={n: values.pop(n)[taken] for n in together}, times_s=own_s[taken])
            yield from timed_blocks(channels, values, times_s - origin_s if origin_s else times_s)
        contents.clock_changes += [(at_s - origin_s, jump_s) for at_s, jump_s in timeline.changes]

    headers = [
        replace(each.header, rate_hz=None if each.slower or each.time_column else rate_hz)
        for each in channels
    ]
    may_be_clock = bool(time.stamp and time.stamp.fields == 3) and start_time is None
    contents = Contents(
        format=format, start_time=start_time, may_be_clock=may_be_clock, channels=headers, blocks=blocks()
    )
    return contents


def row_reader(
    text: Text, table: Table, channels: Sequence[ChannelColumns], time: TimeColumn | None = None
) -> "RowReader":
    # polars takes a tenth of a second to load, which recognising a file must not pay.
    from workbench.io.text.rows import RowReader, StampParser
    from workbench.io.text.stamp_cells import StampCells

    times: dict[int, StampParser | None] = {}
    if time:
        dated = bool(time.stamp and time.stamp.day) and time.date_column is None
        times[time.column] = StampCells(time, dated) if time.stamp else None
        if time.date_column is not None:
            times[time.date_column] = StampCells(time, dated=True)
        if time.fraction:
            times[time.fraction[0]] = None
    readings = [column for channel in channels for column in channel.columns]
    return RowReader(text, table, [*readings, *_time_columns(channels)], times)


def _time_columns(channels: Sequence[ChannelColumns]) -> set[int]:
    return {channel.time_column for channel in channels if channel.time_column}


def channel_values(
    channels: Sequence[ChannelColumns], columns: dict[int, NDArray[np.float64]]
) -> dict[int, NDArray[np.float64]]:
    return {
        position: np.column_stack([columns[n] for n in channel.columns])
        if channel.header.grid
        else columns[channel.columns[0]]
        for position, channel in enumerate(channels)
    }


def timed_blocks(
    channels: Sequence[ChannelColumns], values: dict[int, NDArray[np.float64]], times_s: NDArray[np.float64]
) -> Iterator[Block]:
    """One block for the channels that fill every row, and one for each slower channel."""
    slower = {position: values.pop(position) for position in list(values) if channels[position].slower}
    if values:
        yield Block(values=values, times_s=times_s)
    for position, readings in slower.items():
        if (taken := ~np.isnan(readings)).any():
            yield Block(values={position: readings[taken]}, times_s=times_s[taken])


def _start(
    time: TimeColumn, stated: datetime | None, first_s: float, zero_s: float
) -> tuple[datetime | None, float]:
    """The wall clock at own time 0, and what the timeline says then."""
    stamp = time.stamp
    if stamp and stamp.day:
        return replace(stamp, seconds=first_s).datetime(time.date_order), first_s
    if time.epoch:
        return time.epoch + timedelta(seconds=zero_s + first_s), first_s
    if stamp and (stamp.on_clock or (stamp.fields == 3 and 60 <= first_s < DAY_S)):
        if stated is None:
            return NO_DATE + timedelta(seconds=first_s), first_s
        midnight = stated.replace(hour=0, minute=0, second=0, microsecond=0)
        days = round(((stated - midnight).total_seconds() - first_s) / DAY_S)
        return midnight + timedelta(days, first_s), first_s
    return stated, first_s if time.from_first else 0.0


def _checked(text: Text, batches: Iterator[T]) -> Iterator[T]:
    """Reads the first batch now, so that a flaw near the top is found before the long work."""
    first = next(batches, None)
    if first is None:
        raise text.error(
            "there is a header, but no whole row of data below it. Export or copy the file again."
        )
    return chain([first], batches)
