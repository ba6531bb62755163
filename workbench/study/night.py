"""The work on one night. Local workers and a cluster's run this same function."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.declaration import analyses
from workbench.analysis.scratch.detection import detect, settle
from workbench.analysis.sleep.declared import ANALYSIS as SLEEP
from workbench.analysis.summary.scratching import reported_track
from workbench.io.files import link_to
from workbench.io.store.session import Session
from workbench.model.document import RESULT, Document
from workbench.model.edit import Edit
from workbench.model.errors import CancelledError, InputError, StorageError, WorkbenchError
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.model.sleep import SleepRun, sleep_track
from workbench.model.version import __version__
from workbench.reports.comparison.notes import clock_note
from workbench.study.finding import MANIFEST
from workbench.study.importing import AUTHOR, bring_up_to_date
from workbench.study.job import Job, Plan, session_stamp
from workbench.study.records import Record, make_folder, record_of
from workbench.study.rows import OK, NightRow, reference_of
from workbench.study.syncing import SYNCED, needs_sync, sync_edit

_How = tuple[str | None, object, str]  # the plan's method, profile and version


@dataclass(frozen=True, kw_only=True)
class _Detected:
    """The latest detection that a batch made in a session."""

    how: _How
    created: str  # of its track
    warnings: list[str]


_DETECTED = Setting("batch_detection", _Detected)
_DETECT, _SYNC = "detect", "sync"  # these two steps have rules of their own


def run_night(job_json: str, progress: Progress = SILENT) -> str:
    """From a `Job` to a `Record`. Whatever goes wrong with the night is said in the record."""
    job = Job.from_json(job_json)
    warnings = list(job.warnings)
    try:
        record = _run(job, replace(progress, on_warning=warnings.append))
    except CancelledError:
        raise
    except WorkbenchError as error:
        return Record.failure(job.night, str(error)).as_json()
    except OSError as error:
        return Record.failure(
            job.night, f"{error.filename or 'A file'} cannot be used: {error.strerror}."
        ).as_json()
    except Exception as error:
        message = f"The program failed on this night ({type(error).__name__}: {error}). Please report this."
        return Record.failure(job.night, message).as_json()
    message = record.row.message or " ".join(dict.fromkeys(warnings))
    return replace(record, row=replace(record.row, message=message)).as_json()


def check_plan(plan: Plan) -> None:
    """Refuse once what would fail every night."""
    settle(plan.method, profile=_profile(plan))


def _profile(plan: Plan) -> Profile | None:
    return Profile(**plan.profile) if plan.profile else None


def _run(job: Job, progress: Progress) -> Record:
    if job.plan.version != __version__:
        raise InputError(
            f"A worker runs version {__version__}, not {job.plan.version}. Install the same on all."
        )
    if not Path(job.out, MANIFEST).is_file():
        raise InputError(f"A worker cannot see {job.out}. Keep nights and results on storage that all share.")
    path, job_stamp = Path(job.session), job.stamp()
    if job.files:
        bring_up_to_date(job, progress.part(0, 0.4))
    if job.splits:
        from workbench.study.splitting import split_recording

        return split_recording(job, progress.part(0.4, 1))
    with Session.open(path, read_only=True) as session:
        steps = _steps(session.document, job)
    kept = True
    if steps:
        try:
            session = Session.open(path)
        except StorageError as error:
            progress.warn(f"What was found is not kept: {error}")
            kept = False
        else:
            with session:
                session.author = AUTHOR
                _analyse(session, steps, job.plan, progress.part(0.4, 0.9))
    stamp = session_stamp(path)  # before reading, so that an edit made meanwhile shows as a change
    with Session.open(path, read_only=True) as session:
        if not kept:
            _analyse(session, steps, job.plan, progress.part(0.4, 0.9))
        record = record_of(job.night, session.document, job.plan)
        row = record.row
        for warning in _warnings(session.document, row) if row.status == OK else ():
            progress.warn(warning)
        if job.plan.reports and row.status == OK:
            from workbench.reports.night.report import write_night_report

            make_folder(job.report.parent)
            write_night_report(
                session,
                job.report,
                track=row.track,
                reference=row.reference,
                name=job.night,
                progress=progress.part(0.9, 1),
            )
    row = replace(row, session=link_to(path, Path(job.out, MANIFEST)))
    return replace(record, row=row, job_stamp=job_stamp if kept else "", session_stamp=stamp)


def _warnings(document: Document, row: NightRow) -> list[str]:
    """What the sync and the detection behind a row had to say, whichever run made them."""
    said = SYNCED.get(document) or []
    detected = _DETECTED.get(document)
    if detected and detected.created == document.tracks[row.track].created:
        said += detected.warnings
    if slept := sleep_track(document):
        said += SleepRun.of(slept).notes
    if row.reference and (note := clock_note(document, document.tracks[row.reference])):
        said.append(note)
    return said


def _steps(document: Document, job: Job) -> list[str]:
    steps = [_DETECT] * _needs_detection(document, job.plan)
    # Only straight after the import: later, the clocks may be a person's.
    if (
        steps
        and job.plan.sync
        and (job.files or job.is_cut)
        and not _DETECTED.get(document)
        and needs_sync(document)
    ):
        steps.insert(0, _SYNC)
    wanted = ("always", "full") if job.plan.full else ("always",)
    return steps + [
        name
        for name, each in analyses().items()
        if name != _DETECT
        and (each.in_batch in wanted or (job.is_cut and each is SLEEP))
        and not each.is_done(document)
        if document.channels_with(*each.roles)
    ]


def _needs_detection(document: Document, plan: Plan) -> bool:
    truth = reference_of(document, plan.reference)
    result = reported_track(document, truth)
    if result is None or result is truth or not document.channels:
        return bool(document.channels)
    if (
        result.origin == "scorer"
        or result.signed_by
        or result.name in (RESULT.get(document), *document.worked_on)
    ):
        return False
    if result.origin == "imported":
        return True
    latest = _DETECTED.get(document)
    if latest is None or latest.created != result.created:  # someone else's run stands, unless overruled
        return plan.method is not None or plan.profile is not None
    return latest.how != _how(plan)


def _how(plan: Plan) -> _How:
    return plan.method, plan.profile, plan.version


def _analyse(session: Session, steps: list[str], plan: Plan, progress: Progress) -> None:
    for done, step in enumerate(steps):
        part = progress.part(done / len(steps), (done + 1) / len(steps))
        if step == _SYNC:
            _apply(session, sync_edit(session, part))
        elif step == _DETECT:
            _apply(session, _detection_edit(session, plan, part))
        else:
            with contextlib.suppress(InputError):  # not every rig feels movements or a heartbeat
                _apply(session, analyses()[step].analyse(session, progress=part).edit(session.document))


def _detection_edit(session: Session, plan: Plan, progress: Progress) -> Edit:
    warnings: list[str] = []  # kept with the run, so that a later summary repeats them
    progress = replace(progress, on_warning=warnings.append)
    found = detect(session, method=plan.method, profile=_profile(plan), progress=progress)
    edit = found.edit(session.document)
    stored = edit.apply(session.document)[0].tracks[found.track(session.document).name]
    note = _DETECTED.put(_Detected(how=_how(plan), created=stored.created, warnings=warnings))
    return replace(edit, changes=(*edit.changes, note))


def _apply(session: Session, edit: Edit) -> None:
    if session.read_only:
        session.document = edit.apply(session.document)[0]
    else:
        session.apply(edit)
