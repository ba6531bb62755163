"""MbientLab MetaWear CSV: Unix milliseconds, local time and elapsed seconds, then the axes."""

import re
from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.stamps import parse_stamp, zone, zone_offset_s
from workbench.io.text.text import Text


def _recognises(lines: Sequence[str]) -> bool:
    return any(re.search(r"epoch? ?[(（]ms[)）].*elapsed", line[:500], re.IGNORECASE) for line in lines[:10])


def _read(text: Text) -> Contents:
    table = find_table(text)
    local = table.titled("^time")
    unix = table.numbers(0)
    rounded = len(unix) > 2 and len(set(unix)) < len(unix) / 4
    contents = read_table(
        text, table, "metawear-csv", flags=[*local, *([0] if rounded else table.titled("^elapsed"))]
    )
    if local and contents.start_time and contents.start_time.tzinfo:
        column = table.columns[local[0]]
        # The offset in the title has at times lost its sign, so the first row's local time counts for more.
        stamp = parse_stamp(re.sub(r"T(\d\d)\.(\d\d)\.", r"T\1:\2:", column.cells[0]))
        moment = stamp and stamp.datetime("dmy")
        offset_s = zone_offset_s(column.unit)
        if moment:
            apart_s = (moment.replace(tzinfo=None) - contents.start_time.replace(tzinfo=None)).total_seconds()
            offset_s = round(apart_s / 900) * 900 if abs(apart_s) < 15 * 3600 else offset_s
        contents.start_time = contents.start_time.astimezone(zone(offset_s or 0))
    return contents


READER = text_reader("MetaWear CSV", _recognises, _read, order=70)
