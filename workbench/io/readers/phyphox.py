"""phyphox CSV. The clock time, and the pauses that the time column leaves out, are in `meta/time.csv`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import any_number
from workbench.io.text.dialect import find_delimiter, split
from workbench.io.text.layout import find_table
from workbench.io.text.reader import open_text, text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.stamps import from_unix, parse_stamp, unix_unit
from workbench.io.text.text import Text
from workbench.model.progress import SILENT


def _recognises(lines: Sequence[str]) -> bool:
    titled = re.match(r'"?(?:Time|t) \(s\)"?[,;\t]', lines[0])
    return bool(titled and len(lines) > 1 and re.match(r'"?-?\d[.,]\d+E-?\d\d?"?[,;\t]', lines[1]))


def _read(text: Text) -> Contents:
    table = find_table(text)
    contents = read_table(text, table, "phyphox-csv")
    starts = _starts(text)
    if not starts or contents.start_time:
        return contents
    own_s, unix_s = np.array([start[:2] for start in starts]).T
    first_s = (table.numbers(0) or [0.0])[0]
    shifts_s = (unix_s - unix_s[0]) - (own_s - own_s[0]) - first_s
    contents.start_time = from_unix(unix_s[0], starts[0][2]) + timedelta(seconds=first_s - own_s[0])
    contents.blocks = (
        replace(block, times_s=block.times_s + shifts_s[np.searchsorted(own_s[1:], block.times_s, "right")])
        if block.times_s is not None
        else block
        for block in contents.blocks
    )
    return contents


def _starts(text: Text) -> list[tuple[float, float, int]]:
    """The experiment's time, the Unix time and the zone, at each press of the start button."""
    path = text.path.parent / "meta" / "time.csv"
    if not path.is_file():
        return []
    lines = open_text(path, text.options, SILENT).peek()
    delimiter = find_delimiter(lines)
    starts = []
    for cells in (split(line, delimiter) for line in lines):
        if len(cells) >= 3 and cells[0] == "START":
            own_s, unix_s, stamp = any_number(cells[1]), any_number(cells[2]), parse_stamp(cells[-1])
            if own_s is not None and abs(own_s) < 1e8 and unix_s and unix_unit(unix_s) == "s":
                starts.append((own_s, unix_s, (stamp and stamp.zone_s) or 0))
    return starts


READER = text_reader("phyphox CSV", _recognises, _read, order=70)
