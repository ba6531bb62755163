"""Posture by time: on the mat with each person left out of the fit in turn, and on simulated beds."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.accuracy.rows import Row
from benchmarks.fitting.posture import examples, fit
from benchmarks.sleep_data import read_postures
from workbench.algorithms.movement.finding import read_movements
from workbench.algorithms.movement.labels import P_RL
from workbench.algorithms.posture.labels import LEFT, POSTURES, RIGHT, SUPINE, UNKNOWN
from workbench.algorithms.posture.legs import leg_postures
from workbench.algorithms.posture.mat import mat_postures
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.model.channel import Role
from workbench.model.intervals import as_spans, intersect, total_s
from workbench.model.segments import Segments
from workbench.model.signal import Signal

UNSEEN = range(940, 950)
MATS = {
    "": lambda frames: frames,
    ", with a quarter of the cells": lambda frames: frames[:, ::2, ::2],
    ", laid the other way round": lambda frames: frames[:, ::-1, ::-1],
}
PARTS = {
    "the chest": np.s_[:, 8:24, 8:24],
    "the trunk": np.s_[:, 6:38, 8:24],
    "the legs": np.s_[:, 32:, 6:26],
}


def rows(shared: Path) -> Iterable[Row]:
    recordings = read_postures(shared)
    people, labels, pictures = examples(recordings)
    models = {each: fit(labels[people != each], pictures[people != each]) for each in set(people)}
    data = "`pressure-mat`, 9 people, each left out in turn"

    def shares(change):
        return _shares(
            (mat_postures(_mat(change(frames)), model=models[person]), {posture: [(0, len(frames))]})
            for person, posture, frames in recordings
        )

    for name, change in MATS.items():
        right, unknown = shares(change)
        yield Row(
            data=f"The same{name}" if name else data,
            simulated=False,
            measure="Posture right / unknown, % of the time",
            result=f"{right:.1f} / {unknown:.1f}",
            target="" if name else "≥ 95",
            met=None if name else right >= 95,
        )
    yield Row(
        data=f"The same, cut to {', '.join(PARTS)}",
        simulated=False,
        measure="Posture unknown, % of the time",
        result=", ".join(
            f"{shares(lambda frames, part=part: frames[part])[1]:.0f}" for part in PARTS.values()
        ),
    )


def own_rows() -> Iterable[Row]:
    right, unknown = _shares(map(_bed, UNSEEN))
    yield Row(
        data="10 unseen mixed beds, from the legs",
        simulated=True,
        measure="Posture right / unknown, % of the time lying",
        result=f"{right:.1f} / {unknown:.1f}",
    )


def _mat(frames):
    return Signal.from_array(frames.reshape(len(frames), -1), 1, role=Role.MAT, grid=frames.shape[1:])


def _bed(seed):
    night = simulate_night(seed, duration_s=1800, rate_hz=100)
    moved = read_movements(night.piezos)
    across = next(lane for lane in moved.lanes if lane.name == P_RL)
    truth = {posture: [] for posture in POSTURES}
    actions = night.script.actions
    for action, until_s in zip(actions, [*(each.start_s for each in actions[1:]), 1800], strict=True):
        if action.after.in_bed and not action.after.sitting:
            truth[(LEFT, SUPINE, RIGHT)[round(action.after.roll) + 1]].append((action.end_s, until_s))
    return leg_postures(Segments.of(moved.segments), across, as_spans([0, 1800])), truth


def _shares(cases):
    times_s = np.zeros(3)
    for found, truth in cases:
        for posture, spans in truth.items():
            times_s += [
                total_s(
                    intersect(spans, [(each.start_s, each.end_s) for each in found if each.label in labels])
                )
                for labels in ([posture], [UNKNOWN], [*POSTURES, UNKNOWN])
            ]
    return 100 * times_s[:2] / times_s[2]
