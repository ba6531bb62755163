"""Scratching from worn sensors. Each person is scored by a network that was fitted without them."""

import json
from dataclasses import replace

import numpy as np
import polars as pl
import soundfile
from scipy.stats import spearmanr

from benchmarks.accuracy.rows import Row
from benchmarks.worn_data import (
    ACCEL_HZ,
    JOIN_S,
    RING_PEOPLE,
    WRIST_HZ,
    as_signals,
    downsampled,
    held_out_network,
    quantised,
    read_ring,
    shuffled,
)
from workbench.algorithms.scratch.bouts import AutoParams, bout_spans
from workbench.algorithms.scratch.shino import ShinoParams, shino_verdicts, shino_windows
from workbench.algorithms.scratch.worn.evidence import worn_evidence
from workbench.analysis.comparison.tracks import compare_spans
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, covered_s
from workbench.model.source import Clock


def auto(signals, network=None):
    return bout_spans(worn_evidence(signals, network=network), AutoParams())


def shino(signals):
    """On the last channel that the method can read: Z, of an accelerometer. None if there is none."""
    readable = [signal for signal in signals if signal.role is not Role.MIC]
    if not readable:
        return None
    return shino_verdicts(shino_windows(readable[-1], ShinoParams()), ShinoParams()).spans


def rows(shared):
    yield from _protocol(shared / "data" / "bed-simulated" / "protocol")
    yield _mixed_wrist(shared / "data" / "bed-simulated" / "bed1")
    yield from _ring(shared)
    yield from _intensity(shared)


def _table(path, role, unit, clock=None):
    values = pl.read_csv(path).to_numpy().T
    signals = as_signals(values[1:], round((values.shape[1] - 1) / values[0, -1]), role, unit)
    clock = clock or Clock()
    return [replace(each, start_s=clock.offset_s, rate_hz=each.rate_hz / clock.stretch) for each in signals]


def _agreements(signals, folder):
    truth = pl.read_csv(folder / "truth.csv").filter(pl.col("label") == "scratch")[:, :2].to_numpy()
    whole = (signals[0].start_s, signals[0].end_s)
    return [
        None if spans is None else compare_spans(spans, truth, whole)
        for spans in (auto(signals, held_out_network(folder.name)), shino(signals))
    ]


def _protocol(folder):
    accel = _table(folder / "accel.csv.gz", Role.ACCEL, "g")
    sound, rate_hz = soundfile.read(folder / "hand_mic.flac")
    cases = {
        "strain gauge": _table(folder / "strain.csv.gz", Role.STRAIN, "V"),
        "acceleration Z": accel[2:],
        "angular velocity Y": _table(folder / "gyro.csv.gz", Role.GYRO, "deg/s"),
        "three-axis accelerometer": accel,
        "hand microphone": as_signals(sound[None], rate_hz, Role.MIC),
    }
    for name, signals in cases.items():
        ours, theirs = _agreements(signals, folder)
        for measure, key, form, target, limit in (
            ("RMSE, s", "rmse_s", ".2f", "≤ 0.30", 0.3),
            ("TST% error, points", "tst_error_points", "+.2f", "within 1.5", 1.5),
        ):
            yield Row(
                data=f"Protocol, {name} alone; left out",
                simulated=True,
                measure=measure,
                result=format(getattr(ours, key), form),
                shino=format(getattr(theirs, key), form) if theirs else "",
                target=target,
                met=abs(getattr(ours, key)) <= limit,
            )


def _mixed_wrist(folder):
    clock = Clock(**json.loads((folder / "clocks.json").read_text("utf-8"))["wrist"])
    ours, theirs = _agreements(_table(folder / "wrist.csv.gz", Role.ACCEL, "g", clock), folder)
    return Row(
        data="`bed1`, wrist alone; left out, but half its bouts replay finger motion from `ring`",
        simulated=True,
        measure="F1 by time",
        result=f"{ours.f1:.3f}",
        shino=f"{theirs.f1:.3f}",
        target="≥ 0.96",
        met=ours.f1 >= 0.96,
    )


