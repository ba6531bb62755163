"""How a table parts its cells and writes its decimals."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from workbench.io.text.cells import any_number, is_missing, is_unit, quantity, shown
from workbench.io.text.stamps import parse_stamp
from workbench.io.text.text import Text

DELIMITERS = ("\t", ";", ",", "|")
SPACES = " "  # any run of spaces and tabs
ONE_COLUMN = "\x1f"
COMMENT_MARKS = ("#", "%", "//", "```")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\t;,]*', re.IGNORECASE)
_AS_IN_ACCOUNTS = re.compile(r"\([\d.,]+(?:[eE]-?\d+)?\)|[\d.,]+(?:[eE]-?\d+)?-")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Kind(Enum):
    MISSING = 0
    NUMBER = 1
    STAMP = 2
    TEXT = 3


VALUES = (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str = ""  # empty while no number has shown one

    def split(self, line: str) -> list[str]:
        return split(line, self.delimiter)


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without quotes and padding."""
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter) or [""]
    else:
        line = line.replace("\t", " ").strip() if delimiter == SPACES else line
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return Kind.MISSING
    if any_number(cell) is not None:
        # Fourteen digits that make a date and time are too many for a reading, or for Unix time.
        return Kind.STAMP if cell[:14].isdigit() and len(cell) >= 14 and parse_stamp(cell) else Kind.NUMBER
    if not any(letter.isdigit() for letter in cell[:64]):
        return Kind.TEXT
    if parse_stamp(cell):
        return Kind.STAMP
    if _AS_IN_ACCOUNTS.fullmatch(cell):
        return Kind.NUMBER  # so that it is reported, and its column not left out as text
    measured = quantity(cell)
    return Kind.NUMBER if measured and is_unit(measured[1]) else Kind.TEXT


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    if line.startswith("; "):
        return line[2:3].isalpha() and ";" not in line[1:]
    # A spreadsheet's `#N/A` is a cell.
    return line.startswith(COMMENT_MARKS) and not re.match(r"#(?:N/A|[A-Z/0]+[!?])", line)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\f\xa0\u3000')


def filled(lines: Iterable[str]) -> list[str]:
    """Without blank lines and comments."""
    return [line for line in lines if not is_blank(line) and not is_comment(line)]


def n_title_lines(lines: Sequence[str]) -> int:
    """How many lines, of one cell of text at most, stand above a table that has no header."""
    for count, line in enumerate(lines[:10]):
        cells = [cell for cell in re.split(r"[\t;,]", line[:2000]) if cell.strip(' "')]
        worded = len(cells) < 2 and not any(
            kind_of(word) in VALUES for word in line.strip('"\t;,').split()[:1]
        )
        if not (worded or is_comment(line) or _SEPARATOR_LINE.fullmatch(line)):
            return count
    return 0


def find_delimiter(lines: Sequence[str]) -> str:
    """The delimiter under which the last of these lines hold the most numbers and times."""
    stated = _SEPARATOR_LINE.fullmatch(lines[0]) if lines else None
    if stated and stated[1] != '"' and any(stated[1] in line for line in lines[1:20]):
        return stated[1]
    body = [line[:2000] for line in filled(lines)]
    # Spread out, so that neither a long header nor a trailer decides.
    body = body[len(body) // 2 :: max(len(body) // 60, 1)] if len(body) > 60 else body
    scores = {}
    for delimiter in (*DELIMITERS, ONE_COLUMN, SPACES):
        rows = [split(line, delimiter) for line in body]
        rows = [row for row in rows if len(row) > 1 or delimiter == ONE_COLUMN]
        shares = [_share_of_values(row) for row in rows]
        if delimiter == SPACES and sum(share == 1 for share in shares) > len(body) / 2:
            scores[delimiter] = (0.95 * sum(shares), 0)
        else:
            weight = 0.01 if delimiter == SPACES else 1
            scores[delimiter] = (weight * sum(shares), len(rows) * (delimiter in DELIMITERS))
    best = max(scores, key=scores.__getitem__)
    return best if any(scores[best]) else ONE_COLUMN


def _share_of_values(row: Sequence[str]) -> float:
    kinds = [kind for kind in map(kind_of, row) if kind is not Kind.MISSING]
    return sum(kind in VALUES for kind in kinds) / max(len(kinds), 1)


def check_marks(text: Text, cell: str, decimal: str, line: int) -> None:
    """Beside decimal commas, `1.234` is a thousand and more only if the user has said so."""
    if decimal == "," and "." in cell and not text.options.decimal and _EITHER_MARK.fullmatch(cell):
        raise text.question(
            f"{shown(cell)} stands among decimal commas. If its point marks thousands, give --decimal ,",
            "decimal",
            (",",),
            line,
        )


def find_decimal(text: Text, delimiter: str, cells: Iterable[str]) -> str:
    """The decimal mark that these cells use, or "" if they are all whole numbers."""
    if text.options.decimal:
        return text.options.decimal
    marks: Counter[str] = Counter()
    doubtful = {",": "", ".": ""}
    for cell in cells:
        if ("," not in cell and "." not in cell) or kind_of(cell) is not Kind.NUMBER:
            continue
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if _EITHER_MARK.fullmatch(cell):
            doubtful[mark] = doubtful[mark] or cell
        else:
            marks[mark if cell.count(mark) == 1 else {",": ".", ".": ","}[mark]] += 1
    if marks:
        return marks.most_common(1)[0][0]
    if doubtful[","] and (doubtful["."] or delimiter != ";"):
        raise text.question(
            f"the comma in {shown(doubtful[','])} could mark decimals or thousands. "
            "Say which mark is the decimal one with --decimal , or --decimal .",
            "decimal",
            (",", "."),
        )
    return "," if doubtful[","] else "." if doubtful["."] else ""
