"""What tables and reports say, apart from any format. All text here is plain, never markup."""

import bisect
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from workbench.model.names import some_names as some_names
from workbench.model.names import text_width
from workbench.model.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNDEFINED = "undefined"
NOT_A_DEVICE = "Research software, not a medical device."
NOT_VALIDATED = f"{NOT_A_DEVICE} These figures have not been validated for diagnosis or treatment."

Cell = str | float | None  # None is undefined; the empty text is 'does not apply'


@dataclass(frozen=True)
class Column:
    key: str  # heads the column in CSV files and workbooks
    title: str  # heads it everywhere else
    decimals: int | None = None  # None for text
    group: str = ""  # a title above several columns
    detail: bool = False  # only CSV files and workbooks carry it

    @property
    def full_title(self) -> str:
        return f"{self.group}, {self.title}" if self.group else self.title


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    # The notes' facts again, as the columns that a CSV file repeats in every row.
    constants: Mapping[str, Cell | bool] = field(default_factory=dict)

    @property
    def shown_columns(self) -> list[Column]:
        return [column for column in self.columns if not column.detail]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each title above the columns and how many it spans; empty where there is none."""
        titles = [column.group for column in self.shown_columns]
        return [(title, len(list(run))) for title, run in itertools.groupby(titles)] if any(titles) else []

    def shown_row(self, row: int) -> list[str]:
        cells = zip(self.rows[row], self.columns, strict=True)
        return [cell_text(cell, column.decimals) for cell, column in cells if not column.detail]

    def shown_rows(self) -> list[list[str]]:
        return [self.shown_row(row) for row in range(len(self.rows))]

    def records(self) -> list[dict[str, Cell]]:
        return [
            {column.key: cell for column, cell in zip(self.columns, row, strict=True)} for row in self.rows
        ]


@dataclass(frozen=True, kw_only=True)
class Chart:
    name: str  # of its file
    title: str
    caption: str  # also read out in place of the picture
    size_in: tuple[float, float]
    draw: Callable[["Figure"], None]


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["heading", "body", "note", "notice"] = "body"


@dataclass(frozen=True)
class Tiles:
    """Headline numbers, each as its value, its name and a line of detail."""

    items: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Facts:
    """Statements, each after its name."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Charts:
    """Side by side, across the page."""

    items: Sequence[Chart]


Block = Text | Tiles | Facts | Charts | Table


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    subject: str  # whose night, or which study; on every page
    subtitle: str
    simulated: bool
    front: Sequence[Block]  # always printed as exactly one page
    rest: Sequence[Block]

    @property
    def footer(self) -> str:
        parts = [
            shortened(self.subject, 60),
            "Simulated data" * self.simulated,
            f"Scratch Workbench {__version__}",
            NOT_A_DEVICE,
        ]
        return " · ".join(part for part in parts if part)

    @property
    def charts(self) -> list[Chart]:
        return [
            chart for block in (*self.front, *self.rest) if isinstance(block, Charts) for chart in block.items
        ]


def cell_text(cell: Cell, decimals: int | None = 2) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or not math.isfinite(cell):
        return UNDEFINED
    return f"{cell:g}" if decimals is None else f"{cell:z.{decimals}f}"


def shortened(name: str, columns: int = 28) -> str:
    """A name cut to fit an axis."""
    widths = list(itertools.accumulate(map(text_width, name), initial=0))
    return name if widths[-1] <= columns else f"{name[: bisect.bisect_left(widths, columns) - 1]}…"
