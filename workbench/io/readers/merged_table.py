"""Our CSV export of channels that were not sampled together, where an empty cell is no sample."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import Kind, split
from workbench.io.text.preamble import stated_start
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.table import table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn

MARK = "# A cell is empty where its channel has no sample."
# The table reader takes NaN and an empty cell alike, so a missing reading passes through it as this.
_MISSING = -1.25e308


def _recognises(lines: Sequence[str]) -> bool:
    return lines[0] == MARK and any(line.startswith("time_s,") for line in lines[1:3])


def _read(text: Text) -> Contents:
    *comments, titles = text.take_through(lambda line: line.startswith("time_s,"), "time_s")
    text.substitute(b"NaN", repr(_MISSING).encode())
    table = table_at(text, ",", split(titles, ","))
    # A channel that starts late is empty in the first rows.
    table = replace(table, columns=[replace(column, kind=Kind.NUMBER) for column in table.columns])
    start_time = stated_start(text, comments, ",")
    channels = find_channels(text, table, [0])
    contents = read_signals(text, table, "table", channels, TimeColumn(column=0), start_time=start_time)
    contents.blocks = _filled_cells(contents.blocks)
    return contents


def _filled_cells(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        assert block.times_s is not None
        for position, values in block.values.items():
            filled = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
            readings = np.where(values == _MISSING, np.nan, values)[filled]
            yield Block(values={position: readings}, times_s=block.times_s[filled])


READER = text_reader("a table of merged channels", _recognises, _read)
