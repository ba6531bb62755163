"""workbench turnovers"""

from dataclasses import asdict
from pathlib import Path

import click

from workbench.cli.terminal import check_output, print_json, print_table, terminal_progress


@click.command()
@click.argument("sessions", metavar="SESSION…", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--subject",
    "subjects",
    multiple=True,
    metavar="NAME",
    help="Who sleeps in each session, in their order. By default every session is another subject.",
)
@click.option("--track", metavar="NAME", help="The labels. By default the reference, else the movements.")
@click.option("--period", "period_s", default=30.0, show_default=True, metavar="S", help="A period's length.")
@click.option("--rest-only", is_flag=True, help="Leave out periods that hold any other labelled event.")
@click.option("--remove-offset", is_flag=True, help="Subtract the sensors' offset, which the paper does not.")
@click.option("--threshold", type=float, metavar="C_M", help="Classify with this threshold; learn none.")
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="PERIODS.csv",
    help="Write every period with its feature and class.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    sessions: tuple[Path, ...],
    subjects: tuple[str, ...],
    track: str | None,
    period_s: float,
    rest_only: bool,
    remove_offset: bool,
    threshold: float | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Learn Shiba's turnover classifier, and score it leaving each subject out."""
    from workbench.analysis.movement.classifier import ClassifierOptions, classify_turnovers

    check_output(out, sessions)
    options = ClassifierOptions(
        track=track, period_s=period_s, rest_only=rest_only, remove_offset=remove_offset, threshold=threshold
    )
    with terminal_progress() as progress:
        result = classify_turnovers(sessions, subjects=subjects, options=options, progress=progress)
    if out is not None:
        result.write_periods(out)
    if as_json:
        print_json(asdict(result))
        return
    print_table(*result.table())
    click.echo("\n" + "\n".join(result.remarks()))
