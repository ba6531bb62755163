"""Finding the table in a file of no known format: its titles, names, units and first row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.io.text import preamble
from workbench.io.text.cells import is_unit, number, split_title, words
from workbench.io.text.dialect import (
    ONE_COLUMN,
    SPACES,
    VALUES,
    Kind,
    filled,
    find_delimiter,
    is_blank,
    is_comment,
    kind_of,
    split,
)
from workbench.io.text.limits import MAX_HEADER_LINES, MAX_SHEET_CELLS
from workbench.io.text.table import Table, table_at, too_wide, usual_kind, usual_width
from workbench.io.text.text import Text
from workbench.io.text.titles import names_counter, names_time

_MARKUP = re.compile(r'\{\s*"|\[\s*[\[{"\d-]|<[?!]|<html')


@dataclass(frozen=True)
class _Body:
    """What the rows of data look like."""

    kinds: Sequence[Kind]

    @property
    def extent(self) -> int:
        return max((index + 1 for index, kind in enumerate(self.kinds) if kind in VALUES), default=0)

    @property
    def list_lengths(self) -> tuple[int, ...]:
        """A list of names or units in a comment may leave out the time column."""
        return len(self.kinds), self.extent, max(self.extent - 1, 1)

    def matches(self, row: Sequence[str]) -> int:
        return sum(
            kind in VALUES and kind_of(cell) is kind for cell, kind in zip(row, self.kinds, strict=False)
        )

    def is_clean(self, row: Sequence[str]) -> bool:
        """Every column of values holds one, or nothing."""
        pairs = zip(map(kind_of, row), self.kinds, strict=False)
        fits = all(found in (kind, Kind.MISSING) for found, kind in pairs if kind in VALUES)
        beyond = any(kind_of(cell) is Kind.NUMBER for cell in row[len(self.kinds) :])
        opens_with_word = self.kinds[0] is Kind.MISSING and kind_of(row[0]) is Kind.TEXT
        return fits and not (beyond or opens_with_word) and len(row) >= self.extent and self.matches(row) > 0

    def is_header(self, row: Sequence[str]) -> bool:
        named = sum(map(bool, row))
        if named < max(min(self.extent, 2) - (not row[0]), self.extent / 2, 1):
            return False
        if not self.matches(row):
            kinds = set(map(kind_of, row))
            return Kind.TEXT in kinds and Kind.STAMP not in kinds
        # Channels may be numbered: `time,1,2,3`, or pandas' `,0,1,2`.
        numbered = [cell for cell in row[1:] if cell]
        in_order = any(numbered == [str(n + first) for n in range(len(numbered))] for first in (0, 1))
        if kind_of(row[0]) is Kind.TEXT:
            return names_time(row[0]) and all(re.fullmatch(r"\d+|\D.*", cell) for cell in numbered)
        return not row[0] and in_order and self.kinds[0] is Kind.NUMBER


def find_table(text: Text) -> Table:
    """Read past everything above the first row of data."""
    lines = text.peek()
    if all(map(is_blank, lines)) and text.ends_within(len(lines)):
        raise text.error("it is empty. Export or copy the file again.")
    if _MARKUP.match("".join(lines[:3]).lstrip()):
        raise _no_table(text)
    delimiter = find_delimiter(lines)
    widest = max(len(split(line, delimiter)) for line in lines[:20])
    if widest > MAX_SHEET_CELLS + 2:
        raise too_wide(text, widest)
    if delimiter == "," and _is_one_column_with_commas(text, lines):
        delimiter = ONE_COLUMN
    rows = {
        n: split(line, delimiter) for n, line in enumerate(lines) if not (is_blank(line) or is_comment(line))
    }
    body, first = _first_clean_run(rows)
    if body is None or first > MAX_HEADER_LINES:
        if len(rows) <= 3 and any(names_time(cell) or "[" in cell for row in rows.values() for cell in row):
            raise text.error(
                "there is a header, but no rows of data below it. Export or copy the file again."
            )
        raise _no_table(text)
    # A lone line of digits is what is left of some other file's header.
    if len(lines) == 1 or _is_mostly_words(rows, body, first):
        raise _no_table(text)
    first, header = _top_of(rows, lines, delimiter, body, first)
    above = lines[: header[0] if header else first]
    titles, units = _names_and_units([_header_cells(lines[n], delimiter, body) for n in header])
    titles = titles or _aligned(preamble.listed(above, delimiter, preamble.NAMES, body.list_lengths), body)
    titles = titles or _commented_header(above, delimiter, body)
    units = units or _listed_units(lines[:first], delimiter, body, titles)
    titles, units = _for_every_column(
        text, titles, units, body, [rows[n] for n in rows if n >= first][:5], first
    )
    text.take(first)
    notes = [line for n, line in enumerate(lines[:first]) if n not in header]
    return table_at(text, delimiter, titles, units, header=[lines[n] for n in header], preamble=notes)


def _no_table(text: Text) -> Exception:
    return text.error(
        f"no table of readings starts in its first {MAX_HEADER_LINES:,} lines. A recording needs one row of "
        "numbers for each sample; an event file needs columns such as start_s, end_s and label."
    )


def _is_mostly_words(rows: dict[int, list[str]], body: _Body, first: int) -> bool:
    """A letter or a list of patients holds numbers too."""
    if Kind.STAMP in body.kinds or any(
        names_time(cell) for n in range(first - 4, first) for cell in rows.get(n, ()) if len(cell) < 40
    ):
        return False
    below = [row for n, row in rows.items() if n >= first][:50]
    n_clean = sum(map(body.is_clean, below))
    sparse = n_clean < len(below) / 2 or (n_clean < 3 and len(rows) - len(below) > 4)
    return sparse or body.kinds.count(Kind.TEXT) >= body.kinds.count(Kind.NUMBER)


def _is_one_column_with_commas(text: Text, lines: Sequence[str]) -> bool:
    """`0,012` on every line is one number, and `512,498` is two."""
    rows = [line.strip() for line in filled(lines)]
    first = next((n for n, line in enumerate(rows) if kind_of(split(line, ",")[0]) is Kind.NUMBER), 0)
    if not all(re.fullmatch(r"-?\d+(?:,\d+(?:[eE][+-]?\d+)?)?", line) for line in rows[first:-1] or rows):
        return False
    if text.options.decimal or first:
        return text.options.decimal == "," if not first else "," not in rows[first - 1]
    return any(re.search(r",0\d|^-0,", line) for line in rows)


def _first_clean_run(rows: dict[int, list[str]]) -> tuple[_Body | None, int]:
    valued = [row for row in rows.values() if any(kind_of(cell) in VALUES for cell in row)]
    if not valued:
        return None, 0
    # A logger's settings hold numbers too, but come first and open with a word. The last row may be cut.
    unworded = [row for row in valued if kind_of(row[0]) is not Kind.TEXT]
    valued = unworded if len(unworded) > len(valued) / 4 else valued
    later = valued[len(valued) // 2 : -1] if len(valued) > 8 else valued
    later = later[:: max(len(later) * len(later[0]) // 4000, 1)]
    width = usual_width(later)
    later = [row for row in later if len(row) == width]
    body = _Body([usual_kind([row[index] for row in later]) for index in range(width)])
    run: list[int] = []
    longest: list[int] = []
    for n in rows:
        run = [*run, n] if body.is_clean(rows[n]) else []
        longest = max(longest, run, key=len)
        if len(run) == 5:
            break
    return (body, longest[0]) if longest else (None, 0)


def _top_of(
    rows: dict[int, list[str]], lines: Sequence[str], delimiter: str, body: _Body, first: int
) -> tuple[int, list[int]]:
    """The first row of data, flawed or not, and the header's rows."""
    if body.is_header(rows[first]):
        first = next((n for n in rows if n > first), first + 1)
    above = [n for n in rows if n < first]
    if not above and rows[first] == [str(n) for n in range(body.extent)] and body.extent > 2:
        below = next((rows[n] for n in rows if n > first), [])
        return (first + 1, []) if any("." in cell for cell in below) else (first, [])
    flawed = []
    while (
        above and _may_be_row(rows[above[-1]], body) and not preamble.is_setting(lines[above[-1]], delimiter)
    ):
        flawed.append(above.pop())
    header: list[int] = []
    while above and len(header) < 3 and not preamble.is_setting(lines[above[-1]], delimiter):
        row = rows[above[-1]]
        # Rows of units, and of groups above the names, may be mostly empty.
        sparse = sum(map(bool, row)) > 1 if header else all(is_unit(cell) for cell in row if cell)
        if not (
            body.is_header(row)
            or (sparse and not any(kind_of(cell) in VALUES for cell in row) and len(row) == len(body.kinds))
        ):
            break
        header.insert(0, above.pop())
    if header and not _lists_settings([words(rows[n][0]) for n in header[-2:]], body):
        return header[-1] + 1, header
    for n in [] if header else [n for n in above if not body.is_header(rows[n])]:
        # Rows above a stray line of text are data too, so that the line is reported.
        if (
            body.is_clean(rows[n])
            and len(rows[n]) == len(body.kinds)
            and (body.extent > 1 or n + 1 in above[:-1])
        ):
            return _top_of(rows, lines, delimiter, body, n)
    # With no header, a row counts as data unless it opens with a word, as a setting does.
    for n in flawed:
        if not any(letter.isdigit() for letter in rows[n][0]) and kind_of(rows[n][0]) is Kind.TEXT:
            break
        if len(rows[n]) >= body.extent:
            first = n
    return first, []


