"""Times as people read and type them."""

import math
import re
from collections.abc import Sequence
from datetime import datetime

from workbench.model.errors import InputError
from workbench.model.source import ClockChange
from workbench.model.wallclock import WallClock

_DATED = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)[T ] ?(\d\d?)(:\d\d.*)")
_AS_ELAPSED = "Type seconds, m:ss or h:mm:ss, such as 1:02:03.5."
_AS_CLOCK = "Type a time of day, such as 23:15, or with its date, such as 2025-03-01 23:15."


def elapsed_text(time_s: float, decimals: int = 0) -> str:
    """m:ss, or h:mm:ss from one hour on."""
    ticks = round(abs(time_s) * 10**decimals)
    whole_s, fraction = divmod(ticks, 10**decimals)
    minutes, seconds = divmod(whole_s, 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
    return f"{'−' if time_s < 0 and ticks else ''}{text}{f'.{fraction:0{decimals}}' if decimals else ''}"


def clock_text(
    start_time: datetime, time_s: float, decimals: int = 0, changes: Sequence[ClockChange] = ()
) -> str:
    moment = WallClock(start_time, changes).moment(time_s + 0.5 / 10**decimals)
    return f"{moment:%H:%M:%S.%f}"[: 9 + decimals if decimals else 8]


def length_text(duration_s: float) -> str:
    """A duration to the precision that matters at its size."""
    if round(duration_s, 1) < 60:
        return f"{duration_s:.1f} s"
    minutes, seconds = divmod(round(duration_s), 60)
    if minutes < 60:
        return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
    hours, minutes = divmod(round(duration_s / 60), 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def parse_time(text: str, start_time: datetime | None = None, changes: Sequence[ClockChange] = ()) -> float:
    """Session seconds from s, m:ss or h:mm:ss.

    With `start_time`, h:mm and h:mm:ss are times of day, and a date may stand before them.
    """
    typed = text.strip().replace(",", ".").replace("−", "-")
    if start_time and (dated := _DATED.fullmatch(typed)):
        return _dated_s(text, dated, WallClock(start_time, changes))
    if not re.fullmatch(r"-?\d{1,9}(:[0-5]?\d){0,2}(\.\d*)?", typed):
        raise InputError(f"'{text}' is not a time. {_AS_CLOCK if start_time else _AS_ELAPSED}")
    parts = [float(part) for part in typed.lstrip("-").split(":")]
    if start_time is None or len(parts) == 1:
        total_s = sum(part * 60**place for place, part in enumerate(reversed(parts)))
        return math.copysign(total_s, -1 if typed.startswith("-") else 1)
    of_day_s = sum(part * weight for part, weight in zip(parts, (3600, 60, 1), strict=False))
    # A video may start a little before the signals, so the day is taken to begin an hour early.
    return WallClock(start_time, changes).elapsed_s(
        (of_day_s - seconds_into_day(start_time) + 3600) % 86_400 - 3600
    )[0]


def has_date(text: str) -> bool:
    return bool(_DATED.fullmatch(text.strip()))


def _dated_s(text: str, dated: re.Match[str], clock: WallClock) -> float:
    year, month, day, hour = map(int, dated.groups()[:4])
    try:
        moment = datetime.fromisoformat(f"{year}-{month:02}-{day:02}T{hour:02}{dated[5]}")
    except ValueError:
        raise InputError(f"'{text}' is no date and time. {_AS_CLOCK}") from None
    if moment.tzinfo and not clock.start_time.tzinfo:
        raise InputError(f"The recording states no time zone, so give '{text}' without one.")
    return clock.times_s(moment)[0]


def seconds_into_day(moment: datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
