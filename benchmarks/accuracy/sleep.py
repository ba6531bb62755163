"""Sleep and wake against polysomnography, with each person left out of the fit in turn.

The model's few settings were chosen with all twenty nights in view, so other people may score a little lower.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.metrics import cohen_kappa_score

from benchmarks.accuracy.rows import Row
from benchmarks.fitting.sleep import fit, labelled
from benchmarks.sleep_data import read_night, wrist_people
from benchmarks.worn_data import ACCEL_HZ, RING_PEOPLE, WRIST_HZ, downsampled, read_ring
from workbench.algorithms.sleep.activity import EPOCH_S, wrist_activity
from workbench.algorithms.sleep.rest import main_rests
from workbench.algorithms.sleep.scoring import Epochs
from workbench.model.intervals import as_spans, true_runs

DATA = "`wrist-nights`, 20 people, each left out in turn"
BOUTS_PER_HOUR, BOUT_S = 20, 10


def rows(shared: Path) -> Iterable[Row]:
    strokes = [_strokes(read_ring(shared, person)) for person in RING_PEOPLE[:4]]
    nights, by_angle, itchy, ends_min, absent_s = [], [], [], [], 0
    for index, person in enumerate(wrist_people(shared)):
        night = read_night(shared, person)
        activity = wrist_activity(night.signals, 1.0)
        nights.append(labelled(night, activity))
        by_angle.append(_angle_rule(night.accel, len(nights[-1][1])))
        itchy.append(_with_scratching(night, strokes[index % len(strokes)]))
        ends_min.append((main_rests(nights[-1][0].rests())[0] - night.scored_s) / 60)
        absent_s += activity.absent.sum()
    models = [fit(nights[:index] + nights[index + 1 :]) for index in range(len(nights))]
    truths = [truth for _, truth in nights]

    def asleep(every):
        return [epochs.sleep_chance(model) > 0.5 for epochs, model in zip(every, models, strict=True)]

    ours = asleep(epochs for epochs, _ in nights)
    kappa, truth, found = _kappa(ours, truths), np.concatenate(truths), np.concatenate(ours)
    each = [_kappa([one], [true]) for one, true in zip(ours, truths, strict=True)]
    errors_min = [
        (one[true >= 0].sum() - (true == 1).sum()) / 2 for one, true in zip(ours, truths, strict=True)
    ]
    yield Row(
        data=DATA,
        simulated=False,
        measure="Sleep against wake, kappa over all 30 s epochs",
        result=f"{kappa:.2f} (van Hees's angle rule {_kappa(by_angle, truths):.2f})",
        target="≥ 0.5",
        met=kappa >= 0.5,
    )
    results = {
        "Kappa by person: mean, median (range)": f"{np.mean(each):.2f}, {np.median(each):.2f} "
        f"({min(each):.2f} to {max(each):.2f})",
        "Sleep found / wake found": f"{found[truth == 1].mean():.2f} / {1 - found[truth == 0].mean():.2f}",
        "Error of total sleep time, mean (SD), min": f"{np.mean(errors_min):+.0f} "
        f"({np.std(errors_min, ddof=1):.0f})",
        "Sleep opportunity against the scored span: median error of start / end, min": " / ".join(
            f"{error:.0f}" for error in np.median(np.abs(ends_min), axis=0)
        ),
        "Worn time taken for non-wear, min": f"{absent_s / 60:.0f}",
    }
    for measure, result in results.items():
        yield Row(data="The same", simulated=False, measure=measure, result=result)
    aside, left_in = (_kappa(asleep(pair[which] for pair in itchy), truths) for which in (0, 1))
    yield Row(
        data=f"The same, with {BOUTS_PER_HOUR} bouts an hour from `ring` added",
        simulated=True,
        measure="Kappa with the known bouts set aside / left in",
        result=f"{aside:.2f} / {left_in:.2f}",
    )


def _kappa(found, truths):
    found, truth = np.concatenate(found), np.concatenate(truths)
    return cohen_kappa_score(found[truth >= 0], truth[truth >= 0] == 1)


def _angle_rule(accel, n_epochs):
    """Van Hees et al. (2015): sleep is five minutes in which the arm's angle never changes by 5°."""
    x, y, z = np.median(accel[:, : accel.shape[1] // 500 * 500].reshape(3, -1, 5 * WRIST_HZ), axis=2)
    steady = np.abs(np.diff(np.degrees(np.arctan2(z, np.hypot(x, y))))) < 5
    asleep = np.zeros(n_epochs * EPOCH_S // 5)
    for first, stop in true_runs(steady):
        asleep[first:stop] = stop - first >= 60
    return asleep.reshape(n_epochs, -1).mean(axis=1) > 0.5


def _strokes(ring):
    first = round((ring.scratching[0, 0] + 5) * ACCEL_HZ)
    strokes = downsampled(ring.accel[:, first : first + BOUT_S * ACCEL_HZ], ACCEL_HZ // WRIST_HZ)
    return strokes - strokes.mean(axis=1, keepdims=True)


def _with_scratching(night, strokes):
    accel = night.accel.copy()
    starts_s = np.arange(0, accel.shape[1] // WRIST_HZ - BOUT_S, 3600 // BOUTS_PER_HOUR)
    for first in starts_s * WRIST_HZ:
        accel[:, first : first + strokes.shape[1]] += strokes
    activity = wrist_activity(replace(night, accel=accel).signals, 1.0)
    return Epochs.of(activity, np.column_stack([starts_s, starts_s + BOUT_S])), Epochs.of(
        activity, as_spans([])
    )
