"""The arguments and options of every command that reads files."""

import functools
import math
from collections.abc import Callable
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import click

from workbench.model.channel import Role, role_named
from workbench.model.errors import InputError
from workbench.model.stages import CODE_TITLES

Command = Callable[..., Any]


def reads_inputs(command: Command) -> Command:
    """Give a command INPUT… and the read options, as `inputs: list[Path]` and `options: ImportOptions`."""
    as_list = lambda context, parameter, paths: list(paths)  # noqa: E731
    argument = click.argument(
        "inputs", metavar="INPUT…", nargs=-1, required=True, type=click.Path(path_type=Path), callback=as_list
    )
    return argument(read_options(command))


def read_options(command: Command) -> Command:
    """Give a command only the read options, as `options: ImportOptions`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> Any:
        from workbench.analysis.importing.options import ImportOptions
        from workbench.io.readers.contract import ReadOptions

        def taken(prefix: str) -> dict[str, Any]:
            return {key.removeprefix(prefix): given.pop(key) for key in list(given) if key.startswith(prefix)}

        options = ImportOptions(read=ReadOptions(**taken("read__")), **taken("import__"))
        return command(**given, options=options)

    for option in reversed(_OPTIONS):
        with_options = option(with_options)
    return with_options


def _parsed(parse: Callable[[Any], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    def callback(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
        try:
            return None if value is None else parse(value)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    return callback


def _rate_hz(rate_hz: float) -> float:
    if not (math.isfinite(rate_hz) and rate_hz > 0):
        raise click.BadParameter(f"{rate_hz:g} is no rate. Give the samples per second, such as 100.")
    return rate_hz


def _grid(text: str) -> tuple[int, int]:
    from workbench.io.readers.contract import parse_grid

    return parse_grid(text)


def _pairs(texts: tuple[str, ...], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not (equals and value.strip()):
            raise click.BadParameter(f"'{text}' needs two sides, as in {example}.")
        pairs.pop(name, None)  # the last one given must come last
        pairs[name] = value.strip()
    return pairs


def _roles(texts: tuple[str, ...]) -> list[tuple[str, Role]]:
    return [(pattern, role_named(role)) for pattern, role in _pairs(texts, "ch1=piezo_hl").items()]


def _starts(texts: tuple[str, ...]) -> dict[str, datetime]:
    example = "piezo.csv=2024-03-01T22:30:00"
    try:
        return {
            Path(name).name: datetime.fromisoformat(time) for name, time in _pairs(texts, example).items()
        }
    except ValueError:
        raise click.BadParameter(f"Give a file's name, then a date and time, as in {example}.") from None


def _frame_rates_hz(texts: tuple[str, ...]) -> dict[str, float]:
    from workbench.analysis.importing.options import parse_frame_rate_hz

    return {
        Path(name).name: parse_frame_rate_hz(rate) for name, _, rate in (t.rpartition("=") for t in texts)
    }


def _encoding(name: str) -> str:
    from workbench.io.readers.contract import parse_encoding

    return parse_encoding(name)


def _zone(text: str) -> tzinfo:
    from workbench.analysis.importing.options import parse_zone

    return parse_zone(text)


_OPTIONS = (
    click.option(
        "--rate",
        "read__rate_hz",
        type=float,
        metavar="HZ",
        callback=_parsed(_rate_hz),
        help="The sampling rate of files that state none.",
    ),
    click.option(
        "--role",
        "import__roles",
        multiple=True,
        metavar="NAME=ROLE",
        callback=_parsed(_roles),
        help=f"Override a channel's role; * is a wildcard. Repeatable. Roles: {', '.join(Role)}.",
    ),
    click.option(
        "--grid",
        "read__grid",
        metavar="ROWSxCOLS",
        callback=_parsed(_grid),
        help="Read each row as one frame of a pressure sheet.",
    ),
    click.option(
        "--label",
        "import__labels",
        multiple=True,
        metavar="THEIRS=OURS",
        callback=_parsed(lambda texts: _pairs(texts, "rub=scratch")),
        help="Rename an event label, as in rub=scratch; * is a wildcard. Repeatable.",
    ),
    click.option(
        "--scored-on",
        "import__scored_on",
        multiple=True,
        metavar="TRACK=VIDEO",
        callback=_parsed(lambda texts: _pairs(texts, "rater1=camera.mp4")),
        help="The video whose clock an event file's times are on, or none. Repeatable.",
    ),
    click.option(
        "--join/--no-join",
        "import__join",
        default=None,
        help="Whether files with the same channels are parts of one recording. By default, times decide.",
    ),
    click.option(
        "--start-time",
        "import__starts",
        multiple=True,
        metavar="FILE=TIME",
        callback=_parsed(_starts),
        help="When a file or a camera starts, as in piezo.csv=2024-03-01T22:30:00. Repeatable.",
    ),
    click.option(
        "--frame-rate",
        "import__frame_rates_hz",
        multiple=True,
        metavar="[FILE=]FPS",
        callback=_parsed(_frame_rates_hz),
        help="The frame rate of videos that state none, or of those named; * is a wildcard. Repeatable.",
    ),
    click.option(
        "--close-jumps",
        "import__close_jumps",
        is_flag=True,
        help="Where a video's clock jumps forward, the camera did not pause.",
    ),
    click.option(
        "--time-zone",
        "import__zone",
        metavar="ZONE",
        callback=_parsed(_zone),
        help="The zone of start times that state none, such as +09:00 or Asia/Tokyo.",
    ),
    click.option(
        "--date-order",
        "read__date_order",
        type=click.Choice(["dmy", "mdy"], case_sensitive=False),
        help="Whether dates put the day or the month first.",
    ),
    click.option(
        "--stage-codes",
        "read__stage_codes",
        type=click.Choice(list(CODE_TITLES)),
        help="A hypnogram's numbers: " + "; ".join(f"{name}: {it}" for name, it in CODE_TITLES.items()) + ".",
    ),
    click.option(
        "--time-unit",
        "read__time_unit",
        type=click.Choice(["s", "ms", "us", "ns", "samples"], case_sensitive=False),
        help="The unit of a time column that states none.",
    ),
    click.option("--decimal", "read__decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option(
        "--encoding",
        "read__encoding",
        metavar="NAME",
        callback=_parsed(_encoding),
        help="The encoding of text files, such as cp932.",
    ),
    click.option(
        "--part",
        "read__part",
        metavar="NAME",
        help="The sheet, BORIS observation, ELAN tier, TDMS group or MATLAB variable to read.",
    ),
    click.option(
        "--simulated", "import__simulated", is_flag=True, help="Mark the data as simulated, in every result."
    ),
)
