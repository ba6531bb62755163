"""A report as A4 pages."""

import io
import itertools
from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics

from workbench.io import fonts
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Block, Charts, Facts, Report, Table, Text, Tiles
from workbench.reports.formats.drawing import BLUE, INK, MUTED, ORANGE, PAGE_WIDTH_IN, RULE, SHADE
from workbench.reports.formats.pdf_chart import ChartFlowable
from workbench.reports.formats.pdf_fonts import BOLD, REGULAR, register_fonts, runs

_WIDTH = PAGE_WIDTH_IN * 72
_TOP, _BOTTOM = 40, 50
_HEIGHT = A4[1] - _TOP - _BOTTOM
_PAD = 3
_FLUSH = [("LEFTPADDING", (0, 0), (-1, -1), 0), ("RIGHTPADDING", (0, 0), (-1, -1), 0)]
_TOP_ALIGNED = ("VALIGN", (0, 0), (-1, -1), "TOP")


def as_pdf(report: Report, progress: Progress = SILENT) -> bytes:
    register_fonts()
    data = io.BytesIO()
    left = (A4[0] - _WIDTH) / 2

    def footer(canvas: Any, document: Any) -> None:
        progress.update(document.page / (document.page + 2), "Writing the report")
        said = _paragraph(report.footer, 6.5, MUTED)
        height = said.wrap(_WIDTH - 40, _BOTTOM)[1]
        said.drawOn(canvas, left, _BOTTOM - 12 - height)
        canvas.setFont(REGULAR, 6.5)
        canvas.setFillColor(MUTED)
        canvas.drawRightString(left + _WIDTH, _BOTTOM - 18.5, f"Page {document.page}")

    frame = platypus.Frame(left, _BOTTOM, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    document = platypus.BaseDocTemplate(
        data,
        pagesize=A4,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=footer)],
        title=fonts.printable(f"{report.title}: {report.subject}"),
        author="",
        subject="",
        creator="Scratch Workbench",
        lang="en",
        initialFontName=REGULAR,
    )
    front = [
        _paragraph(report.title, 9, BLUE, bold=True),
        _paragraph(report.subject, 17, bold=True),
        _paragraph(report.subtitle, 8.5, MUTED, spaceAfter=8),
        *(each for each in _flowables(report.front) if not isinstance(each, platypus.CondPageBreak)),
    ]
    story = [platypus.KeepInFrame(_WIDTH, _HEIGHT, front, mode="shrink", hAlign="CENTER")]
    document.build([*story, platypus.PageBreak(), *_flowables(report.rest)] if report.rest else story)
    return data.getvalue()


def _paragraph(text: str, size: float, colour: str = INK, *, bold: bool = False, **style: Any) -> Any:
    font = BOLD if bold else REGULAR
    markup = "".join(f'<font name="{name}">{escape(run)}</font>' for name, run in runs(text, font))
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.35, textColor=colour, **style)
    return platypus.Paragraph(markup, look)


def _flowables(blocks: Sequence[Block]) -> Iterator[Any]:
    for block, following in itertools.zip_longest(blocks, blocks[1:]):
        match block:
            case Text():
                if block.style == "heading":
                    yield platypus.CondPageBreak(_room_for(following) + 40)
                yield _text(block)
            case Tiles():
                yield _tiles(block)
            case Facts():
                yield _facts(block)
            case Charts():
                yield _charts(block)
            case Table():
                yield platypus.CondPageBreak(_room_for(block))
                yield from _table(block)


def _room_for(block: Block | None) -> float:
    """What must be left of a page for the block to start on it. Only a long table may break."""
    if isinstance(block, Charts):
        return 30 + max(chart.size_in[1] * 72 for chart in block.items)
    if isinstance(block, Table):
        return 60 + 14.5 * (len(block.rows) if len(block.rows) <= 14 else 4)
    return 40


def _text(block: Text) -> Any:
    if block.style == "heading":
        return _paragraph(block.text, 12, BLUE, bold=True, spaceBefore=14, spaceAfter=4)
    if block.style == "note":
        return _paragraph(block.text, 6.8, MUTED, spaceAfter=5)
    if block.style == "body":
        return _paragraph(block.text, 8.5, spaceAfter=6)
    look = [("BACKGROUND", (0, 0), (0, 0), "#fdf3dc"), ("LINEBEFORE", (0, 0), (0, 0), 2.5, ORANGE)]
    return platypus.Table([[_paragraph(block.text, 8.5)]], [_WIDTH], style=look, spaceAfter=4)


