"""The benchmarks' recordings: one simulated hour of four piezos at 1 kHz, repeated to any length."""

import shutil
from functools import cache
from pathlib import Path

import edfio
import numpy as np
import polars

from benchmarks.speed.processes import run
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.io.store.session import Session
from workbench.io.video.encoding import write_video
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.track_edits import add_track

RATE_HZ = 1000
USUAL_H = 8
SEGMENTS = 10_000
PIEZOS = ("e_hl", "e_hr", "e_fl", "e_fr")
REFERENCES = ("ppg", "accel_x", "accel_y", "accel_z")


@cache
def _hour(name: str) -> np.ndarray:
    signal = simulate_night(0, duration_s=3600, rate_hz=RATE_HZ).signals[name]
    return signal.read(0, signal.n_samples).astype(float)


def edf(folder: Path, hours: float, names: tuple[str, ...] = PIEZOS) -> Path:
    path = folder / f"{names[0]} {hours:g} h.edf"
    if not path.exists():
        signals = [edfio.EdfSignal(_hour(name), round(len(_hour(name)) / 3600), label=name) for name in names]
        content, header_bytes = bytearray(edfio.Edf(signals).to_bytes()), 256 * (len(names) + 1)
        records = round(hours * 3600)
        content[236:244] = f"{records:<8}".encode()
        record_bytes = (len(content) - header_bytes) // 3600
        with path.open("wb") as file:
            file.write(content[:header_bytes])
            for first in range(0, records, 3600):
                file.write(content[header_bytes:][: min(records - first, 3600) * record_bytes])
    return path


def csv(folder: Path, hours: int) -> Path:
    path = folder / f"piezo {hours} h.csv"
    if not path.exists():
        with path.open("wb") as file:
            for hour in range(hours):
                columns = {"time_s": (hour * 3600 * RATE_HZ + np.arange(3600 * RATE_HZ)) / RATE_HZ}
                columns |= {f"{name} [V]": _hour(name) for name in PIEZOS}
                polars.DataFrame(columns).write_csv(file, include_header=not hour, float_precision=4)
    return path


def bare_session(folder: Path, hours: float) -> Path:
    """A fresh copy, holding only the piezos."""
    path = folder / f"bare {hours:g} h.h5"
    if not path.exists():
        run("-m", "workbench", "import", edf(folder, hours), "-o", path)
    return Path(shutil.copy(path, folder / "copy.h5"))


def scored_session(folder: Path, hours: float) -> Path:
    """A fresh copy, with reference channels, a small video, and 10,000 segments in each of two tracks."""
    path = folder / f"scored {hours:g} h.h5"
    if not path.exists():
        inputs = edf(folder, hours), edf(folder, hours, REFERENCES), video(folder, min(hours, USUAL_H))
        run("-m", "workbench", "import", *inputs, "-o", path)
        with Session.open(path) as session:
            for seed, name in enumerate(("camera", "auto")):
                session.apply(add_track(session.document, _track(name, hours * 3600, seed)))
    return Path(shutil.copy(path, folder / "copy.h5"))


def video(folder: Path, hours: float) -> Path:
    path = folder / f"camera {hours:g} h.mp4"
    if not path.exists():
        frames = ((float(s), np.full((90, 160), s % 200, np.uint8)) for s in range(round(hours * 3600)))
        write_video(path, frames, rate_hz=1)
    return path


def _track(name: str, duration_s: float, seed: int) -> Track:
    chance, slot_s = np.random.default_rng(seed), duration_s / SEGMENTS
    rows = [
        Segment(
            (slot + chance.uniform(0.1, 0.3)) * slot_s,
            (slot + chance.uniform(0.6, 0.9)) * slot_s,
            flag="weak" * (slot % 8 == 0),
            site="head",
            confidence=chance.uniform(0.5, 1),
            measurements={"strokes": 9, "rate_hz": 3.1, "intensity": chance.uniform(1, 50)},
        )
        for slot in range(SEGMENTS)
    ]
    return Track(name=name, segments=Segments.of(rows), origin="detector" if name == "auto" else "imported")
