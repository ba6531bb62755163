"""workbench import"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.inputs import reads_inputs
from workbench.cli.terminal import terminal_progress
from workbench.model.plural import count_text

if TYPE_CHECKING:
    from workbench.analysis.importing.options import ImportOptions


@click.command("import")
@click.option(
    "-o", "--out", required=True, type=click.Path(path_type=Path), metavar="S.h5", help="The session."
)
@click.option("--force", is_flag=True, help="Replace an existing session.")
@reads_inputs
def command(inputs: list[Path], options: "ImportOptions", out: Path, force: bool) -> None:
    """Make a session from signal, video and event files, or from a night's or a camera's folder.

    To add files to a session, name it among them too: workbench import S.h5 wrist.csv -o S.h5
    """
    from workbench.analysis.importing.inputs import import_files
    from workbench.io.store.session import Session
    from workbench.io.video.linking import cameras_of, parts_of

    with terminal_progress() as progress:
        import_files(inputs, out, options, force=force, progress=progress)
    with Session.open(out, read_only=True) as session:
        document = session.document
    counts = {"channel": len(document.channels), "video": len(document.videos), "track": len(document.tracks)}
    held = ", ".join(count_text(n, what) for what, n in counts.items() if n)
    click.echo(f"Wrote {out}: {held}; {document.duration_s:,.6g} s.")
    for camera in cameras_of(document):
        parts = parts_of(document, camera)
        if placed_by := parts[0].placed_by:
            from_s = parts[0].clock.offset_s
            click.echo(f"  {camera}: {count_text(len(parts), 'clip')} from {from_s:,.6g} s, by {placed_by}.")
