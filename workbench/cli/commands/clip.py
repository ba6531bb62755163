from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions


@click.command("clip")
@click.option(
    "--start", "start_s", type=float, required=True, metavar="S", help="Where the span starts, in seconds."
)
@click.option("--end", "end_s", type=float, required=True, metavar="S", help="Where it ends.")
@click.option(
    "--context",
    "context_s",
    type=click.FloatRange(min=0),
    default=2.0,
    show_default=True,
    metavar="S",
    help="Seconds more on each side.",
)
@click.option("--camera", metavar="NAME", help="The camera to show.  [default: the first]")
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="A trace to show. Repeatable.")
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), required=True, metavar="CLIP.mp4", help="The clip."
)
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    start_s: float,
    end_s: float,
    context_s: float,
    camera: str | None,
    channels: tuple[str, ...],
    out: Path,
) -> None:
    """Save a span as a short video with its traces beneath."""
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.video.clip import save_clip

    check_output(out, inputs)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, progress=progress.part(0, 0.2)) as session,
    ):
        save_clip(
            session,
            out,
            start_s,
            end_s,
            context_s=context_s,
            camera=camera,
            channels=channels or None,
            progress=progress.part(0.2, 1),
        )
    click.echo(f"Wrote {out}.")
