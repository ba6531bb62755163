"""Where the session of some files goes, unless the user says."""

import os
from collections.abc import Sequence
from pathlib import Path

from workbench.analysis.importing.files import stem_of
from workbench.io.video.linking import VIDEO_SUFFIXES


def session_beside(paths: Sequence[Path], fallback_folder: Path) -> Path:
    """A free name for the session of these files: after the one file, or after their folder."""
    folder = _common_folder(paths)
    stem = stem_of(paths[0]) if len(paths) == 1 or not folder.name else folder.name
    if not os.access(folder, os.W_OK):
        folder = fallback_folder
    names = (f"{stem}.h5" if n == 1 else f"{stem} {n}.h5" for n in range(1, 10_000))
    return next(folder / name for name in names if not (folder / name).exists())


def _common_folder(paths: Sequence[Path]) -> Path:
    """The first file's; where that is a clip in an hour's folder, the folder that holds them all."""
    first = paths[0].absolute().parent
    clips = [path.absolute() for path in paths if path.suffix.lower() in VIDEO_SUFFIXES]
    holding = (up for up in (first, *first.parents) if all(clip.is_relative_to(up) for clip in clips))
    return next(holding, first) if len(clips) == len(paths) else first
