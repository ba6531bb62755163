"""Private. Everything terminal."""

import functools
import importlib
import os
import pkgutil
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from workbench.cli import commands
from workbench.cli.terminal import kept_json
from workbench.model.discovery import PluginWarning
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130


class _Commands(click.Group):
    """Loads only the command that runs, and takes a bare file name as 'open'."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        from workbench.analysis.declaration import analyses

        return sorted({*_modules(), *analyses()})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if module := _modules().get(cmd_name):
            return importlib.import_module(f"{commands.__name__}.{module}").command
        from workbench.analysis.declaration import analyses
        from workbench.cli.declared import analysis_command

        return analysis_command(analyses()[cmd_name]) if cmd_name in analyses() else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (_names_a_file(args[0]) and not self.get_command(ctx, args[0])):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        _, command, rest = super().resolve_command(ctx, args)
        return args[0], command, rest


def _modules() -> dict[str, str]:
    return {module.name.rstrip("_"): module.name for module in pkgutil.iter_modules(commands.__path__)}


def _names_a_file(word: str) -> bool:
    return not word.startswith("-") and (bool(Path(word).suffix) or Path(word).exists())


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="Scratch Workbench")
def workbench() -> None:
    """Score scratching during sleep. Research software, not a medical device.

    With no command, or with just files, the window opens. New here? Run: workbench demo
    """


def run_command(*arguments: object) -> int:
    """Run any command in this process, as in `run_command("sync", "night.h5", "--apply")`.

    Returns its exit code; bad input raises `WorkbenchError`. A night that this process has open is shared.
    """
    from workbench.io.store.session import sharing

    try:
        with sharing():
            return _run([str(argument) for argument in arguments])
    except click.ClickException as error:
        raise InputError(error.format_message()) from error


def command_result(*arguments: object) -> Any:
    """Run a command that has `--json`, and return that document instead of printing it."""
    with kept_json() as documents:
        run_command(*arguments, *["--json"] * ("--json" not in arguments))
    return documents[-1] if documents else None


def _run(arguments: Sequence[str] | None) -> int:
    code = workbench.main(arguments, prog_name="workbench", standalone_mode=False)
    return code if isinstance(code, int) else 0


def _show_warning(usual: Callable[..., None], message: object, *rest: object, **more: object) -> None:
    if isinstance(message, PluginWarning):
        click.echo(f"Warning: {message}", err=True)
    else:
        usual(message, *rest, **more)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # Our matrices are small. More threads gain nothing, and on a busy machine they spin and cost fivefold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console must not crash on a Japanese channel name
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = functools.partial(_show_warning, warnings.showwarning)
            return _run(arguments)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except WorkbenchError as error:
        click.echo(f"Error: {error}", err=True)
        return BAD_INPUT
    except OSError as error:
        click.echo(
            f"Error: {error.filename or 'a file'} cannot be used: {error.strerror or error}.", err=True
        )
        return BAD_INPUT
    except click.Abort:
        click.echo("Cancelled.", err=True)
        return INTERRUPTED
