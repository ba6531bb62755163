"""The figures on the first page of a night's report."""

import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.analysis.summary.night import STAGES, Rate, Share, clock_edges_s, shares, stage_spans
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, union
from workbench.model.timetext import length_text
from workbench.reports.content import Chart, shortened
from workbench.reports.formats.drawing import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PAGE_WIDTH_IN,
    PURPLE,
    SHADE,
    VERMILION,
)
from workbench.reports.night.gathering import Night
from workbench.reports.night.sleep import sleep_bars

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Lane = tuple[float, Callable[[Any], None]]  # its height in inches, and what draws it

_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_DENSITY_FROM_S = 3600  # in anything shorter the single bouts can be told apart
_MOST_BARS = 9  # a lab's own sites or stages can be many; the tables have all
_BAR_HEIGHT_IN = 1.65


def _step_s(span_s: tuple[float, float], most: int, least_s: float = 0) -> float:
    needed_s = max((span_s[1] - span_s[0]) / most, least_s)
    return next((step for step in _STEPS_S if step >= needed_s), 86400 * np.ceil(needed_s / 86400))


def timeline(night: Night) -> Chart:
    start_s, end_s = night.span_s
    end_s = max(end_s, start_s + 1)
    unmeasured = subtract((start_s, end_s), night.measured)
    lanes = [*_density_lane(night), _events_lane(night), *_stage_lane(night)]
    for rate, name, colour in zip(night.rates or (), ("Heart", "Breaths"), (VERMILION, GREEN), strict=False):
        lanes += [_rate_lane(rate, f"{name}\n(/min)", colour)] if rate.coverage_percent else []

    def draw(figure: "Figure") -> None:
        heights = [height for height, _ in lanes]
        column = figure.subplots(len(lanes), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        step_s = _step_s((start_s, end_s), 11, 3600 * night.is_long)
        ticks_s = clock_edges_s(night.document, (start_s, end_s), step_s).tolist()
        column[-1].set_xticks(ticks_s, [night.clock_text(tick_s, seconds=step_s < 60) for tick_s in ticks_s])
        for axes, (_, draw_lane) in zip(column, lanes, strict=True):
            draw_lane(axes)
            axes.broken_barh(
                _bars(night, unmeasured),
                (0, 1),
                color="#dde3e9",
                lw=0,
                transform=axes.get_xaxis_transform(),
                zorder=0,
            )
            axes.grid(axis="x")
            axes.set_xlim(start_s, end_s)
            axes.yaxis.label.set(rotation=0, ha="right", va="center", size=7)

    clock = "Clock time." if night.document.start_time else "Time from the start of the recording."
    return Chart(
        name="timeline",
        title="The night" + " (simulated)" * night.document.simulated,
        caption=clock + " Grey stretches are not measured." * bool(len(unmeasured)),
        size_in=(PAGE_WIDTH_IN, 0.5 + sum(height + 0.09 for height, _ in lanes)),
        draw=draw,
    )


def _bars(night: Night, spans: Spans) -> list[tuple[float, float]]:
    # What no printer could tell apart is merged, so that the file does not grow with the bouts.
    merged = union(spans, bridge_s=(night.span_s[1] - night.span_s[0]) / 2500)
    return [(start_s, end_s - start_s) for start_s, end_s in merged.tolist()]


def _density_lane(night: Night) -> list[Lane]:
    if night.track is None or night.span_s[1] - night.span_s[0] < _DENSITY_FROM_S:
        return []
    scratching = intersect(night.track.scratch_spans, night.measured)

    def draw(axes: Any) -> None:
        step_s = _step_s(night.span_s, 200, 60)
        edges_s = clock_edges_s(night.document, night.span_s, step_s)
        per_minute_s = covered_s(np.column_stack([edges_s[:-1], edges_s[1:]]), scratching) * 60 / step_s
        axes.stairs(per_minute_s, edges_s, fill=True, color=BLUE, linewidth=0)
        axes.set(ylabel="Scratching\n(s/min)", ylim=(0, max(per_minute_s.max() * 1.05, 1)))
        axes.locator_params(axis="y", nbins=3)

    return [(0.55, draw)]


def _events_lane(night: Night) -> Lane:
    bars: list[tuple[str, Spans, str]] = []
    marks: list[tuple[str, np.ndarray, str, str]] = []
    if night.track:
        segments = night.track.segments
        bars.append(("Bouts", intersect(night.track.scratch_spans, night.measured), BLUE))
        if len(flagged_s := segments.spans[segments.flagged & segments.standing].mean(axis=1)):
            marks.append(("Flagged", flagged_s, "d", ORANGE))
    if night.reference:
        bars.append(
            (
                shortened(night.reference.name, 14),
                intersect(night.reference.scratch_spans, night.measured),
                MUTED,
            )
        )
    if night.moves:
        turns = [
            ("Turns left", night.moves.left_s, "<", INK),
            ("Turns right", night.moves.right_s, ">", INK),
        ]
        marks += turns * (night.moves.turnovers is not None)
        bars += [("Out of bed", night.moves.out_of_bed, PURPLE)] * bool(len(night.moves.out_of_bed))
    bars = [*(bars or [("Not scored", as_spans([]), MUTED)]), *sleep_bars(night)]

    def draw(axes: Any) -> None:
        for row, (_, spans, colour) in enumerate(bars):
            axes.broken_barh(_bars(night, spans), (row - 0.36, 0.72), color=colour, linewidth=0.25)
        grain_s = max(night.span_s[1] - night.span_s[0], 1) / 500
        for row, (_, times_s, shape, colour) in enumerate(marks, len(bars)):
            times_s = np.unique(np.rint(times_s / grain_s)) * grain_s
            axes.plot(
                times_s, np.full(len(times_s), row), shape, color=colour, markersize=4, markeredgewidth=0
            )
        names = [each[0] for each in (*bars, *marks)]
        axes.set_yticks(range(len(names)), names, color=INK)
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)

    return 0.145 * (len(bars) + len(marks)) + 0.05, draw


