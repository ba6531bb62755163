"""The files that a study leaves: nights.csv, the workbook, the report and its figures."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from workbench.algorithms.agreement import EPOCH_S
from workbench.analysis.outcome import outcomes
from workbench.io.spreadsheet import Sheet, write_csv, write_workbook
from workbench.model.progress import SILENT, Progress
from workbench.reports.comparison.notes import DEFINITIONS, PAIRING_RULE
from workbench.reports.content import NOT_A_DEVICE
from workbench.reports.formats.drawing import save_charts
from workbench.reports.formats.output import write_report
from workbench.reports.formats.tables import as_sheet
from workbench.study import outcome_tables, tables
from workbench.study.finding import MANIFEST
from workbench.study.job import size_and_time
from workbench.study.records import write_text
from workbench.study.report import notices, study_report
from workbench.study.results import Study
from workbench.study.rows import NightRow

NIGHTS, WORKBOOK, PDF, HTML, FIGURES = "nights.csv", "study.xlsx", "study.pdf", "study.html", "figures"
OUTPUTS = (NIGHTS, WORKBOOK, PDF, HTML, FIGURES, MANIFEST, "sessions", "records", "reports")


def write_outputs(study: Study, progress: Progress = SILENT) -> None:
    """Nothing is written where the files are there and would come out the same."""
    rows = study.rows
    digest = hashlib.sha256(
        repr((rows, study.plan.version, study.plan.profile, study.folder.name)).encode()
    ).hexdigest()
    memo = study.out / "records" / "outputs.txt"
    wanted = [NIGHTS, WORKBOOK, PDF, HTML, *[FIGURES] * study.plan.reports]

    def state() -> str:
        return repr([digest, *(size_and_time(study.out / name) for name in wanted)])

    if not memo.is_file() or memo.read_bytes() != state().encode():
        _write_tables(study, rows, progress)
        _write_report(study, rows, progress)
        write_text(memo, state())


def _write_tables(study: Study, rows: Sequence[NightRow], progress: Progress) -> None:
    header = list(NightRow(night="").cells())
    cells = [list(row.cells().values()) for row in rows]
    progress.update(0, "Writing the tables")
    write_csv(study.out / NIGHTS, header, cells)

    subjects, said = tables.subjects_of(rows), notices(rows)
    made = [tables.subjects_table(subjects), tables.groups_table(subjects), tables.agreement_table(rows)]
    fractional = {each.key for each in outcomes() if each.decimals or each.unit}
    decimals = [2 if key in fractional else None for key in header]
    made += [outcome_tables.by_subject(subjects), outcome_tables.by_group(subjects)]
    about = [*said, DEFINITIONS, PAIRING_RULE, f"Kappa is over epochs of {EPOCH_S:g} s.", NOT_A_DEVICE]
    write_workbook(
        study.out / WORKBOOK,
        [
            Sheet(
                name="nights",
                header=header,
                rows=[[None if cell == "" else cell for cell in row] for row in cells],
                decimals=decimals,
            ),
            *(as_sheet(replace(table, notes=[*said, *table.notes])) for table in made if table),
            Sheet(name="notes", header=["note"], rows=[[note] for note in about]),
            Sheet(
                name="columns",
                header=["column", "definition"],
                rows=[[each.key, each.definition] for each in outcomes()],
            ),
        ],
    )


def _write_report(study: Study, rows: Sequence[NightRow], progress: Progress) -> None:
    report = study_report(study, rows)
    write_report(report, study.out / PDF, progress.part(0.1, 0.5))
    write_report(report, study.out / HTML, progress.part(0.5, 0.8))
    if study.plan.reports:
        save_charts(report.charts, study.out / FIGURES, progress.part(0.8, 1))
