"""Running every night in a folder, and writing what the study shows."""

import contextlib
import itertools
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.importing.options import DEFAULTS, ImportOptions
from workbench.io.readers.contract import ReadOptions
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import some_names
from workbench.study.finding import MANIFEST, Found, find_nights, folded
from workbench.study.job import Job, Plan, plain_options
from workbench.study.outputs import OUTPUTS, write_outputs
from workbench.study.records import Record, make_folder, read_record, write_record
from workbench.study.results import Study, read_manifest, write_manifest
from workbench.study.subjects import read_sheet


def run_study(
    folder: Path,
    out: Path,
    *,
    sheet: Path | None = None,
    options: ImportOptions = DEFAULTS,
    method: str | None = None,
    profile: Profile | None = None,
    reference: str | None = None,
    full: bool = False,
    reports: bool = False,
    sync: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> Study:
    """Import, detect and summarise each night. A bad night fails alone; see `Study.failed`."""
    plan = Plan(
        reading=plain_options(options),
        method=method,
        profile=json.loads(json.dumps(asdict(profile))) if profile else None,
        reference=reference,
        full=full,
        reports=reports,
        sync=sync,
    )
    return run_plan(folder, out, plan, sheet=sheet, jobs=jobs, scheduler=scheduler, progress=progress)


def run_plan(
    folder: Path,
    out: Path,
    plan: Plan,
    *,
    sheet: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> Study:
    folder, out, sheet = folder.resolve(), out.resolve(), sheet and sheet.resolve()
    _check(folder, out, sheet, plan, jobs)
    nights = find_nights(folder, skip={out, sheet or out}, progress=progress)
    encoding = ReadOptions(encoding=plan.reading.get("read", {}).get("encoding"))
    entries = read_sheet(sheet, nights, encoding, progress) if sheet else {}
    names = [night.name for night in nights]
    study = Study(folder=folder, out=out, sheet=sheet, plan=plan, nights=names, entries=entries)

    records = {night.name: Record.failure(night.name, night.problem) for night in nights if night.problem}
    refused, waiting = list(records.values()), []
    for night in nights:
        progress.update(0, "Looking for what is done")
        if not night.problem:
            job, record = _job(night, out, plan), read_record(out, night.name)
            if record and record.answers(job):
                records[night.name] = record
            else:
                waiting.append(job)
    study = replace(study, skipped=len(records) - len(refused))

    with contextlib.ExitStack() as stack:
        running = progress.part(0, 0.95)
        if scheduler is None:
            from workbench.study.local import run_locally

            results = run_locally(waiting, jobs, running)
        else:
            from workbench.study.cluster import connect, run_on_cluster

            results = run_on_cluster(waiting, stack.enter_context(connect(scheduler)), running)
        stack.enter_context(contextlib.closing(results))
        make_folder(out)
        write_manifest(study)
        for record in itertools.chain(refused, results):
            records[record.row.night] = record
            write_record(out, record)
    study = replace(study, records=records)
    if plan.reference and not any(record.row.reference for record in records.values()):
        progress.warn(f"No night has a track named '{plan.reference}' to compare with.")
    if strays := _scored_strays(out, nights):
        progress.warn(
            f"In {out / 'sessions'}, a person's work belongs to no night, and is in no figure: "
            f"{some_names(strays)}. If a night has a new name, give its session that name and run again."
        )
    write_outputs(study, progress.part(0.95, 1))
    return study


def _check(folder: Path, out: Path, sheet: Path | None, plan: Plan, jobs: int | None) -> None:
    from workbench.study.night import check_plan

    check_plan(plan)
    if jobs is not None and jobs < 1:
        raise InputError(f"{jobs} jobs cannot run anything. Give 1 or more.")
    if out.is_file():
        raise InputError(f"{out} is a file. Name a folder for the results.")
    if out == folder or any(folder.is_relative_to(out / name) for name in OUTPUTS):
        raise InputError(
            f"The results would land among the nights in {folder}. Choose another folder for them."
        )
    if sheet and sheet.parent == out and sheet.name.lower() in OUTPUTS:
        raise InputError(f"{sheet} would be replaced by the results. Rename it, or choose another folder.")
    if (out / MANIFEST).is_file():
        earlier = read_manifest(out).folder
        if earlier != folder and earlier.is_dir():
            raise InputError(
                f"{out} holds the results of {earlier}. Choose another folder for those of {folder}."
            )
    elif (
        out.is_relative_to(folder)
        and out.is_dir()
        and not {each.name for each in out.iterdir()} <= set(OUTPUTS)
    ):
        raise InputError(
            f"{out} lies among the nights and holds other files. Choose a new folder for the results."
        )


def _scored_strays(out: Path, nights: Sequence[Found]) -> list[str]:
    """Sessions that someone worked on before their nights were renamed or taken away."""
    from workbench.study.importing import is_worked_on

    folder = out / "sessions"
    # Folded, since a disk may spell a name its own way.
    used = {folded(str(_session_of(night, out))) for night in nights}
    strays = []
    for path in sorted(folder.rglob("[!.]*.h5")):
        with contextlib.suppress(WorkbenchError):
            if folded(str(path)) not in used and is_worked_on(path):
                strays.append(path.relative_to(folder).as_posix())
    return strays


def _session_of(night: Found, out: Path) -> Path:
    return night.session or out / "sessions" / f"{night.name}.h5"


def _job(night: Found, out: Path, plan: Plan) -> Job:
    files, session = list(map(str, night.files)), str(_session_of(night, out))
    return Job(night=night.name, files=files, session=session, out=str(out), plan=plan)
