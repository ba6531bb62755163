"""The wrist nights with their polysomnography, and the pressure mat's postures."""

import csv
from dataclasses import dataclass

import numpy as np
import polars as pl

from benchmarks.worn_data import ASLEEP, WRIST_HZ, as_signals
from workbench.algorithms.sleep.activity import EPOCH_S
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, union, within

MAT_GRID = (64, 32)


@dataclass(frozen=True)
class WristNight:
    accel: np.ndarray  # (3, samples) in g
    asleep: np.ndarray  # spans; epochs scored as movement time are in neither
    awake: np.ndarray
    scored_s: tuple[float, float]

    @property
    def signals(self):
        return as_signals(self.accel, WRIST_HZ, Role.ACCEL, "g")

    def truth(self, n_epochs):
        """1 asleep, 0 awake, −1 unscored."""
        middles_s = (np.arange(n_epochs) + 0.5) * EPOCH_S
        return np.select([within(middles_s, self.asleep), within(middles_s, self.awake)], [1, 0], -1)


def wrist_people(shared):
    return sorted(path.name for path in (shared / "data" / "wrist-nights").iterdir() if path.is_dir())


def read_night(shared, person):
    path = shared / "data" / "wrist-nights" / person
    stages = pl.read_csv(path / "stages.csv").filter(pl.col("label") != "unknown")
    asleep, awake = (
        union(as_spans(stages.filter(pl.col("label").is_in(labels)).select("start_s", "end_s").to_numpy()))
        for labels in (ASLEEP, ["wake"])
    )
    accel = pl.read_csv(path / "accel.csv.gz", schema_overrides=[pl.Float32] * 3).to_numpy().T
    return WristNight(accel, asleep, awake, (stages["start_s"].min(), stages["end_s"].max()))


def read_postures(shared):
    """For each recording: whose it is, the posture, and its frames as (frames, rows, columns)."""
    folder = shared / "data" / "pressure-mat"
    with (folder / "postures.csv").open(encoding="utf-8") as file:
        return [
            (row["subject"], row["posture"], np.loadtxt(folder / row["file"], "f4").reshape(-1, *MAT_GRID))
            for row in csv.DictReader(file)
        ]
