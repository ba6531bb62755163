"""Every declared outcome, by subject and by group."""

from collections.abc import Sequence

import numpy as np

from workbench.analysis.outcome import Outcome, outcomes
from workbench.reports.content import Cell, Column, Table
from workbench.study.rows import NightRow
from workbench.study.tables import Subject, groups_of


def means_of(rows: Sequence[NightRow]) -> dict[str, float]:
    """By outcome, over the nights in which it is known."""
    nights = [night.cells() for night in rows]
    means = {}
    for each in outcomes():
        known = [value for night in nights if isinstance(value := night[each.key], int | float)]
        if known and each.listed and each.averaged:
            means[each.key] = float(np.mean(known))
    return means


def mean_sd_median(values: Sequence[float]) -> tuple[float, float | None, float]:
    sd = float(np.std(values, ddof=1)) if len(values) > 1 else None
    return float(np.mean(values)), sd, float(np.median(values))


def _known(means: Sequence[dict[str, float]]) -> list[Outcome]:
    return [each for each in outcomes() if any(each.key in own for own in means)]


def by_subject(subjects: Sequence[Subject]) -> Table:
    means = [means_of(subject.nights) for subject in subjects]
    known = _known(means)
    return Table(
        name="subject outcomes",
        title="Outcomes by subject",
        columns=[
            Column("subject", "Subject"),
            Column("group", "Group"),
            *(Column(f"mean_{each.key}", each.full_title, 2) for each in known),
        ],
        rows=[
            [subject.name, subject.group, *(own.get(each.key) for each in known)]
            for subject, own in zip(subjects, means, strict=True)
        ],
        notes=["Each is the mean of the subject's nights in which that outcome is known."],
    )


def by_group(subjects: Sequence[Subject]) -> Table:
    groups = {
        name: [means_of(each.nights) for each in members] for name, members in groups_of(subjects).items()
    }
    rows: list[list[Cell]] = []
    for each in _known([own for means in groups.values() for own in means]):
        for name, means in groups.items():
            if values := [own[each.key] for own in means if each.key in own]:
                rows.append([each.key, each.full_title, name, len(values), *mean_sd_median(values)])
    return Table(
        name="group outcomes",
        title="Outcomes by group",
        columns=[
            Column("outcome", "Column", detail=True),
            Column("title", "Outcome"),
            Column("group", "Group", detail=len(groups) == 1),
            Column("subjects", "Subjects", 0),
            *(Column(title.lower(), title, 2) for title in ("Mean", "SD", "Median")),
        ],
        rows=rows,
        notes=["Each subject counts once, with the mean of their nights in which that outcome is known."],
    )
