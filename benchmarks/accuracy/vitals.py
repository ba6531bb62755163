"""Heart rate, breathing rate, pauses and calibration against their references.

Nothing here is fitted, but the named recordings and simulator seeds below 900 were in view while the
method was designed. The rows marked "unseen" use seeds that were not.
"""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.accuracy.rows import Row
from benchmarks.bed_data import MIXED_BEDS, read_bed
from workbench.algorithms.simulation.bed import Bed
from workbench.algorithms.simulation.scenes import simulate_night, simulate_sheet, simulate_tap
from workbench.algorithms.vitals.extraction import extract
from workbench.algorithms.vitals.rates import epoch_rates, epochs_of
from workbench.analysis.calibration.measuring import calibrate
from workbench.analysis.simulated import add_simulation
from workbench.analysis.vitals.stored import BREATHING_PAUSE
from workbench.io.store.session import Session, new_session
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, covered_s
from workbench.model.signal import Signal

UNSEEN = range(900, 908)
METHODS = ("auto", "published")


@dataclass(frozen=True)
class Case:
    signals: list[Signal]
    heart_bpm: np.ndarray  # for each epoch
    breaths_per_min: np.ndarray | None = None
    pauses: np.ndarray | None = None


def rows(shared: Path) -> Iterable[Row]:
    yield from _real_rows(shared)
    beds = [_shared_bed(shared, name) for name in MIXED_BEDS]
    yield from _sleeper_rows("`bed1` to `bed7`", beds, 1, 0.6)
    yield from _sleeper_rows("`sheet`", [_shared_sheet(shared)], 2, 0.8)


def own_rows() -> Iterable[Row]:
    yield from _sleeper_rows(
        "8 unseen mixed beds", [_simulated(simulate_night(seed)) for seed in UNSEEN], 1, 0.6
    )
    yield from _sleeper_rows("8 unseen sheets", [_simulated(simulate_sheet(seed)) for seed in UNSEEN], 2, 0.8)
    yield from _calibration_rows()


def true_rates(times_s, duration_s, pauses=()):
    """From every interval of each epoch, moving or not, except those across a pause or an absence."""
    intervals = np.column_stack([times_s[:-1], times_s[1:]])
    lengths_s = np.diff(times_s)
    whole = (lengths_s < 2.5 * np.median(lengths_s)) & (covered_s(intervals, as_spans(pauses)) == 0)
    inside = [
        lengths_s[whole & (intervals[:, 0] >= start_s) & (intervals[:, 1] < end_s)]
        for start_s, end_s in epochs_of(0, duration_s)
    ]
    return np.array([60 / each.mean() if len(each) else np.nan for each in inside])


def _column(path, name="time_s"):
    return pl.read_csv(path, infer_schema_length=None)[name].to_numpy().astype(float)


def _stretched(signals, factor):
    return [replace(signal, rate_hz=signal.rate_hz * factor) for signal in signals]


def _real_rows(shared: Path) -> Iterator[Row]:
    data = shared / "data"
    cells, beats_s = read_bed(shared, "bed-loadcells").signals, _column(data / "bed-loadcells/beats.csv")
    mat = read_bed(shared, "fibre-mat").signals
    times_s, bpm = (_column(data / "fibre-mat/rate.csv", name) for name in ("time_s", "bpm"))

    def cell_case(signals, factor):
        return Case(_stretched(signals, factor), true_rates(beats_s / factor, signals[0].end_s / factor))

    def mat_case(factor):
        epochs = epochs_of(0, mat[0].end_s / factor) * factor
        within = [bpm[(times_s >= start_s) & (times_s < end_s)] for start_s, end_s in epochs]
        return Case(
            _stretched(mat, factor), np.array([factor * w.mean() if len(w) else np.nan for w in within])
        )

    def reference_case(name, role):
        signal = Signal.from_array(_column(data / "references/recording.csv.gz", name), 100.0, role=role)
        return Case([signal], true_rates(_column(data / "references/beats.csv"), signal.end_s))

    singles = [cell_case([cell], factor) for cell in cells for factor in (0.85, 1.3, 1.8, 2.4, 3.2)]
    for name, cases, tolerance, share in (
        ("`bed-loadcells`", [cell_case(cells, 1)], 1, 0.0),
        ("`bed-loadcells`, each cell alone, replayed at 36 to 134 bpm", singles, 1, None),
        ("`fibre-mat`", [mat_case(1)], 2, 0.7),
        ("`fibre-mat`, replayed at 36 to 140 bpm", [mat_case(f) for f in (0.4, 0.55, 0.75, 1.2)], 2, None),
    ):
        yield _rate_row(name, False, "heart", _errors(cases, _run(cases), 0), tolerance, share)
    for name, role in (("ecg", Role.ECG), ("ppg", Role.PPG)):
        cases = [reference_case(name, role)]
        yield _rate_row(
            f"`references`, {name}", False, "heart", _errors(cases, _run(cases, ["auto"]), 0), 1, None
        )


