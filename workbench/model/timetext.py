"""Times as people read and type them."""

import math
import re
from datetime import datetime, timedelta

from workbench.model.errors import InputError


def elapsed_text(time_s: float, decimals: int = 0) -> str:
    """m:ss, or h:mm:ss from one hour on."""
    ticks = round(abs(time_s) * 10**decimals)
    whole_s, fraction = divmod(ticks, 10**decimals)
    minutes, seconds = divmod(whole_s, 60)
    hours, minutes = divmod(minutes, 60)
    text = f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"
    return f"{'−' if time_s < 0 and ticks else ''}{text}{f'.{fraction:0{decimals}}' if decimals else ''}"


def clock_text(start_time: datetime, time_s: float, decimals: int = 0) -> str:
    moment = start_time + timedelta(seconds=time_s + 0.5 / 10**decimals)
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


def parse_time(text: str, start_time: datetime | None = None) -> float:
    """Session seconds from s, m:ss or h:mm:ss. With `start_time`, h:mm and h:mm:ss are times of day."""
    typed = text.strip().replace(",", ".").replace("−", "-")
    if not re.fullmatch(r"-?\d{1,9}(:[0-5]?\d){0,2}(\.\d*)?", typed):
        raise InputError(f"'{text}' is not a time. Type seconds, m:ss or h:mm:ss, such as 1:02:03.5.")
    parts = [float(part) for part in typed.lstrip("-").split(":")]
    if start_time is None or len(parts) == 1:
        total_s = sum(part * 60**place for place, part in enumerate(reversed(parts)))
        return math.copysign(total_s, -1 if typed.startswith("-") else 1)
    of_day_s = sum(part * weight for part, weight in zip(parts, (3600, 60, 1), strict=False))
    # A video may start a little before the signals, so the day is taken to begin an hour early.
    return (of_day_s - seconds_into_day(start_time) + 3600) % 86_400 - 3600


def seconds_into_day(moment: datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
