"""A table of events as a reader's `Contents`. A format supplies only what its columns mean."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.spreadsheet import unguard_text
from workbench.io.text.cells import number, shown, words
from workbench.io.text.dialect import Kind, kind_of
from workbench.io.text.event_header import EventHeader
from workbench.io.text.event_rows import EventRow
from workbench.io.text.event_times import event_times
from workbench.io.text.text import Text
from workbench.model.segments import SCRATCH, SITES, Segment, Status

_STATUSES = {status.value: status for status in Status}
_EDGES = ("start", "stop", "point")
_ANSWERS = dict.fromkeys(("1", "1.0", "true", "yes", "y", "x"), SCRATCH) | dict.fromkeys(
    ("0", "0.0", "false", "no", "n", ""), "no_scratch"
)
_SCRATCHING = re.compile("scratch|掻|kratz", re.IGNORECASE)


def events_of(
    text: Text,
    header: EventHeader,
    rows: Sequence[EventRow],
    format: str,
    *,
    units: Sequence[str] = (),
    open_ended: bool = False,
    unlabelled: str = SCRATCH,
) -> Contents:
    """One segment for each row, or for each pair of rows that a column marks START and STOP."""
    edge = edge_column(header, [row.cells for row in rows])
    if edge is not None:
        parts = {part: column for part, column in header.parts.items() if column != edge}
        header = replace(header, parts=parts, unwanted=header.unwanted | {edge})
    header = _with_label(text, header, rows)
    _tell_of_statuses(text, header, rows)
    times = event_times(text, header, rows, units, open_ended=open_ended)
    segments: list[Segment] = []
    for row, span_s in zip(rows, times.spans_s, strict=True):
        if len(segments) % 5000 == 0:
            text.progress.update(1.0)
        segments.append(_segment(header, row, span_s, times.decimal, unlabelled))
    if edge is not None:
        segments = _paired(text, segments, rows, edge)
    return Contents(
        format=format,
        start_time=times.start_time,
        may_be_clock=times.may_be_clock,
        events=segments,
        events_on_wall_clock=times.start_time is not None,
    )


def edge_column(header: EventHeader, rows: Sequence[Sequence[str]]) -> int | None:
    """The column that marks rows START and STOP. It comes after the labels, which may be such words too."""
    if "end" in header.parts or "duration" in header.parts:
        return None
    for column in reversed(range(len(header.titles))):
        marks = {row[column].lower() for row in rows if column < len(row)}
        if marks <= {*_EDGES, "state", "unpaired", ""} and marks & set(_EDGES):
            return column
    return None


def _with_label(text: Text, header: EventHeader, rows: Sequence[EventRow]) -> EventHeader:
    """Counting every row as scratching is right only if no column says otherwise."""
    label = header.parts.get("label")
    if not rows or (label is not None and any(kind_of(row.cell(label)) is Kind.TEXT for row in rows)):
        return header
    parts = dict(header.parts)
    others = [n for n in range(len(header.titles)) if n not in parts.values() and n not in header.unwanted]
    worded = [n for n in others if any(kind_of(row.cell(n)) is Kind.TEXT for row in rows[:200])]
    telling = [n for n in worded if any(_SCRATCHING.search(row.cell(n)) for row in rows)]
    answering = [
        n
        for n in others
        if re.fullmatch("(?:is )?scratch(?:ing|ed)?", words(header.titles[n]))
        and all(row.cell(n).lower() in _ANSWERS for row in rows)
    ]
    if label is None and answering:
        parts["answer"] = answering[0]
        text.warn(
            f"only rows with a yes or a 1 under {shown(header.titles[answering[0]])} count as scratching."
        )
    elif telling:
        parts["label"] = telling[0]
        text.warn(f"the column {shown(header.titles[telling[0]])} was taken for the labels.")
    elif label is not None and not any(row.cell(label) for row in rows):
        del parts["label"]
        text.warn("its labels are all empty, so every row counts as scratching.")
    elif label is None and worded and ("end" in parts or "duration" in parts):
        text.warn("it has no column named label, so every row counts as scratching.")
    return replace(header, parts=parts)


def _tell_of_statuses(text: Text, header: EventHeader, rows: Sequence[EventRow]) -> None:
    for row in rows if "status" in header.parts else ():
        if (cell := row.cell(header.parts["status"])).lower() not in (*_STATUSES, "", "n/a"):
            text.warn(
                f"a status such as {shown(cell)} was read as accepted. To leave a row out, write rejected.",
                row.line,
            )
            return


def _segment(
    header: EventHeader, row: EventRow, span_s: tuple[float, float], decimal: str, unlabelled: str
) -> Segment:
    def part(name: str) -> str:
        cell = row.cell(header.parts.get(name))
        return "" if cell == "n/a" and name != "label" else unguard_text(cell)

    used = {
        *header.unwanted,
        *(column for name, column in header.parts.items() if name not in ("date", "time")),
    }
    if "start" not in header.parts:
        used.add(header.parts.get("time", 0))
    status, given = _STATUSES.get(part("status").lower()), _value(part("confidence"), decimal)
    confidence = given if isinstance(given, float) and 0 <= given <= 1 else None
    measurements = {
        title: _value(unguard_text(cell), decimal)
        for column, (title, cell) in enumerate(zip(header.titles, row.cells, strict=False))
        if title and column not in used and cell.lower() not in ("", "n/a", "na", "nan")
    }
    # Another program's scale or words are kept, under a name that does not clash with ours.
    for name, known in (("status", status), ("confidence", confidence)):
        if known is None and part(name):
            measurements[f"source_{name}"] = _value(part(name), decimal)
    if "answer" in header.parts:
        unlabelled = _ANSWERS[part("answer").lower()]
    return Segment(
        *span_s,
        label=part("label") if "label" in header.parts else unlabelled,
        status=status or Status.ACCEPTED,
        flag="" if part("flag").lower() in ("0", "false", "no") else part("flag"),
        note=part("note"),
        site=part("site").lower() if part("site").lower() in SITES else part("site"),
        confidence=confidence,
        measurements=measurements,
    )


def _value(cell: str, decimal: str) -> float | str:
    value = None if re.match(r"0\d", cell) else number(cell, decimal)  # `007` names something
    return cell if value is None or not math.isfinite(value) else value


def _paired(text: Text, points: Sequence[Segment], rows: Sequence[EventRow], edge: int) -> list[Segment]:
    segments = []
    running: dict[tuple[object, ...], list[tuple[Segment, EventRow]]] = {}
    unpaired: list[tuple[Segment, EventRow]] = []
    for point, row in sorted(zip(points, rows, strict=True), key=lambda pair: pair[0].start_s):
        who = next((value for key, value in point.measurements.items() if key.lower() == "subject"), "")
        begun = running.setdefault((who, point.label), [])
        mark = row.cell(edge).lower()
        if mark == "start":
            begun.append((point, row))
        elif mark == "stop" and begun:
            # The same behaviour may run twice at once with different modifiers.
            alike = (n for n, (other, _) in enumerate(begun) if other.measurements == point.measurements)
            start = begun.pop(next(alike, len(begun) - 1))[0]
            note = " / ".join(dict.fromkeys(filter(None, (start.note, point.note))))
            segments.append(replace(start, end_s=point.start_s, note=note))
        elif mark == "stop":
            unpaired.append((point, row))
        else:
            segments.append(point)
    unpaired += [each for begun in running.values() for each in begun]
    if unpaired:
        line = min(row.line for _, row in unpaired)
        text.warn(f"{len(unpaired)} START or STOP rows have no partner, and became flagged points.", line)
    return segments + [replace(point, flag="start or stop missing") for point, _ in unpaired]
