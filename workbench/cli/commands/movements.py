"""workbench movements"""

from dataclasses import replace

import click

from workbench.analysis.movement.declared import ANALYSIS
from workbench.cli.declared import analysis_command
from workbench.cli.terminal import print_json, print_table
from workbench.model.document import Document
from workbench.model.track import Track


def _print(document: Document, track: Track, as_json: bool) -> None:
    from workbench.analysis.movement.stored import summarise_movements

    summary, simulated = (
        summarise_movements(replace(document, tracks={track.name: track})),
        document.simulated,
    )
    assert summary
    if as_json:
        flags = [
            {"start_s": alert.start_s, "end_s": alert.end_s, "label": alert.label, "reason": alert.text}
            for alert in summary.alerts
        ]
        known = {"track": summary.track, "counts": summary.counts, "in_bed_s": summary.in_bed_s}
        print_json(
            known
            | {"untold": summary.undetectable, "flags": flags, "notes": summary.notes, "simulated": simulated}
        )
        return
    print_table(["Movement", "Count"], [(label, summary.count_text(label)) for label in summary.counts])
    click.echo(f"\nTrack '{summary.track}'{' (simulated)' * simulated}; {summary.in_bed_s:.0f} s in bed.")
    for alert in summary.alerts:
        click.echo(f"Flag, {alert.start_s:.0f} to {alert.end_s:.0f} s: {alert.text}.")


command = analysis_command(ANALYSIS, _print)
