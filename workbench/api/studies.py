"""The public functions that work on several files or nights."""

import contextlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Unpack

from workbench.analysis.comparison.tracks import Comparison
from workbench.api.arguments import PROGRESS, Place, Reading, listed, options_of, profile_at
from workbench.io.store.session import Session


def compare(found: Place, reference: Place, *, duration_s: float, **reading: Unpack[Reading]) -> Comparison:
    """Compare the scratching in two event files, over a recording of `duration_s`."""
    from workbench.analysis.comparison.files import compare_files

    comparisons = compare_files(
        Path(found), Path(reference), duration_s, options_of(reading), progress=PROGRESS
    )
    return comparisons.rows[0].figures


def batch(
    folder: Place,
    out: Place,
    *,
    sheet: Place | None = None,
    profile: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    method: str | None = None,
    reference: str | None = None,
    full: bool = False,
    reports: bool = False,
    sync: bool = True,
    split: bool = False,
    baseline: int | None = None,
    **reading: Unpack[Reading],
) -> list[dict[str, Any]]:
    """Run every night in a folder, as `workbench batch` does. Returns the rows of nights.csv."""
    from workbench.study.batch import run_study

    study = run_study(
        Path(folder),
        Path(out),
        sheet=None if sheet is None else Path(sheet),
        options=options_of(reading),
        profile=profile_at(profile),
        method=method,
        reference=reference,
        full=full,
        reports=reports,
        sync=sync,
        split=split,
        baseline=baseline,
        jobs=jobs,
        scheduler=scheduler,
        progress=PROGRESS,
    )
    return [row.cells() for row in study.rows]


def tune(
    sessions: Place | Iterable[Place],
    out: Place,
    *,
    name: str | None = None,
    method: str = "auto",
    channels: Sequence[str] = (),
    reference: str | None = None,
    subjects: Sequence[str] = (),
    refit: bool = True,
) -> dict[str, Any]:
    """Fit a profile to scored sessions, into `out`. Returns `file`, `gained`, `rows` and `notes`."""
    from workbench.analysis.tuning import fitting
    from workbench.analysis.tuning.profiles import write_profile
    from workbench.reports.tuning import tuning_table

    with contextlib.ExitStack() as stack:
        opened = [stack.enter_context(Session.open(Path(each), read_only=True)) for each in listed(sessions)]
        tuning = fitting.tune(
            opened,
            name or Path(out).stem,
            method=method,
            channels=listed(channels),
            reference=reference,
            subjects=[str(each) for each in listed(subjects)],
            refit=refit,
            progress=PROGRESS,
        )
    write_profile(tuning.profile, Path(out))
    table = tuning_table(tuning)
    return {"file": str(out), "gained": tuning.gained, "rows": table.records(), "notes": list(table.notes)}
