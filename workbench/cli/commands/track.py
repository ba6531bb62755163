from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from workbench.model.document import Document
    from workbench.model.edit import Edit

_session = click.argument("path", metavar="S.h5", type=click.Path(path_type=Path))
_by = click.option("--by", metavar="PERSON", help="The name for the history; by default your login.")


@click.group("track")
def command() -> None:
    """Accept, combine, choose, sign, rename or delete tracks."""


def _change(path: Path, by: str | None, make: Callable[["Document", str], "Edit"]) -> None:
    from workbench.io.store.session import Session

    with Session.open(path) as session:
        session.author = by or session.author
        edit = make(session.document, session.author)
        session.apply(edit)
    click.echo(f"{edit.action}: stored in {path}.")


@command.command()
@_session
@click.argument("name")
@click.option("--confidence", type=click.FloatRange(0, 1), required=True, help="The least to accept.")
@click.option("--flagged", is_flag=True, help="Flagged segments too.")
@_by
def accept(path: Path, name: str, confidence: float, flagged: bool, by: str | None) -> None:
    """Accept every undecided segment above a confidence."""
    from workbench.model.segment_edits import accept_confident

    _change(path, by, lambda document, _: accept_confident(document, name, confidence, flagged_too=flagged))


@command.command()
@_session
@click.argument("first")
@click.argument("second")
@click.option("--name", default="consensus", show_default=True, help="Of the new track.")
@_by
def consensus(path: Path, first: str, second: str, name: str, by: str | None) -> None:
    """Make a track of what two agree on, and flag the rest."""
    from workbench.model.consensus import add_consensus

    _change(path, by, lambda document, author: add_consensus(document, first, second, name, author))


@command.command()
@_session
@click.option("--result", metavar="NAME", help="By default, the track last worked on.")
@click.option("--reference", metavar="NAME", help="'' for none. By default, the ground truth.")
@_by
def choose(path: Path, result: str | None, reference: str | None, by: str | None) -> None:
    """Choose the result and the reference; one left out returns to its default."""
    from workbench.model.track_edits import choose_special

    _change(path, by, lambda document, _: choose_special(document, result, reference))


@command.command()
@_session
@click.argument("name")
@click.option("--by", required=True, metavar="PERSON", help="Who signs.")
def sign(path: Path, name: str, by: str) -> None:
    """Sign a track off, which locks it."""
    from workbench.model.track_edits import sign_off

    _change(path, by, lambda document, _: sign_off(document, name, by))


@command.command()
@_session
@click.argument("name")
@_by
def reopen(path: Path, name: str, by: str | None) -> None:
    """Unlock a signed track. The history records it."""
    from workbench.model import track_edits

    _change(path, by, lambda document, _: track_edits.reopen(document, name))


@command.command()
@_session
@click.argument("name")
@click.argument("new_name")
@_by
def rename(path: Path, name: str, new_name: str, by: str | None) -> None:
    """Rename a track."""
    from workbench.model.track_edits import rename_track

    _change(path, by, lambda document, _: rename_track(document, name, new_name))


@command.command()
@_session
@click.argument("name")
@click.option("--force", is_flag=True, help="Even if a person has worked on it.")
@_by
def delete(path: Path, name: str, force: bool, by: str | None) -> None:
    """Delete a track. Here that cannot be undone."""
    from workbench.model.errors import InputError
    from workbench.model.track_edits import delete_track

    def make(document: "Document", author: str) -> "Edit":
        if name in document.worked_on and not force:
            raise InputError(f"A person has worked on '{name}'. To delete it all the same, add --force.")
        return delete_track(document, name)

    _change(path, by, make)
