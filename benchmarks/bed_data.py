"""The bed recordings that docs/credits.md lists, as arrays."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import edfio
import numpy as np
import polars as pl

from workbench.algorithms.scratch.network import Network
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.intervals import as_spans
from workbench.model.signal import Signal

MIXED_BEDS = tuple(f"bed{number}" for number in range(1, 8))
BEDS = ("protocol", *MIXED_BEDS)
HARD = tuple(
    f"hard/{name}" for name in ("tremor", "machine", "rubbing", "soft", "light", "restless", "changed")
)
REAL = ("bed-loadcells", "fibre-mat")
FOLDS = (("protocol", "bed2", "bed4", "bed6"), ("bed1", "bed3", "bed5", "bed7"))
HELD_OUT = Path(__file__).resolve().parent / "fitting" / "held_out"
_TABLES = {
    "protocol": ("bed-simulated/protocol/piezo.csv.gz", "e_", 1000.0),
    "bed-loadcells": ("bed-loadcells/recording.csv.gz", "loadcell", 1000.0),
    "fibre-mat": ("fibre-mat/recording.csv.gz", "bcg", 50.0),
}


@dataclass(frozen=True, eq=False)
class Recording:
    values: np.ndarray  # (sensors, samples)
    rate_hz: float
    bouts: list[dict]  # the rows of truth.csv that are scratching
    roles: tuple[Role, ...] = LEG_ROLES

    @property
    def scratching(self):
        return as_spans([(float(bout["start_s"]), float(bout["end_s"])) for bout in self.bouts])

    @property
    def signals(self):
        return [
            Signal.from_array(values, self.rate_hz, name=f"{role.value} {row}", role=role, unit="V")
            for row, (values, role) in enumerate(zip(self.values, self.roles, strict=False))
        ]


@cache
def read_bed(shared, name):
    folder = shared / "data" / "bed-simulated" / name
    if name in _TABLES:
        path, prefix, rate_hz = _TABLES[name]
        values = pl.read_csv(shared / "data" / path).select(f"^{prefix}.*$").to_numpy().T
    else:
        signals = edfio.read_edf(folder / "piezo.edf").signals
        values, rate_hz = np.array([signal.data for signal in signals]), signals[0].sampling_frequency
    if name in REAL:
        return Recording(values.astype(np.float32), rate_hz, [], (Role.BED,) * len(values))
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        bouts = [row for row in csv.DictReader(file) if row["label"] == "scratch"]
    return Recording(values.astype(np.float32), rate_hz, bouts)


def held_out_network(name):
    """The network fitted without this bed."""
    fold = next(index for index, names in enumerate(FOLDS) if name in names)
    return Network.from_json((HELD_OUT / f"bed_{fold}.json").read_text("utf-8"))
