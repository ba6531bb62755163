"""A study's figures: groups side by side, and trends over nights."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.reports.content import Chart, shortened
from workbench.reports.formats.drawing import INK, MUTED, PAGE_WIDTH_IN, PALETTE
from workbench.study.tables import Subject, groups_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 60
_MOST_GROUPS = 12
_LEAST_FOR_BOX = 5
_MOST_LINES = 150  # in a group; more would only make a blot
_ACROSS, _DOWN = 5, 4
_MARKERS = "os^Dv<>"


def _look(index: int) -> dict[str, Any]:
    return {"color": PALETTE[index % len(PALETTE)], "marker": _MARKERS[index % len(_MARKERS)]}


def groups_chart(subjects: Sequence[Subject], width_in: float, mark: str) -> Chart:
    every = groups_of(subjects)
    groups = dict(list(every.items())[:_MOST_GROUPS])

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        for index, members in enumerate(groups.values()):
            means = np.array([member.mean_tst_percent for member in members])
            lines = {"color": INK, "linewidth": 0.7}
            axes.plot([index - 0.25, index + 0.25], [np.median(means)] * 2, color=INK, linewidth=1.4)
            if len(means) >= _LEAST_FOR_BOX:
                looks: dict[str, Any] = {
                    f"{part}props": lines for part in ("box", "whisker", "cap", "median")
                }
                axes.boxplot(means, positions=[index], widths=0.5, showfliers=False, **looks)
            shown = np.sort(means)[np.linspace(0, len(means) - 1, min(len(means), 500)).astype(int)]
            spread = (np.arange(len(shown)) * 0.618 + 0.5) % 1 * 0.36 - 0.18
            axes.plot(
                index + spread,
                shown,
                linestyle="",
                markersize=4 if len(shown) < 100 else 2,
                alpha=0.75,
                zorder=3,
                markeredgewidth=0,
                clip_on=False,
                **_look(index),
            )
        crowded = len(groups) > width_in * 1.2
        names = [
            f"{shortened(name, 14)}{' ' if crowded else chr(10)}n = {len(members)}"
            for name, members in groups.items()
        ]
        axes.set_xticks(range(len(groups)), names, color=INK, rotation=60 * crowded)
        top = 1.1 * max(subject.mean_tst_percent for subject in subjects) or 1
        axes.set(ylabel="TST%", xlim=(-0.6, len(groups) - 0.4), ylim=(0, top))
        axes.grid(axis="y")

    caption = "One dot for each subject's mean; the bar is the median, a box the quartiles."
    return Chart(
        name="groups",
        title=f"Groups{mark}",
        caption=caption + f" The first {_MOST_GROUPS} groups." * (len(every) > _MOST_GROUPS),
        size_in=(width_in, 2.5),
        draw=draw,
    )


def trends_chart(subjects: Sequence[Subject], width_in: float, mark: str) -> Chart:
    """Subjects with one visit are left out: they would pull the first median, and so fake a trend."""
    groups = {
        (index, name): followed
        for index, (name, members) in enumerate(list(groups_of(subjects).items())[:_MOST_GROUPS])
        if (followed := [member for member in members if len(member.visits) > 1])
    }

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        thick = []
        for (index, _), members in groups.items():
            by_visit = defaultdict(list)
            for member in members:
                for visit, value in zip(member.visits, member.tst_percents, strict=True):
                    by_visit[visit].append(value)
            shown = members[:: math.ceil(len(members) / _MOST_LINES)]
            visits = np.concatenate([[*member.visits, np.nan] for member in shown])
            values = np.concatenate([[*member.tst_percents, np.nan] for member in shown])
            axes.plot(visits, values, color=_look(index)["color"], linewidth=0.5, alpha=0.35)
            medians = [np.median(by_visit[visit]) for visit in sorted(by_visit)]
            thick += axes.plot(
                sorted(by_visit), medians, linewidth=1.8, markersize=4, zorder=3, **_look(index)
            )
        if any(subject.group for subject in subjects):
            axes.legend(
                thick,
                [shortened(name, 14) for _, name in groups],
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=3,
                borderaxespad=0,
                columnspacing=1,
            )
        axes.set(xlabel="Visit", ylabel="TST%", ylim=(0, None))
        axes.locator_params(axis="x", integer=True)
        axes.grid(axis="y")

    sampled = any(len(members) > _MOST_LINES for members in groups.values())
    return Chart(
        name="trends",
        title=f"Over the nights{mark}",
        caption=f"Thin lines are {'a sample of the ' * sampled}subjects with several visits, "
        "thick ones their groups' medians.",
        size_in=(width_in, 2.5),
        draw=draw,
    )


def subject_charts(subjects: Sequence[Subject], mark: str) -> Iterator[Chart]:
    """A small panel for each subject, all on one scale."""
    looks = {
        member.group: _look(index)
        for index, members in enumerate(groups_of(subjects).values())
        for member in members
    }
    people: dict[str, list[Subject]] = defaultdict(list)
    for subject in subjects:
        people[subject.name].append(subject)
    names = list(people)[:MOST_PANELS]
    shown = [subject for name in names for subject in people[name]]
    top = 1.12 * max(max(subject.tst_percents) for subject in shown) or 1
    visits = [visit for subject in shown for visit in subject.visits]

    def draw(page: Sequence[str], figure: "Figure") -> None:
        grid = figure.subplots(
            math.ceil(len(page) / _ACROSS), _ACROSS, sharex=True, sharey=True, squeeze=False
        )
        for axes in grid.flat[len(page) :]:
            axes.set_visible(False)
        for axes, name in zip(grid.flat, page, strict=False):
            for subject in people[name]:
                axes.plot(
                    subject.visits, subject.tst_percents, markersize=3, clip_on=False, **looks[subject.group]
                )
            groups = ", ".join(subject.group for subject in people[name] if subject.group)
            axes.set_title(shortened(f"{name} ({groups})" if groups else name, 20), size=7, loc="left", pad=3)
            axes.set(xlim=(min(visits) - 0.4, max(visits) + 0.4), ylim=(0, top))
            axes.locator_params(axis="x", integer=True, nbins=5)
            axes.locator_params(axis="y", nbins=3)
            axes.tick_params(labelbottom=True)
            axes.grid(axis="y")
        figure.supxlabel("Visit", size=7.5, color=MUTED)
        figure.supylabel("TST%", size=7.5, color=MUTED)

    for number, first in enumerate(range(0, len(names), _ACROSS * _DOWN), 1):
        page = names[first : first + _ACROSS * _DOWN]
        rest = f" The first {MOST_PANELS} of {len(people):,} subjects; the workbook has all." * (
            len(people) > MOST_PANELS
        )
        yield Chart(
            name=f"subjects-{number}",
            title=f"Each subject's trend{mark}",
            caption=f"All panels share one scale.{rest}",
            size_in=(PAGE_WIDTH_IN, 0.5 + 0.98 * math.ceil(len(page) / _ACROSS)),
            draw=partial(draw, page),
        )
