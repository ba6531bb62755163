from pathlib import Path

import click

from workbench.cli.terminal import check_output, print_json, print_table


@click.command()
@click.argument("path", metavar="S.h5", type=click.Path(path_type=Path))
@click.option("-o", "--out", type=click.Path(path_type=Path), metavar="FILE.csv", help="Write it here.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def command(path: Path, out: Path | None, as_json: bool) -> None:
    """List every change: who, when, before and after."""
    from workbench.io.exports.history import write_history
    from workbench.io.store.session import Session
    from workbench.model.history_words import in_words

    check_output(out, [path])
    with Session.open(path, read_only=True) as session:
        rows = session.history()
    if out:
        write_history(rows, out)
    if as_json:
        print_json({"rows": [row._asdict() for row in rows]})
    elif out:
        click.echo(f"Wrote {out}")
    else:
        said = map(in_words, rows)
        lines = ((row.time[:19], row.who, row.action, row.subject, row.before, row.after) for row in said)
        print_table(("When", "Who", "What", "Of", "Before", "After"), lines)
