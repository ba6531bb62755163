"""Turning a chart into a figure, an SVG or a PNG, in one style."""

import contextlib
import io
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.io import fonts
from workbench.io.files import replacing, writing
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Chart
from workbench.reports.formats.suffixes import known_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE_WIDTH_IN = 7.0
FIGURE_FORMATS = (".svg", ".png")

# After Okabe and Ito, so that they stay apart under colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
INK, MUTED, RULE, SHADE = "#1c2733", "#5a6773", "#c9d1d9", "#eef2f6"

_STYLE: dict[Any, Any] = {
    "font.family": [fonts.LATIN, fonts.JAPANESE],
    "font.size": 7.5,
    "text.parse_math": False,  # a '$' in a name is a '$'
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "figure.constrained_layout.w_pad": 0.08,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "lines.linewidth": 1.0,
    "svg.hashsalt": "workbench",
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in [("color", MUTED), ("labelsize", 7)]},
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in [("width", 0.6), ("size", 2.5)]},
}
_drawing = threading.RLock()  # matplotlib's settings belong to the whole process


@contextlib.contextmanager
def figure_of(chart: Chart) -> Iterator["Figure"]:
    """The drawn chart, whatever the user's own matplotlib settings. Render it inside the block."""
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    fonts.add_to_matplotlib()
    with _drawing, style.context(["default", _STYLE]):
        figure = Figure(figsize=chart.size_in, dpi=72, layout="constrained")
        chart.draw(figure)
        figure.suptitle(fonts.printable(chart.title), x=0.004, ha="left", size=9, weight="bold")
        for text in figure.findobj(Text):
            if not text.get_text().isascii():
                text.set_text("\n".join(map(fonts.printable, text.get_text().split("\n"))))
        yield figure


def picture(chart: Chart, suffix: str) -> bytes:
    """As '.svg', with letters as outlines so that no font is needed, or as '.png' at 300 dpi."""
    data = io.BytesIO()
    with figure_of(chart) as figure:
        metadata = {"Date": None, "Creator": None, "Format": None, "Type": None} if suffix == ".svg" else {}
        figure.savefig(data, format=suffix[1:], dpi=300, metadata=metadata)
    return data.getvalue()


def save_chart(chart: Chart, path: Path) -> None:
    data = picture(chart, known_suffix(path, FIGURE_FORMATS))
    with replacing(path) as draft:
        draft.write_bytes(data)


def save_charts(charts: Sequence[Chart], folder: Path, progress: Progress = SILENT) -> list[Path]:
    """Write each chart into a folder, in both formats."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    wanted = [(chart, folder / f"{chart.name}{suffix}") for chart in charts for suffix in FIGURE_FORMATS]
    for done, (chart, path) in enumerate(wanted):
        progress.update(done / len(wanted), "Saving figures")
        save_chart(chart, path)
    return [path for _, path in wanted]
