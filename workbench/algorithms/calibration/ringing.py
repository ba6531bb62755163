"""The bed's ringing after a jolt, as one damped sine that every leg shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from workbench.algorithms.blocks import Floats, aligned
from workbench.algorithms.calibration.survey import Survey
from workbench.model.signal import Signal

RATE_HZ = 100.0
FFT_POINTS = 1024
RESONANCES_HZ = (2.5, 35.0)
BEFORE_S, AFTER_S = 0.3, 1.5  # of the response, about its peak
_BLOW_S = 0.06  # after the peak, until the blow itself is over
_LEAST_EXPLAINED = 0.6  # a real frame has other, lesser modes
_LEAST_PURITY, _TAP_PURITY = 0.9, 0.97
_JOLT_EXPLAINED = 0.9  # the sleeper may still be moving, so after a jolt nothing else may be left
_LEAST_DECAY_PER_S = 0.4  # slower, and it is a steady tone
_OUT_OF_SILENCE = 8.0  # a tap's first slope, over the largest of the two seconds before it
_MOST_FITS = 20
_SAME_RESONANCE, _FEWEST_AGREEING = 0.04, 3  # a log ratio, and jolts


@dataclass(frozen=True, kw_only=True)
class Ringing:
    peak_s: float
    resonance_hz: float
    damping_ratio: float
    explained: float  # the share of the response's power that the damped sine accounts for
    purity: float  # the same, within a third of the resonance
    amplitudes: Floats  # of each channel; positive where it first swings up, as under a rising load
    times_s: Floats  # from the peak
    response: Floats  # (channels, samples), less each channel's level
    fitted: Floats  # NaN until the blow is over

    def spectrum(self) -> tuple[Floats, Floats]:
        """Frequencies, and each channel's amplitude by Kurihara's 1,024-point FFT."""
        amplitudes = np.abs(np.fft.rfft(self.response, FFT_POINTS)) * 2 / self.response.shape[1]
        return np.fft.rfftfreq(FFT_POINTS, 1 / RATE_HZ), amplitudes


def fit_ringing(signals: Sequence[Signal], near_s: float, reach_s: float = 0.15) -> Ringing | None:
    """The ringing after the highest peak within `reach_s` of a time; None if it is no damped sine."""
    from scipy.optimize import least_squares

    before, after = round(BEFORE_S * RATE_HZ), round(AFTER_S * RATE_HZ)
    first_s, values = _read(signals, near_s - reach_s - BEFORE_S, near_s + reach_s + AFTER_S)
    size = np.abs(values).sum(axis=0)[before:-after]
    if not size.any():
        return None
    peak = before + int(size.argmax())
    peak_s = first_s + peak / RATE_HZ
    response = values[:, peak - before : peak + after]
    times_s = np.arange(-before, after) / RATE_HZ
    free = times_s >= _BLOW_S + _clipped_for_s(signals, peak_s)
    tail, tail_s = response[:, free].T, times_s[free] - times_s[free][0]
    scale = float(np.abs(tail).max())
    if not scale:
        return None

    def basis(frequency_hz: float, decay_per_s: float) -> Floats:
        swing = np.exp((2j * np.pi * frequency_hz - decay_per_s) * tail_s)
        return np.column_stack([swing.real, swing.imag, np.ones(len(tail_s)), tail_s])

    def misfit(parameters: Floats) -> Floats:
        shapes = basis(*parameters)
        return (tail - shapes @ np.linalg.lstsq(shapes, tail)[0]).ravel() / scale

    frequencies_hz = np.fft.rfftfreq(FFT_POINTS, 1 / RATE_HZ)
    power = np.square(np.abs(np.fft.rfft(tail - tail.mean(axis=0), FFT_POINTS, axis=0))).sum(axis=1)
    possible = (frequencies_hz > RESONANCES_HZ[0]) & (frequencies_hz < RESONANCES_HZ[1])
    guess = [frequencies_hz[np.argmax(power * possible)], 4.0]
    fit = least_squares(misfit, guess, bounds=([RESONANCES_HZ[0], 0.0], [RESONANCES_HZ[1], 60.0]))
    frequency_hz, decay_per_s = fit.x
    shapes = basis(frequency_hz, decay_per_s)
    weights = np.linalg.lstsq(shapes, tail)[0]
    ringing_power = np.square(shapes[:, :2] @ weights[:2] / scale).sum()
    explained = ringing_power / (ringing_power + 2 * fit.cost)
    left = np.square(np.abs(np.fft.rfft(fit.fun.reshape(tail.shape), FFT_POINTS, axis=0))).sum(axis=1)
    near = np.abs(frequencies_hz - frequency_hz) < frequency_hz / 3
    purity = ringing_power / (ringing_power + 2 * left[near].sum() / FFT_POINTS)
    if explained < _LEAST_EXPLAINED or purity < _LEAST_PURITY or decay_per_s < _LEAST_DECAY_PER_S:
        return None
    if fit.active_mask.any():
        return None
    fitted = np.full(response.shape, np.nan)
    fitted[:, free] = (shapes @ weights).T
    return Ringing(
        peak_s=peak_s,
        resonance_hz=float(frequency_hz),
        damping_ratio=float(decay_per_s / np.hypot(decay_per_s, 2 * np.pi * frequency_hz)),
        explained=float(explained),
        purity=float(purity),
        amplitudes=_signed(weights[0] + 1j * weights[1], response),
        times_s=times_s,
        response=response,
        fitted=fitted,
    )


def find_taps(signals: Sequence[Signal], start_s: float, end_s: float) -> list[Ringing]:
    """The blows in a span that come out of silence at once and leave nothing but ringing."""
    first_s, values = _read(signals, start_s - 3.0, end_s + 3.0)
    frame = round(0.05 * RATE_HZ)
    size = np.abs(np.diff(values, axis=1)).sum(axis=0)
    size = size[: len(size) // frame * frame].reshape(-1, frame).max(axis=1)
    around = np.lib.stride_tricks.sliding_window_view(size, 60)  # two seconds before, and one after
    sudden = (around.argmax(axis=1) == 40) & (around[:, 40] > _OUT_OF_SILENCE * around[:, :38].max(axis=1))
    frames = np.flatnonzero(sudden) + 40
    largest = np.sort(frames[np.argsort(-size[frames])[:_MOST_FITS]])
    fits = (fit_ringing(signals, first_s + (each + 0.5) * frame / RATE_HZ) for each in largest)
    return [fit for fit in fits if fit and fit.purity > _TAP_PURITY and _begins_at_once(fit)]


def night_ringings(signals: Sequence[Signal], night: Survey) -> list[Ringing]:
    """Ringing after the sleeper's own jolts; empty unless three or more agree on the resonance."""
    # The peaks that die away most, but not only those: in a long night they are all of one kind.
    ranked = np.argsort(-night.jolt_decays)[: max(len(night.jolts_s) // 4, 80)]
    tried = (fit_ringing(signals, float(each)) for each in night.jolts_s[ranked[:: len(ranked) // 120 + 1]])
    fits = list(islice((fit for fit in tried if fit and fit.explained > _JOLT_EXPLAINED), _MOST_FITS))
    logs = np.log([fit.resonance_hz for fit in fits])
    close = np.abs(logs[:, None] - logs) < _SAME_RESONANCE
    if not fits or close.sum(axis=1).max() < _FEWEST_AGREEING:
        return []
    return [fit for fit, agrees in zip(fits, close[close.sum(axis=1).argmax()], strict=True) if agrees]


def _read(signals: Sequence[Signal], start_s: float, end_s: float) -> tuple[float, Floats]:
    even = aligned(signals, RATE_HZ)
    first = even[0].index_at(start_s)
    values = np.stack([each.read(first, first + round((end_s - start_s) * RATE_HZ) + 1) for each in even])
    known = np.isfinite(values)
    levels = [np.median(row[keep]) if keep.any() else 0.0 for row, keep in zip(values, known, strict=True)]
    return even[0].start_s + first / RATE_HZ, np.where(known, values - np.array(levels, float)[:, None], 0.0)


def _clipped_for_s(signals: Sequence[Signal], peak_s: float) -> float:
    """How long after the peak some channel still strikes its limit, since that would flatten the decay."""
    last_s = 0.0
    for signal in signals:
        values = signal.read(signal.index_at(peak_s), signal.index_at(peak_s + AFTER_S / 2))
        at_limit = np.flatnonzero(np.isin(values, np.array(signal.value_range, np.float32)))
        if 3 <= len(at_limit) < len(values) / 2:
            last_s = max(last_s, at_limit[-1] / signal.rate_hz)
    return last_s


def _signed(phasors: Floats, response: Floats) -> Floats:
    strongest = int(np.abs(phasors).argmax())
    in_step = np.where((phasors * phasors[strongest].conj()).real >= 0, 1, -1)
    lead = response[strongest]
    return np.abs(phasors) * in_step * np.sign(lead[np.argmax(np.abs(lead) > 0.2 * np.abs(lead).max())])


def _begins_at_once(ringing: Ringing) -> bool:
    """A hammer reaches its peak within one swing; a cough or a limb builds up."""
    size = np.abs(ringing.response).sum(axis=0)
    return bool(-ringing.times_s[np.argmax(size > 0.1 * size.max())] <= 0.02 + 0.8 / ringing.resonance_hz)
