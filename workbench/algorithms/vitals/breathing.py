"""Single breaths, and pauses between them."""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, filtered, low_pass
from workbench.algorithms.sliding import Mask, dilated, median, quantile, running
from workbench.algorithms.vitals.waves import (
    TINY,
    Cycles,
    interpolated_peaks,
    principal_component,
    soft_band,
    spans_of,
)
from workbench.model.intervals import (
    Spans,
    as_spans,
    covered_s,
    intersect,
    subtract,
    true_runs,
    union,
    within,
)

RATE_HZ = 5.0
MIN_PAUSE_S = 10.0
MAX_PAUSE_S = 120.0  # longer than this, the sensor has lost the breath
_FLAT = 0.3  # of the usual depth
_WIDE_HZ = 0.7
_SMALLEST_BREATH = 0.22
_LARGEST_BREATH = 2.5
# Noise of any colour scores about 0.8, and strays less from that over many breaths than over few.
_MAX_IRREGULARITY = {15: 0.3, 61: 0.5}
_FASTEST_S, _SLOWEST_S = 1.55, 13.0  # 35 to 6 a minute, with room to swing about either end
_LEAST_STILL_S = 12  # about one of the slowest breaths
_PASSED, _TOP_HZ = 1.9, (0.3, 0.9)  # the low-pass ends just under the second harmonic, within limits
_BESIDE_PAUSE_S, _BREATHING_BESIDE_S = 45.0, 10.0  # a pause lies among breaths
_RETURN_S, _RETURNED_S = 30.0, 3.0  # after a pause: the time allowed, and the breathing wanted in it
_SHALLOW, _PERIODIC = 0.1, 0.7  # of the usual depth, and of the variance in one sine
_ODD_LENGTHS = (0.65, 1.55)  # of the usual interval: a breath was split, or missed
_VOUCHED_BREATHS = 4
_ON_TIME = 0.2  # log ratio to the usual interval


def find_breaths(values: Floats, still: Mask, signs: Floats, *, is_flow: bool = False) -> Cycles:
    """Breaths in (channels, samples) at `RATE_HZ`. Each is marked where breathing in ends.

    `signs` says which way each channel usually swings on breathing in. A flow, such as a piezo's rate of
    change of load, crosses zero at that moment; anything else peaks.
    """
    nothing = Cycles(waveform=np.zeros(len(still)), rate_hz=RATE_HZ)
    still = still & np.isfinite(values).all(axis=0)
    if still.sum() < _LEAST_STILL_S * RATE_HZ:
        return nothing
    wave = _combined(_detrended(values, still, is_flow), still, signs)
    still = _without_shifts(wave, still, _depth(wave, still, 6.0))
    if still.sum() < _LEAST_STILL_S * RATE_HZ:
        return nothing
    wave = _combined(_detrended(values, still, is_flow), still, signs)
    breathing_hz = _usual_frequency_hz(wave, still)
    # Harmonics would split a breath in two, and the heartbeat would ripple on it.
    top_hz = round(np.clip(_PASSED * breathing_hz, *_TOP_HZ) * 20) / 20
    wave, wide = filtered(wave, _smoothing(top_hz)), filtered(wave, _smoothing(_WIDE_HZ))
    depth = _depth(wave, still, 1.2 / breathing_hz)
    flat = _flat_spans(wave, wide, still, depth)
    times_s, sizes = (_crossings if is_flow else _peaks)(wave, still, depth)
    keep = ~within(times_s, flat)
    times_s, sizes = times_s[keep], sizes[keep]
    spans = subtract(spans_of(still, RATE_HZ), flat)
    usable = _regular_spans(times_s, sizes, spans)
    if not len(usable):
        return nothing
    among_breaths = covered_s(flat + np.array([-1, 1]) * _BESIDE_PAUSE_S, usable) > _BREATHING_BESIDE_S
    return Cycles(
        waveform=wave / (quantile(depth, 0.75) / 2 + TINY),
        rate_hz=RATE_HZ,
        times_s=times_s[within(times_s, usable)],
        usable=usable,
        pauses=flat[among_breaths & ~_shallow(wave, depth, flat, float(median(np.diff(times_s))))],
        band_hz=(0.05, top_hz),
    )


def true_pauses(breaths: Cycles, beating: Spans) -> Spans:
    """The flat spans that are neither an empty bed nor a sensor come loose.

    Either the heart beats on, or breathing stops without a movement and comes back.
    """
    flat = breaths.pauses
    lengths_s = flat[:, 1] - flat[:, 0]
    comes_back = covered_s(flat[:, 1:] + np.array([0.0, _RETURN_S]), breaths.usable) > _RETURNED_S
    occupied = covered_s(flat, beating) > 0.5 * lengths_s
    occupied |= within(flat[:, 0] - 0.1, breaths.usable) & comes_back
    return flat[occupied & (lengths_s <= MAX_PAUSE_S)]


