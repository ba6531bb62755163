"""`workbench compare`"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.algorithms.agreement import EPOCH_S
from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, terminal_progress
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.reports.comparison.tables import TITLES, comparison_table

if TYPE_CHECKING:
    from workbench.analysis.comparison.tracks import Comparisons
    from workbench.analysis.importing.options import ImportOptions


@click.command()
@click.option("--duration", "duration_s", type=float, metavar="SECONDS", help="Tm, for two event files.")
@click.option(
    "--reference", metavar="TRACK", help="By default the session's, or the one named camera or truth."
)
@click.option("--track", "tracks", multiple=True, metavar="NAME", help="Compare only this track. Repeatable.")
@click.option(
    "--sensors", is_flag=True, help="Also run every scratch sensor by each method: the paper's tables."
)
@click.option("--published", is_flag=True, help="Set the paper's own figures beside those tables.")
@click.option(
    "--table", "tables", multiple=True, type=click.Choice(list(TITLES)), help="Give this table. Repeatable."
)
@click.option(
    "--epoch",
    "epoch_s",
    type=float,
    default=EPOCH_S,
    show_default=True,
    metavar="SECONDS",
    help="The epoch behind kappa.",
)
@click.option("-o", "--out", type=click.Path(path_type=Path), help="A .csv, .xlsx, .md or .tex file.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@reads_inputs
def command(
    inputs: list[Path],
    options: "ImportOptions",
    duration_s: float | None,
    reference: str | None,
    tracks: tuple[str, ...],
    sensors: bool,
    published: bool,
    tables: tuple[str, ...],
    epoch_s: float,
    out: Path | None,
    as_json: bool,
) -> None:
    """Compare scratching with a reference.

    \b
    workbench compare FOUND.csv REFERENCE.csv --duration SECONDS
    workbench compare NIGHT.h5 --reference camera [--sensors] [-o TABLE]
    """
    from workbench.reports.comparison.notes import constants_of, notes_on
    from workbench.reports.formats.tables import as_plain_text, table_suffix, write_tables

    check_output(out, inputs)
    suffix = table_suffix(out) if out else ""
    shown = list(dict.fromkeys(tables)) or ["rmse", "tst"] * (sensors or published) + ["tracks"]
    written = shown if tables else {".csv": ["tracks"], ".xlsx": list(TITLES), "": []}.get(suffix, shown)
    if suffix == ".csv" and len(written) > 1:
        raise InputError(f"{out}: a CSV file holds one table. Give --table once, or write an .xlsx file.")
    with terminal_progress() as progress:
        if duration_s is None:
            comparisons = _of_session(
                inputs, options, reference, tracks, sensors, epoch_s, progress.part(0, 0.9)
            )
        elif len(inputs) != 2 or reference or tracks or sensors:
            raise InputError(
                "--duration goes with just two event files: FOUND REFERENCE. A session has its own measured "
                "period, so leave --duration out."
            )
        else:
            from workbench.analysis.comparison.files import compare_files

            comparisons = compare_files(
                inputs[0], inputs[1], duration_s, options, epoch_s=epoch_s, progress=progress
            )
        made = {
            name: comparison_table(comparisons, name, published=published, progress=progress.part(0.9, 1))
            for name in dict.fromkeys([*shown, *written])
        }
    if out:
        write_tables(out, [made[name] for name in written])
    if not as_json:
        click.echo(as_plain_text([made[name] for name in shown]))
        return
    document: dict[str, object] = {**constants_of(comparisons), "notes": notes_on(comparisons)}
    if more := {name: made[name].records() for name in shown if name != "tracks"}:
        document |= {"tables": more}
    rows = comparison_table(comparisons, "tracks").records()
    print_json({"rows": rows} | document if duration_s is None else rows[0] | document)


def _of_session(
    inputs: list[Path],
    options: "ImportOptions",
    reference: str | None,
    names: Sequence[str],
    sensors: bool,
    epoch_s: float,
    progress: Progress,
) -> "Comparisons":
    from workbench.analysis.comparison.sensors import run_sensors
    from workbench.analysis.comparison.tracks import compare_all, other_tracks, reference_track, scratch_track
    from workbench.analysis.importing.inputs import open_inputs

    with open_inputs(inputs, options, progress=progress.part(0, 0.2)) as session:
        document = session.document
        if len(inputs) == 2 and not (document.channels or document.videos or reference):
            raise InputError(
                "Event files do not say how long the recording was. Give it with --duration SECONDS."
            )
        if not (document.channels or document.videos):
            progress.warn("There are no signals, so Tm ends with the last event.")
        truth = reference_track(document, reference)
        tracks = [scratch_track(document, name) for name in names] or other_tracks(document, truth)
        if sensors:
            tracks = run_sensors(session, progress.part(0.2, 1)) + tracks
    if not tracks:
        raise InputError(
            f"There is no track to compare with '{truth.name}'. "
            "Run workbench detect first, or give --sensors."
        )
    return compare_all(document, truth, tracks, epoch_s=epoch_s)
