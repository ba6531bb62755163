from pathlib import Path

import click

from workbench.cli.window import open_window
from workbench.model.errors import InputError


@click.command("open")
@click.argument("files", nargs=-1, type=click.Path(path_type=Path))
def command(files: tuple[Path, ...]) -> int:
    """Open the window, on a session or on files to import."""
    for path in files:
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the name and the folder.")
    return open_window(files)
