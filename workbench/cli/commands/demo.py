"""workbench demo"""

from pathlib import Path

import click

from workbench.cli.terminal import terminal_progress
from workbench.model.errors import WorkbenchError


@click.command()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where the session and its video go. By default ./scratch-workbench-demo.",
)
@click.option(
    "--scene",
    type=click.Choice(["experiment", "night"]),
    default="experiment",
    show_default=True,
    help="The papers' experiment, or a hard hour in bed on which to try the guided review.",
)
@click.option("--headless", is_flag=True, help="Open no window; print the results and save a picture.")
def command(out: Path | None, scene: str, headless: bool) -> int:
    """Try the main job on a simulated recording.

    A demo that you have edited is kept, and a new one is made beside it.
    """
    from workbench.analysis.demo import FOLDER_NAME, SCENES, make_demo, picture_of
    from workbench.cli.window import display_problem, open_window, save_screenshot

    problem = "" if headless else display_problem()
    if problem:
        click.echo(f"Warning: The demo prints its results and saves a picture this time. {problem}", err=True)
    with terminal_progress() as progress:
        path = make_demo(out or Path(FOLDER_NAME), progress, scene)
    if not (headless or problem):
        click.echo(f"Opening the simulated recording {path}")
        return open_window([path])
    click.echo(f"A simulated recording of {SCENES[scene].about}.\n")
    _print_comparison(path)
    click.echo(f"\nSession: {path}")
    try:
        save_screenshot(path, picture_of(path))
        click.echo(f"Picture: {picture_of(path)}")
    except WorkbenchError as error:  # without Qt's system libraries there is still the table
        click.echo(f"Warning: There is no picture. {error}", err=True)
    return 0


def _print_comparison(path: Path) -> None:
    from workbench.analysis.comparison.tracks import compare_all, reference_track
    from workbench.analysis.scratch.record import verdict_of
    from workbench.io.store.session import Session
    from workbench.reports.comparison.tables import comparison_table
    from workbench.reports.formats.tables import as_plain_text

    with Session.open(path, read_only=True) as session:
        document = session.document
    click.echo(as_plain_text([comparison_table(compare_all(document, reference_track(document)), "tracks")]))
    if verdict := verdict_of(document.result):
        click.echo(f"\n{verdict.text}")
