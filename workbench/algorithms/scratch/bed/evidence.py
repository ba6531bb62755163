"""`auto` for bed sensors: cues, weighed by a small network, within what physics allows."""

from collections.abc import Sequence

import numpy as np

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.scratch.bed.bands import FRAME_HZ, HOP, N_BANDS, RATE_HZ
from workbench.algorithms.scratch.bed.cues import CUES, STROKE_HZ, level_of
from workbench.algorithms.scratch.bed.measures import INTENSITY_UNIT, Gauge, Waveforms
from workbench.algorithms.scratch.bed.reading import BLOCK_S, BedReader
from workbench.algorithms.scratch.evidence import (
    CLIPPED,
    DISAGREE,
    LOOSE_SENSOR,
    NEAR_TURN,
    Evidence,
    fault_spans,
)
from workbench.algorithms.scratch.network import Network, shipped_network
from workbench.algorithms.scratch.usable import usable_signals
from workbench.model.intervals import true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

RESOURCE = "bed_network.json"
# Unless some band has this many times its resting power this near, nothing moves, whatever the network says.
_STIRRING, _NEAR_S = 4.0, 4
_SMEAR_S = 0.02  # how far the filters spread each edge outwards
_SHORT_S = 30.0
_TURNING = 100.0
_TURN_S = 1.5
_BESIDE_TURN_S = 1.5
_POSSIBLE = 0.003  # the waveform is kept wherever the highest sensitivity could ask for it


def bed_evidence(
    signals: Sequence[Signal],
    progress: Progress = SILENT,
    *,
    resonance_hz: float | None = None,
    network: Network | None = None,
    block_s: float = BLOCK_S,
) -> Evidence:
    """Score bed channels together. The resonance is found from the recording unless it is given."""
    signals = usable_signals(signals, progress)
    network = network or shipped_network(RESOURCE)
    reader = BedReader(signals, resonance_hz, progress.part(0, 0.05, "Finding the resting level"))
    for row in np.flatnonzero(reader.left_out):
        progress.warn(
            f"Channel '{signals[row].name}' often shakes alone, so it is left out. Check its mount."
        )
    if reader.n_frames < _SHORT_S * FRAME_HZ:
        progress.warn("So short a recording may hold no rest to compare with, and bouts can be missed.")
    elif not reader.resting.alive.any() and np.isfinite(reader.resting.slope_power).any():
        progress.warn("No bed sensor shows a heartbeat above its noise. Check that they feel the sleeper.")
    score = np.full(reader.n_frames, np.nan, np.float32)
    turning = np.zeros(reader.n_frames, bool)
    waveforms = Waveforms(len(signals))
    for reading in reader.readings(block_s, progress.part(0.05, 1, "Reading bed sensors")):
        levels = moving_mean(level_of(reading.cues[:, : N_BANDS + 1].T), FRAME_HZ + 1)
        level = levels[CUES.index("strokes")]
        stirring = moving_mean(levels.max(axis=0) > _STIRRING, 2 * _NEAR_S * FRAME_HZ) > 1e-3
        chance = np.zeros_like(level)
        for first, stop in _widened(stirring, network.reach_frames, bridge=30 * FRAME_HZ):
            chance[first:stop] = 0.5 + 0.5 * np.tanh(network.log_odds(reading.cues[first:stop]) / 2)
        chance[~stirring] = 0
        frames = slice(reading.first, reading.first + reading.core.stop - reading.core.start)
        score[frames] = np.where(reading.known, chance, np.nan)[reading.core]
        # The arm's way to the itch and back is no turn.
        apart = moving_mean(chance > 0.5, 2 * FRAME_HZ) < 1e-3
        turning[frames] = ((level > _TURNING) & apart)[reading.core]
        for span in _widened(chance > _POSSIBLE, FRAME_HZ, bridge=0):
            low, high = (
                np.clip(span, reading.core.start, reading.core.stop) * STROKE_HZ // FRAME_HZ
            ).tolist()
            shift = (reading.first - reading.core.start) * STROKE_HZ // FRAME_HZ
            if high > low:
                waveforms.keep(low + shift, reading.waveform[:, low:high])
    faults = reader.faults()
    gauge = Gauge(signals, reader.resting, waveforms, reader.start_s)
    turns = reader.start_s + true_runs(turning) / FRAME_HZ
    turns = turns[np.diff(turns)[:, 0] >= _TURN_S] + np.array([-_BESIDE_TURN_S, _BESIDE_TURN_S])

    return Evidence(
        score=score,
        rate_hz=FRAME_HZ,
        start_s=reader.start_s + HOP // 2 / RATE_HZ,
        channels=tuple(signal.name for signal in signals),
        refine=lambda spans: spans + np.array([_SMEAR_S, -_SMEAR_S]),
        measure=gauge.measure,
        doubts={
            NEAR_TURN: turns,
            CLIPPED: fault_spans(faults, CLIPPED),
            DISAGREE: fault_spans(faults, LOOSE_SENSOR),
        },
        faults=tuple(faults),
        intensity_unit=INTENSITY_UNIT,
        notes={"bed": _note(signals, reader, gauge)},
    )


def _widened(mask: np.ndarray, frames: int, bridge: int) -> list[list[int]]:
    runs = union(true_runs(mask) + np.array([-frames, frames]), bridge_s=bridge)
    return runs.astype(int).clip(0, len(mask)).tolist()


def _note(signals: Sequence[Signal], reader: BedReader, gauge: Gauge) -> dict[str, object]:
    def by_name(values: np.ndarray) -> dict[str, float]:
        pairs = zip(signals, values.tolist(), strict=True)
        return {signal.name: float(f"{value:.3g}") for signal, value in pairs if np.isfinite(value)}

    resting = reader.resting
    return {
        "resting_level": by_name(np.sqrt(resting.stroke_power) * resting.unit),
        "gains": None if gauge.gains is None else by_name(gauge.gains),
        "resonance_hz": resting.resonance_hz,
        "hum_hz": list(resting.hum_hz),
        "left_out": [signals[row].name for row in np.flatnonzero(reader.left_out).tolist()],
    }
