"""Single heartbeats from bed sensors, mats and pulse waves."""

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, filtered
from workbench.algorithms.sliding import Mask, median, quantile, running
from workbench.algorithms.vitals.heart_period import PeriodTrack, track_period
from workbench.algorithms.vitals.heart_views import INPUT_RATE_HZ, VIEW_RATE_HZ, heart_views, is_envelope
from workbench.algorithms.vitals.waves import (
    TINY,
    Cycles,
    interpolated_peaks,
    principal_component,
    spans_of,
    whole_intervals,
    windows_at,
)
from workbench.model.intervals import Spans, subtract, within

# Autocorrelations at one period. Noise reaches the lower for half a minute, but not for two.
_FAINT, _CLEAR = 0.28, 0.43
_MIN_STRENGTH = 0.3  # of the usual beat; an empty bed is far below it
_SHORTEST_S = 2.0
_LEAST_STILL_S, _LEAST_BEATS = 8, 4  # to find a period at all
_LASTING_WINDOWS = 31  # two minutes
_BURST_WEIGHT = 0.15  # of all views: with less, no envelope shows the beat
_LEAST_WEIGHT = 0.02
_CUT_SHORT_S = 0.2
_NEIGHBOURS = 11  # intervals
_OUTLIER, _OUTLIER_RANGE = 3.0, (0.12, 0.35)  # times the usual log ratio to those neighbours, within limits
_SEARCHED, _NEARNESS = 0.4, 3.0  # of a period each way; and the cost of a peak a whole period away
_PER_BEAT = 8  # samples, when time is counted in beats


