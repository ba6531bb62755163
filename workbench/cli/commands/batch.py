"""`workbench batch`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.declared import Methods
from workbench.cli.inputs import read_options
from workbench.cli.terminal import terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions

SOME_FAILED = 1


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), required=True, metavar="DIR", help="For the results."
)
@click.option(
    "--sheet", type=click.Path(path_type=Path), metavar="FILE", help="A table of subject, night and group."
)
@click.option("--method", type=Methods(), help="The detector; by default auto.")
@click.option("--profile", metavar="PROFILE", help="A tuned profile, by name or file.")
@click.option(
    "--reference", metavar="TRACK", help="By default each night's own, or the one named camera or truth."
)
@click.option(
    "--full", is_flag=True, help="Also find movements, heart and breathing rates, sleep and posture."
)
@click.option(
    "--split",
    is_flag=True,
    help="Cut each recording into its nights, and measure over the sleep opportunity.",
)
@click.option(
    "--baseline", type=int, metavar="VISIT", help="Take changes from this visit; by default the first."
)
@click.option(
    "--reports", is_flag=True, help="Also write each night's report, and the study's figures as files."
)
@click.option("--no-sync", is_flag=True, help="Leave each file where its start time puts it.")
@click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Nights at once; by default one a core."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler; the files must be shared.")
@read_options
def command(
    folder: Path,
    out: Path,
    sheet: Path | None,
    method: str | None,
    profile: str | None,
    reference: str | None,
    full: bool,
    split: bool,
    baseline: int | None,
    reports: bool,
    no_sync: bool,
    jobs: int | None,
    scheduler: str | None,
    options: "ImportOptions",
) -> int:
    """Import, detect and summarise every night in a folder.

    A night is a file, a session or a subfolder. A rerun skips what is done and unchanged, and never
    discards anyone's scoring. Exits 1 if some nights failed.

    With --split, FOLDER may also be one recording, and a night that is too short or too little worn fails
    with that reason.
    """
    from workbench.analysis.tuning.profiles import read_profile
    from workbench.model.plural import count_text
    from workbench.study.batch import run_study

    with terminal_progress() as progress:
        study = run_study(
            folder,
            out,
            sheet=sheet,
            options=options,
            method=method,
            profile=read_profile(profile) if profile else None,
            reference=reference,
            full=full,
            split=split,
            baseline=baseline,
            reports=reports,
            sync=not no_sync,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    rows, failed = study.rows, study.failed
    for row in failed:
        click.echo(f"Failed: {row.night}: {row.message}", err=True)
    if warned := sum(bool(row.message) for row in rows) - len(failed):
        click.echo(
            f"Warning: see the message column of nights.csv for {count_text(warned, 'night')}.", err=True
        )
    click.echo(
        f"{count_text(len(rows), 'night')}: {len(rows) - len(failed) - study.skipped:,} run, "
        f"{study.skipped:,} skipped as unchanged, {len(failed):,} failed. "
        f"{sum(row.needs_person for row in rows):,} to review."
    )
    click.echo(f"Wrote nights.csv, study.xlsx, study.pdf and study.html in {out}")
    return SOME_FAILED if failed else 0
