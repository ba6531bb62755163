"""`workbench summary`"""

from pathlib import Path

import click

from workbench.cli.declared import json_option
from workbench.cli.terminal import print_json, print_table


@click.command()
@click.argument("session", type=click.Path(path_type=Path), metavar="S.h5")
@click.option("--track", metavar="NAME", help="By default the session's result.")
@click.option("--reference", metavar="TRACK", help="By default the session's own, if it has one.")
@json_option
def command(session: Path, track: str | None, reference: str | None, as_json: bool) -> None:
    """Give a night's outcomes, as in nights.csv. It needs no reference."""
    from workbench.analysis.outcome import known_outcomes
    from workbench.io.store.session import Session
    from workbench.study.rows import summary_of

    with Session.open(session, read_only=True) as opened:
        values = summary_of(opened, track, reference)
    if as_json:
        print_json(values)
        return
    rows = [(each.title, each.text(value)) for each, value in known_outcomes(values)]
    print_table(["Outcome", "Value"], rows)
    click.echo(f"\nTrack '{values['track']}', {values['review']}{', simulated' * bool(values['simulated'])}.")
