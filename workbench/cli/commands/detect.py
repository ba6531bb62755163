from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.inputs import Command, reads_inputs
from workbench.cli.terminal import check_output, print_json, terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions

# Flag, the setting's name, and its help. The defaults are repeated so that --help need not load numpy.
_SETTINGS: tuple[tuple[str, str, Any, str], ...] = (
    ("--sensitivity", "sensitivity", float, "auto: 0 finds least, 1 most.  [default: 0.5]"),
    ("--min-duration", "min_duration_s", float, "auto: the shortest bout, in s.  [default: 0.8]"),
    ("--bridge", "bridge_s", float, "auto: the longest pause within a bout, in s.  [default: 0.5]"),
    ("--q", "q_s", float, "shino: how far the moving average reaches each way, in s.  [default: 0.25]"),
    ("--window", "window_s", float, "shino: T, in s.  [default: 1]"),
    ("--step", "step_s", float, "shino: L, in s.  [default: 0.5]"),
    ("--baseline", "baseline", ("rest", "movement"), "shino: the past windows of step 3.  [default: rest]"),
    ("--factor", "factor", float, "shino: the margin over their mean.  [default: 1.5]"),
    ("--memory", "memory_s", float, "shino: how far back they reach, in s; 0 is all.  [default: 0]"),
    ("--amplitude", "amplitude", ("peak", "rms", "range"), "shino: of a window.  [default: peak]"),
    ("--detrend", "detrend", ("mean", "linear"), "shino: how DC is removed.  [default: mean]"),
    ("--baseline-start", "start", ("quiet", "first"), "shino: how the mean starts.  [default: quiet]"),
    (
        "--window-labels",
        "labels",
        ("centre", "first", "last", "whole"),
        "shino: the part of a window that takes its verdict.  [default: centre]",
    ),
)


def _with_settings(function: Command) -> Command:
    for flag, name, kind, text in reversed(_SETTINGS):
        function = click.option(flag, name, type=kind if kind is float else click.Choice(kind), help=text)(
            function
        )
    return function


@click.command("detect")
@click.option("--method", type=click.Choice(["auto", "shino"]), help="[default: the profile's, else auto]")
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="Read only this. Repeatable.")
@click.option("--track", metavar="NAME", help="The track to make.  [default: the method's name]")
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), metavar="EVENTS.csv", help="Write the bouts here."
)
@click.option("--profile", metavar="NAME|FILE", help="Settings fitted by `workbench tune`.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@_with_settings
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    method: str | None,
    channels: tuple[str, ...],
    track: str | None,
    out: Path | None,
    profile: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find scratching. On a session, store it as a track.

    auto combines the bed and worn sensors and needs no tuning. shino is the published method, on one channel.
    """
    from dataclasses import asdict

    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.scratch.detection import detect, settle_params
    from workbench.io.exports.tracks import write_track
    from workbench.io.store.session import is_session
    from workbench.model.intervals import total_s

    check_output(out, inputs)
    fitted = None
    if profile:
        from workbench.analysis.tuning.profiles import read_profile

        fitted = read_profile(profile)
    params = settle_params(
        method, {name: value for name, value in settings.items() if value is not None}, fitted
    )
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=True, progress=progress) as session,
    ):
        found = detect(
            session, channels=channels, track=track, params=params, profile=fitted, progress=progress
        )
        made = found.track(session.document)
        if out:
            write_track(made, out)
        stored = len(inputs) == 1 and is_session(inputs[0])
        if stored:
            if made.name != found.name:
                progress.warn(f"Track '{found.name}' holds other work, so this run is kept as '{made.name}'.")
            session.apply(found.edit(session.document))
    counted = made.segments.counted
    facts = {
        "track": made.name,
        "method": found.run.method,
        "channels": found.run.channels,
        "parameters": found.run.parameters,
        "profile": found.run.profile and asdict(found.run.profile),
        "bouts": int(counted.sum()),
        "tst_s": round(total_s(made.scratch_spans), 3),
        "flagged": int((counted & made.segments.flagged).sum()),
        "near_misses": int((~counted).sum()),
        "faults": [asdict(fault) for fault in found.faults],
    }
    if as_json:
        print_json(facts)
        return
    click.echo(f"Method {found.run.method} read {', '.join(found.run.channels)}.")
    review = f" Flagged: {facts['flagged']}. Near misses: {facts['near_misses']}." if found.score else ""
    click.echo(f"Bouts: {facts['bouts']}. Scratching: {facts['tst_s']:.1f} s.{review}")
    if stored:
        click.echo(f"Stored in {inputs[0]} as track '{made.name}'.")
    if out:
        click.echo(f"Wrote {out}.")
    elif not stored:
        click.echo("Nothing was saved. Add -o EVENTS.csv, or import the files into a session first.")
