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
from workbench.study import change, outcome_tables, tables
from workbench.study.finding import MANIFEST, folded
from workbench.study.job import size_and_time
from workbench.study.night_tables import notices
from workbench.study.records import make_folder, write_text
from workbench.study.report import study_report
from workbench.study.results import Study
from workbench.study.rows import NightRow
from workbench.study.subject_page import file_name, nights_by_subject, subject_report

NIGHTS, WORKBOOK, PDF, HTML, FIGURES = "nights.csv", "study.xlsx", "study.pdf", "study.html", "figures"
SUBJECTS = "subjects"
OUTPUTS = (NIGHTS, WORKBOOK, PDF, HTML, FIGURES, SUBJECTS, MANIFEST, "sessions", "records", "reports")


def write_outputs(study: Study, progress: Progress = SILENT) -> None:
    """Nothing is written where the files are there and would come out the same."""
    rows = study.rows
    digest = hashlib.sha256(
        repr((rows, study.plan.version, study.plan.profile, study.folder.name, study.baseline)).encode()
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
    visits = change.visits_of(rows, study.baseline)
    if any(visit.baseline is not None for visit in visits):
        made += [change.by_visit(visits, whole=True), change.by_group(visits)]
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
        save_charts(report.charts, study.out / FIGURES, progress.part(0.8, 0.9))
    if study.plan.reports or study.plan.split:
        _write_subjects(study, rows, progress.part(0.9, 1))


def _write_subjects(study: Study, rows: Sequence[NightRow], progress: Progress) -> None:
    people = {name: own for name, own in nights_by_subject(rows).items() if len(own) > 1}
    taken: set[str] = set()
    for done, (name, own) in enumerate(people.items()):
        progress.update(done / len(people), "Writing the subjects' pages")
        stem = file_name(name)
        while folded(stem) in taken:
            stem += "_"
        taken.add(folded(stem))
        make_folder(study.out / SUBJECTS)
        write_report(subject_report(study, name, own), study.out / SUBJECTS / f"{stem}.pdf", SILENT)
