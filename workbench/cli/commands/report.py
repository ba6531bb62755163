"""`workbench report`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions


@click.command()
@click.option("-o", "--out", type=click.Path(path_type=Path), required=True, help="A .pdf or .html file.")
@click.option("--track", metavar="NAME", help="The track to report. By default the session's result.")
@click.option("--reference", metavar="NAME", help="The track to compare it with; '' for none.")
@click.option(
    "--name", metavar="TEXT", help="The patient or night, on every page. By default the file's name."
)
@click.option(
    "--figures", type=click.Path(path_type=Path), metavar="DIR", help="Also save SVG and PNG figures."
)
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    out: Path,
    track: str | None,
    reference: str | None,
    name: str | None,
    figures: Path | None,
) -> None:
    """Write a night's report.

    Movements, vital rates and signal quality are worked out where the session lacks them. The session
    is not changed.
    """
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.reports.formats.output import report_suffix
    from workbench.reports.night.report import write_night_report

    check_output(out, inputs)
    report_suffix(out)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, progress=progress.part(0, 0.1)) as session,
    ):
        write_night_report(
            session,
            out,
            track=track,
            reference=reference,
            name=name,
            figures=figures,
            progress=progress.part(0.1, 1),
        )
    click.echo(f"Wrote {out}")
