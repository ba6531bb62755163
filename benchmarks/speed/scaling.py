"""Ten nights in one recording."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed import nights
from benchmarks.speed.processes import run
from benchmarks.speed.rows import Row

_FLAT = 1.5  # memory and frame time count as flat below this growth for ten times the length


def rows(folder: Path) -> Iterator[Row]:
    lengths_h, out = (nights.USUAL_H, 10 * nights.USUAL_H), folder / "imported.h5"
    imports, detections = [], []
    for hours in lengths_h:
        out.unlink(missing_ok=True)
        imports.append(run("-m", "workbench", "import", nights.edf(folder, hours), "-o", out))
        detections.append(run("-m", "workbench", "detect", out))
    out.unlink()
    for work, (short, long) in (("Import an EDF", imports), ("`detect`", detections)):
        times = long.wall_s / short.wall_s
        yield Row(
            f"{work}, 80 h",
            "≤ 11 × the 8 h time; memory flat",
            f"{long.wall_s:.1f} s ({times:.1f} ×), {long.peak_mb:.0f} MB",
            times <= 11 and long.peak_mb <= _FLAT * short.peak_mb,
            f"8 h: {short.wall_s:.1f} s, {short.peak_mb:.0f} MB",
        )
    views = [
        run("-m", "benchmarks.speed.our_window", "frames", nights.scored_session(folder, h))
        for h in lengths_h
    ]
    short_ms, long_ms = (max(view.report["p95_ms"].values()) for view in views)
    yield Row(
        "Frames at the slowest span, 80 h",
        "frame time and memory flat",
        f"{long_ms:.1f} ms, {views[1].peak_mb:.0f} MB",
        long_ms <= _FLAT * short_ms and views[1].peak_mb <= _FLAT * views[0].peak_mb,
        f"8 h: {short_ms:.1f} ms, {views[0].peak_mb:.0f} MB",
    )
