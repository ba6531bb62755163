"""A table's columns, as its header and its first rows show them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

from workbench.io.text.cells import bare_unit, number, quantity, split_title, words
from workbench.io.text.dialect import (
    VALUES,
    Dialect,
    Kind,
    find_decimal,
    is_blank,
    is_comment,
    kind_of,
    split,
)
from workbench.io.text.limits import MAX_SHEET_CELLS
from workbench.io.text.text import Text
from workbench.io.text.titles import names_remark

_LONGEST_NAME = 200
_SAMPLE_CELLS = 12_000


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    unit: str
    kind: Kind  # MISSING where the first rows leave it empty
    suffix: str = ""  # a unit typed in every cell
    cells: Sequence[str] = field(default=(), repr=False)  # from the first rows


@dataclass(frozen=True, kw_only=True)
class Table:
    dialect: Dialect
    columns: Sequence[Column]
    width: int  # the cells in a usual row
    whole: bool  # the first rows are all there is
    header: Sequence[str] = ()  # the lines of names and units, which joined files repeat
    preamble: Sequence[str] = ()

    def titled(self, pattern: str) -> list[int]:
        """The columns whose name, in plain lower-case words, holds this pattern."""
        return [index for index, column in enumerate(self.columns) if re.search(pattern, words(column.name))]

    def with_column(self, index: int, **changes: Any) -> "Table":
        columns = [
            replace(column, **changes) if n == index else column for n, column in enumerate(self.columns)
        ]
        return replace(self, columns=columns)

    def numbers(self, column: int) -> list[float]:
        """The readings in a column's first rows."""
        found = self.columns[column]
        values = (
            number(cell.removesuffix(found.suffix).strip(), self.dialect.decimal) for cell in found.cells
        )
        return [value for value in values if value is not None and abs(value) < 1e300]


def table_at(
    text: Text,
    delimiter: str,
    titles: Sequence[str] = (),
    units: Sequence[str] = (),
    *,
    header: Sequence[str] = (),
    preamble: Sequence[str] = (),
    until: str = "",
    verbatim: bool = False,
) -> Table:
    """The table whose rows start at the next line. Unless `verbatim`, a title may hold its unit."""
    rows, whole = _first_rows(text, delimiter, until)
    if not rows:
        raise text.error("there is a header, but no rows of data below it. Export or copy the file again.")
    width = usual_width(rows)
    if width > MAX_SHEET_CELLS + 2:
        raise too_wide(text, width)
    columns = []
    for index, (title, unit) in enumerate(zip_longest(titles, units, fillvalue="")):
        name, titled_unit = (title, "") if verbatim else split_title(title)
        columns.append(_column(rows, index, name, bare_unit(unit) or titled_unit))
    columns += [_column(rows, index, "", "") for index in range(len(columns), width)]
    while len(columns) > width and not columns[-1].name:
        columns.pop()
    cells = (cell for column in columns if column.kind is Kind.NUMBER for cell in column.cells)
    dialect = Dialect(delimiter, find_decimal(text, delimiter, cells))
    return Table(dialect=dialect, columns=columns, width=width, whole=whole, header=header, preamble=preamble)


def too_wide(text: Text, width: int) -> Exception:
    return text.error(
        f"its rows have {width:,} cells, over the limit of {MAX_SHEET_CELLS:,} columns. "
        "A table needs one row for each sample and one column for each channel."
    )


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def usual_kind(cells: Sequence[str]) -> Kind:
    counts = Counter(map(kind_of, cells))
    kind = max((*VALUES, Kind.TEXT), key=counts.__getitem__)
    return kind if counts[kind] else Kind.MISSING


def _first_rows(text: Text, delimiter: str, until: str) -> tuple[list[list[str]], bool]:
    rows: list[list[str]] = []
    lines = text.peek(400)
    cells = 0
    for line in lines:
        if until and line.startswith(until):
            return rows, False
        if cells > _SAMPLE_CELLS and len(rows) >= 8:
            return rows, False
        if not is_blank(line) and not is_comment(line):
            row = split(line, delimiter)
            if any(kind_of(cell) is not Kind.TEXT and cell for cell in row):
                rows.append(row)
                cells += len(row)
    return rows, text.ends_within(len(lines))


def _column(rows: Sequence[Sequence[str]], index: int, name: str, unit: str) -> Column:
    cells = [row[index] if index < len(row) else "" for row in rows]
    # A column that opens with numbers and turns to words is flawed, not one of text.
    opening = [kind_of(cell) for cell in cells[:5]]
    kind = Kind.NUMBER if opening == [Kind.NUMBER] * 5 and not names_remark(name) else usual_kind(cells)
    suffix = ""
    if kind is Kind.NUMBER:
        typed = {measured[1] for measured in map(quantity, cells[:20]) if measured}
        suffix = typed.pop() if len(typed) == 1 else ""
    return Column(name=name[:_LONGEST_NAME], unit=unit or suffix, kind=kind, suffix=suffix, cells=cells)
