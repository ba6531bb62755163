"""`auto` for bed sensors: features, weighed by a small network, within what physics allows."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.scratch.bed.bands import BANDS_HZ, FRAME_HZ, HOP
from workbench.algorithms.scratch.bed.course import Course
from workbench.algorithms.scratch.bed.features import FEATURES, STROKE_HZ, level_of
from workbench.algorithms.scratch.bed.measures import INTENSITY_UNIT, Gauge, Waveforms
from workbench.algorithms.scratch.bed.reading import BLOCK_S, BedReader, Reading
from workbench.algorithms.scratch.bed.resting import MINUTE_S
from workbench.algorithms.scratch.evidence import (
    CLIPPED,
    DISAGREE,
    LOOSE_SENSOR,
    NEAR_TURN,
    Concern,
    Evidence,
    Rhythm,
    fault_spans,
    joined,
)
from workbench.algorithms.scratch.network import Network, shipped_network
from workbench.algorithms.scratch.rhythms import HELD_S, Line, recurrences
from workbench.algorithms.scratch.spectrogram import RATE_HZ
from workbench.algorithms.scratch.usable import usable_signals
from workbench.algorithms.sliding import Mask, dilated, median
from workbench.model.intervals import true_runs, union
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

RESOURCE = "bed_network.json"
_FIRST_FRAME_S = HOP // 2 / RATE_HZ
# Unless some band has this many times its resting power this near, nothing moves, whatever the network says.
# Breathing fills the lowest band, and the rubbing band rests so unevenly that it must beat it further.
_MOVING, _NEAR_S = np.array([np.inf, 20, *[5.0] * (len(BANDS_HZ) - 1)])[:, None], 3
_SHORT_S = 30.0  # less may hold no pause at all
_TURNING, _TURN_S = 150.0, 1.5  # times the resting power, for this long
_BESIDE_TURN_S = 1.5
_POSSIBLE = 0.003  # the waveform is kept wherever the highest sensitivity could ask for it
_CLEAR_LINE = 12.0  # a line of this prominence is offered for review, if the network passes it over
_RINGING_S, _AT_RESONANCE = 45.0, 0.05
_OCCUPIED = (
    0.1  # of the minutes: with a heartbeat or movement in fewer, the sensors probably do not feel the sleeper
)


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
    reader = BedReader(signals, resonance_hz)
    score = np.full(reader.n_frames, np.nan, np.float32)
    turning = np.zeros(reader.n_frames, bool)
    waveforms = Waveforms(len(signals))
    for reading in reader.readings(block_s, progress.part(0, 1, "Reading bed sensors")):
        moving, level = _movement(reading)
        chance = np.zeros_like(level)
        for first, stop in _dilated_runs(moving, network.reach_frames):
            chance[first:stop] = network.chances(reading.features[first:stop])
        chance[~moving] = 0
        frames = slice(reading.first, reading.first + reading.core.stop - reading.core.start)
        score[frames] = np.where(reading.known, chance, np.nan)[reading.core]
        # The arm's way to the itch and back is no turn.
        turning[frames] = ((level > _TURNING) & ~dilated(chance > 0.5, FRAME_HZ))[reading.core]
        shift = (reading.first - reading.core.start) * STROKE_HZ // FRAME_HZ
        for span in _dilated_runs(chance > _POSSIBLE, FRAME_HZ):
            low, high = (
                np.clip(span, reading.core.start, reading.core.stop) * STROKE_HZ // FRAME_HZ
            ).tolist()
            if high > low:
                waveforms.keep(low + shift, reading.waveform[:, low:high] * reader.unit[:, None])
    faults, course = reader.faults(), reader.course
    for signal, minutes in zip(signals, course.left_out.sum(axis=0).tolist(), strict=True):
        if minutes:
            progress.warn(
                f"Channel '{signal.name}' often shakes alone, so it is left out for {minutes} min. "
                "Check its mount."
            )
    gauge = Gauge(signals, course, waveforms, reader.start_s)
    turns = reader.start_s + true_runs(turning) / FRAME_HZ
    turns = turns[np.diff(turns)[:, 0] >= _TURN_S] + np.array([-_BESIDE_TURN_S, _BESIDE_TURN_S])
    rhythms = _set_aside(
        [line for line in reader.lines if not _is_ringing(line, course, reader.start_s)],
        score,
        reader.start_s,
    )
    return Evidence(
        score=score,
        rate_hz=FRAME_HZ,
        start_s=reader.start_s + _FIRST_FRAME_S,
        channels=tuple(signal.name for signal in signals),
        measure=gauge.measure,
        doubts={
            NEAR_TURN: turns,
            CLIPPED: fault_spans(faults, CLIPPED),
            DISAGREE: fault_spans(faults, LOOSE_SENSOR),
        },
        faults=tuple(faults),
        rhythms=tuple(rhythms),
        changes_s=tuple(reader.start_s + minute * MINUTE_S for minute in gauge.changes),
        concerns=_concerns(course, reader.n_frames / FRAME_HZ),
        intensity_unit=INTENSITY_UNIT,
        notes={"bed": _note(signals, course, gauge.longest_stretch())},
    )


def bed_features(
    signals: Sequence[Signal], progress: Progress = SILENT, *, resonance_hz: float | None = None
) -> Iterator[tuple[float, Samples]]:
    """What the network is shown: for each stretch with movement, its first frame's time and its features."""
    reader = BedReader(usable_signals(signals, progress), resonance_hz)
    for reading in reader.readings(progress=progress):
        for span in _dilated_runs(_movement(reading)[0], shipped_network(RESOURCE).reach_frames):
            first, stop = np.clip(span, reading.core.start, reading.core.stop).tolist()
            if stop > first:
                number = reading.first + first - reading.core.start
                yield reader.start_s + _FIRST_FRAME_S + number / FRAME_HZ, reading.features[first:stop]


