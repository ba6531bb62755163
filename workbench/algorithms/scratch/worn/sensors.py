"""Gathering channels into sensors, and reading a sensor the same way whatever its rate and unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.algorithms.blocks import excerpts_of, resampled
from workbench.algorithms.scratch.worn.features import FRAME_HZ, frame_features, working_rate_hz
from workbench.model.channel import Role
from workbench.model.signal import Samples, Signal

_STANDARD_GRAVITY = 9.80665
_G_PER_UNIT = {"g": 1.0, "mg": 1e-3} | dict.fromkeys(
    ("m/s2", "m/s²", "m/ss", "m/s/s", "ms-2", "m/sec2"), 1 / _STANDARD_GRAVITY
)
_AXIS_LETTER = re.compile(r"[xyz](?=[^xyz]*$)")
_MOST_AT_REST_G = 3.0
_STEADY_GRAVITY = 0.25  # the interquartile range of its length, over the median
_FLOOR_SHARE = 2e-5  # of the largest reading: below any converter's step, above float32's rounding


@dataclass(frozen=True, eq=False)
class Sensor:
    """One to three channels that share a grid: the axes of one device, or a lone channel."""

    axes: tuple[Signal, ...]

    @property
    def role(self) -> Role:
        return self.axes[0].role

    @property
    def rate_hz(self) -> float:
        return working_rate_hz(self.role, self.axes[0].rate_hz)

    @property
    def stated_g_per_unit(self) -> float | None:
        unit = re.sub(r"[\s^*·]", "", self.axes[0].unit.casefold())
        return _G_PER_UNIT.get(unit) if self.role is Role.ACCEL else None

    @cached_property
    def g_per_unit(self) -> float | None:
        """From the stated unit if that can be true; else from gravity if three axes show it; else unknown."""
        stated = self.stated_g_per_unit
        if self.role is not Role.ACCEL or not len(self._excerpts):
            return stated
        gravity = np.linalg.norm(self._excerpts.mean(axis=2), axis=1)
        low, middle, high = np.percentile(gravity, (25, 50, 75))
        if stated and middle * stated < _MOST_AT_REST_G:
            return stated
        # Unsigned counts also have a steady length, but an offset and not gravity sets it.
        signed = min(axis.value_range[0] for axis in self.axes) < 0
        steady = high - low < _STEADY_GRAVITY * middle
        return float(1 / middle) if len(self.axes) == 3 and signed and steady else None

    @property
    def scale(self) -> float:
        return self.g_per_unit or 1.0

    @property
    def unit(self) -> str:
        return "g" if self.g_per_unit else self.axes[0].unit

    @cached_property
    def _excerpts(self) -> Samples:
        """(excerpts, axes, samples) from all over the recording, without gaps."""
        shortest = min(axis.n_samples for axis in self.axes)
        pieces = np.stack([excerpts_of(replace(axis, n_samples=shortest)) for axis in self.axes], axis=1)
        return pieces[np.isfinite(pieces).all(axis=(1, 2))]

    def read(self, start_s: float, n_frames: int) -> Samples:
        """(axes, samples) in `unit` at `rate_hz`. Gaps take the nearest reading."""
        span_s = start_s, start_s + n_frames / FRAME_HZ
        count = n_frames * round(self.rate_hz / FRAME_HZ)
        views = (resampled(axis, self.rate_hz, (span_s[0], span_s[1] + 1)) for axis in self.axes)
        return np.stack([_filled(view.read(0, count)) for view in views]) * np.float32(self.scale)

    def features(self, start_s: float, n_frames: int) -> Samples:
        largest = max(abs(limit) for axis in self.axes for limit in axis.value_range) * self.scale
        # Features are ratios, so anything not in g is brought near 1, where float32 has room to square it.
        shrink = 1.0 if self.g_per_unit else 2.0 ** -math.frexp(largest)[1]
        return frame_features(
            self.read(start_s, n_frames) * np.float32(shrink),
            self.rate_hz,
            self.role,
            in_g=self.g_per_unit is not None,
            floor=_FLOOR_SHARE * (1.0 if self.g_per_unit or not largest else largest * shrink),
        )


def find_sensors(signals: Sequence[Signal]) -> list[Sensor]:
    """Accelerometer or gyro channels of one file and grid are one sensor, unless their names part them."""
    groups: dict[tuple[object, ...], list[Signal]] = {}
    for signal in signals:
        alone = signal.role not in (Role.ACCEL, Role.GYRO)
        grid = signal.source_id, signal.rate_hz, signal.start_s
        groups.setdefault((signal.role, signal.unit, *grid, alone and signal.name), []).append(signal)
    return [Sensor(tuple(axes)) for group in groups.values() for axes in _devices(group)]


def _devices(signals: list[Signal]) -> list[list[Signal]]:
    stems: dict[str, list[Signal]] = {}
    for signal in signals:
        stems.setdefault(_AXIS_LETTER.sub("", signal.name.casefold()), []).append(signal)
    named = list(stems.values()) if len(stems) < len(signals) else [signals]
    return [group[first : first + 3] for group in named for first in range(0, len(group), 3)]


def _filled(values: Samples) -> Samples:
    missing = ~np.isfinite(values)
    if not missing.any():
        return values
    known = np.flatnonzero(~missing)
    if not len(known):
        return np.zeros_like(values)
    values[missing] = values[known[np.searchsorted((known[1:] + known[:-1]) / 2, np.flatnonzero(missing))]]
    return values
