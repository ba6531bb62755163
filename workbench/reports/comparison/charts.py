"""Bland–Altman plots and scatters of one measure taken in two ways."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.algorithms.agreement import Floats, Pairing
from workbench.algorithms.reliability import Limits, limits_of_agreement
from workbench.analysis.comparison.tracks import Compared
from workbench.model.intervals import Spans
from workbench.model.plural import count_text
from workbench.reports.content import Chart, shortened
from workbench.reports.formats.drawing import BLUE, INK, MUTED, PAGE_WIDTH_IN, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MANY_POINTS = 1000
_CELLS_ACROSS = 80
_SIZE_IN = (PAGE_WIDTH_IN / 2, 2.5)


@dataclass(frozen=True, kw_only=True, eq=False)
class Paired:
    """Each item's value by the reference and by the track."""

    name: str  # begins the figures' file names
    quantity: str
    unit: str
    item: str  # what one point is
    reference_name: str
    track_name: str
    reference: Floats
    track: Floats
    simulated: bool
    missed: Sequence[float] | Floats = ()  # values of items that only the reference has
    extra: Sequence[float] | Floats = ()
    track_first: bool = False  # differences take the sign of the table that they stand beside
    subjects: Sequence[str] = ()  # whose each item is, where a subject may have several

    @property
    def difference_unit(self) -> str:
        return "points" if self.unit == "%" else self.unit

    @property
    def means(self) -> Floats:
        return (self.reference + self.track) / 2

    @property
    def differences(self) -> Floats:
        return self.track - self.reference if self.track_first else self.reference - self.track

    @property
    def direction_text(self) -> str:
        return (
            f"Positive means that the track's {self.quantity} is too {'long' if self.track_first else 'low'}."
        )

    @property
    def limits(self) -> Limits | None:
        return limits_of_agreement(self.differences, self.subjects)

    @property
    def limits_text(self) -> str:
        limits = self.limits
        if limits is None:
            return f"With fewer than two {self.item}s, the limits of agreement are undefined."
        return (
            f"{count_text(limits.n, self.item)}. Bias {limits.bias:z.2f} {self.difference_unit}; 95 % limits "
            f"of agreement (bias ± 1.96 SD) {limits.low:z.2f} to {limits.high:z.2f} {self.difference_unit}. "
            f"{self.direction_text}"
        )


def paired_durations(compared: Compared, *, simulated: bool) -> Paired:
    pairing = compared.pairing
    return Paired(
        name="bout",
        quantity="bout duration",
        unit="s",
        item="matched bout",
        reference_name=compared.figures.reference,
        track_name=compared.track.name,
        reference=pairing.reference.durations_s[pairing.matched],
        track=pairing.partner_durations_s[pairing.matched],
        missed=pairing.reference.durations_s[~pairing.matched],
        extra=pairing.found.durations_s[pairing.extra],
        simulated=simulated,
        track_first=True,
    )


def spans_of_points(pairing: Pairing) -> tuple[Spans, Spans, Spans]:
    """When the matched, missed and extra bouts of `paired_durations` happen."""
    theirs = pairing.reference.spans
    return theirs[pairing.matched], theirs[~pairing.matched], pairing.found.spans[pairing.extra]


def visible_points(x: ArrayLike, y: ArrayLike) -> Floats:
    """As (n, 2). Of very many points, those that would hide behind another are left out."""
    points = np.column_stack(np.broadcast_arrays(x, y)).astype(np.float64)
    if len(points) <= _MANY_POINTS:
        return points
    cells = np.rint(points / (np.ptp(points, axis=0) + 1e-9) * _CELLS_ACROSS)
    return points[np.unique(cells, axis=0, return_index=True)[1]]


def bland_altman_chart(paired: Paired) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.axhline(0, color=MUTED, linewidth=0.5)
        axes.plot(
            *visible_points(paired.means, paired.differences).T, "o", color=BLUE, **_dots(len(paired.track))
        )
        if limits := paired.limits:
            lines = {"+1.96 SD": limits.high, "bias": limits.bias, "−1.96 SD": limits.low}
            for name, value in lines.items():
                axes.axhline(
                    value, color=INK, linewidth=0.8, linestyle="-" if name == "bias" else (0, (4, 3))
                )
            apart = limits.sd > 0.06 * np.ptp(axes.get_ylim())
            named = lines if apart else {"bias": limits.bias}
            side = axes.secondary_yaxis("right")
            side.set_ticks(list(named.values()), list(named), fontsize=6.5)
            side.spines["right"].set_visible(False)
        axes.set_xlabel(f"Mean of the two ({paired.unit})")
        names = shortened(paired.reference_name, 12), shortened(paired.track_name, 16)
        difference = " − ".join(reversed(names) if paired.track_first else names)
        axes.set_ylabel(f"{difference} ({paired.difference_unit})")

    return Chart(
        name=f"{paired.name}-bland-altman",
        title=f"Bland–Altman: {paired.quantity}" + " (simulated)" * paired.simulated,
        caption=paired.limits_text,
        size_in=_SIZE_IN,
        draw=draw,
    )


def scatter_chart(paired: Paired) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        top = 1.06 * np.r_[paired.reference, paired.track, paired.missed, paired.extra].max(initial=0) or 1
        axes.plot([0, top], [0, top], color=MUTED, linewidth=0.6)
        axes.plot(
            *visible_points(paired.reference, paired.track).T, "o", color=BLUE, **_dots(len(paired.track))
        )
        lone: dict[str, Any] = {
            "markersize": 4,
            "color": VERMILION,
            "clip_on": False,
            "markerfacecolor": "none",
        }
        if len(paired.missed):
            axes.plot(*visible_points(paired.missed, 0).T, "x", label="missed", **lone)
        if len(paired.extra):
            axes.plot(*visible_points(0, paired.extra).T, "^", label="extra", **lone)
        if len(paired.missed) or len(paired.extra):
            axes.legend(loc="lower right", handletextpad=0.1)
        axes.set(xlim=(0, top), ylim=(0, top))
        axes.set_xlabel(f"{shortened(paired.reference_name)} ({paired.unit})")
        axes.set_ylabel(f"{shortened(paired.track_name)} ({paired.unit})")

    return Chart(
        name=f"{paired.name}-scatter",
        title=f"Scatter of {paired.quantity}" + " (simulated)" * paired.simulated,
        caption=f"One dot for each {paired.item}. On the line, the two agree.",
        size_in=_SIZE_IN,
        draw=draw,
    )


def _dots(count: int) -> dict[str, Any]:
    return {"markersize": 4 if count < 300 else 2, "alpha": 0.7 if count < 300 else 0.4, "markeredgewidth": 0}
