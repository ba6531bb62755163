"""Keyence NR-series CSV, with Japanese or English headers, also after a spreadsheet has saved it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.cells import any_number, fold, period_s
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import Kind, split
from workbench.io.text.limits import MAX_TRAILER_LINES
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.stamps import header_time, parse_stamp
from workbench.io.text.table import Table, table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn, stamp_column
from workbench.io.text.titles import names_time
from workbench.model.segments import Segment, Status

_MARKER = re.compile(r'"?#(Begin|End)Header"?([,;\t]?)', re.IGNORECASE)
_TRAILER = "#Begin"
_START = ("収集開始日時", "time of starting acq.", "time of starting acq")
_PERIOD = ("サンプリング周期", "sampling rate", "sampling cycle", "sampling period")
_CHANNELS = ("チャンネル番号", "channel number", "channel no.")
_WAVEFORMS = ("波形名", "waveform name")
_UNITS = ("単位", "unit", "units")


def _recognises(lines: Sequence[str]) -> bool:
    return any(_MARKER.match(line) for line in lines[:300])


def _read(text: Text) -> Contents:
    # The count after #BeginHeader goes stale when a file is edited.
    *lines, last = text.take_through(
        lambda line: line.lower().lstrip('"').startswith("#endheader"), "#EndHeader"
    )
    delimiter = next((mark for mark in last if mark in ",;\t"), ",")
    settings = {fold(cells[0]): cells[1:] for cells in (split(line, delimiter) for line in reversed(lines))}

    def setting(keys: Sequence[str]) -> list[str]:
        return next((settings[key] for key in keys if settings.get(key)), [""])

    titles = ["date", *split(last, delimiter)[1:]]
    unit_of = dict(zip(setting(_CHANNELS), setting(_UNITS), strict=False))
    units = [unit_of.get(title, "") for title in titles]
    table = table_at(text, delimiter, titles, units if any(units) else ["", *setting(_UNITS)], until=_TRAILER)
    timed = [0, *(n for n, title in enumerate(titles) if n and names_time(title.split("(")[0] or "x"))]
    # English Windows garbles the title of the microsecond column, but not its place.
    if (
        len(titles) > 2
        and not titles[1].startswith("(")
        and setting(_CHANNELS)[0] == ""
        and titles[2][:1] == "("
    ):
        timed.append(1)
    started = _moment(text, setting(_START))
    time = _time(text, table, 1 in timed, started)
    step_s = period_s(setting(_PERIOD)[0])
    contents = read_signals(
        text,
        table,
        "keyence-csv",
        find_channels(text, table, timed),
        time,
        rate_hz=step_s and float(f"{1 / step_s:.12g}"),
        start_time=started,
        until=_TRAILER,
    )
    called = dict(zip(setting(_CHANNELS), setting(_WAVEFORMS), strict=False))
    contents.channels = [replace(each, description=called.get(each.name, "")) for each in contents.channels]
    contents.events = []
    contents.blocks = _then_marks(text, contents.blocks, contents, started, delimiter)
    return contents


def _moment(text: Text, cells: Sequence[str], started: datetime | None = None) -> datetime | None:
    """A date, or the time since `started`, with its microseconds in the next cell."""
    moment, stamp = header_time(text, cells[0], "mdy"), parse_stamp(cells[0])
    if started and stamp and not stamp.day:
        moment = started + timedelta(seconds=stamp.seconds)
    microseconds = (any_number(cells[1]) if len(cells) > 1 else None) or 0
    return moment and moment + timedelta(microseconds=microseconds if 0 < microseconds < 1e6 else 0)


def _time(text: Text, table: Table, has_fraction: bool, started: datetime | None) -> TimeColumn | None:
    if table.columns[0].kind is not Kind.STAMP:
        return None
    fraction = (1, 1e-3 if table.columns[1].unit == "ms" else 1e-6) if has_fraction else None
    time = stamp_column(text, table, 0, fraction, "mdy")
    elapsed = time.stamp and not time.stamp.day
    return replace(time, epoch=started, from_first=True) if elapsed else time


def _then_marks(
    text: Text, blocks: Iterable[Block], contents: Contents, started: datetime | None, delimiter: str
) -> Iterator[Block]:
    """The trailer lists the operator's marks: channel, comment, value, unit, date and microseconds."""
    yield from blocks
    for line in text.take(MAX_TRAILER_LINES):
        if _MARKER.match(line):
            text.warn("a second recording follows the first and was left out. Save it as a file of its own.")
            return
        cells = split(line, delimiter)
        stamp = parse_stamp(cells[4]) if len(cells) > 4 else None
        moment = _moment(text, cells[4:], started) if stamp and stamp.fields == 3 else None
        if moment and contents.start_time and contents.events is not None:
            at_s = (moment.replace(tzinfo=None) - contents.start_time.replace(tzinfo=None)).total_seconds()
            contents.events.append(Segment(at_s, at_s, cells[1] or "mark", Status.ACCEPTED))


READER = text_reader("Keyence CSV", _recognises, _read, order=40, usual_encoding="cp932")
