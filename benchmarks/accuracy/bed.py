"""Scratching from bed sensors. Each simulated bed is scored by a network that was fitted without it."""

from dataclasses import replace

import numpy as np

from benchmarks.accuracy.rows import Row
from benchmarks.bed_data import MIXED_BEDS, held_out_network, read_bed
from workbench.algorithms.scratch.bed.evidence import bed_evidence
from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
from workbench.algorithms.scratch.shino import ShinoParams, shino_verdicts, shino_windows
from workbench.algorithms.simulation.scenes import simulate_protocol, simulate_restless
from workbench.analysis.comparison.tracks import compare_spans
from workbench.model.channel import LEG_ROLES
from workbench.model.intervals import as_spans, total_s
from workbench.model.segments import SCRATCH

LEGS = ("head left", "head right", "foot left", "foot right")
RESTLESS_SEEDS = (1, 2, 3)
PROTOCOL_SEEDS = range(6)  # the demo's is the first
_RIGHT_EDGE_S = 1.0


def auto(signals, network=None):
    found = find_bouts(bed_evidence(signals, network=network), AutoParams())
    return [bout for bout in found if bout.label == SCRATCH]


def shino(signal):
    return shino_verdicts(shino_windows(signal, ShinoParams()), ShinoParams()).spans


def spans_of(bouts):
    return as_spans([(bout.start_s, bout.end_s) for bout in bouts])


def agreement(found, recording):
    return compare_spans(
        found, recording.scratching, as_spans([(0, recording.values.shape[1] / recording.rate_hz)])
    )


def rows(shared):
    yield from _protocol(shared)
    yield from _mixed(shared)
    yield from _no_scratching(shared)


def _protocol(shared):
    recording, network = read_bed(shared, "protocol"), held_out_network("protocol")
    signals = recording.signals
    cases = [("four legs (`shino`: head left)", signals, 0.2, 0.5)]
    cases += [(f"{leg} alone", [signal], 0.3, 1.5) for leg, signal in zip(LEGS, signals, strict=True)]
    for name, used, rmse_s, points in cases:
        ours, theirs = (
            agreement(spans, recording) for spans in (spans_of(auto(used, network)), shino(used[0]))
        )
        row = Row(data=f"Protocol, {name}; bed left out", simulated=True, measure="", result="")
        yield replace(
            row,
            measure="RMSE, s",
            result=f"{ours.rmse_s:.2f}",
            shino=f"{theirs.rmse_s:.2f}",
            target=f"≤ {rmse_s:.2f}",
            met=ours.rmse_s <= rmse_s,
        )
        yield replace(
            row,
            measure="TST% error, points",
            result=f"{ours.tst_error_points:+.2f}",
            shino=f"{theirs.tst_error_points:+.2f}",
            target=f"within {points}",
            met=abs(ours.tst_error_points) <= points,
        )


def own_rows():
    ours, theirs = [], []
    for seed in PROTOCOL_SEEDS:
        protocol = simulate_protocol(seed)
        truth = protocol.spans(SCRATCH), as_spans([(0, protocol.script.duration_s)])
        ours.append(compare_spans(spans_of(auto(protocol.piezos)), *truth))
        theirs.append(compare_spans(shino(protocol.piezos[0]), *truth))
    for measure, key, target, limit in (
        ("RMSE, s", "rmse_s", "≤ 0.20", 0.2),
        ("TST% error, points", "tst_error_points", "within 0.5", 0.5),
    ):
        values = [getattr(each, key) for each in ours]
        yield Row(
            data=f"Protocol, four legs (`shino`: head left); own simulator, {len(ours)} unfitted seeds",
            simulated=True,
            measure=f"{measure}: mean (range)",
            result=_spread(values, 2),
            shino=_spread([getattr(each, key) for each in theirs], 2),
            target=target,
            met=max(map(abs, values)) <= limit,
        )


def _mixed(shared):
    f1, alone, theirs, judged = [], [], [], []
    for name in MIXED_BEDS:
        recording, network = read_bed(shared, name), held_out_network(name)
        bouts = auto(recording.signals, network)
        f1.append(agreement(spans_of(bouts), recording).f1)
        alone.append(agreement(spans_of(auto(recording.signals[:1], network)), recording).f1)
        theirs.append(agreement(shino(recording.signals[0]), recording).f1)
        judged += [
            (bout, partner(bout, recording), len(recording.values) == len(LEG_ROLES)) for bout in bouts
        ]
    row = Row(data="Seven mixed beds, each left out", simulated=True, measure="", result="")
    for measure, values, target in (("F1 by time", f1, 0.96), ("F1 by time, head left alone", alone, None)):
        yield replace(
            row,
            measure=f"{measure}: mean (range)",
            result=_spread(values),
            shino=_spread(theirs),
            target=f"≥ {target}" if target else "",
            met=min(values) >= target if target else None,
        )
    false_s = sum(bout.duration_s for bout, true, _ in judged if not true)
    yield replace(row, measure="False bouts among all their movements and coughs, s", result=f"{false_s:.1f}")
    sites = [bout.site == true["site"] for bout, true, four_legs in judged if true and four_legs]
    counts = [
        (bout.measurements.get("strokes", 0), int(true["strokes"]))
        for bout, true, _ in judged
        if true and true["strokes"]
    ]
    shares = {
        "Site right": (sites, 85, True),
        "Strokes within 1 or 10 %": (
            [abs(ours - true) <= max(1, 0.1 * true) for ours, true in counts],
            85,
            True,
        ),
        "Flagged": ([bool(bout.flag) for bout, _, _ in judged], 25, False),
        "Unflagged and wrong": ([not bout.flag and wrong(bout, true) for bout, true, _ in judged], 3, False),
    }
    for measure, (hits, limit, at_least) in shares.items():
        percent = 100 * float(np.mean(hits))
        yield replace(
            row,
            measure=f"{measure}, % of {len(hits)} bouts",
            result=f"{percent:.1f}",
            target=f"{'≥' if at_least else '≤'} {limit}",
            met=percent >= limit if at_least else percent <= limit,
        )


def _no_scratching(shared):
    hours = [simulate_restless(seed).piezos for seed in RESTLESS_SEEDS]
    cases = [
        (
            f"Worst of {len(hours)} restless hours without scratching; own simulator, unfitted seeds",
            True,
            hours,
            10,
        )
    ]
    cases += [
        (f"`{name}`; not fitted on", False, [read_bed(shared, name).signals], 0)
        for name in ("bed-loadcells", "fibre-mat")
    ]
    for data, simulated, recordings, limit_s in cases:
        found_s = max(total_s(spans_of(auto(signals))) for signals in recordings)
        yield Row(
            data=data,
            simulated=simulated,
            measure="Found, s",
            result=f"{found_s:.1f}",
            shino=f"{max(total_s(shino(signals[0])) for signals in recordings):.0f}",
            target=f"≤ {limit_s}" if limit_s else "0",
            met=found_s <= limit_s,
        )


def partner(bout, recording):
    """The true bout that a found one overlaps most, or None."""
    spans = recording.scratching
    shared_s = np.minimum(spans[:, 1], bout.end_s) - np.maximum(spans[:, 0], bout.start_s)
    return recording.bouts[shared_s.argmax()] if shared_s.max() > 0 else None


def wrong(bout, true):
    edges_s = (
        [abs(getattr(bout, edge) - float(true[edge])) for edge in ("start_s", "end_s")] if true else [np.inf]
    )
    return max(edges_s) > _RIGHT_EDGE_S


def _spread(values, digits=3):
    return f"{np.mean(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"
