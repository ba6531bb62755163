"""workbench vitals"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.analysis.vitals.declared import ANALYSIS
from workbench.cli.declared import analysis_options, channel_option, given
from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import check_output, print_json, print_table, terminal_progress
from workbench.model.errors import InputError

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions
    from workbench.model.document import Document


@analysis_options(ANALYSIS, but=["cells"])  # which may be repeated here
@click.command()
@reads_inputs
@channel_option
@click.option(
    "--cells",
    multiple=True,
    metavar="CELLS",
    help="Cells of a pressure sheet, from 0, such as r4c9,r4c10. By default the chest is found.",
)
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="Write beats.csv, breaths.csv, rates.csv and pauses.csv here.",
)
@click.option("--waveforms", is_flag=True, help="With -o, also write the filtered waveforms.")
@click.option("--stored", is_flag=True, help="Find nothing; use the session's beats and breaths as edited.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
def command(
    inputs: list[Path],
    options: "ImportOptions",
    channels: tuple[str, ...],
    method: str | None,
    cells: tuple[str, ...],
    out: Path | None,
    waveforms: bool,
    stored: bool,
    as_json: bool,
) -> None:
    """Find heartbeats, breaths and breathing pauses; on a session, store them."""
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.vitals.finding import parse_cells
    from workbench.analysis.vitals.stored import TABLES, required_rates, write_vitals

    if stored and (channels or cells or method not in (None, "auto")):
        raise InputError("--stored finds nothing anew, so leave out --channel, --method and --cells.")
    if waveforms and out is None:
        raise InputError("--waveforms needs a folder to write to. Add -o DIR.")
    if out is not None and out.is_dir():
        for name in TABLES:
            check_output(out / name, inputs)
    parse_cells(cells)  # refuse a wrong one before the slow import
    values = given({"method": method, "cells": ",".join(cells)})
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=not stored, progress=progress.part(0.0, 0.3)) as session,
    ):
        if stored:
            required_rates(session.document)
        else:
            found = ANALYSIS.analyse(session, values, channels=channels, progress=progress.part(0.3, 1.0))
            session.apply(found.edit(session.document))
        document = session.document
        if out is not None:
            write_vitals(document, out, waveforms=waveforms)
    _print(document, as_json)


def _print(document: "Document", as_json: bool) -> None:
    from workbench.analysis.vitals.finding import cell_names
    from workbench.analysis.vitals.stored import pause_spans, stored_notes, summarise_sensors

    sensors, pauses = summarise_sensors(document), len(pause_spans(document))
    if as_json:
        listed = [asdict(sensor) for sensor in sensors]
        print_json({"sensors": listed, "pauses": pauses, "notes": stored_notes(document)})
        return

    def number(value: float | None, decimals: int = 1) -> str:
        return "" if value is None else f"{value:.{decimals}f}"

    header = ["Track", "From", "Count", "Per min", "Epochs %", "Band Hz", "SNR dB", "Mean error", "Bias"]
    rows = [
        [
            sensor.track,
            " ".join(sensor.channels),
            sensor.count,
            number(sensor.mean_per_min),
            number(sensor.epochs_percent, 0),
            "{:.2g}-{:.2g}".format(*sensor.band_hz) if sensor.band_hz else "",
            number(sensor.snr_db, 0),
            number(sensor.agreement.mean_absolute_error if sensor.agreement else None, 2),
            number(sensor.agreement.bias if sensor.agreement else None, 2),
        ]
        for sensor in sensors
    ]
    columns = len(header) if any(sensor.agreement for sensor in sensors) else len(header) - 2
    print_table(header[:columns], [row[:columns] for row in rows])
    for sensor in sensors:
        if sensor.cells and sensor.count:
            click.echo(f"Cells for {sensor.track}: {cell_names(sensor.cells)}")
        if sensor.kind == "breaths" and sensor.count and not sensor.is_reference:
            click.echo(f"Breathing pauses of 10 s or more: {pauses}")
    if document.simulated:
        click.echo("This recording is simulated.")
