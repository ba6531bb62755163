"""Any delimited table of events: start and end, start and duration, or moments with labels."""

from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.dialect import VALUES, Kind, filled, kind_of, split
from workbench.io.text.event_header import EventHeader, find_header, has_spans
from workbench.io.text.event_rows import event_rows
from workbench.io.text.events import edge_column, events_of
from workbench.io.text.reader import text_reader
from workbench.io.text.text import Text
from workbench.model.segments import SCRATCH

_POINT_LABELS = {"beats": "beat", "breaths": "breath"}


def _header(lines: Sequence[str]) -> EventHeader | None:
    return find_header(lines, lambda header: has_spans(header) or _has_moments(header, lines))


def _has_moments(header: EventHeader, lines: Sequence[str]) -> bool:
    """Times with nothing but words beside them. Numbers beside them would be a recording."""
    column = header.parts.get("start", header.parts.get("time"))
    below = filled(lines[header.n_lines :][:50])
    rows = [split(line, header.delimiter) for line in below]
    if column is None or not all(kind_of(row[column]) in VALUES for row in rows[:3] if len(row) > column):
        return False
    if len(header.titles) == 1:
        return header.n_lines == 1 and all(len(split(line, ",")) == 1 and "\t" not in line for line in below)
    label = header.parts.get("label")
    if label is not None and edge_column(header, rows) is not None:
        return True
    if label is None or (
        rows and not any(kind_of(row[label]) is Kind.TEXT for row in rows if len(row) > label)
    ):
        return False
    others = [cell for row in rows for n, cell in enumerate(row) if n not in header.parts.values()]
    timed = [n for n, title in enumerate(header.titles) if "elapsed" in title]
    return "start" in header.parts or bool(timed) or not any(kind_of(cell) is Kind.NUMBER for cell in others)


def _read(text: Text) -> Contents:
    lines = text.peek()
    header = _header(lines)
    cut = header and text.unfinished and len(lines) == header.n_lines
    if header is None or (
        cut and (len(header.titles) - 1 not in header.parts.values() or not has_spans(header))
    ):
        raise text.error("it breaks off inside its header. Export or copy the file again.")
    rows, units = event_rows(text, header)
    points = _POINT_LABELS.get(text.path.name.split(".")[0].lower(), "mark")
    lasting = "end" in header.parts or "duration" in header.parts
    return events_of(
        text, header, rows, "event-table", units=units, unlabelled=SCRATCH if lasting else points
    )


READER = text_reader("event table", _header, _read, order=80)
