"""ELAN's tab-delimited export: a row for each annotation, or a column for each tier."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import any_number, fold, words
from workbench.io.text.dialect import VALUES, Kind, filled, kind_of, n_title_lines, split
from workbench.io.text.event_header import EventHeader, find_header
from workbench.io.text.event_rows import EventRow, event_rows
from workbench.io.text.events import events_of
from workbench.io.text.reader import text_reader
from workbench.io.text.stamps import parse_stamp
from workbench.io.text.text import Text

# ELAN writes each of begin, end and duration in every notation that was ticked, in this order.
_NOTATIONS = {
    "hh:mm:ss.ms": re.compile(r"\d+:\d\d:\d\d[.,]\d{1,3}"),
    "s": re.compile(r"\d+[.,]\d+(?:[eE][+-]?\d+)?"),
    "ms": re.compile(r"\d+"),
    "frames": re.compile(r"\d+:\d\d:\d\d[:;]\d\d"),
}
_TIME_TITLE = re.compile(r"(Begin Time|End Time|Duration) - (.*)", re.IGNORECASE)


def _header(lines: Sequence[str]) -> EventHeader | None:
    titled = find_header(lines[:5], lambda header: any(map(_TIME_TITLE.fullmatch, header.titles)))
    if titled:
        return _titled(titled)
    n_titles = n_title_lines(lines)
    whole = filled(lines[n_titles:60])
    if len(whole) > 1 and lines[:60][-1]:
        whole.pop()
    for delimiter in "\t;,":
        rows = [split(line[:4000], delimiter) for line in whole]
        if rows and len(rows[0]) >= 4 and kind_of(rows[0][0]) is Kind.TEXT:
            # Tier, participant and annotator come first, and may be whole numbers.
            for first in range(1, min(5, len(rows[0]))):
                if header := _untitled(rows, delimiter, first):
                    return replace(header, n_lines=n_titles)
                if kind_of(rows[0][first]) in VALUES and not rows[0][first].isdigit():
                    break
    return None


def _titled(header: EventHeader) -> EventHeader | None:
    times = {n: match for n, title in enumerate(header.titles) if (match := _TIME_TITLE.fullmatch(title))}
    parts: dict[str, int] = {}
    for column, match in times.items():
        if "ms" in match[2].lower():
            parts.setdefault({"b": "start", "e": "end", "d": "duration"}[match[1][0].lower()], column)
    files = [n for n, title in enumerate(header.titles) if words(title) in ("file", "file path", "filename")]
    if any(words(title) in ("tier", "tier name") for title in header.titles):
        parts["label"] = header.parts.get("label", max(times) + 1)
    return replace(header, parts=parts, unwanted=frozenset([*times, *files])) if "start" in parts else None


def _untitled(rows: Sequence[Sequence[str]], delimiter: str, first: int) -> EventHeader | None:
    """The layout, if the times of every row start in column `first`."""
    notations = [_notation(cell) for cell in rows[0][first:]]
    if not notations or notations[0] in (None, "frames") or notations[0] not in notations[1:5]:
        return None
    count, notation = notations.index(notations[0], 1), notations[0]
    times = [[_seconds(cell, notation) for cell in row[first::count][:3]] for row in rows]
    spans = [
        (row[0], row[1], row[2])
        for row in times
        if len(row) == 3 and row[0] is not None and row[1] is not None
    ]
    if len(spans) < 0.9 * len(rows) or None in notations[:count]:
        return None
    lengths = all(length is not None and abs(end - start - length) < 0.0015 for start, end, length in spans)
    label = first + count * (3 if lengths else 2)
    worded = any(kind_of(row[label]) is Kind.TEXT for row in rows if len(row) > label)
    if not ((lengths and any(length for _, _, length in spans)) or (worded and notation != "ms")):
        return None
    second = "end" if lengths or all(start <= end for start, end, _ in spans) else "duration"
    titles = ["tier", "participant", "annotator", ""][:first] + [""] * (max(len(rows[0]), label + 1) - first)
    titles[first], titles[first + count], titles[label] = (
        f"begin [{notation}]",
        f"{second} [{notation}]",
        "label",
    )
    return EventHeader(
        delimiter=delimiter, titles=titles, parts={"start": first, second: first + count, "label": label}
    )


def _notation(cell: str) -> str | None:
    return next((name for name, pattern in _NOTATIONS.items() if pattern.fullmatch(fold(cell))), None)


def _seconds(cell: str, notation: str | None) -> float | None:
    if stamp := parse_stamp(cell):
        return stamp.seconds
    value = any_number(cell)
    return value / 1000 if value and notation == "ms" else value


def _read(text: Text) -> Contents:
    header = _header([*text.peek(59), ""])
    if header is None:
        raise text.error("its first rows do not agree about where the times are. Export it again.")
    if text.options.decimal is None and any(re.search(r'\d,\d+"?\t', line) for line in text.peek(12)):
        text.options = replace(text.options, decimal=",")  # ELAN marks no thousands
    rows = event_rows(text, header)[0]
    if "label" not in header.parts:
        header, rows = _a_row_for_each_tier(header, rows)
    contents = events_of(text, header, rows, "elan-tab")
    contents.may_be_clock = False
    return contents


def _a_row_for_each_tier(header: EventHeader, rows: Sequence[EventRow]) -> tuple[EventHeader, list[EventRow]]:
    width = len(header.titles)
    tiers = [column for column in range(width) if column not in header.unwanted]
    stacked = [
        EventRow(row.line, [*map(row.cell, range(width)), header.titles[tier], row.cell(tier)])
        for row in rows
        for tier in tiers
        if row.cell(tier)
    ]
    parts = {**header.parts, "label": width + 1}
    titles = [*header.titles, "tier", "label"]
    return replace(header, titles=titles, parts=parts, unwanted=frozenset(range(width))), stacked


READER = text_reader("ELAN export", _header, _read, order=58)