@cache
def _smoothing(top_hz: float) -> Floats:
    return low_pass(top_hz, RATE_HZ, 1.3 / top_hz)


def _detrended(values: Floats, still: Mask, is_flow: bool) -> Floats:
    """The still samples less their drifting level. A movement shifts the level of a load, not of a flow."""
    runs = true_runs(still)
    lengths = runs[:, 1] - runs[:, 0]
    ends = np.cumsum(lengths)
    first, stop = (0, ends[-1]) if is_flow else (np.repeat(ends - lengths, lengths), np.repeat(ends, lengths))
    reach = round((20 if is_flow else 6) * RATE_HZ)
    places = np.arange(ends[-1])
    low, high = np.maximum(places - reach, first), np.minimum(places + reach + 1, stop)
    level = values[:, still].astype(np.float64)
    total = np.zeros((len(values), len(places) + 1))
    for _ in range(2):
        np.cumsum(level, axis=1, out=total[:, 1:])
        level = (total.take(high, axis=1) - total.take(low, axis=1)) / (high - low)
    levelled = np.zeros(values.shape)
    levelled[:, still] = values[:, still] - level
    return levelled


def _combined(values: Floats, still: Mask, signs: Floats) -> Floats:
    """One wave from all channels. Head and foot swing in opposite phase, so a plain sum would cancel."""
    if len(values) == 1:
        return values[0] * signs[0]
    sizes = quantile(np.abs(values[:, still]), 0.75)[:, None]
    scaled = values / (np.maximum(sizes, sizes.max() / 3) + TINY)  # a loose sensor's noise is not raised
    # Limited, so that one lurch does not outvote minutes of breathing.
    weights = principal_component(np.clip(scaled, -1.5, 1.5))
    return (weights if weights @ signs >= 0 else -weights) @ scaled


def _peak_to_peak(wave: Floats, window_s: float) -> Floats:
    return running(np.ptp, wave, round(window_s * RATE_HZ))


def _depth(wave: Floats, still: Mask, window_s: float) -> Floats:
    """The usual depth of a breath near each sample; it holds through pauses that take half of the time."""
    places = np.flatnonzero(still)[:: round(2 * RATE_HZ)]
    swings = _peak_to_peak(wave, window_s)[places]
    usual = running(partial(quantile, share=0.67), swings, 61)
    # In an empty bed the usual swing is noise.
    return np.interp(np.arange(len(wave)), places, np.maximum(usual, quantile(swings, 0.75) / 4))


def _without_shifts(wave: Floats, still: Mask, depth: Floats) -> Mask:
    """Slow movements, such as an arm that reaches, shake nothing but swamp the breath."""
    shifting = _peak_to_peak(wave, 2.0) > _LARGEST_BREATH * np.maximum(depth, quantile(depth[still], 0.75))
    return still & ~dilated(shifting, 1)


def _usual_frequency_hz(wave: Floats, still: Mask) -> float:
    """The pace of the faster breaths, where the pace changes."""
    limit = 2 * quantile(np.abs(wave[still]), 0.85)
    frequencies_hz = np.fft.rfftfreq(len(wave), 1 / RATE_HZ)
    power = np.abs(np.fft.rfft(np.clip(wave, -limit, limit))) ** 2 * soft_band(frequencies_hz, 0.08, 0.7, 12)
    total = np.cumsum(power)
    return float(np.clip(frequencies_hz[np.searchsorted(total, 0.6 * total[-1])], 0.1, 0.6))


def _flat_spans(wave: Floats, wide: Floats, still: Mask, depth: Floats) -> Spans:
    window_s = 8.0  # even the slowest breath swings fully in this time
    reach = round(window_s * RATE_HZ / 2)
    flat = (_peak_to_peak(wave, window_s) < _FLAT * depth) & ~dilated(~still, reach)
    flat &= _peak_to_peak(wide, window_s) < 2 * _FLAT * depth  # else the smoothing hid a run of quick breaths
    return spans_of(dilated(flat, reach), RATE_HZ, MIN_PAUSE_S)


