"""One line of the accuracy table, and the table as Markdown."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Row:
    data: str  # the recordings, and how they were kept out of any fit
    simulated: bool
    measure: str  # with its unit, such as "RMSE, s"
    result: str  # for scratching, by `auto`
    shino: str = ""  # the same measure by the paper's method, where it applies
    target: str = ""
    met: bool | None = None  # computed from the unrounded figure; None where there is no target


def markdown(rows: Iterable[Row]) -> str:
    lines = [("Data", "Kind", "Measure", "Target", "Result (`auto`)", "`shino`", "Met"), ("---",) * 7]
    for row in rows:
        kind = "simulated" if row.simulated else "real"
        met = "" if row.met is None else "yes" if row.met else "**no**"
        lines.append((row.data, kind, row.measure, row.target, row.result, row.shino, met))
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)
