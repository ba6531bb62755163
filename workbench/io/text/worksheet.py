"""A worksheet as lines of CSV, so that every text reader also reads workbooks."""

import contextlib
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from workbench.io.spreadsheet import MAX_SHEET_ROWS
from workbench.io.text.limits import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_TEXT_BYTES
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import Progress

_FIRST_ROWS, _LATER_CELLS = 200, 20_000


def sheet_names(path: Path) -> list[str]:
    """The visible worksheets."""
    with _workbook(path) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def sheet_pieces(path: Path, name: str, progress: Progress) -> Iterator[bytes]:
    with _workbook(path) as book:
        sheet = book[name]
        n_rows = sheet.max_row or 0
        # Some programs state too small a size, which would lose rows.
        sheet.reset_dimensions()
        rows: list[list[str]] = []
        width = 1
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if number > MAX_SHEET_ROWS:
                raise InputError(f"{path.name} has more rows than a worksheet can hold. Save it as CSV.")
            row = [_as_text(cell) for cell in cells]
            while row and not row[-1]:
                row.pop()
            rows.append(row)
            width = max(width, len(row))
            if len(rows) * width >= _LATER_CELLS and (number >= _FIRST_ROWS or width > 1000):
                progress.update(number / n_rows if n_rows else 0.0)
                yield _as_csv(rows, width)
                rows = []
        if rows:
            yield _as_csv(rows, width)


@contextlib.contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        # Given a file, openpyxl does not mind what it is named.
        with path.open("rb") as file:
            _check_size(path, zipfile.ZipFile(file).infolist())
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions that it does not know
                book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield book
    except WorkbenchError:
        raise
    except Exception as error:
        # Damage shows as errors of zipfile, zlib, the XML parser or openpyxl itself.
        raise InputError(f"{path.name} is a damaged workbook. Open it in Excel and save it again.") from error


def _check_size(path: Path, parts: list[zipfile.ZipInfo]) -> None:
    held = [part for part in parts if part.filename.endswith(".xml") and "/worksheets/" not in part.filename]
    for counted, limit in ((parts, MAX_WORKBOOK_BYTES), (held, MAX_WORKBOOK_TEXT_BYTES)):
        if sum(part.file_size for part in counted) > limit:
            raise InputError(f"{path.name} unpacks to over the limit of {limit >> 20:,} MB. Save it as CSV.")


def _as_csv(rows: list[list[str]], width: int) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row and row + [""] * (width - len(row)) for row in rows)
    return unicodedata.normalize("NFC", text.getvalue()).encode("utf-8", "replace")


def _as_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return f"{value:.15g}"  # what Excel keeps of a typed number
    if isinstance(value, datetime) and value.year <= 1900:
        # A time past midnight is stored as a day and a bit.
        value = value - datetime(1899, 12, 31)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return _as_typed(value.total_seconds(), cell.number_format.lower())
    if isinstance(value, datetime):
        dated_only = value.time() == time() and not re.search("[hs]", cell.number_format.lower())
        return value.date().isoformat() if dated_only else value.isoformat(" ", "milliseconds")
    return " ".join(str(value).splitlines())


def _as_typed(seconds: float, number_format: str) -> str:
    """Excel stores a typed `1:30` as an hour and a half; only its format shows that it had two fields."""
    sign, (minutes, milliseconds) = "-" * (seconds < 0), divmod(round(abs(seconds) * 1000), 60_000)
    clock = f"{sign}{minutes // 60}:{minutes % 60:02}"
    if milliseconds == 0 and re.fullmatch(r"hh?:mm(?:;@)?", number_format):
        return clock
    if "am/pm" in number_format and minutes < 24 * 60:
        hour, half = (minutes // 60 - 1) % 12 + 1, "AM" if minutes < 12 * 60 else "PM"
        return f"{hour}:{minutes % 60:02}:{milliseconds / 1000:06.3f} {half}"
    return f"{clock}:{milliseconds / 1000:06.3f}"
