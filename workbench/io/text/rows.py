"""The one streaming reader of rows: polars parses runs of lines, and Python looks only at the odd ones."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from workbench.io.text.cells import MISSING, number, shown
from workbench.io.text.dialect import (
    ONE_COLUMN,
    SPACES,
    VALUES,
    Kind,
    check_marks,
    find_decimal,
    is_blank,
    is_comment,
    kind_of,
)
from workbench.io.text.limits import MAX_TRAILER_LINES
from workbench.io.text.stream import count_bytes
from workbench.io.text.table import Table
from workbench.io.text.text import Chunk, Text

Floats = NDArray[np.float64]
StampParser = Callable[[pl.Series], Floats]  # gives NaN for what is not a time

_MAX_CHUNK_CELLS = 10_000_000


@dataclass(frozen=True)
class Rows:
    values: dict[int, Floats]  # by column; NaN where there is no reading
    lines: Sequence[int] | NDArray[np.int64]
    remarks: Sequence[tuple[int, str]] = ()  # row, and the text after its last cell


class RowReader:
    """Reads the columns of `readings`, which may have holes, and of `times`, which may not."""

    def __init__(
        self, text: Text, table: Table, readings: Sequence[int], times: Mapping[int, StampParser | None]
    ) -> None:
        self._text, self._table, self._times = text, table, times
        self._dialect = table.dialect
        self._wanted = sorted({*readings, *times})
        self._width = max(table.width, self._wanted[-1] + 1)
        self._trailer: list[tuple[int, str]] = []  # lines that are no rows, and why; harmless only at the end
        self._marks: frozenset[str] = frozenset()  # for missing readings, as met so far
        self._before = b""  # the end of the previous chunk

    def read(self, until: str = "") -> Iterator[Rows]:
        for chunk, plain in self._parsed(until):
            if chunk.unfinished and not self._trailer and self._is_cut(chunk):
                self._text.warn("the last line is cut off and was left out.", chunk.first_line)
                continue
            self._before = chunk.data[-40_000:]
            rows = plain or self._odd(chunk)
            if len(rows.lines):
                if self._trailer and self._trailer[0][0] < rows.lines[-1]:
                    raise self._text.error(self._trailer[0][1], self._trailer[0][0])
                yield rows
        if self._trailer:
            line, why = self._trailer[0]
            self._text.warn(
                f"the table ends here, and what follows was left out: {why.split('. ')[0]}.", line
            )
            self._trailer = []

    def _parsed(self, until: str) -> Iterator[tuple[Chunk, Rows | None]]:
        """polars works on the next chunk while the caller stores this one."""
        worker = ThreadPoolExecutor(1)
        try:
            waiting: deque[tuple[Chunk, Future[Rows | None]]] = deque()
            for chunk in self._text.chunks(until.encode()):
                if chunk.n_lines * self._width > _MAX_CHUNK_CELLS:
                    # Every line costs a whole row of memory, however short it is.
                    chunk = chunk.trimmed()
                    if chunk.n_lines * self._width > _MAX_CHUNK_CELLS:
                        raise self._text.error(
                            "most lines from here on are empty. Delete them.", chunk.first_line
                        )
                self._learn_decimal(chunk)
                waiting.append((chunk, worker.submit(self._plain, chunk)))
                if len(waiting) > 1:
                    chunk, job = waiting.popleft()
                    yield chunk, job.result()
            for chunk, job in waiting:
                yield chunk, job.result()
        finally:
            # An abandoned reader may be collected on any thread, the worker included.
            worker.shutdown(wait=False, cancel_futures=True)

    def _for_polars(self, chunk: Chunk) -> tuple[bytes, str]:
        """The lines with a separator of one byte."""
        separator = self._dialect.delimiter
        if not separator.isascii():
            return chunk.data.replace(separator.encode(), ONE_COLUMN.encode()), ONE_COLUMN
        return _single_spaces(chunk.data) if separator == SPACES else chunk.data, separator

    def _learn_decimal(self, chunk: Chunk) -> None:
        """A recording may open with minutes of zeros."""
        if not self._dialect.decimal and self._dialect.delimiter != "," and b"," in chunk.data:
            start = chunk.data.rfind(b"\n", 0, chunk.data.find(b",")) + 1
            lines = chunk.data[start : start + 20_000].decode(errors="ignore").split("\n")
            rows = map(self._dialect.split, lines[:-1] or lines)
            cells = (row[column] for row in rows for column in self._wanted if column < len(row))
            self._dialect = replace(
                self._dialect, decimal=find_decimal(self._text, self._dialect.delimiter, cells)
            )

    def _plain(self, chunk: Chunk) -> Rows | None:
        """The rows, if the chunk holds nothing but rows."""
        data, separator = self._for_polars(chunk)
        numeric = [column for column in self._wanted if self._times.get(column) is None]
        if self._dialect.decimal == "," and (separator == "," or _points_beyond_stamps(data, self._table)):
            return None
        frame = _parse(
            data,
            separator,
            self._width,
            numeric,
            marks=self._marks,
            decimal_comma=self._dialect.decimal == ",",
        )
        if frame is None or frame.height != chunk.n_lines:
            return None
        series = frame.get_columns()
        if any(series[column].null_count() for column in self._wanted):
            full = self._times and count_bytes(data, separator.encode()) == chunk.n_lines * (self._width - 1)
            if not full:
                return None
        values = {column: series[column].to_numpy() for column in numeric}
        values |= {column: parse(series[column]) for column, parse in self._times.items() if parse}
        for column, array in values.items():
            if not np.isfinite(array).all() and (column in self._times or np.isinf(array).any()):
                return None
        return Rows(values, range(chunk.first_line, chunk.first_line + chunk.n_lines))

    def _odd(self, chunk: Chunk) -> Rows:
        """The rows of a chunk with blank lines, comments, missing readings, remarks or flaws."""
        data, separator = self._for_polars(chunk)
        series = self._as_text(chunk, data, separator)
        keep = pl.DataFrame(series).select(pl.any_horizontal(pl.all() != "")).to_series().to_numpy().copy()
        if self._width == 1 and b'""' in data:
            keep |= [line == '""' for line in chunk.lines()]  # how a lone empty cell is written
        if not self._times and not keep.all() and (inner := np.flatnonzero(keep[1:] & ~keep[:-1])).size:
            self._text.warn(
                "blank lines were skipped, not counted as samples.", chunk.first_line + int(inner[0])
            )
        suspect = (series[-1] != "").to_numpy().copy()
        values = {}
        for column in self._wanted:
            values[column], unread = self._column(series[column], column)
            suspect |= unread
        if (series[self._wanted[-1]] == "").any():
            suspect |= _cells_in_lines(data, separator) <= self._wanted[-1]
        remarks = []
        odd_rows = np.flatnonzero(suspect & keep)
        lines = chunk.lines() if len(odd_rows) else []
        for row in odd_rows.tolist():
            line_number = chunk.first_line + row
            cells = self._row(lines[row], line_number, values, row)
            keep[row] = cells is not None
            if cells and (remark := " ".join(cells[self._width :]).strip()):
                remarks.append((row, remark))
        position = np.cumsum(keep) - 1
        return Rows(
            {column: array[keep] for column, array in values.items()},
            chunk.first_line + np.flatnonzero(keep),
            [(int(position[row]), remark) for row, remark in remarks],
        )

    def _as_text(self, chunk: Chunk, data: bytes, separator: str) -> list[pl.Series]:
        """Every cell of every line, and one more column for what follows the last."""
        frame = _parse(data, separator, self._width + 1, (), ragged=True)
        if frame is None or frame.height != chunk.n_lines:
            # A stray quote would run on into the next lines.
            lines = (self._dialect.split(line.replace(ONE_COLUMN, " ")) for line in chunk.lines())
            data = "".join(f"{ONE_COLUMN.join(cells)}\n" for cells in lines).replace('"', "'").encode()
            frame = _parse(data, ONE_COLUMN, self._width + 1, (), ragged=True)
        if frame is None or frame.height != chunk.n_lines:
            raise self._text.error("the lines from here on are not a table.", chunk.first_line)
        return frame.select(pl.all().fill_null("").str.strip_chars()).get_columns()

    def _column(self, cells: pl.Series, column: int) -> tuple[Floats, NDArray[np.bool_]]:
        """A column's values, and which cells need a closer look."""
        if parse := self._times.get(column):
            values = parse(cells)
            return values, np.isnan(values)
        digits = cells
        if suffix := self._table.columns[column].suffix:
            digits = digits.str.strip_suffix(suffix).str.strip_chars()
        if self._dialect.decimal == ",":
            digits = digits.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
        values = digits.cast(pl.Float64, strict=False).to_numpy(writable=True)
        unread = ~np.isfinite(values)
        if column not in self._times and unread.any():
            odd = cells.filter(unread)
            missing = odd.str.to_lowercase().is_in(list(MISSING))
            self._marks |= set(odd.filter(missing).unique().head(8)) - {""}
            unread[unread] = ~missing.to_numpy()
        return values, unread

    def _row(self, line: str, line_number: int, values: dict[int, Floats], row: int) -> list[str] | None:
        """Settle one odd line: mend its values and give its cells, give None if it is no row, or raise."""
        if is_blank(line) or is_comment(line) or line in self._table.header:
            return None
        cells = self._dialect.split(line)
        why = self._flaw(cells, line_number, values, row)
        if why is None:
            return cells
        lead = cells[min(self._times, default=0) :][:1]
        if not self._trailer and lead and kind_of(lead[0]) in VALUES:
            raise self._text.error(why, line_number)
        self._trailer.append((line_number, why))
        if len(self._trailer) > MAX_TRAILER_LINES:
            raise self._text.error(self._trailer[0][1], self._trailer[0][0])
        return None

    def _flaw(self, cells: list[str], line_number: int, values: dict[int, Floats], row: int) -> str | None:
        for column in self._wanted:
            if np.isfinite(values[column][row]):
                continue
            cell = cells[column] if column < len(cells) else ""
            found = self._table.columns[column]
            digits = cell.removesuffix(found.suffix).strip()
            check_marks(self._text, digits, self._dialect.decimal, line_number)
            value = None if self._times.get(column) else number(digits, self._dialect.decimal)
            place = f"column {shown(found.name) if found.name else column + 1}"
            if value is not None and np.isfinite(value):
                values[column][row] = value
            elif column in self._times:
                return (
                    f"{shown(cell)} in {place} is not a time like those above it. Correct or delete the row."
                )
            elif value is not None:
                values[column][row] = np.nan
                self._text.warn("infinite values were read as missing.", line_number)
            elif kind_of(cell) is not Kind.MISSING:
                remedy = (
                    "Write it plainly, or check --decimal"
                    if kind_of(cell) is Kind.NUMBER
                    else "Correct it, or leave it empty"
                )
                return f"{shown(cell)} in {place} is not a number like those above it. {remedy}."
        short = len(cells) <= self._wanted[-1]
        spare = cells[max(self._width, len(self._table.columns)) :]
        if (spare and kind_of(spare[0]) in VALUES) or (short and self._dialect.delimiter == SPACES):
            return (
                f"the row has {len(cells)} cells, and the others {self._table.width}. Correct or delete it."
            )
        if short and self._trailer:
            return "the row is incomplete. Correct or delete it."
        if short and self._wanted[-1] < self._table.width:
            self._text.warn("some rows lack their last cells, which were read as missing.", line_number)
        return None

    def _is_cut(self, chunk: Chunk) -> bool:
        """Whether a last line without a line end is shorter than a whole one can be."""
        line = chunk.data.decode()[:-1]
        cells = self._dialect.split(line)
        before = [
            self._dialect.split(whole) for whole in self._before.decode(errors="ignore").split("\n")[1:-1]
        ]
        last = self._wanted[-1]
        if is_blank(line) or is_comment(line) or re.match(r"[^\W\d]{3}\D*$", cells[0]):
            return False
        if len(cells) != last + 1:
            return len(cells) <= last < self._table.width
        above = [row[last] for row in before[-300:] if len(row) > last]
        cell = cells[last]
        if line.count('"') % 2 or kind_of(cell) not in VALUES:
            return cell not in above and (cell in ("", "-") or kind_of(cell) is not Kind.MISSING)
        lengths = [_digits_kept(whole) for whole in above if kind_of(whole) in VALUES]
        if not lengths or _digits_kept(cell) >= max(lengths):
            return False
        if _digits_kept(cell) < min(lengths) and len(lengths) >= (3 if len(set(lengths)) == 1 else 50):
            return True
        self._text.warn("the last line has no line end, so its last number may be cut off.", chunk.first_line)
        return False


