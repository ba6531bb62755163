"""Two event files against each other, with no session."""

import math
from dataclasses import replace
from pathlib import Path

from workbench.algorithms.agreement import EPOCH_S
from workbench.analysis.comparison.tracks import Comparisons, compare_all
from workbench.analysis.importing.options import DEFAULTS, ImportOptions
from workbench.analysis.importing.tracks import read_tracks
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import as_spans, subtract, total_s
from workbench.model.progress import SILENT, Progress


def compare_files(
    found: Path,
    reference: Path,
    duration_s: float,
    options: ImportOptions = DEFAULTS,
    *,
    epoch_s: float = EPOCH_S,
    progress: Progress = SILENT,
) -> Comparisons:
    """Over the first `duration_s` seconds, which are Tm."""
    if not 0 < duration_s < math.inf:
        raise InputError(
            f"A duration of {duration_s:g} s cannot be used. Give the recording's length in seconds."
        )
    measured = as_spans((0, duration_s))
    ours, theirs = read_tracks([found, reference], options, progress)
    for path, track in ((found, ours), (reference, theirs)):
        spans = track.scratch_spans
        tst_s, outside_s = total_s(spans), total_s(subtract(spans, measured))
        problem = (
            f"{path}: its scratching runs from {spans.min(initial=math.inf):g} to {spans.max(initial=0):g} s"
        )
        if outside_s > tst_s / 2:
            raise InputError(
                f"{problem}, mostly outside the {duration_s:g} s given. "
                "Check --duration, which is in seconds."
            )
        if outside_s >= 0.005:
            progress.warn(f"{problem}; the {outside_s:.2f} s outside 0 to {duration_s:g} s are not counted.")
    if ours.name == theirs.name:
        ours, theirs = replace(ours, name=str(found)), replace(theirs, name=str(reference))
    document = Document(tracks={track.name: track for track in (ours, theirs)})
    return compare_all(document, theirs, [ours], measured=measured, epoch_s=epoch_s)
