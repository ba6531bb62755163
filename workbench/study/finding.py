"""Which nights a folder holds. A night is a file, a session or a subfolder."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.analysis.importing.inputs import stem_of
from workbench.io.video.linking import VIDEO_SUFFIXES
from workbench.model.errors import InputError
from workbench.model.names import natural_key
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import some_names

MANIFEST = "study.json"  # marks a folder of results

_SESSIONS = (".h5", ".hdf5")
_PAPERS = (
    *(".md", ".pdf", ".doc", ".docx", ".rtf", ".html", ".htm", ".pptx"),
    *(".png", ".jpg", ".jpeg", ".svg", ".py", ".log"),
)
_SHEETS = re.compile(r"(subjects|participants|patients)\.(csv|tsv|xlsx)", re.IGNORECASE)
_PAPER_NAMES = re.compile(r"read ?me|licen[cs]e|notes?", re.IGNORECASE)
_LITTER = re.compile(r"\..*|~\$.*|.*\.journal|.*~|thumbs\.db|desktop\.ini|__macosx|@eadir", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Found:
    name: str  # unique; with slashes where the night lies in nested folders
    files: tuple[Path, ...] = ()
    session: Path | None = None  # in place of files
    problem: str = ""  # why it cannot be run


def find_nights(folder: Path, *, skip: Collection[Path] = (), progress: Progress = SILENT) -> list[Found]:
    """In natural order. `skip` holds resolved paths, such as the subject sheet's."""
    if not folder.is_dir():
        what = "is not a folder" if folder.exists() else "is not there"
        raise InputError(f"{folder} {what}. Name the folder that holds the nights.")
    files, folders = _listing(folder, skip)
    left_out = [file for file in files if _is_paper(file) or file.suffix.lower() in VIDEO_SUFFIXES]
    if left_out:
        names = some_names([file.name for file in left_out])
        progress.warn(f"Not taken as nights: {names}. Files that belong to one night go into one subfolder.")
    sheets = [file for file in files if _SHEETS.fullmatch(file.name)]
    for file in sheets:
        progress.warn(f"{file.name} is not taken as a night. If it is the subject sheet, give --sheet.")
    nights = list(_of_files(sorted(set(files) - {*left_out, *sheets})))
    for inner in folders:
        progress.update(0, "Looking for nights")
        nights += _of_folder(inner, inner.name, skip, {folder.resolve()})
    if not nights:
        raise InputError(
            f"{folder} holds no nights. Put each night there as a file, a session or a subfolder."
        )
    return sorted(_named_apart(nights), key=lambda night: natural_key(night.name))


def folded(name: str) -> str:
    """Equal for names that a disk or a typist would not tell apart."""
    return unicodedata.normalize("NFKC", name).casefold().replace("\\", "/").strip().strip("/")


def _listing(folder: Path, skip: Collection[Path]) -> tuple[list[Path], list[Path]]:
    entries = sorted(each for each in folder.iterdir() if not _LITTER.fullmatch(each.name))
    entries = [each for each in entries if each.resolve() not in skip]
    headers = {each.stem for each in entries if each.suffix.lower() == ".hea"}  # WFDB reads its own samples
    files = [each for each in entries if not each.is_dir()]
    files = [each for each in files if not (each.suffix.lower() == ".dat" and each.stem in headers)]
    return files, [each for each in entries if each.is_dir() and not (each / MANIFEST).is_file()]


def _is_paper(file: Path) -> bool:
    return file.suffix.lower() in _PAPERS or bool(_PAPER_NAMES.fullmatch(file.stem))


def _of_files(files: list[Path]) -> Iterator[Found]:
    sessions = {stem_of(file): file for file in files if file.suffix.lower() in _SESSIONS}
    for file in files:
        session = sessions.get(stem_of(file))
        if file.suffix.lower() in _SESSIONS:
            yield Found(name=file.stem, session=file)
        elif session is None or not _was_made_from(session, file):
            yield Found(name=stem_of(file), files=(file,))


def _was_made_from(session: Path, file: Path) -> bool:
    from workbench.io.store.session import Session

    try:
        with Session.open(session, read_only=True) as opened:
            return any(source.name == file.name for source in opened.document.sources.values())
    except InputError:
        return False


def _of_folder(folder: Path, name: str, skip: Collection[Path], above: set[Path]) -> Iterator[Found]:
    if folder.resolve() in above:  # a link that leads back up
        return
    try:
        files, folders = _listing(folder, skip)
    except OSError as error:
        yield Found(name=name, problem=f"Cannot read {folder}: {error.strerror}. Check that you may open it.")
        return
    files = [file for file in files if not _is_paper(file)]
    sessions = [file for file in files if file.suffix.lower() in _SESSIONS]
    if len(sessions) == 1:
        yield Found(name=name, session=sessions[0])
    elif sessions:
        yield from (Found(name=f"{name}/{session.stem}", session=session) for session in sessions)
    elif files:
        yield Found(name=name, files=(*files, *_videos_in(folders)))
    elif not folders:
        yield Found(name=name, problem=f"{folder} holds no recording. Copy the night's files into it.")
    for inner in folders:
        if not (files and _holds_only_videos(inner)):
            yield from _of_folder(inner, f"{name}/{inner.name}", skip, above | {folder.resolve()})


def _holds_only_videos(folder: Path) -> bool:
    try:
        files, folders = _listing(folder, ())
    except OSError:
        return False
    return not folders and all(_is_paper(file) or file.suffix.lower() in VIDEO_SUFFIXES for file in files)


def _videos_in(folders: list[Path]) -> Iterator[Path]:
    for folder in filter(_holds_only_videos, folders):
        yield from (file for file in _listing(folder, ())[0] if not _is_paper(file))


def _named_apart(nights: list[Found]) -> Iterator[Found]:
    """Of 'a.csv' and 'a.edf', each keeps its suffix."""
    counts = Counter(folded(night.name) for night in nights)
    taken: set[str] = set()
    for night in nights:
        name, path = night.name, night.session or next(iter(night.files), None)
        if counts[folded(name)] > 1 and path and stem_of(path) == name:
            name = path.name
        unique, number = name, 1
        while folded(unique) in taken:
            number += 1
            unique = f"{name} {number}"
        taken.add(folded(unique))
        yield replace(night, name=unique)
