"""Heartbeat and breathing of a whole recording, five minutes at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats, aligned, filtered, low_pass, moving_mean, resampled
from workbench.algorithms.sliding import interpolated
from workbench.algorithms.vitals import breathing, ecg, published, sheet
from workbench.algorithms.vitals.heart import find_beats
from workbench.algorithms.vitals.heart_views import INPUT_RATE_HZ
from workbench.algorithms.vitals.stillness import live_channels, still_mask
from workbench.algorithms.vitals.waves import Cycles, cycle_snr_db
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.intervals import Spans, as_spans, intersect, union, within
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

Method = Literal["auto", "published"]

# The band, the legs' weights and the chest cells are found anew in each stretch, as posture changes them.
STRETCH_S = 300
MARGIN_S = 30
MIN_HEART_RATE_HZ = 6.0  # samples a second; 140 bpm needs more than 4.7
MIN_BREATHING_RATE_HZ = 0.9
MIN_ECG_RATE_HZ = 49.0
_INTERPOLATED_S = 0.4  # a gap shorter than any beat
_SHEET_RATE_HZ = 25.0
_PULSE_TOP_HZ = 3.4  # the upstroke of a pulse wave is a burst too, but its peak is the usual mark
_SLOW_TAPS = low_pass(1.2, INPUT_RATE_HZ, 0.6)
_BEATS_APART_S, _BREATHS_APART_S = 0.38, 1.4  # just under the shortest interval of each
_TO_BREATHING = round(INPUT_RATE_HZ / breathing.RATE_HZ)


@dataclass(frozen=True, kw_only=True)
class Rhythm:
    """The beats or the breaths of one sensor, on the session clock."""

    times_s: NDArray[np.float64]
    usable: Spans  # touching spans stay apart: no interval is trusted across the join of two stretches
    pauses: Spans
    waveform: NDArray[np.float32]
    waveform_rate_hz: float
    start_s: float
    band_hz: tuple[float, float] | None
    snr_db: float | None
    cells: tuple[int, ...] = ()  # of a sheet: those used for the longest


@dataclass(frozen=True, kw_only=True)
class _Stretch:
    beats: Cycles | None = None
    breaths: Cycles | None = None
    beat_cells: tuple[int, ...] = ()
    breath_cells: tuple[int, ...] = ()


def extract(
    signals: Sequence[Signal],
    *,
    method: Method = "auto",
    cells: Sequence[int] = (),
    progress: Progress = SILENT,
) -> tuple[Rhythm | None, Rhythm | None]:
    """Beats and breaths from bed sensors taken together, or from one sheet or reference sensor.

    Either is None where the sensor cannot give it: by its kind, or because it is sampled too slowly.
    """
    start_s, end_s = min(each.start_s for each in signals), max(each.end_s for each in signals)
    beats, breaths = _Gatherer(start_s, end_s), _Gatherer(start_s, end_s)
    even = aligned(signals, ecg.RATE_HZ if signals[0].role is Role.ECG else INPUT_RATE_HZ)
    for first_s, stop_s in _stretches(end_s - start_s):
        progress.update(first_s / (end_s - start_s))
        span_s = (first_s - MARGIN_S, stop_s + MARGIN_S)
        if signals[0].grid:
            found = _sheet_stretch(signals[0], span_s, method, cells)
        else:
            found = _sensor_stretch(signals, _read(even, span_s), method)
        beats.add(found.beats, first_s, stop_s, found.beat_cells)
        breaths.add(found.breaths, first_s, stop_s, found.breath_cells)
    progress.update(1.0)
    return beats.rhythm(), breaths.rhythm()


def _stretches(duration_s: float) -> Iterator[tuple[int, int]]:
    """Whole multiples of 20 s, which every working rate and frame divides. A short tail joins the last."""
    end_s = int(np.ceil(duration_s / 20)) * 20
    count = max(round(end_s / STRETCH_S), 1)
    for number in range(count):
        yield number * STRETCH_S, (number + 1) * STRETCH_S if number < count - 1 else end_s


def _read(even: Sequence[Signal], span_s: tuple[int, int]) -> Floats:
    first, stop = (round(each * even[0].rate_hz) for each in span_s)
    values = np.stack([each.read(first, stop) for each in even])
    return interpolated(values, round(_INTERPOLATED_S * even[0].rate_hz))


def _sensor_stretch(signals: Sequence[Signal], values: Floats, method: Method) -> _Stretch:
    role = signals[0].role
    source_rate_hz = min(each.rate_hz for each in signals)
    if role is Role.ECG:
        lead = live_channels(values)[1][0]
        return _Stretch(beats=ecg.find_r_peaks(lead) if source_rate_hz >= MIN_ECG_RATE_HZ else None)
    if role is Role.BREATHING:
        slow = _slow(values)
        breaths = breathing.find_breaths(slow, np.ones(slow.shape[1], bool), np.ones(1))
        breaths = replace(breaths, pauses=breathing.true_pauses(breaths, as_spans([])))
        return _Stretch(breaths=breaths if source_rate_hz >= MIN_BREATHING_RATE_HZ else None)
    rows, values = live_channels(values)
    if role is Role.PPG:
        still = still_mask(values, INPUT_RATE_HZ)
        fast_enough = source_rate_hz >= MIN_HEART_RATE_HZ
        return _Stretch(beats=find_beats(values, still, _PULSE_TOP_HZ) if fast_enough else None)
    roles = [each.role for each, live in zip(signals, rows, strict=True) if live]
    found = _both(values, values, source_rate_hz, roles)
    if method == "published":
        heart = moving_mean(published.kurihara_heart(values[0], INPUT_RATE_HZ), 1, 2)
        breath = published.kurihara_breathing(_slow(values)[0], breathing.RATE_HZ)
        return _as_published(
            found, heart, breath, published.KURIHARA_HEART_HZ, published.KURIHARA_BREATHING_HZ
        )
    return found


def _sheet_stretch(signal: Signal, span_s: tuple[int, int], method: Method, cells: Sequence[int]) -> _Stretch:
    assert signal.grid
    downsampled = resampled(signal, _SHEET_RATE_HZ) if signal.rate_hz > 1.5 * _SHEET_RATE_HZ else signal
    first, stop = (round(each * downsampled.rate_hz) for each in span_s)
    frames = downsampled.read(first, stop)
    if len(cells):
        for_breaths = for_beats = np.array(cells)
    else:
        for_breaths, for_beats = sheet.chest_cells(frames, downsampled.rate_hz, signal.grid)
        if method == "published":
            for_breaths = for_beats = for_beats[: sheet.MATSUO_CELLS]

    def one_signal(chosen: sheet.Cells) -> Floats:
        values = frames[:, chosen].mean(axis=1) if method == "published" else sheet.merged(frames[:, chosen])
        piece = Signal.from_array(values, downsampled.rate_hz, start_s=first / downsampled.rate_hz)
        even = resampled(piece, INPUT_RATE_HZ, span_s)
        return _read([even], (0, span_s[1] - span_s[0]))

    heart, breath = one_signal(for_beats), one_signal(for_breaths)
    found = _both(heart, breath, downsampled.rate_hz, [Role.MAT])
    if method == "published":
        bands = published.MATSUO_HEART_HZ, published.MATSUO_BREATHING_HZ
        heart = published.matsuo_waveform(heart[0], INPUT_RATE_HZ, bands[0])[::2]
        breath = published.matsuo_waveform(_slow(breath)[0], breathing.RATE_HZ, bands[1])
        found = _as_published(found, heart, breath, *bands)
    return replace(found, beat_cells=tuple(for_beats.tolist()), breath_cells=tuple(for_breaths.tolist()))


def _slow(values: Floats) -> Floats:
    return filtered(values, _SLOW_TAPS, _TO_BREATHING)


def _both(heart: Floats, breath: Floats, source_rate_hz: float, roles: Sequence[Role]) -> _Stretch:
    if source_rate_hz < MIN_BREATHING_RATE_HZ:
        return _Stretch()
    has_heart = source_rate_hz >= MIN_HEART_RATE_HZ
    still = still_mask(heart, INPUT_RATE_HZ) if has_heart else np.isfinite(heart[0])
    # Breathing in pushes the belly, and with it the load, toward the foot.
    signs = np.array([-1.0 if role in (Role.PIEZO_HL, Role.PIEZO_HR) else 1.0 for role in roles])
    is_flow = all(role in LEG_ROLES for role in roles)
    breaths = breathing.find_breaths(_slow(breath), still[::_TO_BREATHING], signs, is_flow=is_flow)
    beats = None
    if has_heart:
        pace_hz = 1 / float(np.median(np.diff(breaths.times_s))) if len(breaths.times_s) > 1 else None
        beats = find_beats(heart, still, 0.45 * min(source_rate_hz, INPUT_RATE_HZ), pace_hz)
    pauses = breathing.true_pauses(breaths, beats.usable if beats else as_spans([]))
    return _Stretch(beats=beats, breaths=replace(breaths, pauses=pauses))


def _as_published(
    found: _Stretch,
    heart: Floats,
    breath: Floats,
    heart_hz: tuple[float, float],
    breathing_hz: tuple[float, float],
) -> _Stretch:
    return _Stretch(
        beats=found.beats and published.at_peaks_of(found.beats, heart, heart_hz, _BEATS_APART_S),
        breaths=found.breaths
        and published.at_peaks_of(found.breaths, breath, breathing_hz, _BREATHS_APART_S),
    )


class _Gatherer:
    """Joins the cycles of successive stretches, keeping of each only what lies between its margins."""

    def __init__(self, start_s: float, end_s: float) -> None:
        self._start_s, self._duration_s = start_s, end_s - start_s
        self._parts: list[Cycles] = []
        self._snr_db: list[float] = []
        self._bands: Counter[tuple[float, float]] = Counter()
        self._cells: Counter[tuple[int, ...]] = Counter()

    def add(self, cycles: Cycles | None, first_s: int, stop_s: int, cells: tuple[int, ...]) -> None:
        if cycles is None:
            return
        shift_s = first_s - MARGIN_S
        core = as_spans([first_s, min(stop_s - 1e-3, self._duration_s)])
        usable = intersect(cycles.usable + shift_s, core)
        times_s = cycles.times_s + shift_s
        times_s = times_s[within(times_s, usable)]
        before_s = self._parts[-1].times_s if self._parts else times_s[:0]
        if len(before_s) and len(times_s) > 2 and times_s[0] - before_s[-1] < np.median(np.diff(times_s)) / 2:
            times_s = times_s[1:]  # both stretches marked the cycle at their join
        pauses = cycles.pauses + shift_s
        margin = round(MARGIN_S * cycles.rate_hz)
        part = Cycles(
            waveform=cycles.waveform[margin:-margin].astype(np.float32),
            rate_hz=cycles.rate_hz,
            times_s=times_s,
            usable=usable,
            pauses=pauses[(pauses[:, 1] > first_s) & (pauses[:, 0] < stop_s)],
        )
        self._parts.append(part)
        self._cells[cells] += len(times_s) + 1
        if cycles.band_hz:
            self._bands[cycles.band_hz] += len(times_s)
            self._snr_db.append(cycle_snr_db(cycles))

    def rhythm(self) -> Rhythm | None:
        if not self._parts:
            return None
        rate_hz = self._parts[0].rate_hz
        waveform = np.concatenate([part.waveform for part in self._parts])
        known_db = [each for each in self._snr_db if np.isfinite(each)]
        return Rhythm(
            times_s=np.concatenate([part.times_s for part in self._parts]) + self._start_s,
            usable=np.concatenate([part.usable for part in self._parts]) + self._start_s,
            pauses=union(np.concatenate([part.pauses for part in self._parts])) + self._start_s,
            waveform=waveform[: round(self._duration_s * rate_hz)],
            waveform_rate_hz=rate_hz,
            start_s=self._start_s,
            band_hz=self._bands.most_common(1)[0][0] if self._bands else None,
            snr_db=float(np.median(known_db)) if known_db else None,
            cells=self._cells.most_common(1)[0][0],
        )
