"""A study's figures by subject and by group, and its agreement with the reference."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.algorithms.reliability import intraclass_correlation
from workbench.model.names import natural_key
from workbench.reports.comparison.charts import Paired
from workbench.reports.content import Cell, Column, Table
from workbench.study.rows import NightRow

NO_GROUP = "no group"


@dataclass(frozen=True)
class Subject:
    """One subject's measured nights in one group; in a crossover trial a person is in several."""

    name: str
    group: str
    nights: Sequence[NightRow]  # by visit

    @property
    def visits(self) -> list[int]:
        return list(self._by_visit)

    @property
    def tst_percents(self) -> list[float]:
        """The mean of each visit's nights."""
        return [sum(own) / len(own) for own in self._by_visit.values()]

    @property
    def mean_tst_percent(self) -> float:
        return float(np.mean([night.tst_percent or 0.0 for night in self.nights]))

    @cached_property
    def _by_visit(self) -> dict[int, list[float]]:
        values = defaultdict(list)
        for night in self.nights:
            values[1 if night.visit is None else night.visit].append(night.tst_percent or 0.0)
        return values


def subjects_of(rows: Sequence[NightRow]) -> list[Subject]:
    nights: dict[tuple[str, str], list[NightRow]] = defaultdict(list)
    for row in rows:
        if row.tst_percent is not None:
            nights[row.subject or row.night, row.group].append(row)
    subjects = [Subject(*key, sorted(own, key=lambda row: row.visit or 0)) for key, own in nights.items()]
    return sorted(subjects, key=lambda subject: (natural_key(subject.name), subject.visits))


def groups_of(subjects: Sequence[Subject]) -> dict[str, list[Subject]]:
    groups: dict[str, list[Subject]] = defaultdict(list)
    unnamed = NO_GROUP if any(subject.group for subject in subjects) else "all"
    for subject in sorted(subjects, key=lambda subject: (not subject.group, natural_key(subject.group))):
        groups[subject.group or unnamed].append(subject)
    return dict(groups)


def subjects_table(subjects: Sequence[Subject]) -> Table:
    def row(subject: Subject) -> list[Cell]:
        values = subject.tst_percents
        slope = float(np.polyfit(subject.visits, values, 1)[0]) if len(set(subject.visits)) > 1 else None
        return [
            subject.name,
            subject.group,
            len(subject.nights),
            subject.mean_tst_percent,
            values[0],
            values[-1],
            slope,
        ]

    return Table(
        name="subjects",
        title="Subjects",
        columns=[
            Column("subject", "Subject"),
            Column("group", "Group", detail=not any(subject.group for subject in subjects)),
            Column("nights", "Nights", 0),
            *(Column(f"{key}_tst_percent", key, 2, "TST%") for key in ("mean", "first", "last")),
            Column("slope_points_per_visit", "slope", 2, "TST%"),
        ],
        rows=[row(subject) for subject in subjects],
        notes=[
            "The slope is the least-squares change of TST% from one visit to the next, in percentage points."
        ],
    )


def groups_table(subjects: Sequence[Subject]) -> Table:
    def row(name: str, members: Sequence[Subject]) -> list[Cell]:
        means = np.array([member.mean_tst_percent for member in members])
        sd = float(means.std(ddof=1)) if len(means) > 1 else None
        nights = sum(len(member.nights) for member in members)
        return [
            name,
            len(members),
            nights,
            float(means.mean()),
            sd,
            *np.percentile(means, [25, 50, 75]).tolist(),
        ]

    measures = {
        "mean": "mean",
        "sd": "SD",
        "q1": "lower quartile",
        "median": "median",
        "q3": "upper quartile",
    }
    return Table(
        name="groups",
        title="Groups",
        columns=[
            Column("group", "Group"),
            Column("subjects", "Subjects", 0),
            Column("nights", "Nights", 0),
            *(Column(f"{key}_tst_percent", title, 2, "TST%") for key, title in measures.items()),
        ],
        rows=[row(*group) for group in groups_of(subjects).items()],
        notes=["Each subject counts once, with the mean of their nights. No test of significance is made."],
    )


def paired_nights(rows: Sequence[NightRow], *, by_subject: bool = False) -> Paired:
    """TST% by the reference and by the result, for each night that has both or as each subject's means."""
    compared = [row for row in rows if row.reference_tst_percent is not None]
    pairs: dict[str, list[tuple[float | None, float | None]]] = defaultdict(list)
    for row in compared:
        pairs[(by_subject and row.subject) or row.night].append((row.reference_tst_percent, row.tst_percent))
    theirs, ours = np.array([np.array(own, float).mean(axis=0) for own in pairs.values()]).reshape(-1, 2).T
    references = {row.reference for row in compared}
    return Paired(
        name="tst",
        quantity="TST%",
        unit="%",
        item="subject" if by_subject else "night",
        reference_name=references.pop() if len(references) == 1 else "reference",
        track_name="result",
        reference=theirs,
        track=ours,
        simulated=any(row.simulated for row in compared),
        subjects=() if by_subject else [row.subject or row.night for row in compared],
    )


def agreement_table(rows: Sequence[NightRow]) -> Table | None:
    """None where no night has a reference."""
    nights, subjects = paired_nights(rows), paired_nights(rows, by_subject=True)
    if not len(nights.track):
        return None

    def row(name: str, paired: Paired) -> list[Cell]:
        limits, icc = paired.limits, intraclass_correlation(np.column_stack([paired.reference, paired.track]))
        spread = (limits.sd, limits.low, limits.high) if limits else (None, None, None)
        correlation = (icc.value, icc.low, icc.high) if icc else (None, None, None)
        return [name, len(paired.track), float(paired.differences.mean()), *spread, *correlation]

    repeated = len(subjects.track) < len(nights.track)
    differences = {"bias": "bias", "sd": "SD", "lower_limit": "lower limit", "upper_limit": "upper limit"}
    correlations = {"icc": "estimate", "icc_low_95": "95 % from", "icc_high_95": "95 % to"}
    notes = [
        f"Differences are {nights.reference_name} minus result, in percentage points of each night's Tm, so "
        "positive means that the result counts too little. The "
        "limits of agreement are the bias ± 1.96 SD. ICC(2,1): two-way random effects, absolute agreement, "
        "single measures; undefined with fewer than three pairs."
    ]
    if repeated:
        notes += _notes_on_repeats(len(nights.track), len(subjects.track))
    return Table(
        name="agreement",
        title=f"Agreement of TST% with {nights.reference_name}",
        columns=[
            Column("unit", "Over"),
            Column("n", "n", 0),
            *(Column(f"{key}_points", title, 2, "Difference (points)") for key, title in differences.items()),
            *(Column(key, title, 3, "ICC") for key, title in correlations.items()),
        ],
        rows=[row("nights", nights), *[row("subjects' means", subjects)] * repeated],
        notes=notes,
    )


def _notes_on_repeats(n_nights: int, n_subjects: int) -> list[str]:
    if n_subjects == 1:
        return ["All the nights are one subject's, so the limits apply to that subject's nights alone."]
    return [
        "The row 'nights' applies to one night of one subject: use it to judge a night's figure. Its SD "
        "joins the variances between and within subjects (Bland and Altman 2007, repeated measurements). "
        "Its ICC interval takes the nights as independent, and is too narrow.",
        f"The row 'subjects' means' applies only to a subject's mean over about {n_nights / n_subjects:.0f} "
        "nights. Single nights often fall outside its limits.",
    ]
