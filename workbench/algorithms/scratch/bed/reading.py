"""One pass over the bed sensors: their cues, block by block, with faulty stretches left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Block, aligned, walk
from workbench.algorithms.scratch.bed.bands import HOP, RATE_HZ, frame_means, slopes_of, without_hum
from workbench.algorithms.scratch.bed.cues import MULTIPLE, cues_of
from workbench.algorithms.scratch.bed.faults import ClipWatch, often_loose, sensor_faults
from workbench.algorithms.scratch.bed.resting import find_resting
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, LOOSE_SENSOR, Fault
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

BLOCK_S = 900.0
_MARGIN_S = 30.0  # hum, faults, bands, cues and the network, one after the other
_STUCK_S = 20.0
_PINNED = 0.9  # a second that is clipped for this share holds no waveform


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """One block with its margins, by frame."""

    cues: Samples
    waveform: Samples  # at `cues.STROKE_HZ`
    known: NDArray[np.bool_]
    first: int  # the number, in the whole recording, of the first frame of `core`
    core: slice


class BedReader:
    def __init__(
        self, signals: Sequence[Signal], resonance_hz: float | None = None, progress: Progress = SILENT
    ) -> None:
        self._signals = signals
        self._watches = [ClipWatch(signal) for signal in signals]
        self._grid = aligned([watch.signal for watch in self._watches], RATE_HZ)
        self._faults: dict[tuple[str, int], list[Spans]] = {}
        self.start_s = self._grid[0].start_s
        self.n_frames = self._grid[0].n_samples // HOP
        recorded_hz = [signal.rate_hz for signal in signals]
        self.resting = find_resting(aligned(signals, RATE_HZ), recorded_hz, resonance_hz, progress)
        self.left_out = often_loose(self.resting)

    def readings(self, block_s: float = BLOCK_S, progress: Progress = SILENT) -> Iterator[Reading]:
        blocks = walk(self._grid, block_s=block_s, margin_s=_MARGIN_S, multiple=MULTIPLE, progress=progress)
        for block in blocks:
            slopes, usable = self._trusted_slopes(block)
            cues, waveform = cues_of(slopes, usable, self.resting)
            first, margin = block.first // HOP, block.margin // HOP
            core = slice(margin, margin + block.stop // HOP - first)
            yield Reading(cues=cues, waveform=waveform, known=usable.sum(axis=0) > 0, first=first, core=core)

    def faults(self) -> list[Fault]:
        """What the pass has met, in time order."""
        faults = []
        for row, signal in enumerate(self._signals):
            found = {kind: union(np.vstack(self._faults.get((kind, row), [as_spans([])]))) for kind in _KINDS}
            # No sleeper holds a sensor at its limit for long: it is stuck there, and has no say.
            stuck = found[DEAD_SENSOR][np.diff(found[DEAD_SENSOR])[:, 0] >= _STUCK_S]
            found[CLIPPED] = subtract(self._watches[row].clipped(), stuck + np.array([-2.0, 2.0]))
            # Hitting a limit explains both a flat line and shaking alone, give or take the widening.
            pinned = found[CLIPPED][np.diff(found[CLIPPED])[:, 0] > 1] + np.array([-2.0, 2.0])
            for kind in (DEAD_SENSOR, LOOSE_SENSOR):
                found[kind] = subtract(found[kind], np.vstack([pinned, found[GAP]]))
            found[LOOSE_SENSOR] = subtract(found[LOOSE_SENSOR], stuck + np.array([-4.0, 4.0]))
            for kind, spans in found.items():
                inside = intersect(spans, [(signal.start_s, signal.end_s)])
                lasting = inside[np.diff(inside)[:, 0] > (0 if kind == CLIPPED else 2.5 / RATE_HZ)]
                faults += [Fault(start_s, end_s, kind, signal.name) for start_s, end_s in lasting.tolist()]
        return sorted(faults, key=lambda fault: fault.start_s)

    def _trusted_slopes(self, block: Block) -> tuple[Samples, Samples]:
        spare = -block.values.shape[1] % MULTIPLE
        values = np.pad(block.values, ((0, 0), (0, spare)), constant_values=np.nan) if spare else block.values
        raw = slopes_of(values) / self.resting.unit[:, None]
        slopes = without_hum(raw, self.resting.hum_hz)
        dead, loose = sensor_faults(raw, slopes, self.resting)
        seconds = block.start_s + np.arange(dead.shape[1])[:, None] + np.array([0.0, 1.0])
        core_s = (self.start_s + block.first / RATE_HZ, self.start_s + block.stop / RATE_HZ)
        pinned = np.stack([covered_s(seconds, watch.take_new(core_s)) > _PINNED for watch in self._watches])
        stuck = dead | pinned
        # The jump into a stuck stretch and out of it lies in the neighbouring seconds.
        stuck[:, 1:] |= stuck[:, :-1].copy()
        stuck[:, :-1] |= stuck[:, 1:].copy()
        gap = np.isnan(raw)
        silenced = gap | (stuck | loose | self.left_out[:, None]).repeat(RATE_HZ, axis=1)
        for kind, mask, width in (
            (GAP, gap, 1),
            (DEAD_SENSOR, dead, RATE_HZ),
            (LOOSE_SENSOR, loose, RATE_HZ),
        ):
            for row in np.flatnonzero(mask.any(axis=1)).tolist():
                runs = (true_runs(mask[row]) * width).clip(block.core.start, block.core.stop)
                numbers = runs + block.first - block.margin
                self._faults.setdefault((kind, row), []).append(self.start_s + numbers / RATE_HZ)
        slopes[silenced] = 0
        return slopes, (frame_means(silenced.astype(np.float32)) < 0.5).astype(np.float32)


_KINDS = (GAP, DEAD_SENSOR, LOOSE_SENSOR)
