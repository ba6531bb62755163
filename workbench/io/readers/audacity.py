"""Audacity's labels, and any other list of start, end and label that has no header."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import any_number
from workbench.io.text.dialect import DELIMITERS, SPACES, VALUES, Kind, filled, kind_of, n_title_lines, split
from workbench.io.text.event_header import EventHeader
from workbench.io.text.event_rows import event_rows
from workbench.io.text.events import events_of
from workbench.io.text.reader import text_reader
from workbench.io.text.text import Text

# An empty file is an error, so an empty track is written as one point label that says so.
NO_LABELS = "0.000000\t0.000000\t(no events)"
_SIX_DECIMALS = re.compile(r"-?\d+[.,]\d{6}")


def _delimiter(lines: Sequence[str]) -> str | None:
    # A line that starts with a backslash holds the frequencies of the label above it.
    rows = [
        line for line in filled(lines[n_title_lines(lines) : 200]) if not line.lstrip('"').startswith("\\")
    ]
    if len(rows) > 1 and lines[:200][-1]:
        rows.pop()
    if not rows or len(rows[0]) > 1000:
        return None
    return next((mark for mark in (*DELIMITERS, SPACES) if _are_labels(rows, mark)), None)


def _are_labels(lines: Sequence[str], delimiter: str) -> bool:
    rows = [[*split(line, delimiter), ""] for line in lines]
    timed = [
        row
        for row in rows
        if len(row) > 2 and kind_of(row[0]) is kind_of(row[1]) and kind_of(row[0]) in VALUES
    ]
    if len(timed) < 0.7 * len(rows) or timed[0] is not rows[0]:
        return False
    if any(kind_of(cell) in VALUES for row in timed for cell in row[3:] if delimiter != SPACES):
        return False
    worded = any(kind_of(row[2]) is Kind.TEXT for row in timed)
    spans = [
        (a, b)
        for row in timed
        if (a := any_number(row[0])) is not None and (b := any_number(row[1])) is not None
    ]
    if not spans:
        return worded and all(":" in row[0] for row in timed)
    if sum(start <= end for start, end in spans) < 0.7 * len(spans):
        return False
    # A recording's time advances evenly, and its readings are no ends of events.
    steps = [after[0] - before[0] for before, after in pairwise(spans)]
    even = len(steps) > 1 and all(abs(step - median(steps)) <= 0.3 * abs(median(steps)) for step in steps)
    apart = sum(before[1] <= after[0] for before, after in pairwise(spans)) >= len(steps) / 2
    six_decimals = all(_SIX_DECIMALS.fullmatch(cell) for row in timed for cell in row[:2])
    as_audacity = delimiter == "\t" and six_decimals and all(start <= end for start, end in spans)
    if worded:
        return as_audacity or apart or not even
    readings = any(re.fullmatch(r"-?\d+[.,]\d+", row[2]) for row in timed)
    return as_audacity and apart and not readings and len(rows[0]) > 3


def _read(text: Text) -> Contents:
    if text.peek(2) == [NO_LABELS]:
        return Contents(format="audacity-labels", events=[])
    delimiter = _delimiter([*text.peek(199), ""]) or "\t"
    text.take(n_title_lines(text.peek(10)))
    header = EventHeader(
        delimiter=delimiter, titles=["start", "end", "label"], parts={"start": 0, "end": 1, "label": 2}
    )
    # Audacity quotes nothing, so a quotation mark is part of a label.
    quoted = delimiter != "\t" or any(line.startswith('"') for line in text.peek(1))
    return events_of(text, header, event_rows(text, header, quoted=quoted)[0], "audacity-labels")


READER = text_reader("Audacity labels", _delimiter, _read, order=82)
