from dataclasses import asdict
from pathlib import Path

import click

from workbench.cli.terminal import print_json, print_table, terminal_progress
from workbench.model.errors import InputError


@click.command()
@click.argument("path", metavar="S.h5", type=click.Path(path_type=Path))
@click.option("--track", "name", metavar="NAME", help="By default, the result.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def command(path: Path, name: str | None, as_json: bool) -> None:
    """Say how far the guided review has come, with its estimate of TST%.

    It changes nothing. Items are answered in the window, or from Python.
    """
    from workbench.analysis.comparison.tracks import scratch_track
    from workbench.analysis.review import wording
    from workbench.analysis.review.planning import plan_review
    from workbench.analysis.review.state import review_of
    from workbench.io.store.session import Session
    from workbench.model.guided import REASONS

    with Session.open(path, read_only=True) as session, terminal_progress() as progress:
        document = session.document
        track = document.result if name is None else scratch_track(document, name)
        if track is None:
            raise InputError(f"{path} has no result to review. Run 'workbench detect {path}' first.")
        review = review_of(document, track)
        started = review is not None
        if review is None:  # the range that a review would start from
            review = review_of(plan_review(session, track, progress=progress).applied(document), track)
    if review is None or review.estimate is None:
        raise InputError(f"The measured period of {path} is empty. Widen it with 'workbench period'.")
    estimate, assumptions = review.estimate, wording.assumptions_text(document)
    if as_json:
        strata = [{"name": key.value, "answered": n, "items": of} for key, (n, of) in review.counts.items()]
        about = {"track": track.name, "started": started, "simulated": document.simulated}
        print_json(about | asdict(estimate) | {"assumptions": assumptions, "strata": strata})
        return
    simulated = " (simulated)" * document.simulated
    click.echo(
        f"Track '{track.name}'{simulated}: {wording.effort_text(estimate) if started else 'not started'}."
    )
    click.echo("TST% is the total scratching time, as a share of the measured time.")
    click.echo(f"The track's own TST%: {estimate.track_tst_percent:.2f}")
    click.echo(f"Estimated TST%:       {wording.range_text(estimate)}")
    click.echo(f"{wording.precision_text(estimate)} {assumptions}\n")
    print_table(("Kind of item", "Answered", "Of"), ((REASONS[key], *n) for key, n in review.counts.items()))
