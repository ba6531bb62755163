import math
from pathlib import Path

import click

from workbench.cli.terminal import check_output
from workbench.cli.window import save_screenshot
from workbench.model.errors import InputError


@click.command("screenshot")
@click.argument("session", type=click.Path(path_type=Path))
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), help="The picture, a .png file.")
@click.option("--start", "start_s", type=float, metavar="S", help="The left edge, in seconds.")
@click.option("--span", "span_s", type=float, metavar="S", help="The seconds in view.")
@click.option(
    "--size", nargs=2, type=click.IntRange(480, 8000), default=(1440, 900), help="Width and height."
)
@click.option("--dark", is_flag=True, help="Use the dark theme.")
def command(
    session: Path, out: Path, start_s: float | None, span_s: float | None, size: tuple[int, int], dark: bool
) -> None:
    """Save the real window as a picture; no display is needed."""
    check_output(out, [session])
    if out.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise InputError(f"{out}: a screenshot is saved as .png or .jpg. Change the suffix.")
    if span_s is not None and not 0 < span_s < math.inf:
        raise InputError(f"--span must be a positive number of seconds, not {span_s:g}.")
    save_screenshot(session, out, start_s=start_s, span_s=span_s, size=size, dark=dark)
    click.echo(f"Wrote {out}")
