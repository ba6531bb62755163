"""Turning millions of dates and clock times into seconds, by parsing each whole second once."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from workbench.io.text.rows import Floats
from workbench.io.text.stamps import DAY_S, parse_stamp
from workbench.io.text.time_column import TimeColumn

_FRACTION = r"^(.*?:\d\d?)(?:[.,](\d+))(.*)$"
_LATE_FRACTION = r"^(.*?\d:\d\d:\d\d):(\d{3,6})()$"


@dataclass(frozen=True)
class StampCells:
    """Gives seconds since the midnight before the first row, in the first row's zone."""

    time: TimeColumn
    dated: bool

    def __call__(self, cells: pl.Series) -> Floats:
        cells = cells.fill_null("")
        whole, fraction_s = _by_position(cells) or _by_pattern(cells)
        runs = whole.rle().struct.unnest()
        return np.repeat([self._seconds(cell) for cell in runs["value"]], runs["len"].to_numpy()) + fraction_s

    def _seconds(self, cell: str) -> float:
        time, first = self.time, self.time.stamp
        # Without its fraction, `12:30.5` must stay minutes and seconds.
        hours_first = time.hours_first and not (first and first.has_fraction)
        stamp = parse_stamp(cell.strip(), hours_first=hours_first)
        if not stamp or not first or self.dated != bool(stamp.day):
            return np.nan
        seconds = stamp.seconds - (0 if stamp.zone_s is None else stamp.zone_s - (first.zone_s or 0))
        if stamp.day and first.day:
            day, first_day = stamp.day.date(time.date_order), first.day.date(time.date_order)
            return seconds + (day - first_day).days * DAY_S if day and first_day else np.nan
        return seconds


def _by_position(cells: pl.Series) -> tuple[pl.Series, Floats] | None:
    """The quick way, where the fraction starts at the same place in every cell."""
    probe = cells[len(cells) // 2]
    match = re.match(_FRACTION, probe) or re.match(_LATE_FRACTION, probe)
    if match is None:
        return None
    cut, suffix = match.end(1), match[3]
    tail = cells.str.slice(cut)
    if suffix:
        if not tail.str.ends_with(suffix).all():
            return None
        tail = tail.str.strip_suffix(suffix)
    if not (tail.str.starts_with(probe[cut]) | (tail == "")).all():
        return None
    if probe[cut] != ".":
        tail = tail.str.replace(probe[cut], ".", literal=True)
    fraction_s = tail.cast(pl.Float64, strict=False)
    if fraction_s.null_count() != (tail == "").sum() or (fraction_s >= 1).any():
        return None
    whole = cells.str.slice(0, cut)
    return whole + suffix if suffix else whole, fraction_s.fill_null(0.0).to_numpy()


def _by_pattern(cells: pl.Series) -> tuple[pl.Series, Floats | float]:
    if cells.rle_id()[-1] < len(cells) / 20:
        return cells, 0.0
    digits = cells.str.extract(_FRACTION, 2)
    fraction_s = ("0." + digits.fill_null("0")).cast(pl.Float64, strict=False).to_numpy()
    return cells.str.replace(_FRACTION, "${1}${3}"), fraction_s
