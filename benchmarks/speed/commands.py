"""Commands as whole processes, against a bare CSV read and one pass of a band-pass."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

from benchmarks.speed import nights
from benchmarks.speed.processes import median_run, run
from benchmarks.speed.rows import Row

_MOST_MB = 500


def rows(folder: Path) -> Iterator[Row]:
    table, out = nights.csv(folder, nights.USUAL_H), folder / "imported.h5"
    bare = median_run("-c", "import sys, polars; polars.read_csv(sys.argv[1])", table)
    ours = median_run("-m", "workbench", "import", table, "-o", out, "--force")
    times = ours.wall_s / bare.wall_s
    yield Row(
        f"Import an 8 h CSV ({table.stat().st_size / 1e9:.1f} GB)",
        f"≤ 3 × polars, ≤ {_MOST_MB} MB",
        f"{ours.wall_s:.1f} s ({times:.1f} ×), {ours.peak_mb:.0f} MB",
        times <= 3 and ours.peak_mb <= _MOST_MB,
        f"`polars.read_csv`: {bare.wall_s:.1f} s, {bare.peak_mb:.0f} MB",
    )
    pass_s = _band_pass_s()
    for command, passes in (("detect", 4), ("vitals", 6), ("movements", 6)):
        runs = [
            run("-m", "workbench", command, nights.bare_session(folder, nights.USUAL_H)) for _ in range(3)
        ]
        ours = sorted(runs, key=lambda each: each.wall_s)[1]
        yield Row(
            f"`{command}`, 8 h, saving included",
            f"≤ {passes} passes, ≤ {_MOST_MB} MB",
            f"{ours.wall_s:.2f} s ({ours.wall_s / pass_s:.1f} passes), {ours.peak_mb:.0f} MB",
            ours.wall_s <= passes * pass_s and ours.peak_mb <= _MOST_MB,
            f"one `sosfilt` pass: {pass_s:.2f} s",
        )
    session = nights.bare_session(folder, nights.USUAL_H)
    growth = session.stat().st_size / nights.edf(folder, nights.USUAL_H).stat().st_size - 1
    yield Row("Session size against its EDF", "≤ +20 %", f"{growth * 100:+.1f} %", growth <= 0.2)
    for arguments in (["--help"], ["info", nights.scored_session(folder, nights.USUAL_H)]):
        wall_s = median_run("-m", "workbench", *arguments, times=5).wall_s
        yield Row(f"`workbench {arguments[0]}`", "≤ 0.5 s", f"{wall_s:.2f} s", wall_s <= 0.5)


def _band_pass_s() -> float:
    """The filtering alone, on samples already in memory; the median of three."""
    channel = np.random.default_rng(0).normal(size=nights.USUAL_H * 3600 * nights.RATE_HZ)
    sections = butter(2, (2, 8), "bandpass", fs=nights.RATE_HZ, output="sos")
    times_s = []
    for _ in range(3):
        start = time.perf_counter()
        for _ in nights.PIEZOS:
            sosfilt(sections, channel)
        times_s.append(time.perf_counter() - start)
    return float(np.median(times_s))