def _movement(reading: Reading) -> tuple[Mask, Samples]:
    """By frame: whether anything moves nearby, and the strokes' power as a multiple of the resting level."""
    strokes = FEATURES.index("strokes")
    levels = moving_mean(level_of(reading.features[:, : strokes + 1].T), FRAME_HZ + 1)
    return dilated((levels > _MOVING).max(axis=0), _NEAR_S * FRAME_HZ), levels[strokes]


def _dilated_runs(mask: Mask, frames: int) -> list[list[int]]:
    return union(true_runs(mask) + np.array([-frames, frames])).astype(int).clip(0, len(mask)).tolist()


def _is_ringing(line: Line, course: Course, start_s: float) -> bool:
    """One movement after another, and heartbeats between them, can keep a bed ringing for a while."""
    minute = np.clip((line.start_s - start_s) // MINUTE_S, 0, len(course.level) - 1).astype(int)
    return (
        line.end_s - line.start_s < _RINGING_S
        and abs(line.hz / course.resonance_hz[minute] - 1) < _AT_RESONANCE
    )


def _set_aside(lines: Sequence[Line], score: Samples, start_s: float) -> list[Rhythm]:
    """The steady lines, their recurrences, whose score becomes 0, and clear lines that the network passes
    over. A line that lies within a bout is the hand's own, or the bed ringing under it."""

    def scores(line: Rhythm) -> Samples:
        first, stop = (max(round((at_s - start_s) * FRAME_HZ), 0) for at_s in (line.start_s, line.end_s))
        return score[first:stop]

    again = recurrences(lines)
    for line in again:
        scores(line)[:] *= 0
    candidates = [*again, *(line for line in lines if line.steady or line.prominence > _CLEAR_LINE)]
    end_s = start_s + len(score) / FRAME_HZ
    return joined(
        [
            Rhythm(max(line.start_s, start_s), min(line.end_s, end_s), line.hz)
            for line in candidates
            if (scores(line) < 0.5).sum() >= HELD_S * FRAME_HZ
        ]
    )


def _concerns(course: Course, duration_s: float) -> tuple[Concern, ...]:
    if duration_s < _SHORT_S:
        return (Concern("short recording", "so short a recording may hold no rest to compare with"),)
    if (course.alive.any(axis=1) | course.moved).sum() < _OCCUPIED * course.recorded.any(axis=1).sum():
        return (
            Concern(
                "no heartbeat",
                "no bed sensor shows a heartbeat above its noise, so they may not feel the sleeper",
            ),
        )
    return ()


def _note(signals: Sequence[Signal], course: Course, stretch: slice) -> dict[str, object]:
    """What was typical of the longest stretch between changes."""

    def by_name(values: np.ndarray) -> dict[str, float]:
        pairs = zip(signals, values.tolist(), strict=True)
        return {signal.name: float(f"{value:.3g}") for signal, value in pairs if np.isfinite(value)}

    gains = course.gains([signal.role for signal in signals], (stretch.start + stretch.stop) // 2, stretch)
    clear = course.resonance_clear[stretch]
    resonance_hz = float(median(course.resonance_hz[stretch][clear | ~clear.any()]))
    return {
        "resting_level": by_name(median(course.level[stretch], axis=0)),
        "gains": None if gains is None else by_name(gains),
        "resonance_hz": resonance_hz if np.isfinite(resonance_hz) else None,
        "hum_hz": sorted({hz for signal in signals for hz in signal.hum_hz}),
        "left_out": [signals[row].name for row in np.flatnonzero(course.left_out.any(axis=0)).tolist()],
    }
