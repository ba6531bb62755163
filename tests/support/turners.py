"""Sessions of simulated sleepers who turn and get up."""

from dataclasses import replace

import numpy as np

from workbench.algorithms.simulation.bed import LEG_NAMES, Bed, piezo_signals
from workbench.algorithms.simulation.scenes import Simulation
from workbench.algorithms.simulation.script import Director
from workbench.analysis.simulated import add_simulation
from workbench.io.store.session import new_session
from workbench.model.track import Track
from workbench.model.track_edits import add_track

STEPS = (
    (40, "turnover_right", {"x_m": 0.2}),
    (100, "turnover_left", {"x_m": 0.0}),
    (160, "sit_up", {"sitting": 1}),
    (170, "bed_exit", {"in_bed": 0}),
    (200, "bed_entry", {"in_bed": 1}),
    (212, "lie_down", {"sitting": 0}),
)


def write_turner(path, *, seed=0, duration_s=300, names=LEG_NAMES, steps=STEPS, bed=None, truth=True):
    director, bed = Director(np.random.default_rng(seed)), bed or Bed()
    for at_s, label, change in steps:
        director.rest(at_s - director.now_s)
        director.act(label, 3, replace(director.posture, **change), strength=1.0)
    script = director.finish(duration_s, 60, 15)
    signals = {signal.name: signal for signal in piezo_signals(script, bed, 50, seed)}
    simulation = Simulation(signals=signals, script=script, bed=bed)
    with new_session(path) as writer:
        add_simulation(writer, simulation, names)
        if truth:
            writer.apply(add_track(writer.document, Track(name="truth", segments=simulation.truth)))
    return path
