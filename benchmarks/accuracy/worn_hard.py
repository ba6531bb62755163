"""Worn sensors where friction does not show: tremor, slow loggers, and strokes as a wrist feels them.

Every ring wearer and every wrist night is scored by a network that was fitted without them.
"""

import numpy as np
import polars as pl

from benchmarks.accuracy.rows import Row
from benchmarks.accuracy.worn import auto, shino
from benchmarks.worn_data import (
    ACCEL_HZ,
    JOIN_S,
    RING_PEOPLE,
    WRIST_HZ,
    WRIST_PEOPLE,
    as_signals,
    band_passed,
    downsampled,
    fold_of,
    held_out_network,
    quantised,
    read_ring,
    read_wrist,
)
from workbench.algorithms.scratch.bouts import AutoParams, bout_spans
from workbench.algorithms.scratch.evidence import GAP
from workbench.algorithms.scratch.worn.evidence import worn_evidence
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, covered_s, intersect, total_s, union

SIZES = (1, 2, 4, 8)  # the strokes are divided by these
_TREMOR_HZ = 50
_BOUTS, _BOUT_S, _EVERY_S = 28, (3.0, 15.0), 40.0  # for each night and size


def rows(shared):
    yield from _tremor(shared)
    rings = {person: read_ring(shared, person) for person in RING_PEOPLE}
    yield from _other_loggers(rings)
    yield from _nights(shared, rings)


def percent_of(spans, found):
    return 100 * covered_s(spans, found).sum() / total_s(spans)


def read_tremor(folder):
    values = pl.read_csv(folder / "accel.csv.gz", infer_schema_length=None).to_numpy().T[-3:]
    return as_signals(values, _TREMOR_HZ, Role.ACCEL, "g"), pl.read_csv(folder / "truth.csv")[
        :, :2
    ].to_numpy()


def with_strokes(rng, night, ring, size, start_s):
    """A stretch of a night with pieces of a wearer's scratching added, and their spans."""
    first = round(start_s * WRIST_HZ)
    values = night[:, first : first + round(_BOUTS * _EVERY_S * WRIST_HZ)].astype(float)
    strokes = band_passed(downsampled(ring.accel, ACCEL_HZ // WRIST_HZ), WRIST_HZ)
    spans = []
    for number in range(_BOUTS):
        clip, n = ring.scratching[number % len(ring.scratching)], round(rng.uniform(*_BOUT_S) * WRIST_HZ)
        source = round(rng.uniform(clip[0] + JOIN_S, clip[1] - JOIN_S - n / WRIST_HZ) * WRIST_HZ)
        at = round((number + 0.3) * _EVERY_S * WRIST_HZ)
        values[:, at : at + n] += strokes[:, source : source + n] / size
        spans.append((at / WRIST_HZ, (at + n) / WRIST_HZ))
    return values, as_spans(spans)


def _spread(values, digits=1):
    return f"{np.mean(values):.{digits}f} ({np.min(values):.{digits}f} to {np.max(values):.{digits}f})"


def _tremor(shared):
    by_group = []
    for folder in sorted((shared / "data" / "tremor").iterdir()):
        signals, truth = read_tremor(folder)
        evidence = worn_evidence(signals)
        offered = as_spans([(each.start_s, each.end_s) for each in evidence.rhythms])
        found = bout_spans(evidence, AutoParams()), shino(signals), offered
        by_group.append([percent_of(truth, spans) for spans in found])
    ours, theirs, offered = np.transpose(by_group)
    data = "`tremor`, 4 groups; not fitted on, but the simulated tremor was modelled on groups 0 and 1"
    yield Row(
        data=data,
        simulated=False,
        measure="Counted as scratching, %: mean (range)",
        result=_spread(ours),
        shino=f"{theirs.mean():.1f}",
        target="≤ 10",
        met=ours.mean() <= 10,
    )
    yield Row(data=data, simulated=False, measure="Offered as a steady rhythm, %", result=_spread(offered))


def _other_loggers(rings):
    found_percent, f1 = [], []
    for person, ring in rings.items():
        network = held_out_network(person)
        slow = as_signals(downsampled(ring.accel, ACCEL_HZ // _TREMOR_HZ), _TREMOR_HZ, Role.ACCEL, "g")
        found_percent.append(
            [percent_of(ring.scratching, each) for each in (auto(slow, network), shino(slow))]
        )
        narrow = ring.accel.mean(axis=1, keepdims=True) + band_passed(ring.accel, ACCEL_HZ, (0.05, 40), 2)
        found = auto(as_signals(narrow[:, ::2], ACCEL_HZ / 2, Role.ACCEL, "g"), network)
        right_s = total_s(intersect(found, union(ring.scratching)))
        f1.append(2 * right_s / (total_s(found) + total_s(ring.scratching)))
    ours, theirs = np.transpose(found_percent)
    yield Row(
        data="`ring` at 50 Hz; 12 people, each left out",
        simulated=False,
        measure="Scratching found, %: mean (range)",
        result=_spread(ours),
        shino=f"{theirs.mean():.1f}",
        target="≥ 88",
        met=ours.mean() >= 88,
    )
    yield Row(
        data="`ring` at 200 Hz behind a 40 Hz filter, standing in for another sensor; each left out",
        simulated=False,
        measure="F1 by time: mean (range)",
        result=_spread(f1, 3),
    )


def _nights(shared, rings):
    per_hour_s, gaps, mixed = [], 0, {}
    for number, person in enumerate(WRIST_PEOPLE):
        rng, network = np.random.default_rng(number), held_out_network(person)
        night, asleep = read_wrist(shared, person)
        signals = as_signals(night, WRIST_HZ, Role.ACCEL, "g")
        evidence = worn_evidence(signals, network=network)
        found = bout_spans(evidence, AutoParams()), shino(signals)
        per_hour_s.append([3600 * total_s(intersect(spans, asleep)) / total_s(asleep) for spans in found])
        gaps += any(fault.kind == GAP for fault in evidence.faults)
        wearers = [ring for each, ring in rings.items() if fold_of(each) == fold_of(person)]
        for size in SIZES:
            start_s = rng.uniform(asleep[0, 0], asleep[-1, 1] - _BOUTS * _EVERY_S)
            values, truth = with_strokes(rng, night, wearers[number % len(wearers)], size, start_s)
            for logged, each in (("", values), (", rounded to 1/32 g again", quantised(values, 1 / 32))):
                spans = auto(as_signals(each, WRIST_HZ, Role.ACCEL, "g"), network)
                mixed.setdefault(logged, {}).setdefault(size, []).append(percent_of(truth, spans))
    ours, theirs = np.transpose(per_hour_s)
    data = f"`wrist-nights`; {len(ours)} people, each left out; scratching is not labelled"
    yield Row(
        data=data,
        simulated=False,
        measure="Found, s per hour asleep: mean (range)",
        result=_spread(ours),
        shino=f"{theirs.mean():.1f}",
        target="≤ 15",
        met=ours.mean() <= 15,
    )
    yield Row(
        data=data,
        simulated=False,
        measure="Nights with a false gap",
        result=str(gaps),
        target="0",
        met=not gaps,
    )
    for logged, by_size in mixed.items():
        means = [np.mean(by_size[size]) for size in SIZES]
        yield Row(
            data=f"`ring` strokes, 1 to 12 Hz, added by program to those nights{logged}; all left out",
            simulated=False,
            measure="Found at 1, 1/2, 1/4 and 1/8 of their size, %",
            result=", ".join(f"{mean:.1f}" for mean in means),
            target="≥ 85 each",
            met=min(means) >= 85,
        )
