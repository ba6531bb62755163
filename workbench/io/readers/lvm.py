"""LabVIEW Measurement files: one or many segments, with no, one or many X columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.cells import any_number
from workbench.io.text.channels import ChannelColumns, find_channels
from workbench.io.text.dialect import Kind, is_blank, split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import row_reader
from workbench.io.text.stamps import header_time
from workbench.io.text.table import Table, table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import required_rate_hz

_END = "***End_of_Header***"


@dataclass(frozen=True)
class _Segment:
    settings: dict[str, list[str]]  # each row's cells, by its first; a channel's stand in its column
    titles: list[str]

    def cell(self, key: str, column: int) -> str:
        cells = self.settings.get(key, [])
        return cells[column] if column < len(cells) else ""

    def value(self, key: str, column: int) -> float | None:
        value = any_number(self.cell(key, column))
        return value if value is not None and abs(value) < 1e12 else None

    def start(self, text: Text, column: int) -> datetime | None:
        start = header_time(text, f"{self.cell('Date', column)} {self.cell('Time', column)}")
        # LabVIEW writes its own epoch, 1904, for a waveform that has no time.
        return start.replace(tzinfo=None) if start and start.year > 1904 else None


@dataclass(frozen=True)
class _Clock:
    """What times some channels: an X column, or a step."""

    x_column: int | None
    step_s: float | None
    fills_rows: bool  # else its empty cells are no samples


def _recognises(lines: Sequence[str]) -> bool:
    return any(line.lstrip('"').lower().startswith("labview measurement") for line in lines[:5])


def _read(text: Text) -> Contents:
    lines = text.take_through(lambda line: _END in line, _END)
    delimiter = next(
        (match[1] for line in lines if (match := re.match(r'"?Writer_Version"?([\t,;])', line))), "\t"
    )
    whole = _Segment({cells[0]: cells for cells in (split(line, delimiter) for line in lines)}, [])
    first = _segment(text, delimiter)
    opener = next(iter(first.settings), "Channels")
    units = [first.cell("Y_Unit_Label", column) if column else "" for column in range(len(first.titles))]
    table = table_at(text, delimiter, first.titles, units, until=opener, verbatim=True)
    x_columns = [n for n, title in enumerate(first.titles) if title.startswith("X_Value")]
    others = [
        n for n, title in enumerate(first.titles) if title == "Comment" or first.value("Samples", n) == 0
    ]
    channels = find_channels(text, table, {*x_columns, *others})
    leading = channels[0].columns[0]
    if first.cell("X_Dimension", leading).lower().startswith("freq"):
        raise text.error("it holds a spectrum, not a recording over time. Choose another file.")
    clocks = [_clock(table, first, x_columns, channel.columns[0], leading) for channel in channels]
    headers = []
    for channel, clock in zip(channels, clocks, strict=True):
        rate_hz = 1 / clock.step_s if clock.step_s else text.options.rate_hz
        rate_hz = required_rate_hz(text, rate_hz) if clock.x_column is None else rate_hz
        headers.append(replace(channel.header, rate_hz=rate_hz))
    start_time = first.start(text, leading) or whole.start(text, 1)
    blocks = _blocks(text, table, channels, clocks, first, opener)
    return Contents(format="labview-lvm", start_time=start_time, channels=headers, blocks=blocks)


def _segment(text: Text, delimiter: str) -> _Segment:
    *lines, titles = text.take_through(
        lambda line: line.lstrip('"').startswith("X_Value"), "the row of X_Value"
    )
    rows = [split(line, delimiter) for line in lines if not is_blank(line)]
    return _Segment({cells[0]: cells for cells in rows}, split(titles, delimiter))


def _clock(table: Table, segment: _Segment, x_columns: Sequence[int], column: int, leading: int) -> _Clock:
    step_s = segment.value("Delta_X", column)
    x_column = max(n for n in x_columns if n < column)
    # A single X column belongs to the first channel, and to those that keep its pace.
    borrowed = (
        len(x_columns) == 1 and step_s != segment.value("Delta_X", leading) and step_s not in (None, 1.0)
    )
    usable = table.columns[x_column].kind is Kind.NUMBER and not borrowed
    most = max(segment.value("Samples", other) or 0 for other in range(len(segment.titles)))
    fills_rows = len(x_columns) == 1 and (segment.value("Samples", column) or most) == most
    return _Clock(x_column if usable else None, step_s if step_s and step_s > 1e-9 else None, fills_rows)


def _blocks(
    text: Text,
    table: Table,
    channels: Sequence[ChannelColumns],
    clocks: Sequence[_Clock],
    first: _Segment,
    opener: str,
) -> Iterator[Block]:
    x_columns = sorted({clock.x_column for clock in clocks if clock.x_column is not None})
    reader = row_reader(text, table, [*channels, ChannelColumns(channels[0].header, tuple(x_columns))])
    groups = {clock: [n for n, other in enumerate(clocks) if other == clock] for clock in clocks}
    leading = channels[0].columns[0]
    zero_s = table.numbers(x_columns[0])[0] if x_columns and table.numbers(x_columns[0]) else 0.0
    segment = first
    while True:
        start_s = _offset_s(text, first, segment, leading)
        shift_s: float | None = None
        begun: set[_Clock] = set()
        for rows in reader.read(opener):
            for clock, positions in groups.items():
                values = {n: rows.values[channels[n].columns[0]] for n in positions}
                held = np.isfinite(list(values.values())).any(axis=0) | clock.fills_rows
                if clock.x_column is None:
                    block = Block(values={n: v[held] for n, v in values.items()})
                    yield block if clock in begun else replace(block, start_s=start_s)
                    begun.add(clock)
                    continue
                times_s = rows.values[clock.x_column]
                if clock.fills_rows and not np.isfinite(times_s).all():
                    raise text.error(
                        "X_Value is missing. Correct or delete the row.",
                        rows.lines[int(np.argmax(np.isnan(times_s)))],
                    )
                held &= np.isfinite(times_s)
                if shift_s is None:
                    # X either runs on from segment to segment, or starts again in each.
                    shift_s = (start_s if times_s[0] <= zero_s else 0.0) - zero_s
                yield Block(values={n: v[held] for n, v in values.items()}, times_s=times_s[held] + shift_s)
        ahead = text.peek(200)
        if not any(line.startswith("X_Value") for line in ahead):
            if len(ahead) == 200:
                raise text.error(
                    "a segment's header has no row of X_Value. Export the file again.", text.line
                )
            if ahead:
                text.warn("the file is cut off inside a header; the rows above it were read.", text.line)
            return
        segment = _segment(text, table.dialect.delimiter)
        if segment.titles != first.titles[: len(segment.titles)] and text.peek(1):
            raise text.error("the channels change here. Save each part as a file of its own.", text.line - 1)


def _offset_s(text: Text, first: _Segment, segment: _Segment, column: int) -> float:
    by_x0_s = (segment.value("X0", column) or 0.0) - (first.value("X0", column) or 0.0)
    began, begins = first.start(text, column), segment.start(text, column)
    return by_x0_s or ((begins - began).total_seconds() if began and begins else 0.0)


READER = text_reader("LabVIEW measurement", _recognises, _read, order=40, usual_encoding="cp1252")
