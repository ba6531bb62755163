"""Sensible defaults for a person who is choosing files: what a folder holds, and where the session goes."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from workbench.analysis.importing.files import natural_order
from workbench.analysis.importing.inputs import stem_of
from workbench.io.readers.registry import head_of, reader_for
from workbench.io.readers.wfdb_record import header_of
from workbench.io.video.linking import is_video
from workbench.model.errors import InputError

_NOT_DATA = (".json", ".md", ".log", ".ini", ".html", ".xml", ".py", ".m", ".journal", ".lock", ".tdms_index")


def files_in(paths: Iterable[Path]) -> list[Path]:
    """`paths`, with each folder replaced by the signal, video and event files directly in it."""
    files: list[Path] = []
    for path in paths:
        if path.is_dir():
            files += sorted(filter(_is_data, path.iterdir()), key=natural_order)
        else:
            files.append(path)
    files = list(dict.fromkeys(files))
    return [path for path in files if header_of(path) not in files]


def session_beside(paths: Sequence[Path], fallback_folder: Path) -> Path:
    """A free name for the session of these files: after the one file, or after their folder."""
    folder = paths[0].absolute().parent
    stem = stem_of(paths[0]) if len(paths) == 1 or not folder.name else folder.name
    if not os.access(folder, os.W_OK):
        folder = fallback_folder
    names = (f"{stem}.h5" if n == 1 else f"{stem} {n}.h5" for n in range(1, 10_000))
    return next(folder / name for name in names if not (folder / name).exists())


def _is_data(path: Path) -> bool:
    if path.name.startswith((".", "~$")) or path.suffix.lower() in _NOT_DATA:
        return False
    try:
        head = head_of(path)
        return is_video(path, head) or bool(reader_for(path, head))
    except InputError:
        return False
