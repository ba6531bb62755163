"""Rhythms that no hand keeps up: tremor and machines.

A scratching hand drifts in pace and force within seconds. A tremor or a motor is a spectral line that stays,
and comes back at the same frequency all night. Everything here works on one spectrum a second.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.morphology import opened
from workbench.algorithms.scratch.evidence import Rhythm
from workbench.algorithms.scratch.spectrogram import HZ, RATE_HZ, WINDOW_S, power_of, spectrogram, waveform_of
from workbench.model.intervals import true_runs
from workbench.model.signal import Samples

HELD_S = 9  # a line is a peak that no second of this many lacks
_BAND_HZ = (2.0, 20.0)  # slower rhythms cannot be told from rubbing, nor resolved from the heart's harmonics
# A line must beat everything from 1 to 2.3 Hz away. The heartbeat's harmonics have one another there.
_FLANK_BINS = range(3, 8)
_PROMINENCE = 4.0
# A bed that rings after every heartbeat makes a line too, up to 20 times its flanks, for as long as somebody
# lies in it. So a line must also beat its own frequency's resting power, or this many times its flanks.
_RINGING = 6.0
_REST_S, _CELL_S = 300, 30  # that power is the most in each cell, at its least over this long
_MASKED = 8.0  # a second with this many times the line's power shows something else
_LONGEST_BREAK_S = 3
_STILL_THERE = 0.25  # of a line's power: while its frequency keeps this, it goes on under whatever masks it
# The least duration in seconds at each spread of frequency. A motor is known sooner than a tremor, which
# wanders. Twelve people's real scratching reached none of these.
_STEADY = ((0.007, 14), (0.012, 18), (0.018, 26), (0.03, 45), (0.06, 180))
_SAME_PITCH = 0.03
_AS_CLEAN = 2.0  # a recurrence may be this many times less steady and less prominent than the rhythm
_HARMONICS = 4
_LOBE_HZ = 0.9  # half the width of a line, with its skirts


@dataclass(frozen=True, kw_only=True)
class Line(Rhythm):
    spread: float  # the standard deviation of its frequency, as a share of it
    prominence: float  # its power over that of the strongest frequency nearby
    steady: bool  # too steady for too long to be a hand's


def find_lines(power: Samples, start_s: float) -> list[Line]:
    """Every line, a hand's too, in a spectrogram's (seconds, `HZ`) power. NaN or 0 is a gap.

    A line is judged by the five minutes on either side of it.
    """
    power = np.nan_to_num(power)
    held = held_power(power)
    low, high = np.searchsorted(HZ, _BAND_HZ)
    padded = np.pad(held, ((0, 0), (_FLANK_BINS[-1], 0)), mode="edge")

    def shifted(by: int) -> Samples:
        return padded[:, low + by + _FLANK_BINS[-1] : high + by + _FLANK_BINS[-1]]

    flanks = np.maximum.reduce([shifted(way * by) for by in _FLANK_BINS for way in (-1, 1)])
    cells = np.fmax.reduceat(
        np.where(power[:, low:high] > 0, shifted(0), np.nan), range(0, len(power), _CELL_S)
    )
    if (known := np.isfinite(cells[:, 0])).any():
        cells[known] = opened(cells[known], _REST_S // _CELL_S, axis=0)
    resting = cells.repeat(_CELL_S, axis=0)[: len(power)]
    prominence = shifted(0) / np.fmax(flanks, np.minimum(resting, _RINGING * flanks))
    seconds, bins = np.nonzero(
        (prominence > _PROMINENCE) & (shifted(0) >= np.maximum(shifted(-1), shifted(1)))
    )
    near = bins[:, None] + low + np.arange(-2, 3)
    lobe = power[seconds[:, None], near] + np.float32(1e-30)
    centroids_hz = (lobe * HZ[near]).sum(axis=1) / lobe.sum(axis=1)
    seen = lobe.max(axis=1) < _MASKED * held[seconds, bins + low]

    lines = []
    for rows in _tracks(seconds, bins):
        hz = centroids_hz[rows[seen[rows]]]
        if len(hz) < HELD_S // 2:
            continue
        first, stop = int(seconds[rows].min()), int(seconds[rows].max()) + 1
        # From the quartiles, so that a tremor's first seconds and a passing movement do not count.
        lower, middle, upper = np.percentile(hz, (25, 50, 75))
        spread = float((upper - lower) / 1.35 / middle)
        steady = any(spread <= most and stop - first >= least_s for most, least_s in _STEADY)
        if steady:
            first, stop = _extent(held[:, round(middle * WINDOW_S)], first, stop)
        lines.append(
            Line(
                start_s=start_s + first,
                end_s=start_s + stop,
                hz=round(float(middle), 2),
                spread=spread,
                prominence=float(np.median(prominence[seconds[rows], bins[rows]])),
                steady=steady,
            )
        )
    return lines


def recurrences(lines: Sequence[Line]) -> list[Line]:
    """Those too short to tell by themselves, but as clean as a steady line of the night, and at its pitch."""
    hz, spread, prominence = (
        np.array([(e.hz, e.spread, e.prominence) for e in lines if e.steady]).reshape(-1, 3).T
    )
    spread = np.maximum(spread, _STEADY[0][0] / _AS_CLEAN)
    return [
        line
        for line in lines
        if not line.steady
        and (
            (abs(hz / line.hz - 1) < _SAME_PITCH)
            & (line.spread <= _AS_CLEAN * spread)
            & (line.prominence >= np.maximum(prominence / _AS_CLEAN, _AS_CLEAN * _PROMINENCE))
        ).any()
    ]


def without_lines(values: Samples, start_s: float, lines: Sequence[Line]) -> Samples:
    """Whole seconds of (rows, samples) with the lines and their harmonics gated down to the spectrum around
    them, except where something far louder masks them. The first and last 15 s are not to be relied on."""
    mask = _occupied(lines, start_s + 0.5 + np.arange(values.shape[1] // RATE_HZ))
    result = values.copy() if mask.any() else values
    for first, stop in true_runs(np.convolve(mask.any(axis=1), np.ones(2 * HELD_S + 1))[HELD_S:-HELD_S] > 0):
        columns = slice(first * RATE_HZ, stop * RATE_HZ)
        spectra = spectrogram(values[:, columns])
        power = power_of(spectra) + np.float32(1e-30)
        held = held_power(power)
        # A line's first and last seconds are weaker than what it holds, and still belong to it.
        for _ in range(WINDOW_S - 1):
            held[:, 1:-1] = np.maximum(held[:, 1:-1], np.maximum(held[:, 2:], held[:, :-2]))
        around = opened(np.maximum(held, _blurred(power)) / 2, 2 * _FLANK_BINS[1] + 1)
        kept = np.maximum(np.sqrt(around / np.maximum(power, held)), (power / held / _MASKED - 1) / 2)
        spectra *= ((1 - kept.clip(0, 1)) * mask[first:stop])[:, :, None]
        result[:, columns] -= waveform_of(spectra)
    return result


def held_power(power: Samples) -> Samples:
    """The power that each frequency keeps up for `HELD_S`, were it to wander by a bin."""
    return opened(_blurred(power), HELD_S, axis=-2)


def _blurred(power: Samples) -> Samples:
    """With half of each neighbouring bin's, which doubles a flat spectrum."""
    blurred = power + np.float32(1e-30)
    blurred[..., 1:-1] += 0.5 * (power[..., 2:] + power[..., :-2])
    return blurred


