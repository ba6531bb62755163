import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.declared import Methods, given, option_for
from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, terminal_progress
from workbench.model.parameters import Parameter, parameters_of

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions

_OPTIONS = "workbench.detector_options"


class _Detect(click.Command):
    """It has an option for each parameter of each detector, found only when they are asked for."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if _OPTIONS not in ctx.meta:  # click tells options apart by identity
            ctx.meta[_OPTIONS] = list(map(_option, _by_flag(self).items()))
        return [*super().get_params(ctx), *ctx.meta[_OPTIONS]]


def _by_flag(command: click.Command) -> dict[str, dict[str, Parameter]]:
    """By the name under which an option's value arrives, then by the methods that have that flag."""
    from workbench.analysis.scratch.detectors import detectors

    taken = {flag for each in command.params for flag in each.opts} | {"--help"}
    found: dict[str, dict[str, Parameter]] = {}
    for method, detector in detectors().items():
        for each in parameters_of(detector.parameters):
            flag = f"--{method}-{each.flag[2:]}" if each.flag in taken else each.flag
            found.setdefault(re.sub(r"\W", "_", flag), {})[method] = replace(each, flag=flag)
    return found


def _option(shared: tuple[str, dict[str, Parameter]]) -> click.Option:
    name, (method, *others) = shared
    option = option_for(shared[1][method], name, f"{method}: ")
    if others and not option.is_flag:  # the method that is run will check it
        option.type, option.help = click.STRING, f"{option.help}  Also of {', '.join(others)}."
    return option


def _parameters(method: str, settings: dict[str, Any]) -> dict[str, object]:
    context = click.get_current_context()
    owners, values = _by_flag(context.command), {}
    for name, value in given(settings).items():
        parameter = owners[name].get(method) or next(iter(owners[name].values()))
        values[parameter.name] = option_for(parameter).type_cast_value(context, value)
    return values


@click.command("detect", cls=_Detect)
@click.option("--method", type=Methods(), help="[default: the profile's, else auto]")
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="Read only this. Repeatable.")
@click.option("--track", metavar="NAME", help="The track to make.  [default: the method's name]")
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), metavar="EVENTS.csv", help="Write the bouts here."
)
@click.option("--profile", metavar="NAME|FILE", help="Settings fitted by `workbench tune`.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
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
    Installed plug-ins add methods of their own.
    """
    from dataclasses import asdict

    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.scratch.detection import detect, settle
    from workbench.io.exports.tracks import write_track
    from workbench.io.store.session import is_session
    from workbench.model.intervals import total_s

    check_output(out, inputs)
    fitted = None
    if profile:
        from workbench.analysis.tuning.profiles import read_profile

        fitted = read_profile(profile)
    method = settle(method, profile=fitted)[0].name
    params = _parameters(method, settings)
    settle(method, params, fitted)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=True, progress=progress) as session,
    ):
        found = detect(
            session,
            method=method,
            channels=channels,
            track=track,
            params=params,
            profile=fitted,
            progress=progress,
        )
        made = found.track(session.document)
        if out:
            write_track(made, out)
        stored = len(inputs) == 1 and is_session(inputs[0])
        if stored:
            if made.name != found.name:
                progress.warn(f"Track '{found.name}' holds other work, so this run is kept as '{made.name}'.")
            session.apply(found.edit(session.document))
    counted, verdict = made.segments.counted, found.run.verdict
    facts = {
        "track": made.name,
        "method": found.run.method,
        "channels": found.run.channels,
        "parameters": found.run.parameters,
        "profile": found.run.profile and found.run.profile.summary(),
        "bouts": int(counted.sum()),
        "tst_s": round(total_s(made.scratch_spans), 3),
        "flagged": int((counted & made.segments.flagged).sum()),
        "near_misses": int((~counted).sum()),
        "faults": [asdict(fault) for fault in found.faults],
        "verdict": verdict and verdict.text,
        "verdict_concerns": verdict and [each.kind for each in verdict.concerns],
    }
    if as_json:
        print_json(facts)
        return
    click.echo(f"Method {found.run.method} read {', '.join(found.run.channels) or 'the video'}.")
    review = f" Flagged: {facts['flagged']}. Near misses: {facts['near_misses']}." if found.score else ""
    click.echo(f"Bouts: {facts['bouts']}. Scratching: {facts['tst_s']:.1f} s.{review}")
    if verdict and not verdict.concerns:  # a doubtful one has been a warning
        click.echo(verdict.text)
    if stored:
        click.echo(f"Stored in {inputs[0]} as track '{made.name}'.")
    if out:
        click.echo(f"Wrote {out}.")
    elif not stored:
        click.echo("Nothing was saved. Add -o EVENTS.csv, or import the files into a session first.")