def _tiles(block: Tiles) -> Any:
    cells = [
        [_paragraph(name, 7.5, MUTED), _paragraph(value, 15, bold=True), _paragraph(detail, 7, MUTED)]
        for value, name, detail in block.items
    ]
    look = [
        _TOP_ALIGNED,
        ("BACKGROUND", (0, 0), (-1, -1), SHADE),
        ("LINEAFTER", (0, 0), (-2, -1), 4, "#ffffff"),
        *[(f"{side}PADDING", (0, 0), (-1, -1), 7) for side in ("TOP", "BOTTOM", "LEFT")],
    ]
    return platypus.Table([cells], _WIDTH / len(cells), style=look, spaceBefore=6, spaceAfter=8)


def _facts(block: Facts) -> Any:
    rows = [[_paragraph(name, 8, bold=True), _paragraph(text, 8)] for name, text in block.items]
    look = [_TOP_ALIGNED, *_FLUSH, ("LINEABOVE", (0, 0), (-1, -1), 0.4, RULE)]
    return platypus.Table(rows, [100, _WIDTH - 100], style=look, spaceAfter=6, splitInRow=1)


def _charts(block: Charts) -> Any:
    cells = [
        [ChartFlowable(chart), _paragraph(chart.caption, 6.8, MUTED, leftIndent=2, rightIndent=8)]
        for chart in block.items
    ]
    widths = [chart.size_in[0] * 72 for chart in block.items]
    return platypus.Table([cells], widths, style=[_TOP_ALIGNED, *_FLUSH], hAlign="LEFT", spaceAfter=4)


def _table(table: Table) -> Iterator[Any]:
    columns, shown = table.shown_columns, table.shown_rows()
    size, widths = _fit(table, shown)
    numeric = [column.decimals is not None for column in columns]
    head = [
        [_paragraph(c.title, size, MUTED, alignment=2 * n) for c, n in zip(columns, numeric, strict=True)]
    ]
    look: list[Any] = []
    if table.groups:
        head.insert(0, [])
        for title, n in table.groups:
            ends = (len(head[0]), 0), (len(head[0]) + n - 1, 0)
            look += [("SPAN", *ends), ("LINEBELOW", *ends, 0.4, RULE)] if title else []
            head[0] += [_paragraph(title, size, alignment=1), *[""] * (n - 1)]
    look += [
        ("FONT", (0, 0), (-1, -1), REGULAR, size, size * 1.35),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, len(head) - 1), "BOTTOM"),
        ("VALIGN", (0, len(head)), (-1, -1), "TOP"),
        ("ROWBACKGROUNDS", (0, len(head)), (-1, -1), [None, SHADE]),
        ("LINEABOVE", (0, 0), (-1, 0), 0.7, INK),
        ("LINEBELOW", (0, len(head) - 1), (-1, len(head) - 1), 0.4, INK),
        ("LINEBELOW", (0, -1), (-1, -1), 0.7, INK),
        *[(f"{side}PADDING", (0, 0), (-1, -1), _PAD) for side in ("LEFT", "RIGHT")],
        *[(f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")],
    ]
    body = [
        [
            cell.replace("-", "−") if n else _paragraph(cell, size)
            for cell, n in zip(row, numeric, strict=True)
        ]
        for row in shown
    ]
    yield _paragraph(table.title, 9, bold=True, spaceBefore=8, spaceAfter=4)
    yield platypus.Table(head + body, widths, style=look, repeatRows=len(head), spaceAfter=4, hAlign="LEFT")
    yield _text(Text(" ".join(table.notes), "note"))


def _fit(table: Table, shown: Sequence[Sequence[str]]) -> tuple[float, list[float]]:
    """The largest type at which the table fits the page, and its columns' widths."""

    def ems(text: str) -> float:
        return sum(pdfmetrics.stringWidth(run, font, 1) for font, run in runs(text, REGULAR)) + 0.05

    needed, wanted = [], []
    for index, column in enumerate(table.shown_columns):
        title = max(map(ems, column.title.split()), default=1)
        cells = max((ems(cell) for cell in {row[index] for row in shown}), default=0)
        wanted.append(max(title, cells))
        needed.append(max(title, cells if column.decimals is not None else min(cells, 11)))
    room = _WIDTH - 2 * _PAD * len(needed)
    size = min(7.5, room / sum(needed))
    spare, lacking = room / size - sum(needed), sum(wanted) - sum(needed)
    share, rest = min(spare / lacking, 1) if lacking else 0, max(spare - lacking, 0) / len(needed)
    return size, [(a + (b - a) * share + rest) * size + 2 * _PAD for a, b in zip(needed, wanted, strict=True)]
