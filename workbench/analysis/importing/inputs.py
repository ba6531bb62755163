"""The two ways in: make a session from files, or work on whatever a user named."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from workbench.analysis.importing.files import stem_of
from workbench.analysis.importing.folders import files_in
from workbench.analysis.importing.options import DEFAULTS, ImportOptions
from workbench.analysis.importing.pipeline import add_files, corrections
from workbench.io.store.session import Session, is_session, new_session
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress


def import_files(
    paths: Iterable[Path],
    out: Path,
    options: ImportOptions = DEFAULTS,
    *,
    force: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Make the session `out`, whole or not at all.

    A session among `paths` is the starting point; where it is `out` itself, the files are added to it.
    """
    base, files = _split(paths)
    files, out = files_in(files, progress), Path(out)
    if out.exists() and any(path.exists() and out.samefile(path) for path in files):
        raise InputError(f"{out} is one of the inputs, and inputs are never replaced. Choose another name.")
    if base is None:
        with new_session(out, force=force) as writer:
            add_files(writer, files, options, progress)
    elif out.exists() and out.samefile(base):
        with Session.open(base) as session:
            add_to_session(session, files, options, progress)
    elif out.exists() and not force:
        raise InputError(f"{out} already exists. Choose another name, or replace it with --force.")
    else:
        with _extended_copy(base, files, options, progress.part(0, 0.9)) as copy:
            copy.save_copy(out, progress.part(0.9, 1))


def add_to_session(
    session: Session, paths: Sequence[Path], options: ImportOptions = DEFAULTS, progress: Progress = SILENT
) -> None:
    """Add files to an open session, all or none. Role options reach its earlier channels too."""
    if not paths:
        session.apply(corrections(session.document, options, progress))
        return
    with session.extend(progress.part(0, 0.1, "Copying the session")) as writer:
        add_files(writer, files_in(paths, progress), options, progress.part(0.1, 1))


@contextlib.contextmanager
def open_inputs(
    paths: Iterable[Path],
    options: ImportOptions = DEFAULTS,
    write: bool = False,
    progress: Progress = SILENT,
) -> Iterator[Session]:
    """A lone session as it is; anything else imported into a temporary one, which can always be edited."""
    base, files = _split(paths)
    if base is None:
        with tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True) as folder:
            path = Path(folder) / f"{stem_of(files[0])[:80]}.h5"
            import_files(files, path, options, progress=progress)
            with _unsaved(path) as session:
                yield session
    elif files:
        if write:
            progress.warn(
                f"{base.name} is not changed, since it was given with other files. To keep results, add "
                f"the files first: workbench import {base.name} FILE… -o {base.name}"
            )
        with _extended_copy(base, files, options, progress) as session:
            yield session
    else:
        with Session.open(base, read_only=not write) as session:
            edit = corrections(session.document, options, progress)
            if write:
                session.apply(edit)
            else:
                session.document, _ = edit.apply(session.document)
            yield session


def _split(paths: Iterable[Path]) -> tuple[Path | None, list[Path]]:
    paths = [Path(path) for path in paths]
    if not paths:
        raise InputError("Name at least one file.")
    sessions = [path for path in paths if path.is_file() and is_session(path)]
    if len(sessions) > 1:
        raise InputError(
            f"{sessions[0]} and {sessions[1]} are both sessions. Name one session, with any other files; "
            "to bring a track across, export it first."
        )
    return next(iter(sessions), None), [path for path in paths if path not in sessions]


@contextlib.contextmanager
def _extended_copy(
    base: Path, files: Sequence[Path], options: ImportOptions, progress: Progress
) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / base.name
        with Session.open(base, read_only=True) as original:
            original.save_copy(path, progress.part(0, 0.1, "Copying the session"))
        with _unsaved(path) as copy:
            add_to_session(copy, files, options, progress.part(0.1, 1))
            yield copy


@contextlib.contextmanager
def _unsaved(path: Path) -> Iterator[Session]:
    session = Session.open(path)
    try:
        yield session
    finally:
        session.close(save=False)
