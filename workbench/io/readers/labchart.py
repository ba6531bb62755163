"""LabChart's text export: blocks of rows, each with a header, and comments at the rows' ends."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.cells import any_number, bare_unit, period_s, quantity
from workbench.io.text.channels import ChannelColumns, find_channels
from workbench.io.text.dialect import Kind, is_blank, split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import channel_values, row_reader, timed_blocks
from workbench.io.text.stamps import EXCEL_EPOCH
from workbench.io.text.table import Table, table_at
from workbench.io.text.text import Text
from workbench.model.segments import Segment, Status

_OPENER = "Interval="
_SETTING = re.compile(r'"?([A-Za-z]+)="?([\t;,]?)')
_PREFIXES = {"": 1.0, "m": 1e-3, "µ": 1e-6, "μ": 1e-6, "u": 1e-6}


@dataclass(frozen=True)
class _Header:
    step_s: float
    start: datetime | None
    titles: list[str]
    units: list[str]


def _recognises(lines: Sequence[str]) -> bool:
    keys = {match[1] for line in lines[:12] if (match := _SETTING.match(line))}
    return "Interval" in keys and bool(keys & {"ChannelTitle", "ExcelDateTime", "TimeFormat", "Range"})


def _read(text: Text) -> Contents:
    while not _SETTING.match((text.peek(1) or [_OPENER])[0]):
        text.take(1)
    opening = _SETTING.match((text.peek(1) or [""])[0])
    delimiter = (opening and opening[2]) or "\t"
    header = _header(text, delimiter)
    table = table_at(text, delimiter, until=_OPENER)
    filled = [
        n for n, column in enumerate(table.columns) if any(column.cells) and column.kind is not Kind.TEXT
    ]
    # Time and date come first, if they were exported.
    lead = max(max(filled, default=0) + 1 - len(header.titles), 0) if header.titles else int(len(filled) > 1)
    for column, (title, unit) in enumerate(zip(header.titles, header.units, strict=True), lead):
        table = table.with_column(column, name=title, unit=unit)
    width = lead + len(header.titles) if header.titles else max(filled, default=0) + 1
    if width > len(table.columns):
        raise text.error(
            f"the header names {len(header.titles)} channels, but the rows hold fewer.", text.line
        )
    table = replace(table, columns=table.columns[:width], width=width)
    channels = find_channels(text, table, range(lead))
    contents = Contents(
        format="labchart-text",
        start_time=header.start,
        channels=[
            replace(each.header, rate_hz=None if each.slower else float(f"{1 / header.step_s:.12g}"))
            for each in channels
        ],
    )
    contents.events = []
    contents.blocks = _blocks(text, table, channels, header, lead, contents.events)
    return contents


def _header(text: Text, delimiter: str) -> _Header:
    settings: dict[str, list[str]] = {}
    line = text.line
    while (ahead := text.peek(1)) and (is_blank(ahead[0]) or _SETTING.match(ahead[0])):
        key, *cells = split(text.take(1)[0], delimiter)
        settings[key.partition("=")[0]] = cells or [key.partition("=")[2].strip()]
    step_s = period_s(settings.get("Interval", [""])[0])
    if step_s is None:
        raise text.error("Interval= gives no length of time. Export the file again.", line)
    titles = settings.get("ChannelTitle", [])
    while titles and not titles[-1]:
        titles.pop()
    named, ranges = (settings.get(key, []) + [""] * len(titles) for key in ("UnitName", "Range"))
    units = [bare_unit(named[n]) or (quantity(ranges[n]) or (0, ""))[1] for n in range(len(titles))]
    # The serial date needs no guess about day and month.
    days = any_number(settings.get("ExcelDateTime", [""])[0])
    start = EXCEL_EPOCH + timedelta(days) if days and 0 < days < 1e5 else None
    if start and ahead and settings.get("TimeFormat", [""])[0] == "StartOfBlock":
        cells = [cell for cell in split(ahead[0], delimiter) if cell and not cell.startswith("#")]
        into_s = any_number(cells[0]) if len(cells) > len(titles) else None
        start += timedelta(seconds=into_s if into_s and abs(into_s) < 1e7 else 0)
    return _Header(step_s, start, titles, units)


def _blocks(
    text: Text,
    table: Table,
    channels: Sequence[ChannelColumns],
    first: _Header,
    lead: int,
    comments: list[Segment],
) -> Iterator[Block]:
    reader = row_reader(text, table, channels)
    header, next_s = first, 0.0
    while True:
        if header.start and first.start:
            next_s = max(next_s, (header.start - first.start).total_seconds())
        gains = [_gain(text, header, first, channel.columns[0] - lead) for channel in channels]
        for rows in reader.read(_OPENER):
            values = {
                n: v if gains[n] == 1 else v * gains[n]
                for n, v in channel_values(channels, rows.values).items()
            }
            times_s = next_s + np.arange(len(rows.lines)) * header.step_s
            yield from timed_blocks(channels, values, times_s)
            next_s = float(times_s[-1]) + header.step_s
            for row, remark in rows.remarks:
                for label in re.split(r"(?:^|\s)#(?:\*|\d+) ", remark)[1:] or [remark]:
                    comments.append(
                        Segment(float(times_s[row]), float(times_s[row]), label.strip(), Status.ACCEPTED)
                    )
        ahead = text.peek(20)
        if len(ahead) < 20 and not any(line[:1].isdigit() or line[:1] == "-" for line in ahead):
            if ahead:
                text.warn("the file is cut off inside a header; the rows above it were read.", text.line)
            return
        line, header = text.line, _header(text, table.dialect.delimiter)
        if header.titles != first.titles:
            raise text.error("the channels change here. Export each part as a file of its own.", line)


def _gain(text: Text, header: _Header, first: _Header, position: int) -> float:
    """A block recorded on another range may be in millivolts where the first was in volts."""
    if position >= len(first.units) or header.units[position] in ("", first.units[position]):
        return 1.0
    now, then = header.units[position], first.units[position]
    if now[-1:] == then[-1:] and now[:-1] in _PREFIXES and then[:-1] in _PREFIXES:
        return _PREFIXES[now[:-1]] / _PREFIXES[then[:-1]]
    text.warn(
        f"{first.titles[position]} changes from {then or 'no unit'} to {now}; its numbers were kept.",
        text.line,
    )
    return 1.0


READER = text_reader("LabChart text", _recognises, _read, order=40, usual_encoding="cp1252")
