"""Edits, stalls of the event loop during long work, and memory over an hour's reviewing."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed import nights
from benchmarks.speed.processes import run
from benchmarks.speed.rows import Row
from benchmarks.speed.viewer import OURS


def rows(folder: Path) -> Iterator[Row]:
    for edit, p95_ms in run(*OURS, "edits", nights.scored_session(folder, nights.USUAL_H)).report.items():
        yield Row(f"{edit}, until journalled and painted", "95 % ≤ 30 ms", f"{p95_ms:.1f} ms", p95_ms <= 30)
    inputs = nights.csv(folder, 1), nights.video(folder, nights.USUAL_H)
    stalls = run(*OURS, "stalls", nights.scored_session(folder, nights.USUAL_H), *inputs).report
    for work, stall_ms in stalls.items():
        yield Row(
            f"Longest stall of the window while {work}", "≤ 100 ms", f"{stall_ms:.0f} ms", stall_ms <= 100
        )
    hour = run(*OURS, "hour", nights.scored_session(folder, nights.USUAL_H)).report
    growth_mb = hour["after_mb"] - hour["before_mb"]
    result = f"{hour['before_mb']:.0f} to {hour['after_mb']:.0f} MB"
    yield Row(
        f"Memory over {hour['decisions']} decisions, all undoable",
        "grows under 5 %",
        result,
        growth_mb < 0.05 * hour["before_mb"],
    )
