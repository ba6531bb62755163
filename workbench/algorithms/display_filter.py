"""Filters for looking at a signal. They shift nothing in time, and the stored samples stay as they are."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.cleaning.hum import aliased_hz
from workbench.model.errors import InputError
from workbench.model.signal import Samples, Signal

_LONGEST_MARGIN_S = 60.0


@dataclass(frozen=True, kw_only=True)
class DisplayFilter:
    """A frequency of 0 leaves that part out."""

    low_hz: float = 0.0
    high_hz: float = 0.0
    mains_hz: float = 0.0

    def __post_init__(self) -> None:
        if self.high_hz and self.high_hz <= self.low_hz:
            raise InputError(f"The band's top, {self.high_hz:g} Hz, must lie above {self.low_hz:g} Hz.")

    @property
    def words(self) -> str:
        low, high = self.low_hz, self.high_hz
        band = (
            f"{low:g}–{high:g} Hz"
            if low and high
            else f">{low:g} Hz"
            if low
            else f"<{high:g} Hz" * bool(high)
        )
        return ", ".join(filter(None, (band, "notch" * bool(self.mains_hz))))

    def apply(self, signal: Signal, first: int, stop: int) -> Samples:
        """Samples [first, stop), through a second-order Butterworth band run both ways and 2 Hz notches."""
        slowest_hz = min(self.low_hz or 1.0, self.high_hz or 1.0)
        margin = round(min(3 / slowest_hz, _LONGEST_MARGIN_S) * signal.rate_hz)
        values = signal.read(first - margin, stop + margin)
        known = np.isfinite(values)
        if not known.any():
            return values[margin : len(values) - margin]
        places = np.arange(len(values))
        filled = np.interp(places, places[known], values[known])
        size = 1 << len(values).bit_length()
        # Padding with a ramp back to the start keeps the transform's wrap-around from ringing.
        padded = np.r_[filled, np.linspace(filled[-1], filled[0], size - len(values))]
        hz = np.fft.rfftfreq(size, 1 / signal.rate_hz)
        gain = np.ones(len(hz))
        if self.low_hz:
            gain *= hz**4 / (hz**4 + self.low_hz**4)
        if self.high_hz:
            gain *= self.high_hz**4 / (hz**4 + self.high_hz**4)
        for harmonic_hz in self.mains_hz * np.arange(1, 4) if self.mains_hz else ():
            seen_hz = aliased_hz(harmonic_hz, signal.rate_hz)
            if seen_hz > 2:
                gain *= (hz - seen_hz) ** 2 / ((hz - seen_hz) ** 2 + 1)
        filtered = np.fft.irfft(np.fft.rfft(padded) * gain)[: len(values)]
        return np.where(known, filtered, np.nan).astype(np.float32)[margin : len(values) - margin]
