"""Commands and options that follow from the declarations in `workbench.analysis`."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.inputs import Command, reads_inputs
from workbench.cli.terminal import check_output, print_json, print_table, terminal_progress
from workbench.model.parameters import Parameter, parameters_of

if TYPE_CHECKING:
    from workbench.analysis.declaration import Analysis
    from workbench.analysis.importing.options import ImportOptions
    from workbench.model.document import Document
    from workbench.model.track import Track


def option_for(parameter: Parameter, name: str = "", prefix: str = "") -> click.Option:
    """Its value is None unless given, so that a profile's value can stand in."""
    flag = f"{parameter.flag}/--no-{parameter.flag[2:]}" if parameter.kind is bool else parameter.flag
    default = f"{parameter.default:g}" if isinstance(parameter.default, float) else parameter.default
    text = f"{prefix}{parameter.title}{f', in {parameter.unit}' * bool(parameter.unit)}. {parameter.help}"
    return click.Option(
        [flag, name or parameter.name],
        type=click.Choice(list(parameter.choices)) if parameter.choices else parameter.kind,
        default=None,
        help=text.strip() + f"  [default: {default}]" * (default not in (None, "")),
    )


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def analysis_options(analysis: "Analysis[Any]", *, but: Iterable[str] = ()) -> Callable[[Any], Any]:
    """Give a command, not its function, an option for each of an analysis's parameters."""

    def add(command: click.Command) -> click.Command:
        wanted = [each for each in parameters_of(analysis.parameters) if each.name not in but]
        command.params[:0] = map(option_for, wanted)
        return command

    return add


channel_option: Callable[[Command], Command] = click.option(
    "--channel", "channels", multiple=True, metavar="NAME", help="Read only this channel. Repeatable."
)
json_option: Callable[[Command], Command] = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON document."
)


def _print_track(document: "Document", track: "Track", as_json: bool) -> None:
    from workbench.model.intervals import total_s

    segments = track.segments
    rows = [
        (label, int(own.sum()), round(total_s(segments.spans[own]), 3))
        for label in dict.fromkeys(segments.columns["label"])
        for own in [segments.labelled(label)]
    ]
    if as_json:
        counts, totals_s = ({row[0]: row[column] for row in rows} for column in (1, 2))
        print_json(
            {"track": track.name, "counts": counts, "totals_s": totals_s, "simulated": document.simulated}
        )
        return
    print_table(["Label", "Count", "Total (s)"], rows)
    click.echo(f"\nTrack '{track.name}'{' (simulated)' * document.simulated}.")


def analysis_command(
    analysis: "Analysis[Any]", say: Callable[["Document", "Track", bool], None] = _print_track
) -> click.Command:
    """The command of an analysis that makes one track. `say` prints the result, as JSON if asked."""

    @analysis_options(analysis)
    @click.command(analysis.name, help=f"{analysis.help}\n\nOn a session, the track is stored.")
    @channel_option
    @click.option(
        "--track", default=analysis.track, show_default=True, metavar="NAME", help="The track to make."
    )
    @click.option(
        "-o",
        "--out",
        type=click.Path(path_type=Path, dir_okay=False),
        metavar="EVENTS.csv",
        help="Write it here.",
    )
    @json_option
    @reads_inputs
    def command(
        inputs: list[Path],
        options: "ImportOptions",
        channels: tuple[str, ...],
        track: str,
        out: Path | None,
        as_json: bool,
        **values: Any,
    ) -> None:
        from workbench.analysis.declaration import tracks_of
        from workbench.analysis.importing.inputs import open_inputs
        from workbench.io.exports.tracks import write_track

        check_output(out, inputs)
        with (
            terminal_progress() as progress,
            open_inputs(inputs, options, write=True, progress=progress.part(0.0, 0.4)) as session,
        ):
            found = analysis.analyse(
                session, given(values), channels=channels, track=track, progress=progress.part(0.4, 1.0)
            )
            edit = found.edit(session.document)
            made = tracks_of(edit)[0]
            if out is not None:
                write_track(made, out)
            session.apply(edit)
            document = session.document
        say(document, made, as_json)

    return command


class Methods(click.Choice):
    """The detectors' names, looked up only when needed, since that loads every plug-in."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        from workbench.analysis.scratch.detectors import detectors

        return tuple(detectors())
