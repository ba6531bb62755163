"""Our CSV export of channels that were not sampled together, where an empty cell is no sample."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.dialect import split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.table import table_at
from workbench.io.text.text import Text

MARK = "# A cell is empty where its channel has no sample."


def _recognises(lines: Sequence[str]) -> bool:
    return lines[0] == MARK and any(line.startswith("time_s,") for line in lines[1:3])


def _read(text: Text) -> Contents:
    n_comments = next(row for row, line in enumerate(text.peek()) if line.startswith("time_s,"))
    *comments, titles = text.take(n_comments + 1)
    contents = read_table(text, table_at(text, ",", split(titles, ","), preamble=comments), "table")
    contents.blocks = _filled_cells(contents.blocks)
    return contents


def _filled_cells(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        assert block.times_s is not None
        for position, values in block.values.items():
            filled = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
            yield Block(values={position: values[filled]}, times_s=block.times_s[filled])


READER = text_reader("a table of merged channels", _recognises, _read)
