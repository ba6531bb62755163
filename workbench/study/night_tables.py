"""The nights of a study, or of one subject, as a report lists them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.model.plural import count_text
from workbench.reports.comparison.notes import SIMULATED
from workbench.reports.content import Column, Table, shortened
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
    if by_bed := sum("unvalidated" in str(row.outcomes.get("sleep_source")) for row in done):
        said.append(
            f"Sleep from the bed, which is not validated on real beds: {count_text(by_bed, 'night')}."
        )
    if failed := len(rows) - len(done):
        what = "Failed, too short or too little worn" if any(row.recording for row in rows) else "Failed"
        said.append(f"{what}, and left out of every figure: {count_text(failed, 'night')}.")
    return said


def first_rows(table: Table, most: int = MOST_ROWS) -> Table:
    if len(table.rows) <= most:
        return table
    note = f"The first {most} of {len(table.rows):,}; the workbook has all."
    return replace(table, rows=table.rows[:most], notes=[note, *table.notes])


def night_tables(rows: Sequence[NightRow]) -> Iterator[Table]:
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
        Column("scratch_s_per_hour", "Scratching (s/h)", 1),
        Column("sleep_efficiency_percent", "Sleep efficiency (%)", 0),
        Column("reference_tst_percent", "Reference TST%", 2),
    ]
    values = [row.cells() for row in done]
    columns = [each for each in columns if any(row[each.key] not in ("", None) for row in values)]
    cells = [["" if row[each.key] is None else row[each.key] for each in columns] for row in values]
    if done:
        yield first_rows(Table(name="nights", title="Measured nights", columns=columns, rows=cells))
    troubled = sorted((row for row in rows if row.message), key=lambda row: row.status != FAILED)
    if troubled:
        yield first_rows(
            Table(
                name="messages",
                title="Failures and warnings",
                columns=[Column(title.lower(), title) for title in ("Night", "Status", "Message")],
                rows=[[row.night, row.status, shortened(row.message, 500)] for row in troubled],
            )
        )