def _points_beyond_stamps(data: bytes, table: Table) -> bool:
    """polars would take a point among decimal commas for a decimal one, but it may mark thousands."""
    if b"." not in data:
        return False
    dated = any(column.kind is Kind.STAMP for column in table.columns)
    return not dated or bool(re.search(rb"\.\d{3}(?<![.:]\d\d\.\d{3})(?![\d.])", data))


def _digits_kept(cell: str) -> tuple[int, int]:
    """Orders cells by what a cut would take first: the decimals, then the digits of a whole number."""
    whole, *fraction = re.split("[.,]", cell.lstrip("+-"), maxsplit=1)
    return (1 + len(fraction[0]), 0) if fraction else (0, len(whole))


def _parse(
    data: bytes,
    separator: str,
    width: int,
    numeric: Sequence[int],
    *,
    marks: frozenset[str] = frozenset(),
    decimal_comma: bool = False,
    ragged: bool = False,
) -> pl.DataFrame | None:
    schema: dict[str, type[pl.DataType]] = {f"c{column}": pl.String for column in range(width)}
    schema |= {f"c{column}": pl.Float64 for column in numeric}
    # polars takes the width from the first line, which may be blank or short.
    first_line = data[: data.find(b"\n")]
    headed = ragged or not first_line.strip() or first_line.count(separator.encode()) != width - 1
    try:
        return pl.read_csv(
            f"{separator.join(schema)}\n".encode() + data if headed else data,
            has_header=headed,
            schema=schema,
            separator=separator,
            quote_char='"' if b'"' in data else None,
            null_values=list(marks) or None,
            decimal_comma=decimal_comma,
            truncate_ragged_lines=ragged,
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return None


def _single_spaces(data: bytes) -> bytes:
    codes = np.frombuffer(data.replace(b"\t", b" ").replace(b"\r", b""), np.uint8)
    space = codes == 32
    spare = space & np.concatenate([[True], space[:-1] | (codes[:-1] == 10)])
    return codes[~spare].tobytes().replace(b" \n", b"\n")


def _cells_in_lines(data: bytes, separator: str) -> NDArray[np.intp]:
    codes = np.frombuffer(data, np.uint8)
    before = np.searchsorted(np.flatnonzero(codes == ord(separator)), np.flatnonzero(codes == 10))
    return np.diff(before, prepend=0) + 1
