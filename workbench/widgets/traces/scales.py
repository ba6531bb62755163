"""Round numbers for lanes and for the time axis."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg

_TICK_STEPS_S = (
    *(step * 10.0**power for power in (-4, -3, -2, -1) for step in (1, 2, 5)),
    *(1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200, 86_400),
)
_LADDER = (1, 1.5, 2, 3, 5, 7)
_PREFIXED_UNITS = ("V", "A", "N", "Pa", "W")


@dataclass(frozen=True)
class TimeScale:
    """Between seconds and a widget's x."""

    start_s: float
    end_s: float
    left: int
    width: int

    @property
    def pixel_s(self) -> float:
        return (self.end_s - self.start_s) / self.width

    def x(self, time_s: Any) -> Any:
        return self.left + (time_s - self.start_s) / self.pixel_s

    def time_s(self, x: float) -> float:
        return self.start_s + (x - self.left) * self.pixel_s

    def ticks(self, spacing_px: int, origin_s: float = 0.0) -> Iterator[tuple[float, int]]:
        """Round times in view, counted from `origin_s`, each with the decimals that it needs."""
        least_s = spacing_px * self.pixel_s
        step_s = next(
            (step for step in _TICK_STEPS_S if step >= least_s), math.ceil(least_s / 86_400) * 86_400
        )
        decimals = max(0, math.ceil(-math.log10(step_s) - 1e-9))
        first, last = (math.ceil((time_s - origin_s) / step_s) for time_s in (self.start_s, self.end_s))
        return ((origin_s + count * step_s, decimals) for count in range(first, last))


def round_scale(value: float, steps: int = 0) -> float:
    """The first of 1, 1.5, 2, 3, 5, 7, 10… at or above `value`, then `steps` further along that ladder."""
    value = min(max(value, 1e-15), 1e15) if value > 0 else 1.0
    power = math.floor(math.log10(value))
    above = sum(value > rung * 10.0**power * (1 + 1e-9) for rung in _LADDER)
    decades, place = divmod(above + steps, len(_LADDER))
    return _LADDER[place] * 10.0 ** (power + decades)


def value_text(value: float, unit: str, half_range: float) -> str:
    """A value in a lane of this scale: with the scale's prefix, and to about a thousandth of it."""
    factor, prefix = pg.siScale(half_range) if unit in _PREFIXED_UNITS else (1.0, "")
    decimals = min(max(2 - math.floor(math.log10(half_range * factor) + 1e-9), 0), 15)
    digits = f"{value * factor:z.{decimals}f}"
    if value == half_range and decimals:
        digits = digits.rstrip("0").rstrip(".")
    return f"{digits.replace('-', '−')} {prefix}{unit}".strip()
