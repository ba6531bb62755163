"""What a column's title says about its part in the table."""

import re

from workbench.io.text.cells import is_unit, time_unit, words

_TIME_WORD = re.compile(
    r"\b(?:times?|timestamps?|datetime|date|elapsed|epoch?|unix(?:time)?|utc|clock|uhrzeit|zeit(?:stempel)?|datum"
    r"|temps|heure|tiempo|hora|fecha|tempo|tijd|время)\b|時間|時刻|日時|日付|时间|시간"
)
_COUNTER = re.compile(
    r"(?:(?:sample|row|frame|scan|record|packet) ?(?:s|no|nr|num|number|index|idx|id|count|counter)?"
    r"|index|idx|i|n|no|nr|number|n ?seq|seq|sequence|count|counter|unnamed 0|番号|)"
)
_REMARK = re.compile(r"comments?|notes?|remarks?|annotations?|events?|markers?|labels?|コメント|備考")
_SENSOR = re.compile(r"(?:sensor|channel|ch|signal|variable|device|axis|source)(?: (?:name|id|type))?|type")
_ALARM = re.compile(r"(?:alarm|alm|アラーム)(?:\b|\d|out|出力).*")


def names_time(name: str, unit: str = "") -> bool:
    key = words(name)
    if (
        unit
        and not time_unit(unit)
        and is_unit(unit)
        and not re.search("time|[:/-].*[:/-]|mm|utc", unit.lower())
    ):
        return False
    first, _, rest = key.partition(" ")
    short = first in ("t", "ts") and (not rest or time_unit(rest))
    return bool(_TIME_WORD.search(key) or short or time_unit(key) not in (None, "samples", "h"))


def titled_time_unit(name: str, unit: str = "") -> str | None:
    """From `time [ms]`, `time_ms` or `milliseconds`."""
    return time_unit(unit) or next(filter(None, map(time_unit, reversed(words(name).split()))), None)


def says_clock(title: str) -> bool:
    return bool(re.search("clock|time of day|uhrzeit", words(title)))


def says_hours_first(title: str) -> bool:
    """Whether a lone `22:15` below this title is hours and minutes."""
    return says_clock(title) or bool(re.search(r"\bh?h ?mm\b(?! ss)", words(title)))


def names_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(words(name)))


def names_remark(name: str) -> bool:
    return bool(_REMARK.fullmatch(words(name)))


def names_sensor(name: str) -> bool:
    return bool(_SENSOR.fullmatch(words(name)))


def names_alarm(name: str) -> bool:
    return bool(_ALARM.fullmatch(words(name)))
