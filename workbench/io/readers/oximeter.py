"""Pulse oximeters' CSV (Viatom, Wellue, Contec), which mark 'no reading' with impossible numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.io.readers.contract import Block, Contents
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.text import Text

_OXYGEN = re.compile(r"(?:spo2|oxygen level)$", re.IGNORECASE)
_PULSE = re.compile(r"(?:pulse(?: rate)?|pr)$", re.IGNORECASE)
_NO_OXYGEN = (0, 127, 255)
_NO_PULSE = (0, 255, 511, 65_535)


def _recognises(lines: Sequence[str]) -> bool:
    return any(map(_is_header, lines[:10]))


def _is_header(line: str) -> bool:
    titles = [title.strip(' "') for title in re.split(r"[,;\t(]", line[:500])]
    return any(map(_OXYGEN.match, titles)) and any(map(_PULSE.match, titles)) and "time_s" not in titles


def _read(text: Text) -> Contents:
    table = find_table(text)
    contents = read_table(text, table, "oximeter-csv", flags=table.titled("reminder"))
    names = [channel.name for channel in contents.channels]
    oxygen, pulse = (
        next((n for n, name in enumerate(names) if x.match(name)), -1) for x in (_OXYGEN, _PULSE)
    )
    contents.blocks = (_without_marks(block, oxygen, pulse) for block in contents.blocks)
    return contents


def _without_marks(block: Block, oxygen: int, pulse: int) -> Block:
    if oxygen not in block.values or pulse not in block.values:
        return block
    off = np.isin(block.values[oxygen], _NO_OXYGEN)
    no_pulse = np.isin(block.values[pulse], _NO_PULSE) & (off | (block.values[pulse] > 255))
    cleaned = {
        oxygen: np.where(off, np.nan, block.values[oxygen]),
        pulse: np.where(no_pulse, np.nan, block.values[pulse]),
    }
    return replace(block, values=block.values | cleaned)


READER = text_reader("oximeter CSV", _recognises, _read, order=70)
