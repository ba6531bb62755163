"""`batch --split` on weeks of a simulated wrist: three axes at 100 Hz."""

import csv
import shutil
from collections.abc import Iterator
from pathlib import Path

import edfio
import numpy as np

from benchmarks.speed.processes import run
from benchmarks.speed.rows import Row

RATE_HZ, DAY_S = 100, 86_400
DAYS = (2, 14)
_NIGHT_H = (11, 19)  # from noon


def rows(folder: Path) -> Iterator[Row]:
    runs, out = [], folder / "weeks results"
    for days in DAYS:
        shutil.rmtree(out, ignore_errors=True)
        runs.append(run("-m", "workbench", "batch", _recording(folder, days), "-o", out, "--split", "-j", 1))
    with (out / "nights.csv").open(encoding="utf-8") as file:
        nights = sum(row["status"] == "ok" for row in csv.DictReader(file))
    shutil.rmtree(out)
    short, long = runs
    times, linear = long.wall_s / short.wall_s, DAYS[1] / DAYS[0]
    yield Row(
        f"`batch --split`, {DAYS[1]} days of a wrist, from EDF to report, on one core",
        f"≤ {1.1 * linear:.1f} × the time of {DAYS[0]} days; < 500 MB",
        f"{long.wall_s:.0f} s ({times:.1f} ×), {long.peak_mb:.0f} MB, {nights} nights",
        times <= 1.1 * linear and long.peak_mb < 500 and nights == DAYS[1],
        f"{DAYS[0]} days: {short.wall_s:.0f} s, {short.peak_mb:.0f} MB",
    )


def _day() -> np.ndarray:
    """The arm turns every other second by day. At night it turns, or scratches, every ten minutes."""
    rng = np.random.default_rng(0)
    seconds = np.arange(DAY_S)
    at_night = (seconds >= _NIGHT_H[0] * 3600) & (seconds < _NIGHT_H[1] * 3600)
    turns = np.cumsum(np.where(at_night, seconds % 1200 == 0, rng.random(DAY_S) < 0.5))
    directions = rng.normal(size=(3, turns[-1] + 1))
    gravity = (directions / np.linalg.norm(directions, axis=0))[:, turns]
    times_s = np.arange(DAY_S * RATE_HZ) / RATE_HZ
    strokes = 0.35 * np.sin(2 * np.pi * (3.5 * times_s + 0.3 * np.sin(2.1 * times_s)))
    strokes *= np.repeat(at_night & ((seconds + 600) % 1200 < 12), RATE_HZ)
    return np.array(
        [np.interp(times_s, seconds, axis) + strokes + rng.normal(0, 0.005, len(times_s)) for axis in gravity]
    )


def _recording(folder: Path, days: int) -> Path:
    path = folder / f"wrist {days} days.edf"
    if not path.exists():
        signals = [
            edfio.EdfSignal(values, RATE_HZ, label=f"accel_{axis}", physical_dimension="g")
            for axis, values in zip("xyz", _day(), strict=True)
        ]
        content, header_bytes = bytearray(edfio.Edf(signals).to_bytes()), 256 * 4
        content[176:184], content[236:244] = b"12.00.00", f"{days * DAY_S:<8}".encode()
        with path.open("wb") as file:
            file.writelines([content[:header_bytes], *[content[header_bytes:]] * days])
    return path
