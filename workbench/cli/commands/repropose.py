from pathlib import Path

import click

from workbench.cli.terminal import terminal_progress


@click.command()
@click.argument("path", metavar="S.h5", type=click.Path(path_type=Path))
@click.option("--track", metavar="NAME", help="A partly reviewed run of auto.  [default: the result]")
def command(path: Path, track: str | None) -> None:
    """Propose the unreviewed rest of a night again, learning from its corrections.

    No decision is touched, and nothing changes unless the fit gains on corrected stretches left out of it.
    """
    from workbench.analysis.tuning.reproposing import repropose
    from workbench.io.store.session import Session

    with terminal_progress() as progress, Session.open(path) as session:
        before, found = session.document, repropose(session, track, progress)
        if found.gained:
            session.apply(found.edit(before))
        after = session.document
    click.echo(found.text(before, after))
