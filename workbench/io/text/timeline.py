"""From what a time column says to time that runs on: midnight, summer time and counters that wrap.

Jitter, repeated stamps and gaps are left as they are; they are fitted later, for every format alike.
"""

from datetime import timedelta

import numpy as np

from workbench.io.text.limits import MAX_TIME_S
from workbench.io.text.rows import Floats, Rows
from workbench.io.text.stamps import DAY_S
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn
from workbench.model.source import ClockChange

HOUR_S = 3600


class Timeline:
    def __init__(self, text: Text, time: TimeColumn) -> None:
        self._text, self._time = text, time
        self.zero_s = 0.0  # what a column of numbers says at time 0
        self.changes: list[ClockChange] = []  # of summer time, on the scale of `times_s`
        self._zero = 0.0
        self._shift_s = 0.0
        self._last_s: float | None = None
        self._tick_s = 0.0  # the usual step between different stamps
        self._lost: tuple[float, float] | None = None  # the last row's fraction and whole seconds
        self._count: tuple[float, float, float] | None = (
            None  # the last, the highest, and what wraps have added
        )

    def times_s(self, rows: Rows) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            said_s = self._said_s(rows)
        if not max(said_s.max(), -said_s.min()) <= MAX_TIME_S:
            line = rows.lines[int(np.argmin(np.abs(said_s) <= MAX_TIME_S))]
            raise self._text.error(
                "the time is years from the first row's. Correct it, or check --time-unit.", line
            )
        steps_s = np.diff(said_s, prepend=said_s[0] if self._last_s is None else self._last_s)
        if not self._tick_s and (ticks_s := steps_s[steps_s > 0][:10_000]).size:
            self._tick_s = float(np.median(ticks_s))
        self._last_s = float(said_s[-1])
        jumps = steps_s < -HOUR_S / 3
        if self._time.stamp and self._tick_s < HOUR_S / 3:
            jumps |= np.abs(steps_s - self._tick_s - HOUR_S) <= self._slack_s
        if not jumps.any():
            return said_s + self._shift_s if self._shift_s else said_s
        shifts_s = np.zeros(len(said_s))
        for row in np.flatnonzero(jumps).tolist():
            shifts_s[row] = self._correction_s(float(steps_s[row]), float(said_s[row]), int(rows.lines[row]))
            if abs(shifts_s[row]) == HOUR_S and not self._wraps_hourly:
                self.changes.append(
                    (float(said_s[row] + self._shift_s + shifts_s.sum()), -float(shifts_s[row]))
                )
        shifts_s = self._shift_s + np.cumsum(shifts_s)
        self._shift_s = float(shifts_s[-1])
        return said_s + shifts_s

    def like_first_s(self, numbers: Floats) -> Floats:
        """Another column's numbers, in the unit and from the zero of this one's."""
        return (numbers - self._zero) * self._time.unit_s

    @property
    def _slack_s(self) -> float:
        return min(max(self._tick_s, 1.0), 120.0)

    @property
    def _wraps_hourly(self) -> bool:
        """Whether the times are mm:ss."""
        stamp = self._time.stamp
        return bool(stamp and stamp.fields == 2 and not stamp.on_clock)

    def _said_s(self, rows: Rows) -> Floats:
        time, values = self._time, rows.values
        said = values[time.column]
        if time.stamp is None:
            said = self._unwrapped(said) if time.counts else said
            if self._last_s is None and (time.epoch or time.from_first or abs(said[0]) * time.unit_s > 1e6):
                self._zero, self.zero_s = float(said[0]), float(said[0]) * time.unit_s
            said = said - self._zero if self._zero else said
            return said if time.unit_s == 1 else said / float(f"{1 / time.unit_s:.15g}")
        if time.date_column is not None:
            said = said + values[time.date_column]
        if time.fraction is None:
            return said
        fraction_s = values[time.fraction[0]] * time.fraction[1]
        if time.stamp.fields == 2 and time.stamp.on_clock and (self._lost or np.ptp(fraction_s) > 0):
            return self._with_lost_seconds(said, fraction_s)
        return said + fraction_s

    def _unwrapped(self, counts: Floats) -> Floats:
        """A device's counter starts again at a power of two."""
        last, highest, added = self._count or (counts[0], 1.0, 0.0)
        highest = max(highest, counts.max())
        period = 2 ** np.ceil(np.log2(highest + 1))
        wraps = added + period * np.cumsum(np.diff(counts, prepend=last) < 0)
        self._count = (counts[-1], highest, wraps[-1])
        return counts + wraps

    def _with_lost_seconds(self, minutes_s: Floats, fraction_s: Floats) -> Floats:
        """A spreadsheet saves dates to the minute, but the fraction still wraps once a second."""
        last_fraction_s, last_whole_s = self._lost or (fraction_s[0], minutes_s[0])
        whole_s = last_whole_s + np.cumsum(np.diff(fraction_s, prepend=last_fraction_s) < 0)
        turns = np.flatnonzero(np.diff(minutes_s) == 60) + 1
        if self._lost is None and len(turns):
            whole_s += np.clip(minutes_s[turns[0]] - whole_s[turns[0]], 0, 59)
        elif self._lost is None:
            self._text.warn("its dates have lost their seconds, so the start is known only to the minute.")
        # Falling a whole minute behind the dates means a gap.
        behind_s = np.maximum.accumulate(np.where(minutes_s - whole_s >= 60, minutes_s - whole_s, 0))
        whole_s += behind_s
        self._lost = (fraction_s[-1], whole_s[-1])
        return whole_s + fraction_s

    def _correction_s(self, step_s: float, said_s: float, line: int) -> float:
        """What to add from this row on, where the time jumps by hours."""
        stamp = self._time.stamp
        back_s = self._tick_s - step_s
        if back_s < 0:
            if not self._starts_summer_time(said_s):
                return 0.0
            self._text.warn(
                "the clock jumps forward by an hour, which was read as summer time, not a gap.", line
            )
            return -HOUR_S
        if stamp and not stamp.day:
            wrap_s = HOUR_S if self._wraps_hourly else DAY_S
            if wrap_s / 2 < back_s <= wrap_s + self._slack_s and abs(back_s - DAY_S / 2) > self._slack_s:
                return wrap_s
        hours = round(back_s / HOUR_S)
        if abs(back_s - hours * HOUR_S) > self._slack_s or hours not in (1, 12, 24):
            return 0.0
        if hours == 1:
            self._text.warn("the clock goes back by an hour, which was read as the end of summer time.", line)
        return hours * HOUR_S

    def _starts_summer_time(self, said_s: float) -> bool:
        """Clocks go forward on the hour, in the small hours, in spring. A gap seldom does all three."""
        stamp = self._time.stamp
        if not stamp or stamp.zone_s is not None or self._wraps_hourly:
            return False
        if not stamp.on_clock and stamp.seconds < 1:
            return False
        day = stamp.day and stamp.day.date(self._time.date_order)
        if day and (day + timedelta(seconds=said_s)).month not in (3, 4, 9, 10):
            return False
        return said_s % HOUR_S <= self._slack_s and 1 <= said_s % DAY_S // HOUR_S <= 4
