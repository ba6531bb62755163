"""What a recording says about its own bed: resting levels, hum, resonance and the legs' gains.

It is read from excerpts spread over the recording, so it takes the same time for a night of any length.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, moving_mean
from workbench.algorithms.scratch.bed.bands import (
    FRAME_HZ,
    RATE_HZ,
    STROKE_BANDS,
    frame_means,
    slopes_of,
    split_bands,
    without_hum,
)
from workbench.algorithms.sliding import quantile
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

_EXCERPT_S = 40
_EXCERPTS = 36
_ENOUGH_S = 60  # of readings from each sensor
_LONGEST_UNREST_S = 900.0  # nobody moves for this long without a pause
_MAINS_HZ = (50, 60, 100, 120, 150, 180)


@dataclass(frozen=True, kw_only=True, eq=False)
class Resting:
    """Arrays hold one value for each sensor; levels are NaN for one without readings."""

    unit: Samples  # what its slopes are divided by, which brings any unit to about 1
    slope_power: Samples
    slope_powers: Samples  # (sensors, seconds) of the excerpts, at rest or not
    band_power: Samples  # (bands, sensors)
    alive: NDArray[np.bool_]  # it shows a heartbeat or the bed's ringing, not just its amplifier's noise
    hum_hz: tuple[float, ...]
    resonance_hz: float | None
    together: NDArray[np.float64]  # (sensors, sensors): the stroke bands' covariance, clipping left out

    @property
    def stroke_power(self) -> Samples:
        return self.band_power[STROKE_BANDS].sum(axis=0)

    @property
    def correlation(self) -> NDArray[np.float64]:
        spread = np.sqrt(np.maximum(np.diag(self.together), 1e-300))
        return self.together / spread / spread[:, None]


def is_flat(slopes: Samples) -> NDArray[np.bool_]:
    """Which seconds hold one value, up to float32 rounding; slopes are in units of the sensor's range."""
    return frame_means(slopes**2, RATE_HZ) < 1e-13


def find_resting(
    signals: Sequence[Signal],
    recorded_hz: Sequence[float],
    resonance_hz: float | None = None,
    progress: Progress = SILENT,
) -> Resting:
    """`signals` share a grid at `RATE_HZ`; `recorded_hz` are their own rates, which fold the hum."""
    unit = np.nan_to_num([np.abs(signal.value_range).max() for signal in signals]).astype(np.float32)
    unit[unit == 0] = 1
    slopes, clipped = _excerpts(signals, unit, progress)
    hum_hz = _hum(slopes, recorded_hz)
    slopes = without_hum(slopes, hum_hz)
    hz, spectra = _spectra(slopes, 2 * RATE_HZ)
    resonance_hz = resonance_hz or _resonance(hz, spectra)

    slope_powers = frame_means(slopes**2, RATE_HZ)
    known = np.isfinite(slope_powers)
    powers, strokes = split_bands(np.nan_to_num(slopes), resonance_hz)
    # In a long recording the bed may be empty for hours; in a short one the sleeper may hardly rest.
    duration_s = signals[0].n_samples / RATE_HZ
    share = min(max(1 - _LONGEST_UNREST_S / max(duration_s, 1), 0.25), 0.7)
    band_power = np.stack([_floor(frame_means(power, FRAME_HZ), known, share) for power in powers])
    stroke_power = band_power[STROKE_BANDS].sum(axis=0)
    quiet = quantile(spectra, 0.2, axis=0)
    level = np.nan_to_num(frame_means(strokes**2, RATE_HZ) / stroke_power[:, None]).mean(axis=1)
    whole = (known | np.isnan(stroke_power)[:, None]).all(axis=1)
    return Resting(
        unit=unit,
        slope_power=_floor(slope_powers, known, share),
        slope_powers=np.hstack(list(slope_powers)),
        band_power=np.maximum(band_power, 1e-3 * stroke_power),
        alive=quiet[:, (hz > 2) & (hz < 12)].max(axis=1) > 8 * quiet[:, (hz > 14) & (hz < 17)].mean(axis=1),
        hum_hz=hum_hz,
        resonance_hz=resonance_hz,
        # Each second of movement has one vote however loud, and a second of rest much less.
        together=_covariance(strokes, np.where(whole & ~clipped, 1 / np.maximum(level, 30), 0)),
    )


