"""An example detector: every stretch in which one sensor is much louder than usual."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.plugin import Detector, Recording, Segment, parameter


@dataclass(frozen=True)
class Parameters:
    ratio: float = parameter(3.0, help="Times the median second.", limits=(1, 1000), tries=(2, 3, 5, 8, 13))


def find(recording: Recording, parameters: Parameters) -> Iterator[Segment]:
    (signal,) = recording.signals
    edges = np.arange(0, signal.n_samples + 1, signal.rate_hz).astype(int)
    loudness = np.empty(len(edges) - 1)
    for second in range(len(loudness)):  # piece by piece, so that a week fits in memory
        recording.progress.update(second / len(loudness))
        loudness[second] = signal.read(edges[second], edges[second + 1]).std()
    loud = loudness > parameters.ratio * np.nanmedian(loudness)
    for first, stop in np.flatnonzero(np.diff(np.r_[False, loud, False])).reshape(-1, 2):
        yield Segment(signal.start_s + first, signal.start_s + stop)


DETECTOR = Detector(
    name="loudness",
    help="an example that takes all movement for scratching",
    roles=("piezo_hl", "piezo_hr", "piezo_fl", "piezo_fr", "bed", "accel"),
    one_channel=True,
    parameters=Parameters,
    run=find,
    version="1.0",
)
