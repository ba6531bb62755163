"""workbench movements"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, print_table, terminal_progress

if TYPE_CHECKING:
    from workbench.algorithms.movement.finding import Method
    from workbench.analysis.importing.options import ImportOptions
    from workbench.analysis.movement.stored import MovementSummary


@click.command()
@reads_inputs
@click.option(
    "--method",
    type=click.Choice(["auto", "kurihara"]),
    default="auto",
    show_default=True,
    help="'kurihara' is the published reading: three legs as they are, and plain integrals that drift.",
)
@click.option(
    "--channel", "channels", multiple=True, metavar="NAME", help="Read only this piezo. Repeatable."
)
@click.option("--track", default="movements", show_default=True, metavar="NAME", help="The track to make.")
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="EVENTS.csv",
    help="Write the movements here.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
def command(
    inputs: list[Path],
    options: "ImportOptions",
    method: "Method",
    channels: tuple[str, ...],
    track: str,
    out: Path | None,
    as_json: bool,
) -> None:
    """Find turnovers and other movements; on a session, store them."""
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.movement.finding import find_movements
    from workbench.analysis.movement.stored import summarise_movements
    from workbench.io.exports.tracks import write_track

    check_output(out, inputs)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=True, progress=progress.part(0.0, 0.4)) as session,
    ):
        found = find_movements(
            session, method=method, channels=channels, track=track, progress=progress.part(0.4, 1.0)
        )
        made = found.named_track(session.document)
        if out is not None:
            write_track(made, out)
        session.apply(found.edit(session.document))
        document = session.document
    summary = summarise_movements(replace(document, tracks={made.name: made}))
    assert summary
    _print(summary, document.simulated, as_json)


def _print(summary: "MovementSummary", simulated: bool, as_json: bool) -> None:
    if as_json:
        flags = [
            {"start_s": alert.start_s, "end_s": alert.end_s, "label": alert.label, "reason": alert.text}
            for alert in summary.alerts
        ]
        known = {"track": summary.track, "counts": summary.counts, "in_bed_s": summary.in_bed_s}
        print_json(
            known | {"untold": summary.untold, "flags": flags, "notes": summary.notes, "simulated": simulated}
        )
        return
    print_table(["Movement", "Count"], [(label, summary.count_text(label)) for label in summary.counts])
    click.echo(f"\nTrack '{summary.track}'{' (simulated)' * simulated}; {summary.in_bed_s:.0f} s in bed.")
    for alert in summary.alerts:
        click.echo(f"Flag, {alert.start_s:.0f} to {alert.end_s:.0f} s: {alert.text}.")
