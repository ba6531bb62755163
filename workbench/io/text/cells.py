"""What one cell of text means: a number, no reading, a length of time, or a column's name and unit."""

import math
import re
import unicodedata

# Folded to lower case. Loggers write the last ones for a sensor that is off, open or out of range.
MISSING = frozenset(
    (
        *("", "-", "--", "---", "----", ".", "?", "*", "–", "—", "na", "n/a", "n.a.", "nan", "-nan", "+nan"),
        *("null", "none", "nil", "missing", "<na>", "nat", "1.#qnan", "-1.#ind", "-nan(ind)"),
        *("#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#name?", "#null!"),
        *("off", "burnout", "burn out", "over", "+over", "-over", "out of range", "+++++++", "-------"),
        *("*" * length for length in range(2, 11)),
        *(sign + "f" * length for sign in ("", "+", "-") for length in range(5, 10)),
    )
)
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
_TIME_UNITS = {
    "s": r"s|secs?|seconds?|sekunden?|sek|秒|с",
    "ms": r"ms|msecs?|millis|millisecs?|milliseconds?|ミリ秒|мс",
    "us": r"[uμ]s|[uμ]secs?|micros|microsecs?|microseconds?",
    "ns": r"ns|nsecs?|nanos|nanoseconds?",
    "min": r"mins?|minutes?|分",
    "h": r"h|hrs?|hours?",
    "samples": r"samples?",
}
_UNIT = re.compile(
    r"[pnuμmkMhcd]?(?:[VvAgNmsTWJSLlG]|Pa|Hz|[Oo]hms?|Ω|ST|ε|strain|bar|rad)"
    r"|(?i:volts?|°[CF]?|deg\.? ?[CF]?|degrees?|dps|%|bpm|rpm|mmhg|cmh2o|lux|lx|db|counts?|adc|lsb|raw"
    r"|a\.?u\.?|arb\.?(?: units?)?|no[ _]units?|none|n/a|-+|gauss|kgf|ppm|units?|no\.|time|a\d{4,}"
    r"|[ymdhs]+[-/:.][-ymdhsf0/:. ]+)"
    r"|[CFK]|[^ -~]{1,2}C"
)
_LONGEST_NUMBER = 100
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(rf"{_NUMBER}|[+-]?(?i:inf|infinity)", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d*)?", re.ASCII),
}
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*(?![dD][+-]\d)([^\d\s.,:+-].{0,15})")


def fold(text: str) -> str:
    """Text for comparing: one case, one width, single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def words(title: str) -> str:
    """`StartTime_s` and `start time (s)` both give `start time s`."""
    return " ".join(re.findall(r"[^\W_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))))


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return repr(cell if len(cell) <= 40 else f"{cell[:40]}…")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def number(cell: str, decimal: str = ".") -> float | None:
    """The cell's value, or None if it is not a number written with this decimal mark."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    if decimal != "," and _PLAIN.fullmatch(cell):
        return float(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    decimal = decimal or "."
    if cell[:2] in ("+ ", "- "):
        cell = cell[0] + cell[1:].lstrip()
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(f"[^-+0-9{decimal}]", "", cell)
    if decimal == ",":
        cell = cell.replace(",", ".")
    return float(cell) if _PLAIN.fullmatch(cell) else None


def any_number(cell: str) -> float | None:
    """For a header's values, whose decimal mark may differ from the table's."""
    value = number(cell.replace(",", ".")) if cell.count(",") == 1 else None
    if value is None:
        value = number(cell, ".")
    return number(cell, ",") if value is None else value


def quantity(cell: str) -> tuple[float, str] | None:
    """`50ms` gives (50, "ms"), and `50` gives (50, "")."""
    match = _WITH_UNIT.fullmatch(cell[:_LONGEST_NUMBER])
    value = any_number(cell)
    if value is None and match and (value := any_number(match[1])) is not None:
        return (value, match[2]) if math.isfinite(value) else None
    return (value, "") if value is not None and math.isfinite(value) else None


def time_unit(text: str) -> str | None:
    """A key of SECONDS_IN, or "samples"."""
    text = fold(text).strip("[]().")
    return next((unit for unit, spelling in _TIME_UNITS.items() if re.fullmatch(spelling, text)), None)


def unit_at_rate(step: float, rate_hz: float | None) -> str | None:
    """The unit of time in which samples at this rate are `step` apart."""
    if not rate_hz:
        return None
    scales = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "samples": 1 / rate_hz}
    return next(
        (unit for unit, s in scales.items() if math.isclose(step * s * rate_hz, 1, rel_tol=0.1)), None
    )


def period_s(cell: str) -> float | None:
    """A positive length of time such as `50ms`; a bare number is seconds."""
    value, unit = quantity(cell) or (0.0, "")
    scale = SECONDS_IN.get(time_unit(unit or "s") or "")
    return value * scale if scale and 1e-9 <= value * scale <= 1e6 else None


def is_unit(cell: str) -> bool:
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\[.*\]|\(.*\)", cell) or time_unit(cell) or _UNIT.fullmatch(cell):
        return True
    parts = re.split(r"[/*·]", re.sub(r"[()]|\^?[23]", "", cell))
    return all(_UNIT.fullmatch(part) or time_unit(part) for part in parts)


def bare_unit(cell: str) -> str:
    """A cell of a units row, without its brackets."""
    match = re.fullmatch(r"\[(.*)\]|\(([^()]*)\)", cell)
    unit = (match[1] or match[2] or "").strip() if match else cell
    return "" if unit.lower() in ("-", "--", "---", "*", "n/a", "none") else unit


def split_title(title: str) -> tuple[str, str]:
    """`e_hl [V]` gives the name and the unit."""
    match = re.fullmatch(r"(.+?)\s*(?:\[([^\[\]]*)\]|[(（]((?:[^()（）]|\([^()]*\))*)[)）])", title[:300])
    if match and match[2] is not None:
        return match[1], bare_unit(match[2].strip())
    # Round brackets also hold remarks, as in `piezo (head left)`.
    if match and (is_unit(match[3]) or not re.fullmatch(r"[A-Za-z ]{3,}|[LR]|\d+", match[3])):
        return match[1], bare_unit(match[3].strip())
    name, slash, unit = title.rpartition(" / ")
    return (name, unit) if slash and is_unit(unit) else (title, "")
