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
        return Kind.NUMBER
    if not any(letter.isdigit() for letter in cell[:64]):
        return Kind.TEXT
    if parse_stamp(cell):
        return Kind.STAMP
    measured = quantity(cell)
    return Kind.NUMBER if measured and is_unit(measured[1]) else Kind.TEXT


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    # A spreadsheet's `#N/A` is a cell.
    return line.startswith(COMMENT_MARKS) and not re.match(r"#(?:N/A|[A-Z/0]+[!?])", line)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\f\xa0\u3000')


def find_delimiter(lines: Sequence[str]) -> str:
    """The delimiter under which the last of these lines hold the most numbers and times."""
    if lines and (stated := _SEPARATOR_LINE.fullmatch(lines[0])) and stated[1] != '"':
        return stated[1]
    body = [line[:2000] for line in lines if not is_blank(line) and not is_comment(line)]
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


def may_be_thousands(cell: str, decimal: str, text: Text) -> bool:
    """Beside decimal commas, `1.234` is a thousand and more only if the user has said so."""
    return decimal == "," and "." in cell and not text.options.decimal and bool(_EITHER_MARK.fullmatch(cell))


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