def _occupied(lines: Sequence[Line], seconds_s: NDArray[np.float64]) -> NDArray[np.bool_]:
    """(seconds, `HZ`): where the lines and their harmonics lie. `seconds_s` rise."""
    mask = np.zeros((len(seconds_s), len(HZ)), bool)
    for line in lines:
        first, stop = np.searchsorted(seconds_s, (line.start_s - WINDOW_S, line.end_s + WINDOW_S))
        tones_hz = line.hz * np.arange(1, _HARMONICS + 1)[:, None]
        mask[first:stop] |= (abs(HZ - tones_hz) < _LOBE_HZ + 2 * line.spread * tones_hz).any(axis=0)
    return mask


def _extent(power: Samples, first: int, stop: int) -> tuple[int, int]:
    """A line's seconds, with those on either side in which its frequency's power is kept up."""
    gone = np.r_[-1, np.flatnonzero(power < _STILL_THERE * np.median(power[first:stop])), len(power)]
    return int(gone[gone < first][-1]) + 1, int(gone[gone >= stop][0])


def _tracks(seconds: NDArray[np.intp], bins: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The rows of the peaks that follow one another in the same or a neighbouring bin."""
    order = np.lexsort((seconds, bins))
    runs = np.split(order, np.flatnonzero((np.diff(seconds[order]) != 1) | (np.diff(bins[order]) != 0)) + 1)
    tracks: list[list[NDArray[np.intp]]] = []
    going: list[list[NDArray[np.intp]]] = []  # each ends with the run that lasts longest
    for run in sorted((run for run in runs if len(run)), key=lambda run: seconds[run[0]]):
        going = [each for each in going if seconds[each[-1][-1]] >= seconds[run[0]] - _LONGEST_BREAK_S - 1]
        if track := next((each for each in going if abs(bins[each[-1][0]] - bins[run[0]]) <= 1), None):
            track.insert(len(track) - int(seconds[run[-1]] < seconds[track[-1][-1]]), run)
        else:
            going.append([run])
            tracks.append(going[-1])
    return [np.concatenate(track) for track in tracks]