def _may_be_row(row: Sequence[str], body: _Body) -> bool:
    no_readings = all(kind_of(cell) is Kind.MISSING for cell in row) and set(row) - {"", "-"}
    return bool(no_readings or (body.matches(row) and not body.is_header(row)))


def _lists_settings(keys: Sequence[str], body: _Body) -> bool:
    """Some loggers put each channel's settings above it, in rows that open with `TraceName` or `HUnit`."""
    named = preamble.NAMES.fullmatch(keys[0]) and preamble.UNITS.fullmatch(keys[-1])
    labelled = named or preamble.NAMES.fullmatch(keys[-1]) or keys[-1] == "hunit"
    return bool(labelled) and body.kinds[0] is not Kind.TEXT and body.extent > 1


def _header_cells(line: str, delimiter: str, body: _Body) -> list[str]:
    cells = [re.sub("^'(.*)'$", r"\1", cell) for cell in split(line, delimiter)]
    if delimiter != SPACES or len(cells) == len(body.kinds):
        return cells
    joined = re.findall(r"\S+(?: +\[[^\]]*\]| +\([^)]*\))?", line)
    spaced = re.split(r"\s{2,}|\t", line.strip())
    return spaced if len(spaced) == len(body.kinds) else joined


def _names_and_units(header: list[list[str]]) -> tuple[list[str], list[str]]:
    units: list[str] = []
    if len(header) > 1:
        cells = [cell for cell in header[-1] if cell]
        mostly_units = sum(map(is_unit, cells)) > len(cells) / 2
        timed = [any(names_time(cell) and not is_unit(cell) for cell in row) for row in header[-2:]]
        if preamble.UNITS.fullmatch(words(header[-1][0])):
            units = ["", *header.pop()[1:]]
        elif not timed[1] and (mostly_units or timed[0]):
            units = header.pop()
    if not header:
        return [], units
    names = header[-1]
    if len(header) > 1:
        repeated = {name for name in names if names.count(name) > 1}
        group = ""
        for index, above in enumerate(header[-2][: len(names)]):
            group = above or group
            if not names[index]:
                names[index] = above
            elif names[index] in repeated:
                names[index] = f"{group} {names[index]}".strip()
    return names, units