def percent_right(ring, found, margin_s=JOIN_S):
    clips = as_spans([(clip["start_s"] + margin_s, clip["end_s"] - margin_s) for clip in ring.clips])
    found_s, whole_s = covered_s(clips, found), clips[:, 1] - clips[:, 0]
    scratching = [clip["label"] == "scratch" for clip in ring.clips]
    return 100 * np.where(scratching, found_s, whole_s - found_s).sum() / whole_s.sum()


def _ring(shared):
    scores = {}
    for person in RING_PEOPLE:
        ring = read_ring(shared, person)
        pieces = shuffled(ring, np.random.default_rng(0))
        logger = quantised(downsampled(ring.accel, ACCEL_HZ // WRIST_HZ), 1 / 32)
        for name, target, recording, signals in (
            ("accelerometer and microphone", 95, ring, ring.signals()),
            ("cut to 2–10 s and shuffled, joins scored too", 88, pieces, pieces.signals()),
            ("at 100 Hz and 1/32 g", 85, ring, as_signals(logger, WRIST_HZ, Role.ACCEL, "g")),
            ("accelerometer alone", None, ring, ring.signals(mic=False)),
            ("microphone alone", None, ring, ring.signals(accel=False)),
        ):
            margin_s = JOIN_S if recording is ring else 0.0
            found = (auto(signals, held_out_network(person)), shino(signals))
            scores.setdefault((name, target), []).append(
                [percent_right(recording, spans, margin_s) for spans in found if spans is not None]
            )
    for (name, target), by_person in scores.items():
        ours, *theirs = np.transpose(by_person)
        yield Row(
            data=f"`ring`, {name}; {len(ours)} people, each left out",
            simulated=False,
            measure="Time right, %: mean (range)",
            result=f"{ours.mean():.1f} ({ours.min():.1f} to {ours.max():.1f})",
            shino=f"{np.mean(theirs):.1f}" if theirs else "",
            target=f"≥ {target}" if target else "",
            met=ours.mean() >= target if target else None,
        )


def _intensity(shared):
    """Clips abut, so each is measured over its own span rather than over the bout that holds it."""
    clips, found_percent = [], []
    for person in RING_PEOPLE:
        ring = read_ring(shared, person, "ring-intensity")
        evidence = worn_evidence(ring.signals(), network=held_out_network(person))
        found_percent.append(percent_right(ring, bout_spans(evidence, AutoParams())))
        known = [clip for clip in ring.clips if clip["strokes"]]
        measures = evidence.measure(as_spans([(clip["start_s"], clip["end_s"]) for clip in known]))
        clips += [
            (int(person[1:]), clip["strokes"], each.strokes or 0, clip["power_mw"], each.intensity)
            for clip, each in zip(known, measures, strict=True)
        ]
    people, true, counted, power_mw, intensity = np.transpose(clips)
    errors = np.abs(counted - true)
    own = [people == person for person in np.unique(people)]
    within = [spearmanr(intensity[rows], power_mw[rows])[0] for rows in own if rows.sum() > 3]
    results = {
        "Strokes: mean absolute error": f"{errors.mean():.2f}",
        "Strokes within 1 or 10 %, % of clips": f"{100 * np.mean(errors <= np.maximum(1, 0.1 * true)):.0f}",
        "Intensity against power: rank correlation": f"{spearmanr(intensity, power_mw)[0]:.2f}",
        "The same within a person: mean": f"{np.mean(within):.2f}",
    }
    data = f"`ring-intensity`, {len(clips)} clips; the filter bands were chosen on these clips"
    yield from (Row(data=data, simulated=False, measure=name, result=text) for name, text in results.items())
    yield Row(
        data="`ring-intensity`, all clips; each person left out",
        simulated=False,
        measure="Time found, %",
        result=f"{np.mean(found_percent):.1f}",
    )