def _stage_lane(night: Night) -> list[Lane]:
    stages = {name: spans for name, spans in stage_spans(night.document).items() if name in STAGES}

    def draw(axes: Any) -> None:
        for row, spans in enumerate(stages.values()):
            axes.broken_barh(_bars(night, spans), (row - 0.45, 0.9), color=INK, alpha=0.75, linewidth=0)
        axes.set_yticks(range(len(stages)), list(stages), size=6)
        axes.set(ylim=(len(stages) - 0.4, -0.6), ylabel="Stage")

    return [(0.1 * len(stages) + 0.03, draw)] if stages else []


def _rate_lane(rate: Rate, name: str, colour: str) -> Lane:
    def draw(axes: Any) -> None:
        known = np.isfinite(rate.per_min)
        alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
        axes.plot(rate.times_s, rate.per_min, color=colour, linewidth=0.8)
        axes.plot(rate.times_s[alone], rate.per_min[alone], ".", color=colour, markersize=1.5)
        low, high = np.nanmin(rate.per_min), np.nanmax(rate.per_min)
        axes.set(ylabel=name, ylim=(0.85 * low - 1, 1.15 * high + 1))  # a steady rate should look steady
        axes.locator_params(axis="y", nbins=3, integer=True)

    return 0.38, draw


def by_hour(night: Night) -> tuple[str, np.ndarray, list[Share]]:
    """The name of the step, its edges and the shares. A short recording is cut finer than by the hour."""
    step_s = _step_s(night.span_s, 24, 3600) if night.is_long else _step_s(night.span_s, 12, 60)
    edges_s = clock_edges_s(night.document, night.span_s, step_s)
    parts = [as_spans(pair) for pair in itertools.pairwise(edges_s)]
    name = {60: "minute", 3600: "hour"}.get(int(step_s))
    name = name or (f"{step_s / 60:g} minutes" if step_s < 3600 else f"{step_s / 3600:g} hours")
    return name, edges_s, shares(night.track, night.measured, parts) if night.track else []


