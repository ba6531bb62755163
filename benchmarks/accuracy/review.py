"""The guided review, answered through the public API by a scripted scorer who makes no mistake.

The scorer has 600 s, and pays each item's length plus 2 s.
"""

import csv
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import workbench
from benchmarks.accuracy.rows import Row
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.simulated import add_simulation
from workbench.io.store.session import Session, new_session
from workbench.model.edit import Edit, PutSeries, PutTrack
from workbench.model.intervals import as_spans, intersect, total_s, within
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Series
from workbench.model.track import Run

BUDGET_S = 600.0
ANSWER_S = 2.0
NIGHT_S = 8 * 3600.0
SEEDS = 20


def review_once(path, truth, seed):
    """The estimate when the time is up, and when it was first called precise; with the seconds until then."""
    copy = shutil.copy(path, path.with_name("copy.h5"))
    spent_s, first = 0.0, None
    with workbench.open_session(copy) as night:
        review = night.review(seed=seed)
        while (item := review.next()) and spent_s + item.end_s - item.start_s + ANSWER_S <= BUDGET_S:
            review.answer(item, intersect(truth, (item.start_s, item.end_s)))
            spent_s += item.end_s - item.start_s + ANSWER_S
            if first is None and review.estimate().precise:
                first = review.estimate(), spent_s
        return review.estimate(), first


def spoil(path, seed=0):
    """Drop 40 % of the proposals, add 50 false ones, and make the score agree with both."""
    rng = np.random.default_rng(seed)
    with Session.open(path) as session:
        track = session.document.result
        dropped = rng.random(len(track.segments)) < 0.4
        starts_s = np.sort(rng.choice(np.arange(0, NIGHT_S - 20, 20), 50, replace=False))
        false = np.column_stack([starts_s, starts_s + 8])
        segments = [*track.segments.where(~dropped), *(Segment(*span, confidence=0.99) for span in false)]
        score = session.document.series[Run.of(track).score]
        times_s = score.start_s + np.arange(len(score.values)) / score.rate_hz
        values = np.where(within(times_s, false), 0.99, score.values)
        for start_s, end_s in track.segments.spans[dropped]:
            values[(times_s > start_s - 3) & (times_s < end_s + 3)] = 0
        lane = replace(score, data=Series.of("", values, 1).data)
        spoiled = replace(track, segments=Segments.of(segments))
        session.apply(Edit("Spoil", (PutTrack(track.name, spoiled), PutSeries(lane.name, lane))))


def _simulated(path, seed, mean_rest_s):
    simulation = simulate_night(seed, duration_s=NIGHT_S, rate_hz=100, mean_rest_s=mean_rest_s)
    with new_session(path) as writer:
        add_simulation(writer, simulation, [signal.name for signal in simulation.piezos])
    with workbench.open_session(path) as night:
        night.detect()
    return path, simulation.spans("scratch")


def _hard(path, shared, method="auto"):
    folder = shared / "data" / "bed-simulated" / "night"
    with workbench.import_files(folder / "piezo.edf", path) as night:
        night.detect(method)
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        bouts = [row for row in csv.DictReader(file) if row["label"] == "scratch"]
    return path, as_spans([(float(row["start_s"]), float(row["end_s"])) for row in bouts])


def _measure(data, nights, error_target=None, range_target=None):
    held, errors, reaches, own, stops = [], [], [], [], []
    for path, truth in nights:
        true = total_s(truth) / NIGHT_S * 100
        with workbench.open_session(path) as night:
            own.append(night.review().estimate().track_tst_percent / true * 100 - 100)
        for seed in range(SEEDS // len(nights)):
            last, first = review_once(path, truth, seed)
            held.append(last.low <= true <= last.high)
            errors.append(abs(last.tst_percent / true - 1) * 100)
            reaches.append(max(last.high - last.tst_percent, last.tst_percent - last.low) / true * 100)
            stops += [(first[0].low <= true <= first[0].high, first[1])] if first else []
    data = f"{data}; the track alone is {np.mean(own):+.0f} % off"

    def row(measure, result, target="", met=None):
        return Row(data=data, simulated=True, measure=measure, result=result, target=target, met=met)

    def spread(measure, values, target):
        median, most = np.quantile(values, (0.5, 0.9))
        aim = ("", None) if target is None else (f"≤ {target}", bool(most <= target))
        return row(f"{measure}, % of the truth: median; 9 runs in 10", f"{median:.1f}; {most:.1f}", *aim)

    yield row(
        "Runs whose range holds the truth", f"{sum(held)} of {len(held)}", "≥ 90 %", np.mean(held) >= 0.9
    )
    yield spread("Error of the estimate", errors, error_target)
    yield spread("Farther limit from the estimate", reaches, range_target)
    if stops:
        right, spent_s = np.array(stops).T
        result = f"{right.sum():.0f} of {len(right)}; {np.median(spent_s):.0f}"
        yield row("Stopped at ±15 %: runs that hold the truth; median s", result)


def own_rows():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ordinary = [_simulated(folder / f"ordinary{seed}.h5", seed, 90) for seed in range(101, 105)]
        found = [*_measure("Guided review, 4 ordinary nights", ordinary, 5, 15)]
        found += _measure("Guided review, a quiet night", [_simulated(folder / "quiet.h5", 105, 400)])
        for path, _ in ordinary:
            spoil(path)
        found += _measure("Guided review, the 4 nights with a spoiled detector", ordinary, 15)
    return found


def rows(shared):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        found = [*_measure("Guided review, the hard night", [_hard(folder / "hard.h5", shared)], 15)]
        shino = [_hard(folder / "shino.h5", shared, "shino")]
        found += _measure("Guided review, the hard night by `shino`", shino, 15)
    return found