def _commented_header(above: Sequence[str], delimiter: str, body: _Body) -> list[str]:
    """numpy and gnuplot put a mark before the names."""
    comments = [preamble.uncommented(line) for line in above if is_comment(line)]
    for distance, line in enumerate(reversed(comments[-6:])):
        if re.search("[:=]", line) or preamble.is_setting(line, delimiter):
            continue
        for mark in (delimiter, ",", SPACES):
            cells = _header_cells(line, mark, body)
            parted = mark not in (SPACES, ONE_COLUMN) and len(cells) > 1
            likely = parted or names_time(cells[0]) or (distance == 0 and mark in (delimiter, SPACES))
            sentence = len(cells) == 1 and " " in split_title(cells[0])[0]
            if likely and len(cells) == body.extent and not sentence:
                return cells if body.is_header(cells) else []
    return []


def _aligned(cells: list[str], body: _Body) -> list[str]:
    return ["", *cells] if cells and len(cells) == body.extent - 1 else cells


def _listed_units(lines: Sequence[str], delimiter: str, body: _Body, titles: Sequence[str]) -> list[str]:
    units = preamble.listed(lines, delimiter, preamble.UNITS, (*body.list_lengths, 1))
    if len(units) != 1:
        return _aligned(units, body)
    # One unit serves every channel that has none of its own.
    titles = titles or [""] * body.extent
    bare = [
        names_time(title) or (title and names_counter(title)) or split_title(title)[1] for title in titles
    ]
    return ["" if is_bare else units[0] for is_bare in bare]


def _for_every_column(
    text: Text, titles: list[str], units: list[str], body: _Body, rows: Sequence[Sequence[str]], first: int
) -> tuple[list[str], list[str]]:
    if len(titles) > 1 and len(units) == len(titles) - 1 and names_time(titles[0]):
        units = ["", *units]
    if not titles or len(titles) >= body.extent:
        return titles, units
    numbered = any(all(number(row[0]) == n for n, row in enumerate(rows, start)) for start in (0, 1))
    if len(titles) == body.extent - 1 and (numbered or list(body.kinds[:2]) == [Kind.STAMP] * 2):
        # R names no column for its row numbers, and a space parts a date from its time.
        return ["", *titles], ["", *units]
    raise text.error(
        f"the row has {body.extent} cells, but the header names {len(titles)}. "
        "If commas mark both decimals and columns, save the file with semicolons or tabs.",
        text.line + first,
    )