def find_beats(values: Floats, still: Mask, top_hz: float, breathing_hz: float | None = None) -> Cycles:
    """Beats in (channels, samples) at `INPUT_RATE_HZ`, from a sensor that holds nothing above `top_hz`."""
    nothing = Cycles(waveform=np.zeros(len(still) // 2), rate_hz=VIEW_RATE_HZ)
    if still.sum() < _LEAST_STILL_S * INPUT_RATE_HZ:
        return nothing
    is_dominated = breathing_hz is not None and _breathing_dominates(values, still)
    views, bands = heart_views(values, still, top_hz, breathing_hz if is_dominated else None)
    keep = still[::2]
    track = track_period(views, keep, breathing_hz, is_dominated)
    times_s = np.arange(len(keep)) / VIEW_RATE_HZ
    lasting = (
        np.minimum(track.autocorrelation, running(median, track.autocorrelation, _LASTING_WINDOWS)) >= _FAINT
    )
    usable = keep & (np.interp(times_s, track.times_s, lasting | (track.autocorrelation >= _CLEAR)) > 0.5)
    if usable.sum() < _LEAST_STILL_S * VIEW_RATE_HZ:
        return nothing
    rough_s, strength = _count_beats(views, track, times_s)
    usable &= strength >= _MIN_STRENGTH * median(strength[usable])
    spans = spans_of(usable, VIEW_RATE_HZ, _SHORTEST_S)
    sound = within(rough_s, spans)
    if sound.sum() < _LEAST_BEATS:
        return nothing
    period_s = float(median(np.diff(rough_s)[sound[1:]]))
    reach = round(period_s / 2 * VIEW_RATE_HZ)
    bursts = track.weights * [is_envelope(band) for band in bands]
    # The mark is the peak of the burst where there is one, so that it keeps its place all night.
    anchor = bursts @ views if bursts.sum() > _BURST_WEIGHT else views[0]
    delay = int(windows_at(anchor, _samples(rough_s[sound]), reach).mean(axis=0).argmax()) - reach
    beats_s = rough_s + delay / VIEW_RATE_HZ
    # The second mean beat is sharper, as it is taken over better times.
    for _ in range(2):
        waveform = _matched_filter(views, track.weights, _samples(beats_s[sound]), reach)
        beats_s = _at_peaks(waveform, rough_s + delay / VIEW_RATE_HZ)
    beats_s = np.unique(beats_s)
    # A beat that a movement cuts short peaks in the wrong place.
    beats_s = beats_s[within(beats_s, spans + np.array([_CUT_SHORT_S, -_CUT_SHORT_S]))]
    return Cycles(
        waveform=waveform,
        rate_hz=VIEW_RATE_HZ,
        times_s=beats_s,
        usable=subtract(spans, _outlying(beats_s, spans)),
        band_hz=bands[int(track.weights.argmax())],
    )


def _breathing_dominates(values: Floats, still: Mask) -> bool:
    """Whether the signal changes much more over a second than it bends within a fifth of one."""
    coarse = np.where(still[::5], values[:, ::5], np.nan)
    slow, fast = (
        np.nansum(np.square(each)) for each in (coarse[:, 10:] - coarse[:, :-10], np.diff(coarse, 2))
    )
    return bool(slow > fast)


def _samples(times_s: Floats) -> NDArray[np.intp]:
    return np.rint(times_s * VIEW_RATE_HZ).astype(np.intp)


def _outlying(beats_s: Floats, spans: Spans) -> Spans:
    """Intervals far outside this heart's own variation: a beat was missed, misplaced or ectopic."""
    intervals = whole_intervals(beats_s, spans)
    if len(intervals) < 5:
        return spans
    lengths_s = intervals[:, 1] - intervals[:, 0]
    off = np.abs(np.log(lengths_s / running(median, lengths_s, _NEIGHBOURS)))
    # Not the median: where breathing shortens every third interval, that is 0.
    limit = np.clip(_OUTLIER * quantile(off, 0.75), *_OUTLIER_RANGE)
    return intervals[off > limit] + np.array([0.01, -0.01])


def _count_beats(views: Floats, track: PeriodTrack, times_s: Floats) -> tuple[NDArray[np.float64], Floats]:
    """One time for each beat, and the beats' strength at every sample.

    The tracked period counts beats roughly. The phase of the views at that pace says how far ahead or behind
    the count is, so a single weak beat is neither lost nor doubled.
    """
    count = np.cumsum(1 / np.interp(times_s, track.times_s, track.periods_s)) / VIEW_RATE_HZ
    even = np.arange(0, count[-1], 1 / _PER_BEAT)
    even_s = np.interp(even, count, times_s)
    useful = np.flatnonzero(track.weights > _LEAST_WEIGHT)
    paced = np.array([np.interp(even_s, times_s, views[row]) * track.weights[row] ** 0.5 for row in useful])
    taps = np.hanning(5 * _PER_BEAT + 1)
    angles = 2 * np.pi * even
    along, across = filtered(np.array([paced * np.cos(angles), paced * np.sin(angles)]), taps)
    phasors = along - 1j * across
    phasor = principal_component(phasors).conj() @ phasors
    true_count = np.maximum.accumulate(even + np.unwrap(np.angle(phasor)) / (2 * np.pi))
    beats_s = np.interp(np.arange(np.ceil(true_count[0]), true_count[-1]), true_count, even_s)
    return beats_s, np.interp(times_s, even_s, np.abs(phasor))


def _matched_filter(views: Floats, weights: Floats, centres: NDArray[np.intp], reach: int) -> Floats:
    """The views filtered by their own mean beat, scaled so that the usual beat peaks at 1."""
    shapes = windows_at(views, centres, reach).mean(axis=1) * np.hanning(2 * reach + 3)[1:-1]
    # Row k holds what tap k of every view adds; shifting the rows against each other sums the taps.
    taps = (shapes * weights[:, None]).astype(np.float32).T @ views
    waveform = np.zeros(views.shape[1] + 2 * reach, np.float32)
    for shift, row in enumerate(taps[::-1]):
        waveform[shift : shift + len(row)] += row
    waveform = waveform[reach:-reach]
    return waveform / (median(np.abs(waveform.take(centres, mode="clip"))) + TINY)


def _at_peaks(waveform: Floats, rough_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Move each time to the peak beside it, the nearer the likelier."""
    periods = np.gradient(rough_s) * VIEW_RATE_HZ
    centres = _samples(rough_s)
    reach = int(_SEARCHED * median(periods)) + 1
    away = np.abs(np.arange(-reach, reach + 1)) / periods[:, None]
    scores = np.where(away <= _SEARCHED, windows_at(waveform, centres, reach) - _NEARNESS * away**2, -np.inf)
    peaks = np.clip(centres + scores.argmax(axis=1) - reach, 0, len(waveform) - 1)
    return interpolated_peaks(waveform, peaks) / VIEW_RATE_HZ
