"""What the lines above a table say about it: its rate, start, names and units."""

import re
from collections.abc import Sequence
from datetime import datetime

from workbench.io.text.cells import any_number, fold, number, period_s, time_unit, words
from workbench.io.text.dialect import SPACES, Dialect, is_comment, split
from workbench.io.text.stamps import from_unix, header_time, unix_unit
from workbench.io.text.text import Text

NAMES = re.compile(
    r"(?:(?:column|channel|signal|trace|ch) ?)?(?:names?|labels?|titles?)|columns?|channels?|fields|signals?"
)
UNITS = re.compile(r"(?:(?:column|channel|signal|v|vert|y) ?)?units?|単位")
_START = re.compile(
    r"(?:recording |acquisition )?(?:start|started|begin|trigger)(?: at)?(?: date)?(?: ?time)?(?: utc)?"
    r"|開始(?:日時|時刻)"
)
_KEYED = re.compile(r"([^\W\d][^:=,;\t\"\d]{0,40})[:=]=?[ \t,;]*")
_PACE = re.compile(
    # `rate` alone must open its phrase, or `heart rate: 60` would count.
    r"(?:sampl(?:e|ing) ?(?P<long>rate|freq(?:uency)?|interval|period|time)"
    r"|(?:sampled|recorded|sampling|channels|data) at"
    r"|(?:^|[,;\t(]) ?(?P<short>rate|freq(?:uency)?|fs|sr|sfreq|srate|sampling|interval|period|dt|delta t"
    r"|time ?step|hresolution|samples per sec(?:ond|\.)?|abtastrate"
    r"|サンプリング(?:周波数|レート|周期|間隔)?|測定間隔|))"
    r" ?(?:[(\[]|in )?(?P<before>k?hz|[mμun]?s)?[)\]]?[\t :=]*"
    r"(?P<value>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?![\d:/-])\s*(?P<after>k?hz|k?sa?/s|sps|samples/s|[mμun]?s\b|m?sec|min|)"
)
_RATE_KEYS = re.compile(
    r"rate|freq.*|fs|sr|sfreq|srate|samples per.*|abtastrate|サンプリング(?:周波数|レート)"
)


def uncommented(line: str) -> str:
    return line.lstrip(" \t").lstrip("#%/;").strip(" ") if is_comment(line) else line


def entry(line: str, delimiter: str) -> tuple[str, list[str]]:
    """The key, in plain words, and the values of `key: a, b`, `key = a` or `key,a,b`."""
    line = uncommented(line)[:100_000]
    if match := _KEYED.match(line):
        rest = line[match.end() :].strip()
        marks = (mark for mark in (delimiter, "\t", ";", ",") if mark != SPACES and mark in rest)
        return words(match[1]), split(rest, next(marks, "\t"))
    key, *values = split(line, delimiter)
    return words(key), values


def is_setting(line: str, delimiter: str) -> bool:
    """Whether a line states a rate, a start or a list, although it may look like a row."""
    key = entry(line, delimiter)[0]
    if _KEYED.match(line) and (NAMES.fullmatch(key) or UNITS.fullmatch(key)):
        return True
    return bool(key and (_START.fullmatch(key) or stated_rate_hz([line], Dialect(delimiter))))


def listed(lines: Sequence[str], delimiter: str, key: re.Pattern[str], counts: Sequence[int]) -> list[str]:
    """The values of the last such entry that has one of these lengths."""
    for line in reversed(lines):
        name, values = entry(line, delimiter)
        if key.fullmatch(name):
            while values and not values[-1] and len(values) > max(counts):
                values.pop()
            for cells in (values if len(values) > 1 else [], " ".join(values).split(), values):
                # `channels: 4` counts them.
                if len(cells) in counts and any(cell and any_number(cell) is None for cell in cells):
                    return cells
    return []


def stated_rate_hz(lines: Sequence[str], dialect: Dialect) -> float | None:
    """The sampling rate, if the lines give one and do not contradict each other."""
    rates = set()
    for line in lines:
        line = line[:500]
        plain = is_comment(line) or dialect.delimiter == SPACES
        cells = [uncommented(line)] if plain else split(line, dialect.delimiter)
        for match in _PACE.finditer("\t".join(fold(cell).replace("_", " ") for cell in cells)):
            key = match["long"] or match["short"] or ""
            unit = match["after"] or match["before"] or ""
            value = number(match["value"], dialect.decimal) or any_number(match["value"]) or 0.0
            if match["short"] == "" and (not unit.endswith("hz") or match.start() > 0):
                continue
            if time_unit(unit) or (not unit and key in ("dt", "delta t", "hresolution")):
                step_s = period_s(f"{value}{unit}")
                rates.add(1 / step_s if step_s else 0.0)
            elif unit or _RATE_KEYS.fullmatch(key):
                rates.add(value * (1000 if unit.startswith("k") else 1))
    rates = {float(f"{rate:.12g}") for rate in rates if 1e-6 <= rate <= 1e9}
    return rates.pop() if len(rates) == 1 else None


def stated_start(text: Text, lines: Sequence[str], delimiter: str) -> datetime | None:
    entries = {
        key: [value for value in values if value] for key, values in (entry(x, delimiter) for x in lines)
    }
    written = [" ".join(values[:2]) for key, values in entries.items() if _START.fullmatch(key)]
    for prefix in ("start ", ""):
        day, clock = entries.get(f"{prefix}date"), entries.get(f"{prefix}time")
        if day and clock:
            written.append(f"{day[0]} {clock[0]}")
    for cell in written:
        if start := header_time(text, cell):
            return start
        if (value := number(cell)) and unix_unit(value) == "s":
            return from_unix(value)
    return None
