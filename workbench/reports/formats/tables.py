"""Tables as CSV, workbooks, Markdown, LaTeX and plain text."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from workbench.io.files import replacing
from workbench.io.spreadsheet import Sheet, csv_text, write_csv, write_workbook
from workbench.model.errors import InputError
from workbench.model.names import text_width
from workbench.reports.content import UNDEFINED, Cell, Table
from workbench.reports.formats.suffixes import known_suffix

TABLE_FORMATS = {".csv": "CSV", ".xlsx": "Excel workbook", ".md": "Markdown", ".tex": "LaTeX"}
_PAGE_ROWS = 40
_PAGE_COLUMNS = 8
_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break these two would be read as its options
    "*": "{*}",
    "−": "$-$",
    "×": r"$\times$",
}


def table_suffix(path: Path) -> str:
    return known_suffix(path, TABLE_FORMATS)


def write_tables(path: Path, tables: Sequence[Table]) -> None:
    """The suffix picks the format. A CSV file holds one table, the others any number."""
    suffix = table_suffix(path)
    if suffix == ".xlsx":
        write_workbook(path, [as_sheet(table) for table in tables])
    elif suffix == ".csv":
        if len(tables) != 1:
            raise InputError(f"{path}: a CSV file holds one table. Choose one, or write an .xlsx file.")
        table = tables[0]
        header = [*(column.key for column in table.columns), *table.constants]
        write_csv(path, header, ([*row, *table.constants.values()] for row in _data_rows(table)))
    else:
        text = "\n".join(map(as_markdown if suffix == ".md" else as_latex, tables))
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8", errors="replace")


def _data_rows(table: Table) -> list[list[Cell]]:
    return [
        [UNDEFINED if cell is None else None if cell == "" else cell for cell in row] for row in table.rows
    ]


def as_sheet(table: Table) -> Sheet:
    return Sheet(
        name=table.name,
        header=[column.key for column in table.columns],
        rows=_data_rows(table),
        decimals=[column.decimals for column in table.columns],
        notes=[table.title, *table.notes],
    )


def as_tab_separated(table: Table) -> str:
    """For pasting into a spreadsheet."""
    header = [column.full_title for column in table.shown_columns]
    notes = [[note] for note in (table.title, *table.notes)]
    return csv_text([header, *table.shown_rows(), [], *notes], delimiter="\t")


def as_markdown(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    columns = table.shown_columns
    lines = [
        f"### {_markdown(table.title)}",
        "",
        line([_markdown(column.full_title) for column in columns]),
        line([":--" if column.decimals is None else "--:" for column in columns]),
        *(line([_markdown(cell) for cell in row]) for row in table.shown_rows()),
        "",
        *(f"- {_markdown(note)}" for note in table.notes),
    ]
    return "\n".join(lines) + "\n"


def _markdown(text: str) -> str:
    text = _one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", text)


def as_latex(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    columns = table.shown_columns
    alignment = "".join("l" if column.decimals is None else "r" for column in columns)
    head = [r"\toprule"]
    if table.groups:
        head.append(line([rf"\multicolumn{{{n}}}{{c}}{{{_latex(title)}}}" for title, n in table.groups]))
        last = 0
        for title, n in table.groups:
            last += n
            head += [rf"\cmidrule(lr){{{last - n + 1}-{last}}}"] if title else []
    head += [line([_latex(column.title) for column in columns]), r"\midrule"]
    body = [line([_latex(re.sub(r"^-(?=[\d.]+$)", "−", cell)) for cell in row]) for row in table.shown_rows()]
    caption = rf"\caption{{{_latex(table.title)}}}"
    notes = rf"\par\smallskip\noindent\parbox{{\linewidth}}{{\footnotesize {_latex(' '.join(table.notes))}}}"
    if len(body) > _PAGE_ROWS:
        lines = [r"% \usepackage{booktabs,longtable}", r"{\scriptsize\setlength{\tabcolsep}{3pt}"]
        lines += [rf"\begin{{longtable}}{{{alignment}}}", caption + r" \\", *head, r"\endhead", *body]
        lines += [r"\bottomrule", r"\end{longtable}}", notes]
    else:
        grid = [rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\bottomrule", r"\end{tabular}"]
        if len(columns) > _PAGE_COLUMNS:
            grid = [r"\resizebox{\linewidth}{!}{", *grid, "}"]
        lines = [r"% \usepackage{booktabs,graphicx}", r"\begin{table}[htbp]", r"\centering", caption]
        lines += [*grid, notes, r"\end{table}"]
    return "\n".join(lines) + "\n"


def _latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(char, char) for char in _one_line(text)))


def as_plain_text(tables: Sequence[Table]) -> str:
    """For a terminal. A note that several tables share stands once, at the end."""
    notes = dict.fromkeys(note for table in tables for note in table.notes)
    ending = "\n".join(textwrap.fill(_one_line(note), 110, subsequent_indent="  ") for note in notes)
    return "\n\n".join([*map(_plain_grid, tables), ending]).rstrip()


def _plain_grid(table: Table) -> str:
    columns = table.shown_columns
    rows = [[column.title for column in columns], *table.shown_rows()]
    rows = [[_one_line(cell) for cell in row] for row in rows]
    widths = [max(map(text_width, cells)) for cells in zip(*rows, strict=True)]
    above, first = [], 0
    for title, n in table.groups:
        room = sum(widths[first : first + n]) + 2 * (n - 1)
        widths[first] += max(len(title) - room, 0)
        above.append(f" {title} ".center(room, "-") if title and room > len(title) + 1 else title.rjust(room))
        first += n

    def line(cells: Sequence[str]) -> str:
        padded = []
        for cell, width, column in zip(cells, widths, columns, strict=True):
            room = " " * (width - text_width(cell))
            padded.append(cell + room if column.decimals is None else room + cell)
        return "  ".join(padded).rstrip()

    return "\n".join(
        [_one_line(table.title), *(["  ".join(above).rstrip()] if above else []), *map(line, rows)]
    )


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\u2028\u2029]+", " ", text)
