"""What a recording says about its own bed at each moment: resting levels, resonance, and how the legs move
together.

People move the bed, raise its head and re-seat sensors, so everything is read from the minutes around. The
resting level is a morphological filter, which follows a lasting step to the second and ignores a bout.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.morphology import closed, opened
from workbench.algorithms.scratch.bed.bands import BANDS_HZ, SLOW_BANDS, STROKE_BANDS
from workbench.algorithms.scratch.bed.resonance import fit_resonance
from workbench.algorithms.sliding import Mask
from workbench.model.signal import Samples

MINUTE_S = 60
CONTEXT_S = 600  # what `find_resting` must see on each side of the time that it is to judge
_LONGEST_UNREST_S = 300  # nobody scratches for this long without a pause of two seconds
_LONGEST_LULL_S = 120  # a shorter quiet, such as a trip to the bathroom, does not lower the level
_SETTLING_S = 30  # between two such quiets, the level returns this soon to that of the minutes around
_LEAST_SHARE = 2e-4  # of the stroke bands' power: a band below it was filtered out, and holds only rounding
# A sensor feels the sleeper if some band from 1.3 to 13 Hz is this many times denser than the top one.
# The first limits allow for an amplifier's pink noise.
_ABOVE_NOISE = np.array([10.0, 5.0, 4.0, 4.0])
_MOVING = 10.0  # times the resting power
_REST_VOTE = 0.03  # a second of movement has one vote however loud, and a second of rest this much
_RESONANCE_MINUTES = 4  # on each side
_CLEAR_S = 15  # of movement in those minutes; the heartbeat alone shakes too few frequencies to be sure


@dataclass(frozen=True, kw_only=True, eq=False)
class Seconds:
    """Powers by second, along the last axis; NaN where a sensor has no reading."""

    slope_power: Samples  # (sensors, seconds), before any rhythm is taken out
    band_power: Samples  # (bands, sensors, seconds)
    products: Samples  # (sensors, sensors, seconds) of the stroke bands; 0 while any sensor clips
    log_spectrum: Samples  # (frequencies, seconds), the sensors' mean
    gated_share: Samples  # see `features.Filtered`


@dataclass(frozen=True, kw_only=True, eq=False)
class Resting:
    """Levels are NaN for a sensor without readings."""

    slope_power: Samples  # (sensors, seconds)
    band_power: Samples  # (bands, sensors, seconds)
    alive: Mask  # (sensors, seconds): it shows a heartbeat or the bed's ringing, not just noise
    covariance: NDArray[np.float64]  # (minutes, sensors, sensors) of the stroke bands
    resonance_hz: NDArray[np.float64]  # by minute; NaN where the bed does not ring
    resonance_clear: Mask  # by minute
    moved: Mask  # by minute

    @property
    def stroke_power(self) -> Samples:
        return self.band_power[STROKE_BANDS].sum(axis=0)


def find_resting(seconds: Seconds) -> Resting:
    """`seconds` hold whole minutes."""
    # Two seconds always hold a heartbeat, and four a breath.
    powers = _pairs(np.concatenate([seconds.band_power, seconds.slope_power[None]]), 1)
    powers[SLOW_BANDS] = _pairs(powers[SLOW_BANDS], 2)
    floors = np.stack([_floor(powers[:, row]) for row in range(powers.shape[1])], axis=1)
    stroke_power = floors[STROKE_BANDS].sum(axis=0)
    density = floors[:-1] / np.diff(BANDS_HZ).astype(np.float32)[..., None]

    ratios = seconds.band_power[STROKE_BANDS].sum(axis=0) / stroke_power
    level = np.nansum(ratios, axis=0) / np.maximum(np.isfinite(ratios).sum(axis=0), 1)
    moving = (level > _MOVING) & (seconds.gated_share == 0)  # gating bends the spectrum
    whole = (np.isfinite(ratios) | np.isnan(stroke_power)).all(axis=0)
    votes = np.where(whole, 1 / np.maximum(level, 1 / _REST_VOTE), 0)
    weights = np.where(moving, 1, _REST_VOTE) * np.isfinite(seconds.log_spectrum[0])
    spectra = around(by_minute(np.nan_to_num(seconds.log_spectrum) * weights), _RESONANCE_MINUTES)
    total = around(by_minute(weights), _RESONANCE_MINUTES)
    return Resting(
        slope_power=floors[-1],
        band_power=np.maximum(floors[:-1], _LEAST_SHARE * stroke_power),
        alive=(density[STROKE_BANDS.start : -1] > _ABOVE_NOISE[:, None, None] * density[-1]).any(axis=0),
        covariance=by_minute(np.nan_to_num(seconds.products) * votes),
        resonance_hz=fit_resonance(spectra / np.where(total > 0, total, np.nan)[:, None]),
        moved=by_minute(level > _MOVING) > 1,
        resonance_clear=around(by_minute(moving), _RESONANCE_MINUTES) >= _CLEAR_S,
    )


def by_minute(values: NDArray) -> NDArray[np.float64]:
    """(…, seconds) summed into (minutes, …)."""
    return np.moveaxis(values.reshape(*values.shape[:-1], -1, MINUTE_S).sum(axis=-1, dtype=np.float64), -1, 0)


def around(minutes: Floats, reach: int) -> Floats:
    """Each row summed with `reach` more on either side."""
    numbers = np.arange(len(minutes))
    return np.tensordot(abs(numbers[:, None] - numbers) <= reach, minutes, 1)


def _pairs(powers: Samples, apart: int) -> Samples:
    means = powers.copy()
    means[..., apart:] = (powers[..., apart:] + powers[..., :-apart]) / 2
    return means


def _floor(powers: Samples) -> Samples:
    """Of (rows, seconds). Gaps are closed up first, so that a bout beside one is not taken for rest."""
    known = np.isfinite(powers).all(axis=0)
    if not known.any():
        return np.full_like(powers, np.nan)
    brief = opened(powers[:, known], _SETTLING_S)
    usual = closed(opened(brief, _LONGEST_UNREST_S), _LONGEST_UNREST_S + _LONGEST_LULL_S)
    floor = closed(np.minimum(brief, usual), _LONGEST_LULL_S)
    return np.maximum(floor[:, (np.cumsum(known) - 1).clip(0)], 1e-16)
