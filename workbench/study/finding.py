"""Which nights a folder holds. A night is a file, a session or a subfolder."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from workbench.analysis.importing.cameras.stamps import likeliest_moment
from workbench.analysis.importing.files import stem_of
from workbench.analysis.importing.folders import SESSION_SUFFIXES, Listing, clips_under, listing_of
from workbench.io.video.linking import VIDEO_SUFFIXES
from workbench.model.errors import InputError
from workbench.model.names import natural_key, some_names
from workbench.model.progress import SILENT, Progress

MANIFEST = "study.json"  # marks a folder of results

_SHEETS = re.compile(r"(subjects|participants|patients)\.(csv|tsv|xlsx)", re.IGNORECASE)
_LONGEST_NIGHT = timedelta(hours=18)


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
    listing = _listing(folder, skip)
    files, folders = listing.files, listing.folders
    left_out = [
        *listing.papers,
        *listing.side_files,
        *(file for file in files if file.suffix.lower() in VIDEO_SUFFIXES),
    ]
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


def _listing(folder: Path, skip: Collection[Path]) -> Listing:
    listing = listing_of(folder, skip)
    return replace(listing, folders=[each for each in listing.folders if not (each / MANIFEST).is_file()])


def _of_files(files: list[Path]) -> Iterator[Found]:
    sessions = {stem_of(file): file for file in files if file.suffix.lower() in SESSION_SUFFIXES}
    for file in files:
        session = sessions.get(stem_of(file))
        if file.suffix.lower() in SESSION_SUFFIXES:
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
        listing = _listing(folder, skip)
    except OSError as error:
        yield Found(name=name, problem=f"Cannot read {folder}: {error.strerror}. Check that you may open it.")
        return
    files, folders = listing.files, listing.folders
    cameras = {inner: clips_under(inner, {*above, folder.resolve()}) for inner in folders}
    clips = [clip for some in cameras.values() for clip in some or ()]
    takes_clips = bool(files) or (None not in cameras.values() and _are_of_one_night(clips))
    sessions = [file for file in files if file.suffix.lower() in SESSION_SUFFIXES]
    if len(sessions) == 1:
        yield Found(name=name, session=sessions[0])
    elif sessions:
        yield from (Found(name=f"{name}/{session.stem}", session=session) for session in sessions)
    elif takes_clips:
        yield Found(name=name, files=(*files, *listing.side_files, *clips))
    elif not folders:
        yield Found(name=name, problem=f"{folder} holds no recording. Copy the night's files into it.")
    for inner in folders:
        if not takes_clips or cameras[inner] is None:
            yield from _of_folder(inner, f"{name}/{inner.name}", skip, above | {folder.resolve()})


def _are_of_one_night(clips: list[Path]) -> bool:
    """Whether subfolders with nothing but video are a camera's hours and days, not a person's nights."""
    moments = [moment for clip in clips if (moment := likeliest_moment(clip))]
    return len(moments) > len(clips) / 2 and max(moments) - min(moments) < _LONGEST_NIGHT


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
