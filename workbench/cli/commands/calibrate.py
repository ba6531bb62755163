"""workbench calibrate"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import print_json, print_table, terminal_progress
from workbench.model.errors import InputError

if TYPE_CHECKING:
    from workbench.analysis.calibration.measuring import Origin
    from workbench.analysis.calibration.stored import Calibration
    from workbench.analysis.importing.options import ImportOptions


@click.command()
@reads_inputs
@click.option(
    "--from",
    "origin",
    type=click.Choice(["auto", "tap", "night"]),
    default="auto",
    show_default=True,
    help="'auto' uses taps in the first five minutes, else the night itself.",
)
@click.option("--tap", "tap_s", type=float, metavar="SECONDS", help="When the bed was tapped, to within 1 s.")
@click.option("--check", "only_check", is_flag=True, help="Only check the signals; keep any calibration.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def command(
    inputs: list[Path],
    options: "ImportOptions",
    origin: "Origin",
    tap_s: float | None,
    only_check: bool,
    as_json: bool,
) -> None:
    """Measure the bed's resonance and each leg's gain, and check the signals; on a session, store it."""
    from workbench.analysis.calibration.measuring import Calibrated, calibrate, check_signals
    from workbench.analysis.importing.inputs import open_inputs

    if only_check and (tap_s is not None or origin != "auto"):
        raise InputError("--check calibrates nothing, so leave out --tap and --from.")
    with (
        terminal_progress() as progress,
        open_inputs(inputs, options, write=True, progress=progress.part(0.0, 0.3)) as session,
    ):
        if only_check:
            result = Calibrated(
                calibration=None, check=check_signals(session, progress=progress.part(0.3, 1))
            )
        else:
            result = calibrate(session, origin=origin, tap_s=tap_s, progress=progress.part(0.3, 1))
        session.apply(result.edit(session.document))
        units = {name: channel.unit for name, channel in session.document.channels.items()}
    calibration, findings = result.calibration, result.check.findings
    if as_json:
        print_json((_keys(calibration) if calibration else {}) | {"findings": [asdict(f) for f in findings]})
        return
    if calibration:
        click.echo(calibration.headline)
        rows = [
            (name, f"{each.gain:.3f}", f"{each.offset:.3g}", units[name], f"{each.polarity:+d}")
            for name, each in calibration.channels.items()
        ]
        print_table(["Channel", "Gain", "Offset", "Unit", "Polarity"], rows)
        for note in calibration.notes:
            click.echo(note)
    for line in result.check.lines:
        click.echo(line)


def _keys(calibration: "Calibration") -> dict[str, object]:
    return {
        "origin": calibration.origin,
        "resonance_hz": calibration.resonance_hz,
        "damping_ratio": calibration.damping_ratio,
        "channels": [{"name": name} | asdict(each) for name, each in calibration.channels.items()],
        "notes": calibration.notes,
    }
