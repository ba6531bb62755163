from pathlib import Path

import click

from workbench.cli.terminal import print_json, print_table, terminal_progress


@click.command("sync")
@click.argument("session_path", metavar="S.h5", type=click.Path(path_type=Path))
@click.option("--apply", is_flag=True, help="Store the clocks whose evidence is good.")
@click.option(
    "--reference", metavar="FILE", help="The recording to sync to.  [default: the first signal file]"
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def command(session_path: Path, apply: bool, reference: str | None, as_json: bool) -> None:
    """Estimate each source's clock from the movement that the sources share.

    A source whose evidence is weak or repeats keeps the clock it has, and a warning says why.
    """
    from workbench.analysis.sync import estimate_sync
    from workbench.io.store.session import Session

    with terminal_progress() as progress, Session.open(session_path, read_only=not apply) as session:
        found = estimate_sync(session, reference=reference, progress=progress)
        if apply:
            session.apply(found.edit(session.document))
        for key, fit in found.fits.items():
            if key not in found.clocks:
                progress.warn(f"{found.sources[key].name} keeps its clock. {fit.message} Sync it by hand.")
    rows = [row | {"applied": apply and row["status"] == "good"} for row in found.rows()]
    if as_json:
        print_json({"reference": found.reference.name, "sources": rows})
        return
    print_table(
        ("Source", "Offset, s", "Drift, ppm", "Within, s", "Confidence", "Evidence"),
        (
            (
                row["name"],
                f"{row['offset_s']:.3f}",
                f"{row['drift_ppm']:.0f}",
                "" if row["uncertainty_s"] is None else f"{row['uncertainty_s']:.3f}",
                f"{row['confidence']:.2f}",
                row["status"],
            )
            for row in rows
        ),
    )
    if found.clocks:
        click.echo(
            f"Stored in {session_path}." if apply else "Nothing was changed. Add --apply to store this."
        )
