"""workbench info"""

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import print_json, print_table, terminal_progress

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions

_TABLES = {
    "channels": {
        "name": "Channel",
        "role": "Role",
        "unit": "Unit",
        "rate_hz": "Rate (Hz)",
        "n_samples": "Samples",
        "n_gaps": "Gaps",
        "first_values": "First values",
    },
    "tracks": {"name": "Track", "topic": "Topic", "n_events": "Events", "n_scratching": "Scratching"},
    "videos": {"name": "Video", "camera": "Camera", "n_frames": "Frames", "duration_s": "Length (s)"},
    "sources": {
        "name": "File",
        "format": "Format",
        "start_time": "Start",
        "offset_s": "Offset (s)",
        "drift_ppm": "Drift (ppm)",
    },
}


@click.command("info")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@reads_inputs
def command(inputs: list[Path], options: "ImportOptions", as_json: bool) -> None:
    """Say what is in a session or in files."""
    from workbench.analysis.importing.inputs import open_inputs
    from workbench.analysis.info import session_info

    with terminal_progress() as progress, open_inputs(inputs, options, progress=progress) as session:
        info = session_info(session)
    if as_json:
        print_json(info)
        return
    if info["simulated"]:
        click.echo("Simulated recording")
    click.echo(f"Duration: {info['duration_s']:,.8g} s ({timedelta(seconds=round(info['duration_s']))})")
    click.echo(f"Start: {info['start_time'] or info['start_of_day'] or 'not stated'}")
    for key, columns in _TABLES.items():
        if info[key]:
            click.echo()
            print_table(list(columns.values()), [[_cell(row[name]) for name in columns] for row in info[key]])


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return ", ".join("missing" if each is None else f"{each:.6g}" for each in value)
    return f"{value:.8g}" if isinstance(value, float) else value
