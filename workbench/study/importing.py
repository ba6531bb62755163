"""Keeping a night's session in step with its files, without ever discarding a person's work."""

import hashlib
import itertools
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.analysis.importing.folders import is_side_file, tell_of_side_files
from workbench.analysis.importing.pipeline import add_files
from workbench.io.store.session import Session, new_session
from workbench.io.store.writer import SessionWriter
from workbench.io.video.linking import VIDEO_SUFFIXES
from workbench.model.edit import Edit
from workbench.model.names import some_names
from workbench.model.progress import Progress
from workbench.model.records import Setting
from workbench.study.job import Job, import_options, size_and_time
from workbench.study.records import make_folder

AUTHOR = "workbench batch"  # in the history, where anyone else's later line shows that a person has worked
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
    keys = _keys(files)
    prints = {key: _fingerprint(file, old.get(key)) for file, key in keys.items()}
    changed = [name for name in old if name not in prints or prints[name].sha256 != old[name].sha256]
    new = [file for file in files if keys[file] not in old]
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
            what = some_names(changed) or ("the read options" if known else "the night's files")
            progress.warn(
                f"Changed since the import: {what}. The session holds a person's work, so it was kept and "
                "these figures are from the earlier data. "
                f"To import afresh, move {path.name} out of {path.parent.name}."
            )


def _keys(files: Sequence[Path]) -> dict[Path, str]:
    """Each file's name; with its folders where the name recurs, as it does in a camera's hours."""
    counts, common = Counter(file.name for file in files), os.path.commonpath(files)
    return {
        file: file.relative_to(common).as_posix() if counts[file.name] > 1 else file.name for file in files
    }


def _repeat(warnings: Sequence[str], progress: Progress) -> None:
    for warning in warnings:
        progress.warn(warning)


def _made_from(path: Path) -> _Imported | None:
    with Session.open(path, read_only=True) as session:
        return _IMPORTED.get(session.document)


def is_worked_on(path: Path) -> bool:
    with Session.open(path, read_only=True) as session:
        history = session.history()
    since_import = list(itertools.dropwhile(lambda row: row.subject != _IMPORTED.key, history))
    return any(row.who != AUTHOR for row in (since_import[1:] if since_import else history))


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
    warnings, on_warning = list(state.warnings), progress.on_warning

    def warn(message: str) -> None:
        warnings.append(message)
        on_warning(message)

    options, progress = import_options(job.plan.reading), replace(progress, on_warning=warn)
    aside = list(filter(is_side_file, files))
    tell_of_side_files(aside, progress)
    if wanted := [file for file in files if file not in aside]:
        add_files(writer, wanted, options, progress)
    writer.apply(Edit("Note the night's files", (_IMPORTED.put(replace(state, warnings=tuple(warnings))),)))
