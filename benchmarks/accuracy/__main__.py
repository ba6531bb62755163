"""Print the accuracy table: `python -m benchmarks.accuracy [NAME…]`."""

import importlib
from pathlib import Path

import click

from benchmarks.accuracy.rows import Row, markdown

HERE = Path(__file__).resolve().parent


def subjects() -> list[str]:
    """The modules that define `rows`, found without importing them."""
    return [path.stem for path in sorted(HERE.glob("*.py")) if "\ndef rows(" in path.read_text("utf-8")]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(subjects()))
@click.option(
    "--shared",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=HERE.parents[2] / "shared",
    help="The folder that holds data/. By default ../shared, beside the project.",
)
def main(names: tuple[str, ...], shared: Path) -> None:
    """Measure the named subjects, or all, and print one Markdown table."""
    rows: list[Row] = []
    for name in names or subjects():
        click.echo(f"Measuring {name}…", err=True)
        rows += importlib.import_module(f"benchmarks.accuracy.{name}").rows(shared)
    click.echo(markdown(rows))


if __name__ == "__main__":
    main()
