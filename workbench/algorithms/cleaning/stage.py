"""Cleaning, in its order: fillers and glitches, short gaps, mains hum, then the stored calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.algorithms.cleaning.dropouts import without_dropouts
from workbench.algorithms.cleaning.hum import BODY_BAND_HZ, find_hum, without_hum
from workbench.model.channel import BED_ROLES, Role
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples, Signal

# Up to where the analyses read each role. Motion sensors are digital, and an alias in a pulse wave or an
# ECG could be the heart itself, so those keep theirs.
_HUM_MATTERS_BELOW_HZ = dict.fromkeys(BED_ROLES, BODY_BAND_HZ) | dict.fromkeys(
    (Role.STRAIN, Role.EMG, Role.MIC), np.inf
)


@dataclass(frozen=True, kw_only=True)
class Correction:
    """true = (reading − offset) × polarity / gain"""

    gain: float = 1.0  # against the other legs, whose geometric mean is 1
    offset: float = 0.0  # in the channel's unit
    polarity: int = 1  # −1 for a sensor wired in reverse


def cleaned(
    signal: Signal,
    progress: Progress = SILENT,
    *,
    among: Sequence[Signal] = (),
    corrections: Mapping[str, Correction] | None = None,
) -> Signal:
    """A view that is computed as it is read. `among` holds a motion sensor's other axes, at least."""
    if not signal.is_clean:
        signal = without_dropouts(signal, among, progress.part(0, 0))
        if not signal.grid and signal.role in _HUM_MATTERS_BELOW_HZ:
            signal = without_hum(signal, find_hum(signal, _HUM_MATTERS_BELOW_HZ[signal.role]))
    # Last, since a filler of 0 is no longer 0 once an offset is taken off.
    if corrections and signal.name in corrections:
        signal = _corrected(signal, corrections[signal.name])
    return replace(signal, is_clean=True)


def all_cleaned(signals: Sequence[Signal], progress: Progress = SILENT) -> list[Signal]:
    return [cleaned(signal, progress, among=signals) for signal in signals]


def _corrected(signal: Signal, correction: Correction) -> Signal:
    offset, factor = np.float32(correction.offset), np.float32(correction.polarity / correction.gain)

    def fetch(first: int, stop: int) -> Samples:
        values = signal.fetch(first, stop)
        values -= offset
        values *= factor
        return values

    # The same float32 steps as the samples take, so that a clipped sample still equals its limit.
    low, high = sorted(((np.array(signal.value_range, np.float32) - offset) * factor).tolist())
    return replace(signal, fetch=fetch, value_range=(low, high))