def _shallow(wave: Floats, depth: Floats, flat: Spans, period_s: float) -> Mask:
    """Which flat spans still rise and fall at the pace of breathing, by over a tenth of its depth."""
    shallow = np.zeros(len(flat), bool)
    for row, (first, stop) in enumerate(np.rint((flat + np.array([1.5, -1.5])) * RATE_HZ).astype(int)):
        piece = wave[first:stop] - wave[first:stop].mean()
        turns = np.outer(np.linspace(0.8, 1.25, 19) / period_s, np.arange(len(piece)) / RATE_HZ)
        amplitude = 2 * np.abs(np.exp(2j * np.pi * turns) @ piece).max() / len(piece)
        shallow[row] = 2 * amplitude > _SHALLOW * depth[first] and amplitude**2 / 2 > _PERIODIC * piece.var()
    return shallow


def _crossings(flow: Floats, still: Mask, depth: Floats) -> tuple[NDArray[np.float64], Floats]:
    """The time and the depth of each fall of a flow from clearly above zero to clearly below."""
    side = np.where(np.abs(flow) > _SMALLEST_BREATH / 2 * depth, np.sign(flow), 0)
    marked = np.flatnonzero((side != 0) | ~still)
    side = (side * still)[marked]
    falls = (side[:-1] > 0) & (side[1:] < 0)
    above, below = marked[:-1][falls], marked[1:][falls]
    places = above + (below - above) * flow[above] / (flow[above] - flow[below])
    # How steeply it falls stands for the depth, as a movement may have cut off the peak.
    return places / RATE_HZ, _peak_to_peak(flow, 1.6)[np.rint(places).astype(np.intp)]


def _peaks(wave: Floats, still: Mask, depth: Floats) -> tuple[NDArray[np.float64], Floats]:
    """The time and the depth of each swing up and down that is large enough."""
    rising = np.diff(wave) > 0
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    tops, bottoms = [], []
    for first, stop in true_runs(still).tolist():
        places = [first, *turns[(turns > first) & (turns < stop - 1)].tolist(), stop - 1]
        for top, bottom in _swings(wave[places].tolist(), (_SMALLEST_BREATH * depth[places]).tolist()):
            tops.append(places[top])
            bottoms.append(places[bottom])
    return interpolated_peaks(wave, np.array(tops, np.intp)) / RATE_HZ, wave[tops] - wave[bottoms]


def _swings(levels: list[float], smallest: list[float]) -> list[tuple[int, int]]:
    """Each top that is reached and left by more than the smallest swing, and the bottom that follows."""
    swings: list[tuple[int, int]] = []
    top, bottom = None, 0
    for place, level in enumerate(levels):
        if top is None:
            if level < levels[bottom]:
                bottom = place
                if swings:
                    swings[-1] = swings[-1][0], place
            elif level - levels[bottom] > smallest[place]:
                top = place
        elif level > levels[top]:
            top = place
        elif levels[top] - level > smallest[place]:
            swings.append((top, place))
            top, bottom = None, place
    return swings


def _regular_spans(times_s: Floats, sizes: Floats, spans: Spans) -> Spans:
    """The part of `spans` in which one breath is like the next; in noise, length and depth leap about."""
    span = np.searchsorted(spans.ravel(), times_s, side="right")
    whole = np.flatnonzero((span[:-1] == span[1:]) & (span[1:] % 2 == 1))
    if len(whole) < 4:
        return as_spans([])
    starts_s, ends_s = times_s[whole], times_s[whole + 1]
    lengths_s = ends_s - starts_s
    leaps = np.abs(np.diff(np.log([lengths_s, sizes[whole]]), axis=1)).sum(axis=0)
    leaps = np.r_[leaps[0], leaps]
    regular = np.zeros(len(leaps), bool)
    for breaths, limit in _MAX_IRREGULARITY.items():
        if len(leaps) >= breaths // 4:
            regular |= running(median, leaps, breaths) <= limit
    usual_s = running(median, lengths_s, 9)
    odd = (lengths_s < _ODD_LENGTHS[0] * usual_s) | (lengths_s > _ODD_LENGTHS[1] * usual_s)
    bad = odd | ~regular | (usual_s < _FASTEST_S) | (lengths_s > _SLOWEST_S)
    intervals = np.column_stack([starts_s, ends_s])
    # Sound breaths vouch for the still time within a few breaths of them.
    vouched = union(intervals[~bad] + usual_s[~bad, None] * np.array([-1, 1]) * _VOUCHED_BREATHS)
    doubted = union(intervals[bad], bridge_s=1e-9) + np.array([0.01, -0.01])
    # Breathing goes on through a cough or a twitch; if no breath is missing there, that interval counts too.
    pairs = np.column_stack([times_s[:-1], times_s[1:]])
    on_time = np.abs(np.log(np.diff(times_s) / np.interp(times_s[1:], ends_s, usual_s))) < _ON_TIME
    bridges = pairs[on_time & (span[:-1] != span[1:])]
    return subtract(intersect(np.concatenate([spans, bridges]), vouched), doubted)
