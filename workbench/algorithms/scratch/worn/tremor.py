"""Tremor, judged by the whole night: it comes back at one frequency, and outlasts any bout.

The network sees some nine seconds each way and rejects most tremor by itself. What it rejected then tells
this sleeper's frequency, which settles the spells that it was unsure of, in every sensor.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.scratch.evidence import Rhythm, joined
from workbench.algorithms.scratch.worn.spectra import FRAME_HZ
from workbench.model.intervals import true_runs, union
from workbench.model.signal import Samples

_LOWEST_HZ = 3.5  # Parkinson's tremor starts here, and most scratching is slower
_LINE_SHARES = (0.3, 0.45)  # of the stroke band's power: a peak begins to count as a line, and counts fully
_SHORTEST_S, _LONGEST_BREAK_S = 5.0, 1.0
_ENDLESS_S = 60.0  # no hand scratches on one line for this long
_SAME_PITCH = 0.1  # a log ratio: a tremor's frequency differs this much between spells
# A night's seconds of tremor at one pitch begin to count, and count fully. One spell may be another activity.
_RECURRING_S = (40.0, 100.0)
_AGAINST = 4.0  # log-odds: a bout with clear friction at the tremor's pitch still counts


@dataclass(frozen=True, eq=False)
class Trace:
    """One sensor, frame by frame."""

    log_odds: Samples  # −inf where it is still, NaN where it cannot tell
    peak_hz: Samples  # of its strongest line; 0 where it was not scored
    peak_share: Samples


def set_tremor_aside(traces: Sequence[Trace], start_s: float) -> list[Rhythm]:
    """Lower the traces' log-odds where they shake at the night's tremor frequency; and list the spells."""
    known_hz = np.zeros(len(traces[0].log_odds), np.float32)
    for trace in traces:
        for spell in _spells(trace):
            if spell.stop - spell.start >= _ENDLESS_S * FRAME_HZ and _keeps_its_pitch(trace.peak_hz[spell]):
                np.minimum(trace.log_odds[spell], 0, out=trace.log_odds[spell])
            np.copyto(known_hz[spell], trace.peak_hz[spell], where=trace.log_odds[spell] <= 0)
    pitches = np.sort(np.log(known_hz[known_hz > 0]))
    rhythms = []
    for trace in traces:
        rows = np.flatnonzero(trace.peak_hz >= _LOWEST_HZ)
        low, high = np.searchsorted(
            pitches, np.add.outer((-_SAME_PITCH, _SAME_PITCH), np.log(trace.peak_hz[rows]))
        )
        recurring = np.interp((high - low) / FRAME_HZ, _RECURRING_S, (0, 1))
        trace.log_odds[rows] -= _AGAINST * recurring * np.interp(trace.peak_share[rows], _LINE_SHARES, (0, 1))
        for spell in _spells(trace, trace.log_odds <= 0):
            first_s, stop_s = (start_s + frame / FRAME_HZ for frame in (spell.start, spell.stop))
            rhythms.append(Rhythm(first_s, stop_s, round(float(np.median(trace.peak_hz[spell])), 1)))
    return joined(rhythms)


def _spells(trace: Trace, among: NDArray[np.bool_] | bool = True) -> Iterator[slice]:
    """The frames of each stretch that holds a line fast enough for a tremor."""
    line = (trace.peak_hz >= _LOWEST_HZ) & (trace.peak_share >= _LINE_SHARES[1]) & among
    for first, stop in union(true_runs(line), bridge_s=_LONGEST_BREAK_S * FRAME_HZ).astype(int).tolist():
        if stop - first >= _SHORTEST_S * FRAME_HZ:
            yield slice(first, stop)


def _keeps_its_pitch(peak_hz: Samples) -> bool:
    low_hz, high_hz = np.percentile(peak_hz, (10, 90))
    return bool(high_hz < low_hz * np.exp(2 * _SAME_PITCH))
