"""The recordings of worn sensors, the ways they are degraded, and who is left out of which fit."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import soundfile
from scipy.signal import resample_poly

from workbench.algorithms.scratch.network import Network
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, true_runs
from workbench.model.signal import Signal

ACCEL_HZ, MIC_HZ, WRIST_HZ = 400, 8000, 100
JOIN_S = 0.25  # clips are cross-faded over this much each way
# Each fit leaves out three of the ring's wearers and one of the two wrist nights.
FOLDS = (
    ("p05", "p14", "p18", "p035"),
    ("p09", "p15", "p19", "p040"),
    ("p12", "p16", "p20", "p035"),
    ("p13", "p17", "p22", "p040"),
)
RING_PEOPLE = sorted(person for fold in FOLDS for person in fold[:3])
WRIST_PEOPLE = ("p035", "p040")
HELD_OUT = Path(__file__).parent / "fitting" / "held_out"
ASLEEP = ("N1", "N2", "N3", "REM")


@dataclass(frozen=True)
class Ring:
    accel: np.ndarray  # (3, samples) in g
    mic: np.ndarray  # (1, samples)
    clips: list[dict]  # the rows of truth.csv

    @property
    def scratching(self):
        return as_spans([(c["start_s"], c["end_s"]) for c in self.clips if c["label"] == "scratch"])

    def signals(self, *, accel=True, mic=True):
        return [
            *(as_signals(self.accel, ACCEL_HZ, Role.ACCEL, "g") if accel else ()),
            *(as_signals(self.mic, MIC_HZ, Role.MIC) if mic else ()),
        ]


def held_out_network(person):
    """A network fitted just as the shipped one, but without this person."""
    fold = next(index for index, people in enumerate(FOLDS) if person in people)
    return Network.from_json((HELD_OUT / f"worn_{fold}.json").read_text("utf-8"))


def read_ring(shared, person, folder="ring"):
    path = shared / "data" / folder / person
    accel = pl.read_csv(path / "accel.csv.gz").to_numpy()[:, 1:].T.astype(np.float32)
    mic = soundfile.read(path / "mic.flac", dtype="float32")[0]
    return Ring(accel, mic[None], pl.read_csv(path / "truth.csv").to_dicts())


def read_wrist(shared, person):
    """(3, samples) in g, and the spans asleep."""
    path = shared / "data" / "wrist-nights" / person
    stages = pl.read_csv(path / "stages.csv").filter(pl.col("label").is_in(ASLEEP))
    accel = pl.read_csv(path / "accel.csv.gz").to_numpy().T.astype(np.float32)
    return accel, as_spans(stages.select("start_s", "end_s").to_numpy())


def as_signals(values, rate_hz, role, unit=""):
    return [
        Signal.from_array(row, rate_hz, name=f"{role}_{axis}", role=role, unit=unit)
        for row, axis in zip(values, "xyz", strict=False)
    ]


def shuffled(ring, rng, shortest_s=2.0, longest_s=10.0):
    """The clips cut to pieces and joined in random order, with no fade."""
    pieces = []
    for clip in ring.clips:
        start_s, last_s = clip["start_s"] + JOIN_S, clip["end_s"] - JOIN_S
        while last_s - start_s >= shortest_s:
            end_s = min(start_s + round(rng.uniform(shortest_s, longest_s), 2), last_s)
            pieces.append((start_s, end_s, clip))
            start_s = end_s
    pieces = [pieces[index] for index in rng.permutation(len(pieces))]
    ends_s = np.cumsum([end_s - start_s for start_s, end_s, _ in pieces])

    def joined(values, rate_hz):
        return np.hstack([values[:, round(a * rate_hz) : round(b * rate_hz)] for a, b, _ in pieces])

    clips = [
        clip | {"start_s": end_s - (b - a), "end_s": end_s}
        for (a, b, clip), end_s in zip(pieces, ends_s, strict=True)
    ]
    return Ring(joined(ring.accel, ACCEL_HZ), joined(ring.mic, MIC_HZ), clips)


def thinned(values, factor, *, smooth=True):
    """As a slower logger would record it, with or without a filter against aliasing."""
    if factor == 1 or not smooth:
        return values[:, ::factor]
    return resample_poly(values, 1, factor, axis=1, padtype="edge")


def quantised(values, step):
    return np.round(values / step) * step


def spans_of(mask, rate_hz):
    return true_runs(mask) / rate_hz
