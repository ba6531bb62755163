"""Shimmer exports: Consensys' names and units, or the older rows of device, signal, calibration and unit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import VALUES, find_delimiter, is_blank, kind_of, split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.table import table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn, find_timing

_SUFFIXED = re.compile(r"Timestamp\w*_(?:UN)?CAL\b", re.IGNORECASE)
_CALIBRATIONS = re.compile(r'[\t,;"]*(?:(?:CAL|UNCAL|RAW)\b[\t,; "]*){2,}', re.IGNORECASE)
_TICKS_HZ = 32_768


def _recognises(lines: Sequence[str]) -> bool:
    return any(_SUFFIXED.search(line[:20_000]) or _CALIBRATIONS.match(line[:20_000]) for line in lines[:10])


def _read(text: Text) -> Contents:
    lines = text.peek(100)
    delimiter = find_delimiter(lines)
    rows = [split(line, delimiter) for line in lines[:20]]
    marked = next((n for n, line in enumerate(lines[:10]) if _recognises([line])), 0)
    if _SUFFIXED.search(lines[marked]):
        titles = rows[marked]
        signals = [re.sub("_(?:UN)?CAL$", "", title, flags=re.IGNORECASE) for title in titles]
        raw = [title.upper().endswith("_UNCAL") for title in titles]
    else:
        titles = signals = next((rows[n] for n in reversed(range(marked)) if any(rows[n])), [])
        raw = [cell.upper() != "CAL" for cell in rows[marked]]
    below = range(marked + 1, len(rows))
    first = next((n for n in below if any(kind_of(cell) in VALUES for cell in rows[n][:50])), len(rows))
    units = next((rows[n] for n in range(marked + 1, first) if not is_blank(lines[n])), [])
    header = text.take(first)
    table = table_at(text, delimiter, titles, units, header=header, verbatim=True)
    calibrated = {signal for signal, is_raw in zip(signals, raw, strict=False) if not is_raw}
    twins = [
        n
        for n, (signal, is_raw) in enumerate(zip(signals, raw, strict=False))
        if is_raw and signal in calibrated
    ]
    stamps = table.titled(r"time ?stamp|real ?time")
    ticks = [n for n in stamps if n < len(raw) and raw[n]]
    timing = find_timing(
        text, table, None, [n for n in range(len(table.columns)) if n not in stamps or n in ticks]
    )
    time = timing.time and replace(timing.time, from_first=True)
    if time is None and ticks:
        time = TimeColumn(column=ticks[0], unit_s=1 / _TICKS_HZ, counts=True, from_first=True)
    channels = find_channels(text, table, {*twins, *stamps, *table.titled("event marker|packet reception")})
    return read_signals(text, table, "shimmer-csv", channels, time, start_time=timing.start_time)


READER = text_reader("Shimmer export", _recognises, _read)
