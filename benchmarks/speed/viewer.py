"""Drawing and opening, beside mne-qt-browser, in windows of the same size under Xvfb."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.speed import nights
from benchmarks.speed.processes import Run, run
from benchmarks.speed.rows import Row

OURS, PEER = ("-m", "benchmarks.speed.our_window"), ("-m", "benchmarks.speed.peer_window")


def rows(folder: Path) -> Iterator[Row]:
    recording = nights.edf(folder, nights.USUAL_H)
    frames = run(*OURS, "frames", nights.scored_session(folder, nights.USUAL_H)).report["p95_ms"]
    for span, p95_ms in frames.items():
        yield Row(
            f"Page, scroll and zoom at {span}, 8 lanes", "95 % ≤ 16 ms", f"{p95_ms:.1f} ms", p95_ms <= 16
        )

    ours = run(*OURS, "pages", nights.scored_session(folder, nights.USUAL_H)).report
    for span_s, span, times in ((30, "30 s", 5), (3600, "1 h", 50)):
        peers = {mode: run(*PEER, mode, recording, span_s) for mode in ("lazy", "precomputed")}
        best = min(peers, key=lambda mode: peers[mode].report["page_ms"])
        gain = peers[best].report["page_ms"] / ours[str(span_s)]
        yield Row(
            f"Page at {span}, 4 lanes, median",
            f"≥ {times} × the peer",
            f"{ours[str(span_s)]:.1f} ms ({gain:.0f} ×)",
            gain >= times,
            "; ".join(
                f"{mode} {each.report['page_ms']:.0f} ms, {each.peak_mb:.0f} MB"
                for mode, each in peers.items()
            ),
        )

    peer_s, peer_mb = _opening([run(*PEER, "open", recording, 30) for _ in range(5)])
    for hours, length in ((nights.USUAL_H, "8 h"), (25 / 60, "25 min")):
        session = nights.scored_session(folder, hours)
        open_s, open_mb = _opening([run(*OURS, "open", session) for _ in range(5)])
        yield Row(
            f"Start and open {length}, until painted",
            "≤ the peer, ≤ 400 MB",
            f"{open_s:.2f} s, {open_mb:.0f} MB",
            open_s <= peer_s and open_mb <= 400,
            f"lazy, 8 h: {peer_s:.2f} s, {peer_mb:.0f} MB",
        )


def _opening(runs: list[Run]) -> tuple[float, float]:
    return median(each.report["painted"] - each.started for each in runs), max(each.peak_mb for each in runs)
