"""The recordings of worn sensors, the ways they are degraded, and who is left out of which fit."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import soundfile
from scipy.signal import butter, resample_poly, sosfiltfilt

from workbench.algorithms.scratch.network import Network
from workbench.model.channel import Role
from workbench.model.intervals import as_spans
from workbench.model.signal import Signal
from workbench.model.source import Clock

ACCEL_HZ, MIC_HZ, WRIST_HZ = 400, 8000, 100
JOIN_S = 0.25  # clips are cross-faded over this much each way
RING_PEOPLE = ("p05", "p09", "p12", "p13", "p14", "p15", "p16", "p17", "p18", "p19", "p20", "p22")
WRIST_PEOPLE = (
    *("p002", "p003", "p005", "p011", "p012", "p014", "p016", "p017", "p018", "p019"),
    *("p021", "p022", "p023", "p025", "p026", "p027", "p028", "p029", "p035", "p040"),
)
# Each fit leaves out a third of the ring's wearers and a third of the wrist nights.
SIMULATED_WEARERS = ("protocol", "bed1")
FOLDS = tuple(RING_PEOPLE[n::3] + WRIST_PEOPLE[n::3] + SIMULATED_WEARERS[n::3] for n in range(3))
STROKE_BAND_HZ = (1.0, 12.0)  # what a wrist feels of a finger's strokes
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
    return Network.from_json((HELD_OUT / f"worn_{fold_of(person)}.json").read_text("utf-8"))


def fold_of(person):
    return next(index for index, people in enumerate(FOLDS) if person in people)


def nights_beside(person):
    """The wrist nights that are left out together with a wearer of the ring."""
    return [each for each in FOLDS[fold_of(person)] if each in WRIST_PEOPLE]


def read_ring(shared, person, folder="ring"):
    path = shared / "data" / folder / person
    accel = pl.read_csv(path / "accel.csv.gz").to_numpy()[:, 1:].T.astype(np.float32)
    mic = soundfile.read(path / "mic.flac", dtype="float32")[0]
    return Ring(accel, mic[None], pl.read_csv(path / "truth.csv").to_dicts())


def read_wrist(shared, person):
    """(3, samples) in g, and the spans asleep."""
    path = shared / "data" / "wrist-nights" / person
    stages = pl.read_csv(path / "stages.csv").filter(pl.col("label").is_in(ASLEEP))
    accel = pl.read_csv(path / "accel.csv.gz", schema_overrides=[pl.Float32] * 3).to_numpy().T
    return accel, as_spans(stages.select("start_s", "end_s").to_numpy())


def read_simulated(shared, wearer):
    """(3, samples) in g, their rate, and the scratching on their own clock."""
    folder = shared / "data" / "bed-simulated" / wearer
    table = pl.read_csv(folder / ("accel.csv.gz" if wearer == "protocol" else "wrist.csv.gz")).to_numpy().T
    truth = pl.read_csv(folder / "truth.csv").filter(pl.col("label") == "scratch")[:, :2].to_numpy()
    clocks = folder / "clocks.json"
    clock = Clock(**json.loads(clocks.read_text("utf-8"))["wrist"]) if clocks.exists() else Clock()
    return table[1:], round((table.shape[1] - 1) / table[0, -1]), clock.to_own(truth)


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


def downsampled(values, factor, *, smooth=True):
    """As a slower logger would record it, with or without a filter against aliasing."""
    if factor == 1 or not smooth:
        return values[:, ::factor]
    return resample_poly(values, 1, factor, axis=1, padtype="edge")


def band_passed(values, rate_hz, band_hz=STROKE_BAND_HZ, order=4):
    return sosfiltfilt(butter(order, band_hz, "bandpass", fs=rate_hz, output="sos"), values)


def quantised(values, step):
    return np.round(values / step) * step
