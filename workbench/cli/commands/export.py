"""workbench export"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, terminal_progress
from workbench.io.exports.formats import SIGNAL_FORMATS, TRACK_FORMATS, format_for
from workbench.model.plural import count_text

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions


@click.command("export")
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), metavar="FILE", help="The file.")
@click.option("--track", metavar="NAME", help="The track to write; by default, the only one.")
@click.option("--signals", is_flag=True, help="Write the signals instead of a track.")
@click.option("--channel", "channels", multiple=True, metavar="NAME", help="Only this channel. Repeatable.")
@click.option(
    "--format",
    type=click.Choice(list(dict.fromkeys(each.name for each in (*TRACK_FORMATS, *SIGNAL_FORMATS)))),
    help="The format, where the file's suffix does not tell it.",
)
@click.option("--video", metavar="NAME", help="Count the track's times from this video's first frame.")
@click.option("--anonymise", "--anonymize", is_flag=True, help="Leave out names, dates and notes.")
@click.option("--fill-gaps", is_flag=True, help="Write EDF or BDF as continuous, with its gaps annotated.")
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    out: Path,
    track: str | None,
    signals: bool,
    channels: tuple[str, ...],
    format: str | None,
    video: str | None,
    anonymise: bool,
    fill_gaps: bool,
) -> None:
    """Write a track or the signals for another program.

    \b
    A track:  .csv, .tsv (BIDS), .edf, .eaf (ELAN), .txt (Audacity), .xlsx (BORIS)
    Signals:  .edf, .bdf, .csv, .csv.gz
    """
    from workbench.analysis.exporting import export_signals, export_track
    from workbench.analysis.importing.inputs import open_inputs

    signals = signals or bool(channels)
    if signals and (track is not None or video is not None):
        raise click.UsageError("A file holds a track or the signals. Give either --track or --signals.")
    check_output(out, inputs)
    format = format_for(out, SIGNAL_FORMATS if signals else TRACK_FORMATS, format)
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, progress=progress.part(0, 0.3)) as session,
    ):
        writing = progress.part(0.3, 1)
        if signals:
            written = export_signals(
                session,
                out,
                channels,
                format=format,
                anonymise=anonymise,
                fill_gaps=fill_gaps,
                progress=writing,
            )
            what = count_text(len(written), "channel")
        else:
            chosen = export_track(
                session, out, track, format=format, video=video, anonymise=anonymise, progress=writing
            )
            what = f"track '{chosen.name}', {count_text(len(chosen.segments), 'event')}"
    click.echo(f"Wrote {out}: {what}.")
