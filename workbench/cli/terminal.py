"""Progress, warnings and results on a terminal. Only results go to standard output."""

import contextlib
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import click

from workbench.model.errors import InputError
from workbench.model.names import text_width
from workbench.model.progress import Progress

_kept: ContextVar[list[Any]] = ContextVar("kept")


@contextlib.contextmanager
def terminal_progress() -> Iterator[Progress]:
    """Use as `with terminal_progress() as progress`. The bar shows only on a real terminal."""
    if not sys.stderr.isatty():
        yield Progress(on_warning=lambda message: click.echo(f"Warning: {message}", err=True))
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1.0, bar_format=layout, leave=False, delay=0.3, miniters=0) as bar:

        def update(fraction: float, text: str) -> None:
            bar.set_description_str(text or bar.desc, refresh=False)
            bar.update(fraction - bar.n)

        yield Progress(
            on_update=update, on_warning=lambda message: bar.write(f"Warning: {message}", sys.stderr)
        )


@contextlib.contextmanager
def kept_json() -> Iterator[list[Any]]:
    """Within this, JSON documents are collected and not printed."""
    token = _kept.set([])
    try:
        yield _kept.get()
    finally:
        _kept.reset(token)


def print_json(value: Any) -> None:
    text = json.dumps(_plain(value), indent=2, allow_nan=False)
    if (kept := _kept.get(None)) is None:
        click.echo(text)
    else:
        kept.append(json.loads(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns of numbers are set to the right."""
    lines = [["" if cell is None else str(cell) for cell in row] for row in (header, *rows)]
    columns = list(zip(*lines, strict=True))
    widths = [max(map(text_width, column)) for column in columns]
    numeric = [any(map(_is_number, column[1:])) for column in columns]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        pads = [" " * (width - text_width(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = zip(line, pads, numeric, strict=True)
        click.echo("  ".join(pad + cell if right else cell + pad for cell, pad, right in cells).rstrip())


def check_output(out: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, an output that is an input or cannot be written."""
    if out is None:
        return
    if out.exists() and _is_among(out, inputs):
        raise InputError(f"{out} is one of the inputs, and inputs are never replaced. Choose another name.")
    if not out.absolute().parent.is_dir():
        raise InputError(f"Cannot write {out}: the folder {out.parent} is not there. Make it first.")


def _is_among(out: Path, inputs: Iterable[Path]) -> bool:
    from workbench.analysis.importing.folders import files_in

    return any(path.exists() and out.samefile(path) for path in files_in(inputs))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_number(text: str) -> bool:
    try:
        float(text.replace("−", "-"))
    except ValueError:
        return False
    return True