def breakdowns(night: Night) -> list[Chart]:
    """By hour, by site and, with a hypnogram, by stage; together as wide as the page."""
    if night.track is None:
        return []
    side_in = 2.05 if night.stages else 2.8
    sites_s = night.summary.tst_by_site_s
    if len(sites_s) > _MOST_BARS:
        ranked = sorted(sites_s.items(), key=lambda site: -site[1])
        sites_s = dict(ranked[: _MOST_BARS - 1]) | {"the rest": sum(s for _, s in ranked[_MOST_BARS - 1 :])}
    sides = [
        _side_chart(
            night,
            "site",
            list(sites_s),
            list(sites_s.values()),
            list(map(length_text, sites_s.values())),
            "Scratching time.",
            side_in,
        )
    ]
    if night.stages:
        percents = [share.tst_percent or 0.0 for share in night.stages.values()][:_MOST_BARS]
        labels = [f"{percent:.2f} %" for percent in percents]
        caption = "Share of each stage spent scratching."
        sides.append(
            _side_chart(
                night, "sleep stage", list(night.stages)[:_MOST_BARS], percents, labels, caption, side_in
            )
        )
    return [_hour_chart(night, PAGE_WIDTH_IN - side_in * len(sides)), *sides]


def _hour_chart(night: Night, width_in: float) -> Chart:
    step, edges_s, parts = by_hour(night)
    unit_s, unit = (60, "minutes") if max(part.tst_s for part in parts) >= 120 else (1, "seconds")
    whole = [part.tm_s > 0.98 * (edges_s[1] - edges_s[0]) for part in parts]

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        heights = [part.tst_s / unit_s for part in parts]
        faces = [BLUE if full else SHADE for full in whole]
        axes.bar(np.arange(len(parts)) + 0.5, heights, 0.84, color=faces, edgecolor=BLUE, linewidth=0.7)
        ticks = range(0, len(edges_s), int(np.ceil(len(edges_s) / (width_in * 1.9))))
        axes.set_xticks(ticks, [night.clock_text(edges_s[tick]) for tick in ticks])
        axes.set(ylabel=unit, xlim=(0, len(parts)), ylim=(0, max(max(heights) * 1.08, 1)))
        axes.locator_params(axis="y", nbins=4)
        axes.grid(axis="y")

    return Chart(
        name="by-hour",
        title=f"By {step}" + " (simulated)" * night.document.simulated,
        caption="Scratching time." + " Hollow bars are only partly measured." * (not all(whole)),
        size_in=(width_in, _BAR_HEIGHT_IN),
        draw=draw,
    )


def _side_chart(
    night: Night,
    what: str,
    names: Sequence[str],
    values: Sequence[float],
    labels: Sequence[str],
    caption: str,
    width_in: float,
) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        bars = axes.barh(range(len(names)), values, 0.62, color=BLUE)
        axes.bar_label(bars, labels, padding=3, size=7)
        axes.set_yticks(range(len(names)), [shortened(name, 12) for name in names], color=INK)
        axes.set(
            xticks=[], xlim=(0, 1.9 * max(values, default=0) or 1), ylim=(max(len(names), 4) - 0.5, -0.5)
        )
        axes.tick_params(axis="y", length=0)
        axes.spines[["bottom", "left"]].set_visible(False)
        if not names:
            axes.text(0, 0, "No scratching", color=MUTED)

    return Chart(
        name=f"by-{what.replace(' ', '-')}",
        title=f"By {what.split()[-1] if night.document.simulated else what}"
        + " (simulated)" * night.document.simulated,
        caption=caption,
        size_in=(width_in, _BAR_HEIGHT_IN),
        draw=draw,
    )
