"""`workbench tune`"""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.declared import Methods
from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, terminal_progress
from workbench.model.errors import InputError

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions

_FILE = click.Path(path_type=Path)


@click.command("tune")
@click.option("--name", metavar="NAME", help="The profile's name.  [default: the stem of -o]")
@click.option("--method", type=Methods(), default="auto", show_default=True)
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="Read only this. Repeatable.")
@click.option("--reference", metavar="TRACK", help="The truth.  [default: the reference, else the result]")
@click.option(
    "--sheet", type=_FILE, metavar="FILE", help="A table of subject and night, to leave out people."
)
@click.option("--refit/--no-refit", default=True, help="Refit auto's network too, or only its settings.")
@click.option(
    "-o", "--out", type=_FILE, metavar="PROFILE.json", help="Write it here, not to your saved profiles."
)
@click.option("--figure", type=_FILE, metavar="FILE", help="Draw the sweep and the gain, as .png or .svg.")
@click.option("--force", is_flag=True, help="Replace a saved profile of the same name.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    name: str | None,
    method: str,
    channels: tuple[str, ...],
    reference: str | None,
    sheet: Path | None,
    refit: bool,
    out: Path | None,
    figure: Path | None,
    force: bool,
    as_json: bool,
) -> None:
    """Fit a profile to scored nights, and test it on parts left out.

    Each session is a night with a camera track or a scorer's decisions. Other files make one night together.

    \b
    workbench tune NIGHT1.h5 NIGHT2.h5 --name "ward 3"
    workbench detect NIGHT3.h5 --profile "ward 3"
    """
    from workbench.algorithms.scratch.profile import check_profile_name
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.tuning.fitting import tune
    from workbench.analysis.tuning.profiles import is_saved, save_profile, write_profile
    from workbench.io.store.session import is_session
    from workbench.reports.formats.drawing import FIGURE_FORMATS, save_chart
    from workbench.reports.formats.tables import as_plain_text
    from workbench.reports.tuning import tuning_chart, tuning_table, verdict
    from workbench.study.subjects import subjects_of

    if name is None and out is None:
        raise InputError("Name the profile with --name NAME, or write it to a file with -o PROFILE.json.")
    name = (out.stem if name is None and out else name or "").strip()
    check_profile_name(name)
    for written in (out, figure):
        check_output(written, [*inputs, sheet] if sheet else inputs)
    if figure and (figure.suffix.lower() not in FIGURE_FORMATS or figure == out):
        raise InputError(
            f"Cannot draw into {figure}. Give the figure a name of its own, ending in .png or .svg."
        )
    if not out and not force and is_saved(name):
        raise InputError(f"There is already a saved profile '{name}'. Choose another name, or add --force.")
    nights = [[path] for path in inputs] if sum(map(is_session, inputs)) > 1 else [inputs]
    with terminal_progress() as progress, contextlib.ExitStack() as stack:
        subjects = subjects_of(sheet, [paths[0] for paths in nights], progress.part(0, 0)) if sheet else []
        sessions = [
            stack.enter_context(open_inputs(paths, options, progress=progress.part(0, 0.1)))
            for paths in nights
        ]
        tuning = tune(
            sessions,
            name,
            method=method,
            channels=channels,
            reference=reference,
            subjects=subjects,
            refit=refit,
            progress=progress.part(0.1, 1),
        )
    if figure:
        save_chart(tuning_chart(tuning), figure)
    if out:
        write_profile(tuning.profile, out)
    path = out or save_profile(tuning.profile)
    table = tuning_table(tuning)
    if as_json:
        facts = {"file": str(path), "gained": tuning.gained, "rows": table.records(), "notes": table.notes}
        print_json(tuning.profile.record().summary() | facts)
        return
    click.echo(as_plain_text([table]))
    click.echo(f"\n{verdict(tuning)}")
    click.echo(f'Wrote {path}. Use it with: workbench detect NIGHT.h5 --profile "{out or name}"')
