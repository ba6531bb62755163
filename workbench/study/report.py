"""A study's report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.model.plural import count_text
from workbench.model.version import __version__
from workbench.reports.comparison.charts import bland_altman_chart, scatter_chart
from workbench.reports.comparison.notes import SIMULATED
from workbench.reports.content import (
    NOT_VALIDATED,
    UNDEFINED,
    Block,
    Charts,
    Column,
    Report,
    Table,
    Text,
    Tiles,
    shortened,
)
from workbench.reports.formats.drawing import PAGE_WIDTH_IN
from workbench.study import charts, outcome_tables, tables
from workbench.study.results import Study
from workbench.study.rows import FAILED, OK, NightRow

MOST_ROWS = 200  # a report is for reading; the workbook has every row


def notices(rows: Sequence[NightRow]) -> list[str]:
    """What anyone who quotes the study's figures must know."""
    done = [row for row in rows if row.status == OK]
    simulated, waiting = sum(bool(row.simulated) for row in done), sum(row.needs_person for row in done)
    said = []
    if simulated:
        said.append(
            SIMULATED
            if simulated == len(done)
            else f"Simulated data in {simulated:,} of {len(done):,} nights."
        )
    if waiting:
        said.append(f"Not yet fully reviewed: {waiting:,} of {count_text(len(done), 'night')}.")
    if failed := len(rows) - len(done):
        said.append(f"Failed, and left out of every figure: {count_text(failed, 'night')}.")
    return said


def study_report(study: Study, rows: Sequence[NightRow]) -> Report:
    subjects = tables.subjects_of(rows)
    simulated = any(row.simulated for row in rows)
    mark = " (simulated)" * simulated
    followed = [subject for subject in subjects if len(subject.nights) > 1]
    front: list[Block] = [*(Text(notice, "notice") for notice in notices(rows)), _headline(rows, subjects)]
    rest: list[Block] = []
    if not subjects:
        front += [_first_rows(table, 12) for table in _nights(rows)]
    else:
        width_in = PAGE_WIDTH_IN / 2 if followed else PAGE_WIDTH_IN
        pictures = [charts.groups_chart(subjects, width_in, mark)]
        pictures += [charts.trends_chart(subjects, width_in, mark)] if followed else []
        front += [Charts(pictures), _first_rows(tables.groups_table(subjects), 12)]
    if agreement := tables.agreement_table(rows):
        paired = tables.paired_nights(rows)
        front += [
            agreement,
            Charts([bland_altman_chart(paired), scatter_chart(paired)]),
        ]
    if followed:
        rest += [
            Text("Subjects", "heading"),
            *(Charts([chart]) for chart in charts.subject_charts(subjects, mark)),
        ]
        rest.append(_first_rows(tables.subjects_table(subjects)))
    if subjects:
        rest += [Text("Outcomes", "heading"), _first_rows(outcome_tables.by_group(subjects))]
    rest += [
        Text("Nights", "heading"),
        *_nights(rows),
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


def _first_rows(table: Table, most: int = MOST_ROWS) -> Table:
    if len(table.rows) <= most:
        return table
    note = f"The first {most} of {len(table.rows):,}; the workbook has all."
    return replace(table, rows=table.rows[:most], notes=[note, *table.notes])


def _nights(rows: Sequence[NightRow]) -> Iterator[Table]:
    done = [row for row in rows if row.status == OK]
    columns = [
        Column("night", "Night"),
        Column("subject", "Subject"),
        Column("group", "Group"),
        Column("review", "Review"),
        Column("tm_s", "Tm (s)", 0),
        Column("tst_s", "TST (s)", 1),
        Column("tst_percent", "TST%", 2),
        Column("bouts", "Bouts", 0),
        Column("reference_tst_percent", "Reference TST%", 2),
    ]
    columns = [each for each in columns if any(getattr(row, each.key) not in ("", None) for row in done)]
    cells = [["" if (cell := getattr(row, each.key)) is None else cell for each in columns] for row in done]
    if done:
        yield _first_rows(Table(name="nights", title="Measured nights", columns=columns, rows=cells))
    troubled = sorted((row for row in rows if row.message), key=lambda row: row.status != FAILED)
    if troubled:
        yield _first_rows(
            Table(
                name="messages",
                title="Failures and warnings",
                columns=[Column(title.lower(), title) for title in ("Night", "Status", "Message")],
                rows=[[row.night, row.status, shortened(row.message, 500)] for row in troubled],
            )
        )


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
    yield NOT_VALIDATED
