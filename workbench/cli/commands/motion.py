from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions


def _corners(context: click.Context, parameter: click.Parameter, text: str) -> tuple[float, ...]:
    try:
        left, top, right, bottom = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter(f"'{text}' is not four numbers, such as 0.2,0.1,0.6,0.5.") from None
    return left, top, right, bottom


@click.command("motion")
@click.option("--camera", metavar="NAME", help="The camera to watch.  [default: the first]")
@click.option(
    "--region",
    "corners",
    default="0,0,1,1",
    metavar="L,T,R,B",
    callback=_corners,
    help="Left, top, right and bottom, as shares of the picture.  [default: all of it]",
)
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path),
    metavar="EVENTS.csv",
    help="Write the stretches of motion.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    camera: str | None,
    corners: tuple[float, ...],
    out: Path | None,
    as_json: bool,
) -> None:
    """Measure motion in a region of the video; on a session, store it as a lane."""
    from workbench.algorithms.motion import Region
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.video.motion import measure_motion
    from workbench.io.exports.tracks import write_track
    from workbench.model.intervals import total_s

    region = Region(*corners)
    check_output(out, inputs)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=True, progress=progress.part(0, 0.1)) as session,
    ):
        motion = measure_motion(session, camera=camera, region=region, progress=progress.part(0.1, 1))
        track = motion.track
        if out:
            write_track(track, out)
        session.apply(motion.edit(session.document))
    count, moving_s = len(track.segments), total_s(track.segments.spans)
    if as_json:
        print_json({"camera": motion.camera, "n_events": count, "motion_s": round(moving_s, 1)})
    else:
        click.echo(
            f"Stretches of motion in camera '{motion.camera}': {count}, lasting {moving_s:.1f} s in all."
        )
