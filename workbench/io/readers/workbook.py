"""Excel workbooks of signals or events. A worksheet is read as the text file that it would be."""

import re
from functools import partial
from pathlib import Path

from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.io.readers.registry import all_readers
from workbench.io.text.dialect import VALUES, is_blank, kind_of, split
from workbench.io.text.reader import TextReader
from workbench.io.text.text import Text
from workbench.io.text.worksheet import sheet_names, sheet_pieces
from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.progress import Progress

_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MAX_SHEETS_TRIED = 20


def _recognises(path: Path, head: bytes) -> bool:
    named = path.suffix.lower() in (".xlsx", ".xlsm", ".xls")
    if head.startswith(b"PK\x03\x04"):
        return named or bool(re.search(rb"xl/(?:workbook|worksheets|_rels|styles|theme)", head))
    return named and head.startswith(_OLD_OFFICE)


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    with path.open("rb") as file:
        if file.read(len(_OLD_OFFICE)) == _OLD_OFFICE:
            raise InputError(
                f"{path.name} is in Excel's old format, or locked with a password. Save it as .xlsx or CSV."
            )

    def opened(name: str) -> Text:
        return Text(path, options, progress, partial(sheet_pieces, path, name), sheet=name)

    names = every_name = sheet_names(path)
    if options.part in names:
        names = [options.part]
    elif 1 < len(names) <= _MAX_SHEETS_TRIED:
        filled = {name: lines for name in names if not all(map(is_blank, lines := opened(name).peek(200)))}
        names = [name for name, lines in filled.items() if _holds_table(lines)] or list(filled) or names[:1]
        if len(names) == 1 < len(filled):
            progress.warn(f"{path.name}: the sheet {names[0]} was read. Choose another with --part NAME.")
    if len(names) != 1:
        listed = ", ".join(map(repr, names[:_MAX_SHEETS_TRIED])) or "none"
        raise AmbiguousInputError(
            f"{path.name} has several sheets: {listed}. Choose one with --part NAME.", "part", names
        )
    text = opened(names[0])
    if options.part not in (None, text.sheet):
        text.warn(f"there is no sheet {options.part!r}, so this one was read.")
    contents = _reader_for([*text.peek(), ""]).read_text(text)
    contents.format = f"xlsx {contents.format}"
    contents.parts = every_name
    return contents


def _reader_for(lines: list[str]) -> TextReader:
    readers = (reader for reader in all_readers() if isinstance(reader, TextReader))
    return next(reader for reader in readers if reader.recognises_lines(lines))


def _holds_table(lines: list[str]) -> bool:
    """Notes and summaries have few rows with several numbers."""
    counts = [sum(kind_of(cell) in VALUES for cell in split(line, ",")[:50]) for line in lines]
    return _reader_for([*lines, ""]).order < 90 or sum(count > 1 for count in counts) > 1 or sum(counts) > 20


READER = Reader(name="an Excel workbook", recognises=_recognises, read=_read, order=0)