def _truth(folder: Path, signals) -> Case:
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        events = [row for row in csv.DictReader(file) if row["label"] == BREATHING_PAUSE]
    pauses = as_spans([(float(row["start_s"]), float(row["end_s"])) for row in events])
    return _case(signals, _column(folder / "beats.csv"), _column(folder / "breaths.csv"), pauses)


def _case(signals, beats_s, breaths_s, pauses) -> Case:
    end_s = signals[0].end_s
    return Case(signals, true_rates(beats_s, end_s), true_rates(breaths_s, end_s, pauses), pauses)


def _shared_bed(shared: Path, name: str) -> Case:
    return _truth(shared / "data/bed-simulated" / name, read_bed(shared, name).signals)


def _shared_sheet(shared: Path) -> Case:
    folder = shared / "data/bed-simulated/sheet"
    frames = pl.read_csv(folder / "sheet.csv.gz").drop("time_s").to_numpy()
    return _truth(folder, [Signal.from_array(frames, 20.0, role=Role.MAT, grid=(16, 16))])


def _simulated(simulation) -> Case:
    script = simulation.script
    signals = simulation.piezos or list(simulation.signals.values())
    return _case(signals, script.beats_s, script.breaths_s, simulation.spans(BREATHING_PAUSE))


def _run(cases, methods=METHODS):
    return {method: [extract(case.signals, method=method) for case in cases] for method in methods}


def _errors(cases, found, which):
    """For each method, the error in every epoch of every case; NaN where it gave no rate."""
    errors = {}
    for method, results in found.items():
        parts = []
        for case, result in zip(cases, results, strict=True):
            rhythm, truth = result[which], (case.heart_bpm, case.breaths_per_min)[which]
            epochs = epochs_of(0, case.signals[0].end_s)
            parts.append(np.abs(epoch_rates(rhythm.times_s, rhythm.usable, epochs, rhythm.pauses) - truth))
        errors[method] = np.concatenate(parts)
    return errors


def _rate_row(data, simulated, what, errors, tolerance, share) -> Row:
    def told(values):
        return f"{np.nanmean(values):.2f}; {np.mean(values <= tolerance):.0%}"

    auto = errors["auto"]
    target = "" if share is None else f"≤ {tolerance}" + (f"; ≥ {share:.0%}" if share else "")
    return Row(
        data=data,
        simulated=simulated,
        measure=f"{what} rate: mean error a minute; share of all epochs within {tolerance}",
        result=told(auto) + (f" (`published`: {told(errors['published'])})" if "published" in errors else ""),
        target=target,
        met=None
        if share is None
        else bool(np.nanmean(auto) <= tolerance and np.mean(auto <= tolerance) >= share),
    )


def _sleeper_rows(data, cases, heart_tolerance, share) -> Iterator[Row]:
    found = _run(cases)
    yield _rate_row(data, True, "heart", _errors(cases, found, 0), heart_tolerance, share)
    yield _rate_row(data, True, "breathing", _errors(cases, found, 1), 1, share)
    pairs = [(case.pauses, breaths.pauses) for case, (_, breaths) in zip(cases, found["auto"], strict=True)]
    if total := sum(len(true) for true, _ in pairs):
        hits = sum(int((covered_s(true, seen) > np.diff(true)[:, 0] / 2).sum()) for true, seen in pairs)
        f1 = 2 * hits / (total + sum(len(seen) for _, seen in pairs))
        measure = f"F1 of {total} breathing pauses"
        yield Row(
            data=data, simulated=True, measure=measure, result=f"{f1:.2f}", target="≥ 0.85", met=f1 >= 0.85
        )


def _calibration_rows() -> Iterator[Row]:
    for origin, simulate in (("taps", simulate_tap), ("the night", simulate_night)):
        gain_errors, resonance_errors, polarities = [], [], 0
        for seed in UNSEEN:
            bed = Bed.random(np.random.default_rng(seed))
            gains = np.array(bed.gains) * np.where(np.arange(4) == seed % 8, -1, 1)
            found = _calibration(simulate(seed, bed=replace(bed, gains=tuple(gains)), rate_hz=250.0))
            measured = np.array([each.gain * each.polarity for each in found.channels.values()])
            gain_errors.append(np.abs(np.abs(measured / gains) * np.abs(gains).prod() ** 0.25 - 1).max())
            polarities += bool((measured * gains > 0).all())
            if found.resonance_hz:
                resonance_errors.append(abs(found.resonance_hz - bed.resonance_hz))
        yield Row(
            data=f"8 unseen beds, half with a reversed leg, calibrated from {origin}",
            simulated=True,
            measure="worst gain error; beds with every polarity right; worst resonance error",
            result=f"{max(gain_errors):.1%}; {polarities}; {max(resonance_errors):.2f} Hz "
            f"(given for {len(resonance_errors)})",
        )


def _calibration(simulation):
    with TemporaryDirectory() as folder:
        path = Path(folder) / "bed.h5"
        with new_session(path) as writer:
            add_simulation(writer, simulation, [signal.name for signal in simulation.piezos])
        with Session.open(path, read_only=True) as session:
            return calibrate(session).calibration
