"""Which files of a folder are recordings. Importing a folder and running a study follow this one rule."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from workbench.io.readers.contract import ANY_TABLE, ReadOptions
from workbench.io.readers.registry import head_of, read_file, reader_for
from workbench.io.readers.wfdb_record import header_of
from workbench.io.video.linking import VIDEO_SUFFIXES, is_video
from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.names import natural_key, some_names
from workbench.model.progress import SILENT, Progress

SESSION_SUFFIXES = (".h5", ".hdf5")

# What systems, programs and cameras leave beside the files that matter. Nobody needs to be told of it.
_LITTER = re.compile(
    r"\..*|~\$.*|.*~|icon[\r\uf00d]?|(eh)?thumbs\.db|desktop\.ini|__macosx|@eadir|[#@]recycle|#snapshot"
    r"|\$recycle\.bin|recycle[rd]|system volume information|lost\+found|lost\.dir|found\.\d{3}|autorun\.inf"
    r"|.*\.(journal|lock|tmp|bak|lnk|url|tdms_index|pfsx?|eaf\.\d{3})"
    r"|.*\.(lrv|lrf|thm|xmp|aae|srt|idx|cpi|mpl|bdm|bnp|inp|int|ind|tdt|tid|ctg|modd|moff)",
    re.IGNORECASE,
)
_PAPERS = (
    *(".md", ".pdf", ".doc", ".docx", ".rtf", ".html", ".htm", ".pptx", ".png", ".jpg", ".jpeg", ".svg"),
    *(".py", ".m", ".r", ".ipynb", ".log", ".agd"),
)
_PAPER_NAMES = re.compile(r"read ?me|licen[cs]e|notes?", re.IGNORECASE)
# A file with such a suffix counts even where it is damaged, so that it is reported and not passed over.
_RECORDINGS = (
    *(
        ".csv",
        ".tsv",
        ".gz",
        ".xlsx",
        ".edf",
        ".bdf",
        ".wav",
        ".flac",
        ".tdms",
        ".acq",
        ".mat",
        ".hea",
        ".dat",
    ),
    *(".lvm", ".cwa", ".gt3x", ".bin", ".avro", ".eaf", ".boris", *SESSION_SUFFIXES, *VIDEO_SUFFIXES),
)
_SETTINGS = (".json", ".xml", ".yaml", ".yml", ".ini", ".cfg", ".toml")
_LONGEST_NOTE_BYTES = 100_000


@dataclass(frozen=True)
class Listing:
    """What lies directly in a folder, in natural order, less the litter."""

    files: list[Path] = field(default_factory=list)  # signals, videos, events and sessions
    side_files: list[Path] = field(
        default_factory=list
    )  # notes and settings, which might have been recordings
    papers: list[Path] = field(default_factory=list)  # documents, pictures and scripts
    folders: list[Path] = field(default_factory=list)


def listing_of(folder: Path, skip: Collection[Path] = ()) -> Listing:
    """`skip` holds resolved paths. Raises `OSError`."""
    entries = [each for each in folder.iterdir() if not _LITTER.fullmatch(each.name)]
    listing, present = Listing(), set(entries)
    for path in sorted(entries, key=lambda each: natural_key(each.name)):
        # A WFDB record's samples are read through its header.
        if (skip and path.resolve() in skip) or header_of(path) in present:
            continue
        if path.is_dir():
            listing.folders.append(path)
        elif path.suffix.lower() in _PAPERS or _PAPER_NAMES.fullmatch(path.stem):
            listing.papers.append(path)
        else:
            (listing.side_files if is_side_file(path) else listing.files).append(path)
    return listing


def clips_under(folder: Path, above: Collection[Path] = ()) -> list[Path] | None:
    """The videos of a camera's folder, at any depth. None where it holds other recordings too."""
    if folder.resolve() in above:  # a link that leads back up
        return []
    try:
        listing = listing_of(folder)
    except OSError:
        return None
    clips = [path for path in listing.files if path.suffix.lower() in VIDEO_SUFFIXES]
    if any(not _is_cameras_own(path) for path in {*listing.files} - {*clips}):
        return None
    for inner in listing.folders:
        if (more := clips_under(inner, {*above, folder.resolve()})) is None:
            return None
        clips += more
    return clips


def files_in(paths: Iterable[Path], progress: Progress = SILENT) -> list[Path]:
    """`paths`, with each folder replaced by its signal, video and event files and its cameras' clips."""
    return [file for path in paths for file in (_night_in(path, progress) if path.is_dir() else [path])]


def tell_of_side_files(paths: Collection[Path], progress: Progress) -> None:
    if names := [path.name for path in paths]:
        progress.warn(f"Left out, as neither signals, video nor events: {some_names(names)}.")


def _night_in(folder: Path, progress: Progress) -> list[Path]:
    progress.update(0, f"Looking through {folder.name}")
    try:
        listing = listing_of(folder)
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check that you may open it.") from error
    files = [path for path in listing.files if path.suffix.lower() not in SESSION_SUFFIXES]
    cameras = {inner: clips_under(inner, {folder.resolve()}) for inner in listing.folders}
    others = [inner for inner, clips in cameras.items() if clips is None]
    # Downloads and memory cards keep their one recording some folders down.
    if len(others) == 1 and not files and not others[0].is_symlink():
        files = _night_in(others.pop(), progress)
    files += [clip for clips in cameras.values() for clip in clips or ()]
    if not files:
        raise InputError(f"{folder} holds no signal, video or event files. Choose one night's folder.")
    tell_of_side_files(listing.side_files, progress)
    if others:
        names = some_names([inner.name for inner in others])
        progress.warn(f"Of {folder.name}, only videos are read from subfolders. Not read: {names}.")
    return files


def is_side_file(path: Path) -> bool:
    """Whether it is a note or a program's settings. A damaged recording must be reported instead."""
    suffix = path.suffix.lower()
    if suffix in _RECORDINGS:
        return False
    try:
        head = head_of(path)
        if is_video(path, head) or reader_for(path, head).order < ANY_TABLE:
            return False
        if suffix in _SETTINGS:
            return True
        read_file(path, ReadOptions())
    except AmbiguousInputError:
        return False
    except InputError:
        return suffix in _SETTINGS or (path.is_file() and path.stat().st_size <= _LONGEST_NOTE_BYTES)
    return False


def _is_cameras_own(path: Path) -> bool:
    """A recorder's index or database among its clips: binary, and of no kind that we read."""
    if path.suffix.lower() in _RECORDINGS and path.suffix.lower() not in (".bin", ".dat"):
        return False
    try:
        head = head_of(path)
        return reader_for(path, head).order >= ANY_TABLE and b"\0\0" in head
    except InputError:
        return True
