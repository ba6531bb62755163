"""Print the accuracy table: `python -m benchmarks.accuracy [NAME…]`.

A subject is a module here with `rows(shared)`, which reads the recordings, or `own_rows()`, which simulates
all that it needs, or both.
"""

import importlib
import re
from pathlib import Path

import click

from benchmarks.accuracy.rows import Row, markdown

HERE = Path(__file__).resolve().parent


def subjects() -> list[str]:
    """Found without importing them."""
    defines = re.compile(r"^def (own_)?rows\(", re.MULTILINE)
    return [path.stem for path in sorted(HERE.glob("*.py")) if defines.search(path.read_text("utf-8"))]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(subjects()))
@click.option(
    "--shared",
    type=click.Path(file_okay=False, path_type=Path),
    default=HERE.parents[2] / "shared",
    help="The folder that holds data/. By default `shared`, beside the project.",
)
def main(names: tuple[str, ...], shared: Path) -> None:
    """Measure the named subjects, or all, and print one Markdown table."""
    rows: list[Row] = []
    recorded = (shared / "data").is_dir()
    if not recorded:
        click.echo(f"No recordings in {shared}, so only the rows from our own simulator follow.", err=True)
    for name in names or subjects():
        click.echo(f"Measuring {name}…", err=True)
        subject = importlib.import_module(f"benchmarks.accuracy.{name}")
        if recorded and hasattr(subject, "rows"):
            rows += subject.rows(shared)
        if hasattr(subject, "own_rows"):
            rows += subject.own_rows()
    click.echo(markdown(rows))


if __name__ == "__main__":
    main()
