"""The change in each outcome from a subject's baseline visit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from workbench.analysis.outcome import Outcome, outcomes
from workbench.model.names import natural_key
from workbench.reports.content import Cell, Column, Table
from workbench.study.outcome_tables import mean_sd_median, means_of
from workbench.study.rows import OK, NightRow

_HEADLINES = ("scratch_s_per_hour", "bouts_per_hour", "tst_percent", "sleep_efficiency_percent")


@dataclass(frozen=True, kw_only=True)
class Visit:
    subject: str
    group: str
    number: int
    nights: int  # those that were measured
    means: Mapping[str, float]
    baseline: Mapping[str, float] | None  # the means of the baseline visit; None in that visit itself

    def change(self, key: str) -> float | None:
        known = self.baseline and key in self.baseline and key in self.means
        return self.means[key] - self.baseline[key] if known and self.baseline else None


def visits_of(rows: Sequence[NightRow], baseline: int | None = None) -> list[Visit]:
    """By default the baseline is each subject's first visit. No other stands in for one that failed."""
    nights: dict[str, dict[int, list[NightRow]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row.subject and row.visit is not None:
            nights[row.subject][row.visit].append(row)
    visits = []
    for subject in sorted(nights, key=natural_key):
        measured = {
            number: [row for row in own if row.status == OK] for number, own in nights[subject].items()
        }
        means = {number: means_of(own) for number, own in measured.items()}
        first = min(means) if baseline is None else baseline
        visits += [
            Visit(
                subject=subject,
                group=nights[subject][number][0].group,
                number=number,
                nights=len(measured[number]),
                means=means[number],
                baseline=None if number == first else means.get(first, {}),
            )
            for number in sorted(means)
        ]
    return visits


def by_visit(visits: Sequence[Visit], *, whole: bool) -> Table:
    """For the workbook, `whole` has every outcome; a page has room for the main ones of one subject."""
    known = _known(visits, None if whole else _HEADLINES)
    followed = any(visit.baseline is not None for visit in visits)
    columns = [
        Column("subject", "Subject", detail=not whole),
        Column("group", "Group", detail=not any(visit.group for visit in visits)),
        Column("visit", "Visit", 0),
        Column("nights", "Nights", 0),
    ]
    for each in known:
        columns += [Column(f"mean_{each.key}", "mean", 2, _short(each))]
        columns += [Column(f"change_{each.key}", "change", 2, _short(each), detail=not followed)]

    def cells(visit: Visit, key: str) -> list[Cell]:
        return [visit.means.get(key), "" if visit.baseline is None else visit.change(key)]

    return Table(
        name="visits",
        title="Change from baseline" if followed else "Means of the nights",
        columns=columns,
        rows=[
            [it.subject, it.group, it.number, it.nights, *(c for each in known for c in cells(it, each.key))]
            for it in visits
        ],
        notes=[
            "A visit's figure is the mean of its measured nights."
            + " The change is that less the baseline visit's, whose own change is blank." * followed
        ],
    )


def by_group(visits: Sequence[Visit]) -> Table | None:
    """None where nobody has a baseline and another visit."""
    rows: list[list[Cell]] = []
    for each in _known(visits, _HEADLINES)[:2]:
        changes: dict[tuple[str, int], list[float]] = defaultdict(list)
        for visit in visits:
            if (change := visit.change(each.key)) is not None:
                changes[visit.group, visit.number].append(change)
        for group, number in sorted(changes, key=lambda key: (natural_key(key[0]), key[1])):
            own = changes[group, number]
            rows.append([each.key, each.full_title, group, number, len(own), *mean_sd_median(own)])
    if not rows:
        return None
    return Table(
        name="change by group",
        title="Change from baseline",
        columns=[
            Column("outcome", "Column", detail=True),
            Column("title", "Outcome"),
            Column("group", "Group", detail=not any(visit.group for visit in visits)),
            Column("visit", "Visit", 0),
            Column("subjects", "Subjects", 0),
            *(Column(f"{title.lower()}_change", title, 2, "Change") for title in ("Mean", "SD", "Median")),
        ],
        rows=rows,
        notes=["Of the subjects with measured nights at both visits. No test of significance is made."],
    )


def _known(visits: Sequence[Visit], keys: Sequence[str] | None) -> list[Outcome]:
    by_key = {each.key: each for each in outcomes()}
    return [by_key[key] for key in keys or by_key if any(key in visit.means for visit in visits)]


def _short(outcome: Outcome) -> str:
    titles = ("Scratching (s/h)", "Bouts (/h)", "TST%", "Sleep efficiency (%)")
    return dict(zip(_HEADLINES, titles, strict=True)).get(outcome.key, outcome.full_title)
