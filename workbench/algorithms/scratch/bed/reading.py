"""One pass over the bed sensors: their features, block by block, with faulty stretches left out.

Rhythms and resting levels are judged by the minutes around, so each of three stages runs a block ahead of the
next: reading, filtering, and the features.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Block, aligned, walk
from workbench.algorithms.scratch.bed.bands import FRAME_HZ, HOP, frame_means, slopes_of, split_bands
from workbench.algorithms.scratch.bed.course import Course
from workbench.algorithms.scratch.bed.faults import ClipWatch, is_flat, sensor_faults
from workbench.algorithms.scratch.bed.features import Filtered, features_of
from workbench.algorithms.scratch.bed.resonance import FITTED_BINS, power_without_ringing
from workbench.algorithms.scratch.bed.resting import CONTEXT_S, MINUTE_S, Seconds, by_minute, find_resting
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, LOOSE_SENSOR, Fault
from workbench.algorithms.scratch.rhythms import Line, find_lines, without_lines
from workbench.algorithms.scratch.spectrogram import RATE_HZ, power_of, spectrogram
from workbench.algorithms.sliding import Mask, dilated, eroded
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

BLOCK_S = 1200.0
_MARGIN_S = MINUTE_S  # gating, bands, features and the network, one after the other
_STUCK_S = 20.0  # no sleeper holds a sensor at its limit for longer
_PINNED = 0.9  # a second that is clipped for this share holds no waveform
_BLUR_S = 2.0  # faults are judged by the second, and dilated by one more
_KINDS = (GAP, DEAD_SENSOR, LOOSE_SENSOR)
_Item = TypeVar("_Item")


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """One block with its margins, by frame."""

    features: Samples
    waveform: Samples  # at `features.STROKE_HZ`, in units of each sensor's range
    known: Mask
    first: int  # the number, in the whole recording, of the first frame of `core`
    core: slice


@dataclass(frozen=True, kw_only=True, eq=False)
class _Read:
    first: int  # frames, as in `Reading`
    core: slice
    start_s: float
    slopes: Samples  # 0 where there is no reading
    usable: Mask  # (sensors, frames)
    clipped: Mask  # by second
    log_spectrum: Samples  # (frequencies, seconds)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Ready:
    read: _Read
    filtered: Filtered
    seconds: Seconds


class BedReader:
    """`lines`, `course` and `faults()` hold what the pass has met so far."""

    def __init__(self, signals: Sequence[Signal], resonance_hz: float | None = None) -> None:
        self._signals, self._resonance_hz = signals, resonance_hz
        self._watches = [ClipWatch(signal) for signal in signals]
        self._grid = aligned([watch.signal for watch in self._watches], RATE_HZ)
        self._faults: dict[tuple[str, int], list[Spans]] = {}
        self.start_s = self._grid[0].start_s
        self.n_frames = self._grid[0].n_samples // HOP
        # What each sensor's slopes are divided by, which brings any unit to about 1.
        self.unit = np.nan_to_num([np.abs(each.value_range).max() for each in signals]).astype(np.float32)
        self.unit[self.unit == 0] = 1
        self.lines: list[Line] = []
        self._minutes: list[Course] = []

    @property
    def course(self) -> Course:
        return Course(
            **{
                each.name: np.concatenate([getattr(part, each.name) for part in self._minutes])
                for each in fields(Course)
            }
        )

    def readings(self, block_s: float = BLOCK_S, progress: Progress = SILENT) -> Iterator[Reading]:
        block_s = max(block_s, CONTEXT_S)
        blocks = walk(
            self._grid, block_s=block_s, margin_s=_MARGIN_S, multiple=MINUTE_S * RATE_HZ, progress=progress
        )
        ready = (self._filter(*each) for each in _with_neighbours(map(self._read, blocks)))
        return (self._reading(*each) for each in _with_neighbours(ready))

    def faults(self) -> list[Fault]:
        """In time order."""
        faults, blur_s = [], np.array([-_BLUR_S, _BLUR_S])
        for row, signal in enumerate(self._signals):
            found = {kind: union(np.vstack(self._faults.get((kind, row), [as_spans([])]))) for kind in _KINDS}
            stuck = found[DEAD_SENSOR][np.diff(found[DEAD_SENSOR])[:, 0] >= _STUCK_S]
            found[CLIPPED] = subtract(self._watches[row].clipped(), stuck + blur_s)
            # Hitting a limit explains both a flat line and shaking alone.
            pinned = found[CLIPPED][np.diff(found[CLIPPED])[:, 0] > 1] + blur_s
            for kind in (DEAD_SENSOR, LOOSE_SENSOR):
                found[kind] = subtract(found[kind], np.vstack([pinned, found[GAP]]))
            found[LOOSE_SENSOR] = subtract(found[LOOSE_SENSOR], stuck + 2 * blur_s)
            for kind, spans in found.items():
                inside = intersect(spans, [(signal.start_s, signal.end_s)])
                lasting = inside[np.diff(inside)[:, 0] > (0 if kind == CLIPPED else 2.5 / RATE_HZ)]
                faults += [Fault(start_s, end_s, kind, signal.name) for start_s, end_s in lasting.tolist()]
        return sorted(faults, key=lambda fault: fault.start_s)

    def _read(self, block: Block) -> _Read:
        spare = -block.values.shape[1] % (MINUTE_S * RATE_HZ)
        values = np.pad(block.values, ((0, 0), (0, spare)), constant_values=np.nan) if spare else block.values
        slopes = slopes_of(values) / self.unit[:, None]
        flat, gap = is_flat(slopes), np.isnan(slopes)
        seconds = block.start_s + np.arange(flat.shape[1])[:, None] + np.array([0.0, 1.0])
        core_s = (self.start_s + block.first / RATE_HZ, self.start_s + block.stop / RATE_HZ)
        clipped = np.stack([covered_s(seconds, watch.take_new(core_s)) for watch in self._watches])
        self._note(GAP, gap, RATE_HZ, block.start_s, core_s)
        self._note(DEAD_SENSOR, flat, 1, block.start_s, core_s)
        # The jump into a stuck stretch and out of it lies in the neighbouring seconds.
        silenced = gap | dilated(flat | (clipped > _PINNED), 1).repeat(RATE_HZ, axis=1)
        slopes[silenced] = 0
        usable = frame_means(silenced.astype(np.float32)) < 0.5
        return _Read(
            first=block.first // HOP,
            core=slice(block.margin // HOP, (block.margin + block.stop) // HOP - block.first // HOP),
            start_s=block.start_s,
            slopes=slopes,
            usable=usable,
            clipped=clipped.max(axis=0) > 0,
            log_spectrum=_log_spectrum(slopes, usable),
        )

    def _filter(self, before: _Read | None, read: _Read, after: _Read | None) -> _Ready:
        context = _context([each.log_spectrum if each else None for each in (before, read, after)])
        core_s = read.start_s + _MARGIN_S, read.start_s + read.core.stop / FRAME_HZ
        lines = find_lines(np.exp(context.T), core_s[0] - CONTEXT_S)
        self.lines += [line for line in lines if line.end_s > core_s[0] and line.start_s < core_s[1]]
        slopes = without_lines(read.slopes, read.start_s, [line for line in lines if line.steady])
        powers, strokes, rubbing = split_bands(slopes)
        known = np.where(read.usable.reshape(len(slopes), -1, FRAME_HZ).all(axis=2), 1, np.nan).astype(
            np.float32
        )
        slope_power = frame_means(read.slopes**2, RATE_HZ) * known
        gated, log_spectrum = np.zeros(known.shape[1], np.float32), read.log_spectrum
        if slopes is not read.slopes:
            left = frame_means(slopes**2, RATE_HZ) + np.float32(1e-30)
            gated = (
                frame_means((read.slopes - slopes) ** 2, RATE_HZ) / left * read.usable[:, ::FRAME_HZ]
            ).mean(axis=0)
            log_spectrum = _log_spectrum(slopes, read.usable)
        by_second = strokes.reshape(len(strokes), -1, RATE_HZ).swapaxes(0, 1)
        seconds = Seconds(
            slope_power=slope_power,
            band_power=frame_means(powers, FRAME_HZ) * known,
            products=(by_second @ by_second.swapaxes(1, 2)).T * ~read.clipped,
            log_spectrum=log_spectrum[FITTED_BINS],
            gated_share=gated,
        )
        filtered = Filtered(
            start_s=read.start_s,
            powers=powers,
            strokes=strokes,
            rubbing=rubbing,
            gated_share=gated,
            lines=lines,
        )
        return _Ready(read=read, filtered=filtered, seconds=seconds)

    def _reading(self, before: _Ready | None, ready: _Ready, after: _Ready | None) -> Reading:
        read, trio = ready.read, [each.seconds if each else None for each in (before, ready, after)]
        seconds = Seconds(
            **{e.name: _context([getattr(each, e.name, None) for each in trio]) for e in fields(Seconds)}
        )
        resting = find_resting(seconds)
        by_minute_hz = np.where(self._resonance_hz is None, resting.resonance_hz, self._resonance_hz or 0)
        resonance_hz = by_minute_hz.repeat(MINUTE_S)
        dead, loose, left_out = sensor_faults(seconds.slope_power, resting, self.unit)

        start_s = read.start_s + _MARGIN_S
        core_s = start_s, read.start_s + read.core.stop / FRAME_HZ
        self._note(DEAD_SENSOR, dead, 1, start_s - CONTEXT_S, core_s)
        self._note(LOOSE_SENSOR, loose, 1, start_s - CONTEXT_S, core_s)
        minutes = slice(CONTEXT_S // MINUTE_S, -CONTEXT_S // MINUTE_S)
        middles = slice(CONTEXT_S + MINUTE_S // 2, -CONTEXT_S, MINUTE_S)
        unit = self.unit.astype(np.float64)
        self._minutes.append(
            Course(
                level=np.sqrt(resting.stroke_power[:, middles].T) * unit,
                plain_level=np.sqrt(
                    power_without_ringing(resting.band_power[..., middles], by_minute_hz[minutes]).T
                )
                * unit,
                alive=(resting.alive & np.isfinite(seconds.slope_power))[:, middles].T,
                recorded=by_minute(np.isfinite(seconds.slope_power))[minutes] > 0,
                left_out=left_out[:, middles].T,
                covariance=resting.covariance[minutes] * unit * unit[:, None],
                resonance_hz=by_minute_hz[minutes],
                moved=resting.moved[minutes],
                resonance_clear=resting.resonance_clear[minutes],
            )
        )

        own = slice(CONTEXT_S - _MARGIN_S, _MARGIN_S - CONTEXT_S)
        faulty = dilated(dead, 1) | loose | left_out | np.isnan(resting.slope_power)
        usable = read.usable & ~faulty[:, own].repeat(FRAME_HZ, axis=1)
        features, waveform = features_of(
            ready.filtered, usable.astype(np.float32), resting.band_power[..., own], resonance_hz[own]
        )
        return Reading(
            features=features, waveform=waveform, known=usable.max(axis=0), first=read.first, core=read.core
        )

    def _note(
        self, kind: str, mask: Mask, rate_hz: int, start_s: float, within_s: tuple[float, float]
    ) -> None:
        for row in np.flatnonzero(mask.any(axis=1)).tolist():
            spans = (start_s + true_runs(mask[row]) / rate_hz).clip(*within_s).round(6)
            self._faults.setdefault((kind, row), []).append(spans[spans[:, 1] > spans[:, 0]])


def _log_spectrum(slopes: Samples, usable: Mask) -> Samples:
    """(frequencies, seconds). The mean of the sensors' logarithms depends on no gain but for a constant."""
    whole = eroded(usable.reshape(len(slopes), -1, FRAME_HZ).min(axis=2), 1)
    logs = np.log(power_of(spectrogram(slopes)) + np.float32(1e-30))
    count = whole.sum(axis=0, dtype=np.float32)
    logs[~whole] = 0
    return logs.sum(axis=0).T / np.where(count > 0, count, np.nan)


def _context(trio: Sequence[NDArray | None]) -> Samples:
    """Of three blocks' values by second: the middle one's core, and `CONTEXT_S` on each side."""
    before, here, after = (None if each is None else each[..., _MARGIN_S:-_MARGIN_S] for each in trio)
    assert here is not None
    values = np.full((*here.shape[:-1], here.shape[-1] + 2 * CONTEXT_S), np.nan, np.float32)
    values[..., CONTEXT_S:-CONTEXT_S] = here
    if before is not None:
        values[..., :CONTEXT_S] = before[..., -CONTEXT_S:]
    if after is not None:
        values[..., -CONTEXT_S:][..., : after.shape[-1]] = after[..., :CONTEXT_S]
    return values


def _with_neighbours(items: Iterable[_Item]) -> Iterator[tuple[_Item | None, _Item, _Item | None]]:
    before = here = None
    for after in items:
        if here is not None:
            yield before, here, after
        before, here = here, after
    if here is not None:
        yield before, here, None