def _excerpts(
    signals: Sequence[Signal], unit: Samples, progress: Progress
) -> tuple[Samples, NDArray[np.bool_]]:
    """Slopes as (excerpts, sensors, samples), NaN in gaps and where flat; and the seconds that may clip."""
    size = _EXCERPT_S * RATE_HZ
    count = max(math.ceil(signals[0].n_samples / size), 1)
    varies = np.array([signal.value_range[0] < signal.value_range[1] for signal in signals])
    low, high = np.array([signal.value_range for signal in signals], np.float32).T[..., None]
    kept: list[Samples] = []
    clipped: list[NDArray[np.bool_]] = []
    read_s = np.zeros(len(signals))
    # Steps of the golden ratio cover the night evenly wherever the search stops.
    for number in np.argsort(np.arange(count) * 0.6180339887 % 1).tolist():
        progress.update(len(kept) / _EXCERPTS)
        wanting = varies & (read_s < _ENOUGH_S)
        if len(kept) >= _EXCERPTS and not wanting.any():
            break
        values = np.stack([signal.read(number * size, (number + 1) * size) for signal in signals])
        slopes = slopes_of(values) / unit[:, None]
        slopes[is_flat(slopes).repeat(RATE_HZ, axis=1)] = np.nan
        known_s = np.isfinite(slopes).sum(axis=1) / RATE_HZ
        if known_s[wanting if len(kept) >= _EXCERPTS else varies].any():
            kept.append(slopes)
            near_limit = (np.abs(values - (low + high) / 2) > 0.4 * (high - low)).any(axis=0)
            clipped.append(
                moving_mean(near_limit.astype(np.float32), 2 * RATE_HZ)[RATE_HZ // 2 :: RATE_HZ] > 0
            )
            read_s += known_s
    if not kept:
        return np.full((1, len(signals), size), np.nan, np.float32), np.zeros((1, _EXCERPT_S), bool)
    return np.stack(kept), np.stack(clipped)


def _spectra(slopes: Samples, width: int) -> tuple[Floats, Samples]:
    """Frequencies, and the samples' power spectra as (windows, sensors, frequencies)."""
    windows = slopes.reshape(*slopes.shape[:2], -1, width).swapaxes(1, 2).reshape(-1, slopes.shape[1], width)
    hz = np.fft.rfftfreq(width, 1 / RATE_HZ)[1:]
    spectra = np.abs(np.fft.rfft(windows * np.hanning(width).astype(np.float32))[..., 1:]) ** 2
    return hz, (spectra / np.sin(np.pi * hz / RATE_HZ) ** 2).astype(np.float32)


def _floor(power: Samples, known: NDArray[np.bool_], share: float) -> Samples:
    """Each sensor's typical level in the quietest moments of an excerpt, from its power by second."""
    power = np.where(known, power, np.nan)
    # Two seconds always hold a heartbeat.
    pairs = (power[..., 1:] + power[..., :-1]) / 2
    return np.maximum(quantile(quantile(pairs, 0.0), share, axis=0), 1e-16)


def _covariance(strokes: Samples, weight: NDArray) -> NDArray[np.float64]:
    weighted = strokes * weight.repeat(RATE_HZ, axis=1)[:, None].astype(np.float64)
    return (weighted @ strokes.swapaxes(1, 2)).sum(axis=0)


def _hum(slopes: Samples, recorded_hz: Sequence[float]) -> tuple[float, ...]:
    """The mains tones that a slow logger has folded down among the strokes."""
    folded = {
        round(abs(mains - round(mains / rate) * rate), 2) for mains in _MAINS_HZ for rate in recorded_hz
    }
    candidates = sorted(tone_hz for tone_hz in folded if 0.6 < tone_hz < 21)
    if not candidates:
        return ()
    hz, spectra = _spectra(slopes, 4 * RATE_HZ)
    quiet = quantile(spectra, 0.1, axis=0)
    found: list[float] = []
    for tone_hz in candidates:
        away_hz = np.abs(hz - tone_hz)
        around = np.median(quiet[:, (away_hz > 0.5) & (away_hz < 1.6)], axis=1)
        stands_out = (quiet[:, away_hz < 0.2].max(axis=1) > 12 * around).any()
        if stands_out and not (found and tone_hz - found[-1] < 0.3):
            found.append(tone_hz)
    return tuple(found)


def _resonance(hz: Floats, spectra: Samples) -> float | None:
    """The resonance whose peak, on a smooth slope, best fits the mean log spectrum; None if none helps."""
    band = (hz >= 3) & (hz <= 17)
    hz, logs = hz[band], np.log(spectra[..., band].reshape(-1, band.sum()) + 1e-30)
    logs = logs[np.isfinite(logs).all(axis=1)]
    if not len(logs):
        return None
    # Movement shakes every frequency and heartbeat only a few, so loud windows get half of the say.
    loudness = logs.mean(axis=1).clip(*np.percentile(logs.mean(axis=1), (0, 99)))
    mean = (logs.mean(axis=0) + logs[loudness >= np.percentile(loudness, 90)].mean(axis=0)) / 2
    candidates_hz = np.arange(5.0, 16.0, 0.1)
    ratio = hz[:, None] / candidates_hz
    peaks = -np.log((1 - ratio**2) ** 2 + (0.2 * ratio) ** 2)
    slope = np.vander(hz - hz.mean(), 5)
    left = np.column_stack([mean, mean[:, None] - peaks])
    misfit = ((left - slope @ np.linalg.lstsq(slope, left)[0]) ** 2).sum(axis=0)
    best = int(misfit.argmin())
    return round(float(candidates_hz[best - 1]), 1) if best else None
