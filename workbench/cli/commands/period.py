from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.terminal import print_json
from workbench.model.errors import InputError

if TYPE_CHECKING:
    from workbench.model.document import Document

_DAY_S = 86_400


@click.command()
@click.argument("path", metavar="S.h5", type=click.Path(path_type=Path))
@click.option("--lights-off", metavar="TIME", help="When the measured period starts.")
@click.option("--lights-on", metavar="TIME", help="When it ends.")
@click.option("--exclude", nargs=2, multiple=True, metavar="FROM TO", help="Leave a stretch out. Repeatable.")
@click.option("--in-bed/--whole-time", default=None, help="Count only time in bed; run 'movements' first.")
@click.option(
    "--opportunity/--no-opportunity",
    default=None,
    help="Count only the sleep opportunity; run 'sleep' first.",
)
@click.option(
    "--clock", is_flag=True, help="The times are times of day, such as 23:15 or '2025-03-01 23:15'."
)
@click.option("--clear", is_flag=True, help="Start from the whole recording again.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def command(
    path: Path,
    lights_off: str | None,
    lights_on: str | None,
    exclude: tuple[tuple[str, str], ...],
    in_bed: bool | None,
    opportunity: bool | None,
    clock: bool,
    clear: bool,
    as_json: bool,
) -> None:
    """Show or set the measured period, which gives Tm.

    A TIME is seconds, m:ss or h:mm:ss from the session's start.
    """
    from workbench.io.store.session import Session
    from workbench.model.intervals import total_s
    from workbench.model.period import Period, measured_spans, set_period
    from workbench.model.sleep import sleep_of
    from workbench.model.timetext import length_text, parse_time

    changing = clear or exclude or {lights_off, lights_on, in_bed, opportunity} != {None}
    with Session.open(path, read_only=not changing) as session:
        document = session.document
        if clock and not document.start_time:
            raise InputError(f"{path} has no start time, so give elapsed times and leave out --clock.")
        if in_bed and not document.movements:
            raise InputError(f"Time in bed comes from the movements. Run 'workbench movements {path}' first.")
        time_s = partial(_clock_s, document) if clock else parse_time
        period = Period() if clear else Period.of(document)
        stretches = tuple((time_s(start), time_s(end)) for start, end in exclude)
        fields: dict[str, Any] = {
            "lights_off_s": lights_off and time_s(lights_off),
            "lights_on_s": lights_on and time_s(lights_on),
            "excluded_s": period.excluded_s + stretches,
            "in_bed_only": in_bed,
            "opportunity_only": opportunity,
        }
        period = replace(period, **{name: value for name, value in fields.items() if value is not None})
        if opportunity and not len(sleep_of(document, period.lights_out_s).opportunities):
            raise InputError(
                f"No sleep opportunity is known. Run 'workbench sleep {path}', or import a diary."
            )
        if changing:
            session.apply(set_period(period))
        spans = measured_spans(session.document)
    if as_json:
        print_json(asdict(period) | {"tm_s": total_s(spans), "measured_s": spans})
        return
    click.echo(f"Tm is {total_s(spans):.1f} s ({length_text(total_s(spans))}), measured over:")
    for start_s, end_s in spans:
        click.echo(f"  {start_s:.1f} to {end_s:.1f} s")


def _clock_s(document: "Document", text: str) -> float:
    from workbench.model.timetext import has_date, parse_time

    time_s = parse_time(text, document.start_time, document.clock_changes)
    start_s, end_s = document.extent_s
    if not start_s - _DAY_S < time_s < end_s + _DAY_S:
        raise InputError(f"'{text}' is over a day from the recording. 'workbench info' shows its start.")
    if ":" in text and not has_date(text) and time_s + _DAY_S < end_s:
        click.echo(
            f"Warning: {text} comes on more than one day of the recording, and the first was taken. "
            f"For another, put its date first, as in '{document.start_time:%Y-%m-%d} {text}'.",
            err=True,
        )
    return time_s
