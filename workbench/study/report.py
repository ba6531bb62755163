"""A study's report."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.analysis.sleep.nights import LEAST_COVERAGE_PERCENT, SHORTEST_NIGHT_S
from workbench.model.plural import count_text
from workbench.model.timetext import length_text
from workbench.model.version import __version__
from workbench.reports.comparison.charts import bland_altman_chart, scatter_chart
from workbench.reports.content import (
    NOT_VALIDATED,
    UNDEFINED,
    Block,
    Charts,
    Report,
    Text,
    Tiles,
)
from workbench.reports.formats.drawing import PAGE_WIDTH_IN
from workbench.study import change, charts, outcome_tables, tables
from workbench.study.night_tables import first_rows, night_tables, notices
from workbench.study.results import Study
from workbench.study.rows import OK, NightRow
from workbench.study.subject_page import nights_by_subject, subject_parts

_MOST_PICTURES = 12  # the others are on the subjects' own pages


def study_report(study: Study, rows: Sequence[NightRow]) -> Report:
    subjects = tables.subjects_of(rows)
    simulated = any(row.simulated for row in rows)
    mark = " (simulated)" * simulated
    followed = [subject for subject in subjects if len(subject.visits) > 1]
    front: list[Block] = [*(Text(notice, "notice") for notice in notices(rows)), _headline(rows, subjects)]
    rest: list[Block] = []
    if not subjects:
        front += [first_rows(table, 12) for table in night_tables(rows)]
    else:
        width_in = PAGE_WIDTH_IN / 2 if followed else PAGE_WIDTH_IN
        pictures = [charts.groups_chart(subjects, width_in, mark)]
        pictures += [charts.trends_chart(subjects, width_in, mark)] if followed else []
        front += [Charts(pictures), first_rows(tables.groups_table(subjects), 12)]
    if agreement := tables.agreement_table(rows):
        paired = tables.paired_nights(rows)
        front += [
            agreement,
            Charts([bland_altman_chart(paired), scatter_chart(paired)]),
        ]
    if changes := change.by_group(change.visits_of(rows, study.baseline)):
        rest.append(first_rows(changes))
    if any(len(subject.nights) > 1 for subject in subjects):
        rest.append(Text("Subjects", "heading"))
        rest += [Charts([chart]) for chart in charts.subject_charts(subjects, mark)] if followed else []
        rest += [first_rows(tables.subjects_table(subjects)), *_pictures(study, rows)]
    if subjects:
        rest += [Text("Outcomes", "heading"), first_rows(outcome_tables.by_group(subjects))]
    rest += [
        Text("Nights", "heading"),
        *night_tables(rows),
        Text("Methods", "heading"),
        *map(Text, _methods(study, rows)),
    ]
    dates = sorted(row.start_time[:10] for row in rows if row.start_time)
    return Report(
        title="Scratching during sleep: study report",
        subject=study.folder.name,
        subtitle=count_text(len(rows), "night")
        + (f", recorded from {dates[0]} to {dates[-1]}" if dates else ""),
        simulated=simulated,
        front=front,
        rest=rest,
    )


def _headline(rows: Sequence[NightRow], subjects: Sequence[tables.Subject]) -> Tiles:
    done = [row for row in rows if row.status == OK]
    median, spread = UNDEFINED, ""
    if subjects:
        low, middle, high = np.percentile([subject.mean_tst_percent for subject in subjects], [25, 50, 75])
        median, spread = f"{middle:.2f} %", f"quartiles {low:.2f} and {high:.2f}"
    groups = {subject.group for subject in subjects} - {""}
    reviewed, signed = (
        sum(row.review in states for row in done) for states in (("reviewed", "signed"), ("signed",))
    )
    return Tiles(
        [
            (f"{len(done):,}", "Nights", f"{sum(row.tm_s or 0 for row in done) / 3600:,.1f} h measured"),
            (
                f"{len({subject.name for subject in subjects}):,}",
                "Subjects",
                f"in {count_text(len(groups), 'group')}" * bool(groups),
            ),
            (median, "Median subject's TST%", spread),
            (f"{reviewed:,}", "Nights reviewed", f"{signed:,} signed off"),
        ]
    )


def _pictures(study: Study, rows: Sequence[NightRow]) -> Iterator[Block]:
    """Where nights are whole, and not short experiments."""
    slept = {row.subject for row in rows if row.outcomes.get("sleep_opportunity_s")}
    people = [(name, own) for name, own in nights_by_subject(rows).items() if name in slept and len(own) > 1]
    for name, own in people[:_MOST_PICTURES]:
        yield Charts(subject_parts(study, name, own)[0][:1])
    if len(people) > _MOST_PICTURES:
        yield Text(f"The first {_MOST_PICTURES} of {len(people):,} subjects.", "note")


def _methods(study: Study, rows: Sequence[NightRow]) -> Iterator[str]:
    methods = Counter(row.method for row in rows if row.status == OK)
    scoring = ", ".join(
        f"{method} in {count_text(count, 'night')}" for method, count in methods.most_common()
    )
    profile = f" The detector's profile was {study.plan.profile['name']}." if study.plan.profile else ""
    yield (
        f"Nights were analysed with Scratch Workbench {__version__}. Each night's figures come from its "
        "result: the track that a person chose or last worked on, else the latest detection. Methods: "
        f"{scoring or 'none'}.{profile} TST% is the total scratching time as a percentage of the night's "
        "measured time Tm. A night without a subject counts as a subject of its own. Each session records "
        "its detector's parameters, and its own report prints them."
    )
    if study.plan.split:
        yield (
            "Each recording was split into its days, and Tm is each day's sleep opportunity, less non-wear. "
            f"A night counts if that opportunity lasts {length_text(SHORTEST_NIGHT_S)} or more, and "
            f"{LEAST_COVERAGE_PERCENT:.0f} % of it was measured. A recording is one visit."
        )
    yield NOT_VALIDATED
