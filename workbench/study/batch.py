"""Running every night in a folder, and writing what the study shows."""

import contextlib
import itertools
import json
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.importing.options import DEFAULTS, ImportOptions
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.layout import is_session
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import some_names
from workbench.study.finding import MANIFEST, Found, find_nights, folded
from workbench.study.job import Job, Plan, plain_options
from workbench.study.outputs import OUTPUTS, write_outputs
from workbench.study.records import Record, make_folder, read_record, write_record
from workbench.study.results import Study, read_manifest, write_manifest
from workbench.study.rows import OK
from workbench.study.subjects import read_sheet

_Run = Callable[[Sequence[Job], Progress], Generator[Record, None, None]]
_SPLITTING_SHARE = 0.5  # of the work, which includes the import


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
    split: bool = False,
    baseline: int | None = None,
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
        split=split,
    )
    return run_plan(
        folder, out, plan, sheet=sheet, baseline=baseline, jobs=jobs, scheduler=scheduler, progress=progress
    )


def run_plan(
    folder: Path,
    out: Path,
    plan: Plan,
    *,
    sheet: Path | None = None,
    baseline: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
) -> Study:
    folder, out, sheet = folder.resolve(), out.resolve(), sheet and sheet.resolve()
    _check(folder, out, sheet, plan, jobs)
    if plan.split and folder.is_file():
        nights = [_lone_recording(folder)]
    else:
        nights = find_nights(folder, skip={out, sheet or out}, progress=progress)
    encoding = ReadOptions(encoding=plan.reading.get("read", {}).get("encoding"))
    entries = read_sheet(sheet, nights, encoding, progress) if sheet else {}
    names = [night.name for night in nights]
    study = Study(
        folder=folder, out=out, sheet=sheet, plan=plan, nights=names, entries=entries, baseline=baseline
    )
    refused = [Record.failure(night.name, night.problem) for night in nights if night.problem]
    wanted = [_job(night, out, plan) for night in nights if not night.problem]
    sessions = [_session_of(night, out) for night in nights]
    with _workers(jobs, scheduler) as run:
        make_folder(out)
        write_manifest(study)
        start = _SPLITTING_SHARE * plan.split
        if plan.split:
            wholes = _run_jobs(wanted, refused, out, run, progress.part(0, start))[0]
            study, wanted, refused = _nights_of(study, wholes)
            sessions += [Path(job.session) for job in wanted]
            write_manifest(study)
        records, skipped = _run_jobs(wanted, refused, out, run, progress.part(start, 0.95))
    study = replace(study, records=records, skipped=skipped)
    if baseline is not None and not any(row.visit == baseline for row in study.rows):
        progress.warn(f"No night belongs to visit {baseline}, so no change from baseline is known.")
    if plan.reference and not any(record.row.reference for record in records.values()):
        progress.warn(f"No night has a track named '{plan.reference}' to compare with.")
    if strays := _scored_strays(out, sessions):
        progress.warn(
            f"In {out / 'sessions'}, a person's work belongs to no night, and is in no figure: "
            f"{some_names(strays)}. If a night has a new name, give its session that name and run again."
        )
    write_outputs(study, progress.part(0.95, 1))
    return study


@contextlib.contextmanager
def _workers(count: int | None, scheduler: str | None) -> Iterator[_Run]:
    if scheduler is None:
        from workbench.study.local import run_locally

        yield lambda jobs, progress: run_locally(jobs, count, progress)
    else:
        from workbench.study.cluster import connect, run_on_cluster

        with connect(scheduler) as client:
            yield lambda jobs, progress: run_on_cluster(jobs, client, progress)


def _run_jobs(
    jobs: Sequence[Job], refused: Sequence[Record], out: Path, run: _Run, progress: Progress
) -> tuple[dict[str, Record], int]:
    """Every record by its night, and how many were done already."""
    records = {}
    for job in jobs:
        progress.update(0, "Looking for what is done")
        if (record := read_record(out, job.night)) and record.answers(job):
            records[job.night] = record
    skipped = len(records)
    with contextlib.closing(run([job for job in jobs if job.night not in records], progress)) as results:
        for record in itertools.chain(refused, results):
            records[record.row.night] = record
            write_record(out, record)
    return records, skipped


def _nights_of(study: Study, wholes: Mapping[str, Record]) -> tuple[Study, list[Job], list[Record]]:
    """Once its recordings are split: the study, its jobs, and the nights that cannot run."""
    recordings, jobs, refused = {}, [], []
    for name in study.nights:
        whole = wholes[name]
        if whole.row.status != OK:
            recordings[name] = name
            refused.append(whole)
        for part in whole.parts:
            recordings[part.night] = name
            if part.problem:
                refused.append(Record.failure(part.night, part.problem, part.start_time))
            else:
                night = Found(name=part.night, session=part.session_in(study.out))
                said = [text for text in (whole.row.message, part.warning) if text]
                jobs.append(replace(_job(night, study.out, study.plan), is_cut=True, warnings=said))
    return replace(study, nights=list(recordings), recordings=recordings), jobs, refused


def _lone_recording(file: Path) -> Found:
    name = file.name.partition(".")[0] if file.suffix.lower() == ".gz" else file.stem
    return Found(name=name, session=file) if is_session(file) else Found(name=name, files=(file,))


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


def _scored_strays(out: Path, sessions: Sequence[Path]) -> list[str]:
    """Sessions that someone worked on before their nights were renamed or taken away."""
    from workbench.study.importing import is_worked_on

    folder = out / "sessions"
    # Folded, since a disk may spell a name its own way.
    used = {folded(str(path)) for path in sessions}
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
