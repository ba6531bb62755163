"""The rows below the header of a table of events. They are few, so they are read whole."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from workbench.io.text.cells import is_unit, shown
from workbench.io.text.dialect import VALUES, is_blank, is_comment, kind_of, split
from workbench.io.text.event_header import EventHeader
from workbench.io.text.limits import MAX_EVENT_BYTES, MAX_EVENT_LINES
from workbench.io.text.text import Text

_MAX_LINES_IN_CELL = 200
_SUMMARY = re.compile(r"(?:grand )?(?:total|sum|summe|mean|average|count)\b|合計|平均", re.IGNORECASE)


@dataclass(frozen=True)
class EventRow:
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def event_rows(text: Text, header: EventHeader, *, quoted: bool = True) -> tuple[list[EventRow], list[str]]:
    """The rows of events, and the row of units if there is one. Totals and remarks below are left out."""
    text.take(header.n_lines)
    start = header.parts.get("start", header.parts.get("time", 0))
    rows: list[EventRow] = []
    units: list[str] = []
    for number, line in _records(text, header.delimiter, quoted):
        cells = split(line, header.delimiter) if quoted else [x.strip() for x in line.split(header.delimiter)]
        row = EventRow(number, cells)
        if kind_of(row.cell(start)) not in VALUES:
            if is_blank(line) or is_comment(line) or cells == header.titles or cells[0] == "\\":
                continue
            if (
                not (rows or units)
                and all(map(is_unit, filter(None, cells)))
                and not any(kind_of(x) in VALUES for x in cells)
            ):
                units = cells
                continue
        rows.append(_fitted(text, header, row))
    if text.unfinished and rows and rows[-1].line == text.line - 1 and _is_cut(text, header, rows):
        text.warn("the last line is cut off and was left out.", rows.pop().line)
    trailer = None
    while rows and _is_remark(header, rows[-1], start):
        trailer = rows.pop()
    if trailer and not rows:
        raise text.error(
            f"{shown(trailer.cell(start))} is not a time. Correct or delete the row.", trailer.line
        )
    if trailer:
        text.warn("the events end here, and what follows was left out.", trailer.line)
    return rows, units


def _records(text: Text, delimiter: str, quoted: bool) -> Iterator[tuple[int, str]]:
    """Lines, joined where a quoted cell holds a line break."""
    opens_quote = re.compile(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*+$')
    held: list[str] = []
    first = 0
    for number, line in _lines(text):
        if held and all(kind_of(cell) in VALUES for cell in [*line.split(delimiter), ""][:2]):
            text.warn("this looks like a row, but a quotation mark above makes it part of a cell.", number)
        first = first if held else number
        held.append(line)
        record = "\n".join(held)
        if not (quoted and record.count('"') % 2 and opens_quote.search(record)) or is_comment(record):
            yield first, record
            held = []
        elif len(held) > _MAX_LINES_IN_CELL:
            break
    if len(held) == 1 and text.unfinished:
        text.warn("the last line is cut off and was left out.", first)
    elif held:
        raise text.error("a quotation mark opens here and never closes. Remove or close it.", first)


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """The size is checked first, since rows take a hundred times as long to read as to count."""
    chunks, size = [], 0
    for chunk in text.chunks():
        chunks.append(chunk)
        size += len(chunk.data)
        if text.line - chunks[0].first_line > MAX_EVENT_LINES or size > MAX_EVENT_BYTES:
            raise text.error(
                f"it is over the limit for events, {MAX_EVENT_LINES:,} lines or {MAX_EVENT_BYTES >> 20} MB. "
                "Split it into parts."
            )
    for chunk in chunks:
        for number, line in enumerate(chunk.lines(), chunk.first_line):
            if number % 5000 == 0:
                text.progress.update(number / text.line)
            yield number, line


def _fitted(text: Text, header: EventHeader, row: EventRow) -> EventRow:
    """A delimiter typed in a last column of text belongs to that text; anywhere else it shifts the cells."""
    width = len(header.titles)
    if not any(row.cells[width:]):
        return row
    in_text = width - 1 in (header.parts.get("label"), header.parts.get("note"))
    if in_text and kind_of(row.cells[width - 1]) not in VALUES:
        mark = f"{header.delimiter} " if header.delimiter in ",;" else " "
        return EventRow(row.line, [*row.cells[: width - 1], mark.join(filter(None, row.cells[width - 1 :]))])
    if in_text or kind_of(row.cells[width]) in VALUES:
        raise text.error(
            f"the row has {len(row.cells)} cells, but the header names {width}. "
            "If commas mark both decimals and columns, save the file with semicolons or tabs.",
            row.line,
        )
    text.warn("cells to the right of the header's last column were left out.", row.line)
    return row


def _is_cut(text: Text, header: EventHeader, rows: list[EventRow]) -> bool:
    last, above = rows[-1], rows[-200:-1]
    width = min((len(row.cells) for row in above), default=0)
    column = len(last.cells) - 1
    needed = max(header.parts.get(part, 0) for part in ("start", "time", "end", "duration", "label"))
    if len(last.cells) < width or (
        column <= needed and not last.cells[-1] and all(r.cell(column) for r in above)
    ):
        return bool(above) and kind_of(last.cells[0]) in (*VALUES, kind_of(above[-1].cells[0]))
    if column <= needed:
        cells = {row.cell(column) for row in above}
        decimals = {len(re.split("[.,]", f"{cell}.")[1]) for cell in cells}
        if kind_of(last.cells[-1]) in VALUES:
            shorter = len(re.split("[.,]", f"{last.cells[-1]}.")[1]) < min(decimals, default=0)
        else:
            shorter = last.cells[-1] not in cells and any(cell.startswith(last.cells[-1]) for cell in cells)
        if shorter:
            text.warn(f"the last line has no line end, so {shown(last.cells[-1])} may be cut off.", last.line)
    return False


def _is_remark(header: EventHeader, row: EventRow, start: int) -> bool:
    label = row.cell(header.parts.get("label"))
    summed = _SUMMARY.match(row.cells[0])
    if summed and (kind_of(row.cell(start)) not in VALUES or (summed[0] == row.cells[0] != label)):
        return True
    timed = any(kind_of(row.cell(header.parts.get(part))) in VALUES for part in ("end", "duration"))
    if kind_of(row.cell(start)) in VALUES or (timed and not _SUMMARY.match(label)):
        return False
    return timed or sum(map(bool, row.cells)) <= 2 or not any(map(str.isdigit, "".join(row.cells)))
