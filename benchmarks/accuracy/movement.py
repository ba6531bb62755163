"""Movements by event, and Shiba's classifier.

Nothing here is fitted, but the thresholds were set with the named beds and simulator seeds below 100
in view. The rows marked "unseen" use seeds that were not. An event is found when one with the same label,
direction included, overlaps it; they are paired one to one.
"""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.accuracy.rows import Row
from benchmarks.bed_data import MIXED_BEDS, read_bed
from workbench.algorithms.agreement import pair_bouts
from workbench.algorithms.movement.finding import read_movements
from workbench.algorithms.movement.labels import LEG_MOVEMENT, LIE_DOWN, MOVEMENT, SIT_UP, TURNOVERS
from workbench.algorithms.movement.shiba import PERIOD_S, Scores, features, held_out_thresholds
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.segments import Segment

UNSEEN = range(900, 920)
KINDS = {
    "Turnovers with direction": (TURNOVERS, 0.97),
    "Sitting up, lying down, exit and entry": ((SIT_UP, LIE_DOWN, BED_EXIT, BED_ENTRY), 0.90),
    "Leg movements": ((LEG_MOVEMENT,), 0.75),
    "Other movements": ((MOVEMENT,), None),
}


def rows(shared: Path) -> Iterable[Row]:
    beds = [(read_bed(shared, name).signals, _truth(shared, name)) for name in MIXED_BEDS]
    yield from _event_rows("`bed1` to `bed7`, in view during design", _found(beds, 4))
    yield from _shiba_rows("`bed1` to `bed7`, each left out in turn", beds)


def own_rows() -> Iterable[Row]:
    nights = [simulate_night(seed, duration_s=1800, rate_hz=(100, 250)[seed % 2]) for seed in UNSEEN]
    unseen = [(night.piezos, list(night.truth)) for night in nights]
    with_four = _found(unseen, 4)
    yield from _event_rows("20 unseen mixed beds", with_four)
    yield from _side_rows("20 unseen mixed beds", with_four)
    yield from _event_rows("The same, three sensors", _found(unseen, 3), 3)
    # Two head sensors cannot name leg movements, and the program says so.
    yield from _event_rows("The same, the two head sensors", _found(unseen, 2), 2)


def _truth(shared, name):
    with (shared / "data" / "bed-simulated" / name / "truth.csv").open(encoding="utf-8") as file:
        return [
            Segment(float(row["start_s"]), float(row["end_s"]), row["label"]) for row in csv.DictReader(file)
        ]


def _found(cases, n_sensors):
    return [(read_movements(signals[:n_sensors]).segments, truth) for signals, truth in cases]


def _pairs(results, labels):
    """The (found, true) pairs, and how many events were found and how many are true."""
    pairs, n_found, n_true = [], 0, 0
    for found, truth in results:
        for label in labels:
            ours, theirs = ([each for each in side if each.label == label] for side in (found, truth))
            spans = ([(each.start_s, each.end_s) for each in side] for side in (ours, theirs))
            partners = pair_bouts(*spans, (-1e9, 1e9)).partner
            pairs += [(ours[row], true) for row, true in zip(partners, theirs, strict=True) if row >= 0]
            n_found, n_true = n_found + len(ours), n_true + len(theirs)
    return pairs, n_found, n_true


def _event_rows(data, results, n_kinds=4):
    for measure, (labels, target) in list(KINDS.items())[:n_kinds]:
        pairs, n_found, n_true = _pairs(results, labels)
        f1 = 2 * len(pairs) / (n_found + n_true)
        yield Row(
            data=data,
            simulated=True,
            measure=f"{measure}, F1 by event",
            result=f"{f1:.3f} ({len(pairs)} of {n_true}, {n_found - len(pairs)} extra)",
            target="" if target is None else f"≥ {target:.2f}",
            met=None if target is None else f1 >= target,
        )


def _side_rows(data, results):
    for label, key, measure in (
        (SIT_UP, "hand", "Hand that pushed"),
        (LEG_MOVEMENT, "side", "Side of a leg movement"),
    ):
        pairs = _pairs(results, (label,))[0]
        named = [
            found.measurements[key] == true.measurements[key] for found, true in pairs if found.measurements
        ]
        result = f"named in {len(named)} of {len(pairs)}, right in {sum(named)}"
        yield Row(data=data, simulated=True, measure=measure, result=result)


def _shiba_rows(data, cases):
    """The paper's design: periods with one whole turnover against periods of rest."""
    for remove_offset in (False, True):
        c_m, turned, subjects = [], [], []
        for subject, (signals, truth) in enumerate(cases):
            for start_s in np.arange(0, signals[0].end_s - PERIOD_S + 1e-6, PERIOD_S):
                end_s = start_s + PERIOD_S
                inside = [each for each in truth if each.start_s < end_s and each.end_s > start_s]
                turns = any(
                    e.label in TURNOVERS and start_s <= e.start_s and e.end_s <= end_s for e in inside
                )
                if turns or not inside:
                    c_m += features(
                        signals[1], signals[0], np.array([[start_s, end_s]]), remove_offset=remove_offset
                    ).tolist()
                    turned.append(turns)
                    subjects.append(str(subject))
        c_m, turned = np.array(c_m), np.array(turned)
        thresholds = held_out_thresholds(c_m, turned, subjects)
        scores = Scores.of(c_m > np.array([thresholds[each] for each in subjects]), turned)
        reading = "offset removed" if remove_offset else "as published"
        yield Row(
            data=data,
            simulated=True,
            measure=f"Shiba's classifier, {reading}: accuracy / sensitivity / specificity, %",
            result=f"{scores.accuracy:.0f} / {scores.sensitivity:.0f} / {scores.specificity:.0f} "
            f"({scores.turnovers} turnover and {scores.others} rest periods)",
        )
