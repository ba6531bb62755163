"""Keeping a night's session in step with its files, without ever discarding a person's work."""

import hashlib
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.analysis.importing.files import OpenFile
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.pipeline import add_files
from workbench.io.store.session import Session, new_session
from workbench.io.store.writer import SessionWriter
from workbench.io.video.linking import VIDEO_SUFFIXES
from workbench.model.edit import Edit
from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.study.job import Job, import_options, size_and_time
from workbench.study.records import make_folder

AUTHOR = "workbench batch"  # in the history, where anyone else's later line shows that a person has worked
_SIDE_FILES = (".txt", ".json", ".xml", ".yaml", ".yml", ".ini", ".cfg")
_MOST_SIDE_BYTES = 100_000
_VIDEO_SAMPLE_BYTES = 4 << 20


@dataclass(frozen=True, kw_only=True)
class _Fingerprint:
    stamp: list[int]  # size and time
    sha256: str


@dataclass(frozen=True, kw_only=True)
class _Imported:
    """What a session was made from."""

    files: Mapping[str, _Fingerprint]
    reading: Mapping[str, object]  # the plan's
    warnings: tuple[str, ...] = ()


_IMPORTED = Setting("batch_import", _Imported)


class _WorkedOnError(Exception):
    """Stops a new session from taking the place of one that a person has changed."""


def bring_up_to_date(job: Job, progress: Progress) -> None:
    """Make the job's session, or add the files that are new, or make it again if nobody has worked on it."""
    path, files = Path(job.session), [Path(file) for file in job.files]
    known = _made_from(path) if path.exists() else None
    old = known.files if known else {}
    prints = {file.name: _fingerprint(file, old.get(file.name)) for file in files}
    changed = [name for name in old if name not in prints or prints[name].sha256 != old[name].sha256]
    new = [file for file in files if file.name not in old]
    same_reading = known is not None and known.reading == job.plan.reading
    if known and not changed and not new and same_reading:
        _repeat(known.warnings, progress)
        return
    state = _Imported(files=prints, reading=job.plan.reading)
    make_folder(path.parent)
    try:
        with new_session(path, force=True) as writer:
            # Asked while the lock is held, so that nobody can start scoring in between.
            if path.exists() and (not known or is_worked_on(path)):
                raise _WorkedOnError
            _add(writer, files, state, job, progress)
    except _WorkedOnError:
        if known and not changed and same_reading:
            _repeat(known.warnings, progress)
            with Session.open(path) as session, session.extend() as writer:
                _add(writer, new, replace(state, warnings=known.warnings), job, progress)
        else:
            what = ", ".join(changed) or ("the read options" if known else "the night's files")
            progress.warn(
                f"Changed since the import: {what}. The session holds a person's work, so it was kept and "
                "these figures are from the earlier data. "
                f"To import afresh, move {path.name} out of {path.parent.name}."
            )


def _repeat(warnings: Sequence[str], progress: Progress) -> None:
    for warning in warnings:
        progress.warn(warning)


def _made_from(path: Path) -> _Imported | None:
    with Session.open(path, read_only=True) as session:
        return _IMPORTED.get(session.document)


def is_worked_on(path: Path) -> bool:
    with Session.open(path, read_only=True) as session:
        since_import = list(itertools.dropwhile(lambda row: row.subject != _IMPORTED.key, session.history()))
    return not since_import or any(row.who != AUTHOR for row in since_import[1:])


def _fingerprint(file: Path, known: _Fingerprint | None) -> _Fingerprint:
    """A copy or a restore changes a file's date, but not this."""
    stamp = size_and_time(file)
    if known and known.stamp == stamp:
        return known
    if not file.is_file():
        return _Fingerprint(stamp=stamp, sha256="")
    with file.open("rb") as opened:
        if (
            file.suffix.lower() in VIDEO_SUFFIXES
        ):  # hours of film would take longer to read than the night to score
            digest = hashlib.sha256(opened.read(_VIDEO_SAMPLE_BYTES) + str(stamp[0]).encode())
        else:
            digest = hashlib.file_digest(opened, "sha256")
    return _Fingerprint(stamp=stamp, sha256=digest.hexdigest())


def _add(
    writer: SessionWriter, files: Sequence[Path], state: _Imported, job: Job, progress: Progress
) -> None:
    warnings = list(state.warnings)

    def warn(message: str) -> None:
        warnings.append(message)
        progress.warn(message)

    options = import_options(job.plan.reading)
    aside = [file for file in files if len(job.files) > 1 and _is_no_recording(file, options)]
    if len(aside) == len(job.files):
        aside = []
    if aside:
        warn(f"Left out, as neither signals, video nor events: {', '.join(file.name for file in aside)}.")
    if wanted := [file for file in files if file not in aside]:
        add_files(writer, wanted, options, replace(progress, on_warning=warn))
    writer.apply(Edit("Note the night's files", (_IMPORTED.put(replace(state, warnings=tuple(warnings))),)))


def _is_no_recording(file: Path, options: ImportOptions) -> bool:
    """Whether it is a note or a program's settings. A damaged recording must fail its night instead."""
    if file.suffix.lower() not in _SIDE_FILES or file.stat().st_size > _MOST_SIDE_BYTES:
        return False
    try:
        OpenFile.of(file, options, SILENT)
    except AmbiguousInputError:
        return False
    except InputError:
        return True
    return False
