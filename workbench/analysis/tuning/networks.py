"""Refitting `auto`'s network on scored nights."""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.algorithms.scratch.profile import FittedNetwork, Sensors
from workbench.algorithms.scratch.refitting import packed, refitted, sample_stretches
from workbench.analysis.scratch.auto import deciding_sensors, features_of, network_for
from workbench.analysis.tuning.truth import Part, TrainingNight
from workbench.model.progress import Progress

_MOST_FRAMES = 1_000_000  # 28 hours of movement and under 100 MB, however many nights there are


class Refitter:
    """Reads the nights' features once, and fits on any of their parts."""

    def __init__(
        self,
        nights: Sequence[TrainingNight],
        sensors: Sensors,
        start: FittedNetwork | None,
        progress: Progress,
    ) -> None:
        self._sensors, self._start = sensors, network_for(sensors, start)
        self._stretches = {}
        for done, night in enumerate(nights):
            part = progress.part(done / len(nights), (done + 1) / len(nights), f"Reading {night.name}")
            found = features_of(night.session, night.channels, part)
            self._stretches[night] = sample_stretches(found, night.known, _MOST_FRAMES // len(nights))

    def fit(self, parts: Sequence[Part], progress: Progress) -> FittedNetwork:
        known: Mapping[TrainingNight, np.ndarray] = {
            part.night: np.vstack([each.known for each in parts if each.night is part.night])
            for part in parts
        }
        nights = [(self._stretches[night], night.truth, spans) for night, spans in known.items()]
        return packed(refitted(self._start, nights, progress), self._sensors)


def common_sensors(nights: Sequence[TrainingNight]) -> Sensors | None:
    """The kind of sensor that decides in every night; None if the nights differ in that."""
    kinds = {deciding_sensors(night.session.document, night.channels) for night in nights}
    return kinds.pop() if len(kinds) == 1 else None
