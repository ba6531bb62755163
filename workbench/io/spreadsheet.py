"""CSV files and workbooks in which numbers stay numbers and a user's text stays text."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from workbench.io.files import replacing
from workbench.model.errors import InputError

Row = Sequence[Any]  # of text, numbers and None (an empty cell)

MAX_SHEET_ROWS = 1_048_576
# Apostrophes count, so that text which already looks guarded also comes back as it was.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"-(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_DECIMAL = re.compile(r"-?\d+\.\d+(?:e[+-]?\d+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguard_text(text: str) -> str:
    """The inverse of `guard_text`, for readers."""
    return text[1:] if text.startswith("'") and guard_text(text[1:]) == text else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Row], *, delimiter: str = ",") -> None:
    """Write UTF-8, whole or not at all. None and NaN leave a cell empty; floats keep 12 digits."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        write_rows(file, [header], delimiter=delimiter)
        write_rows(file, rows, delimiter=delimiter)


def rewrite_for_excel(path: Path, *, decimal_comma: bool) -> None:
    """Excel reads UTF-8 only after a byte-order mark, and where decimals have commas it wants semicolons."""
    with (
        replacing(path) as draft,
        path.open(encoding="utf-8", newline="") as plain,
        draft.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        for row in csv.reader(plain):
            writer.writerow(
                cell.replace(".", ",") if decimal_comma and _DECIMAL.fullmatch(cell) else cell for cell in row
            )


def csv_text(rows: Iterable[Row], *, delimiter: str = ",") -> str:
    text = io.StringIO(newline="")
    write_rows(text, rows, delimiter=delimiter)
    return text.getvalue()


def write_rows(file: TextIO, rows: Iterable[Row], *, delimiter: str = ",") -> None:
    """Append rows to a file that was opened with `newline=""`."""
    plain = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    quoting = csv.writer(file, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_csv_cell(cell) for cell in row]
        # Before Python 3.13 a lone carriage return is not quoted, and would end the row.
        (quoting if any("\r" in cell for cell in cells) else plain).writerow(cells)


def _csv_cell(cell: Any) -> str:
    value = _plain(cell)
    if isinstance(value, str):
        return guard_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(f"{value:.12g}") + 0.0)
    return "" if value is None else str(value)


def _plain(cell: Any) -> str | int | float | None:
    if cell is None or isinstance(cell, bool):
        return cell
    if isinstance(cell, numbers.Integral):
        return int(cell)
    if isinstance(cell, numbers.Real):
        return float(cell) if math.isfinite(cell) else None
    return str(cell)


@dataclass(frozen=True, kw_only=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Row]
    decimals: Sequence[int | None] = ()  # shown in each column; the cell keeps every digit
    notes: Sequence[str] = ()  # below the rows


def write_workbook(path: Path, sheets: Iterable[Sheet]) -> None:
    """Write an XLSX file, whole or not at all."""
    from openpyxl import Workbook

    sheets = list(sheets)
    for sheet in sheets:
        if len(sheet.rows) + len(sheet.notes) + 2 > MAX_SHEET_ROWS:
            raise InputError(f"{path}: a worksheet holds at most {MAX_SHEET_ROWS:,} rows. Write a .csv file.")
    with replacing(path) as draft:
        book = Workbook(write_only=True)
        for sheet in sheets:
            _fill(book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", sheet.name)[:31]), sheet)
        book.save(draft)


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    formats = {
        column: f"0.{'0' * decimals}".rstrip(".")
        for column, decimals in enumerate(sheet.decimals)
        if decimals is not None
    }

    def cell(content: Any, column: int = -1, font: Any = None) -> Any:
        value = _plain(content)
        made = WriteOnlyCell(page, _NOT_IN_XML.sub("\ufffd", value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type = "s"  # openpyxl takes '=…' for a formula and '#N/A' for an error
            if guard_text(value) != value:
                made.quotePrefix = True  # so that it stays text when someone edits the cell
        elif column in formats:
            made.number_format = formats[column]
        if font:
            made.font = font
        return made

    for column, title in enumerate(sheet.header):
        texts = [
            row[column] for row in sheet.rows[:200] if column < len(row) and isinstance(row[column], str)
        ]
        width = max(len(text) for text in (title, "12345678", *texts))
        page.column_dimensions[get_column_letter(column + 1)].width = min(width + 3, 60)
    page.freeze_panes = "A2"
    page.append([cell(title, font=Font(bold=True)) for title in sheet.header])
    for row in sheet.rows:
        page.append([cell(content, column) for column, content in enumerate(row)])
    if sheet.notes:
        page.append([])
    for note in sheet.notes:
        page.append([cell(note, font=Font(italic=True))])
