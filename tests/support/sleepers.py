"""A simulated film or mat whose heartbeat and breathing are known, and simulated beds as sessions."""

import numpy as np

from tests.support.sessions import write_session
from workbench.io.store.session import new_session
from workbench.model.channel import Role
from workbench.model.signal import Signal


def _cycle_times(per_min, duration_s, spread, rng):
    count = int(duration_s * per_min / 60 * 1.3) + 4
    return np.cumsum(60 / per_min * np.exp(spread * rng.standard_normal(count))) - 60 / per_min * 1.4


def film(heart_bpm=70, breaths_per_min=15, *, burst_hz=6.0, duration_s=150, rate_hz=50.0, depth=lambda t: 1):
    """(values, beats_s, breaths_s). Breathing is 30 times the heartbeat, and has harmonics of its own.

    With `burst_hz` 0, each beat is one smooth swell. Otherwise it is two bursts, as the valves open and shut.
    """
    rng = np.random.default_rng(heart_bpm * 100 + breaths_per_min)
    t = np.arange(round(duration_s * rate_hz)) / rate_hz
    beats_s = _cycle_times(heart_bpm, duration_s, 0.025, rng)
    breaths_s = _cycle_times(breaths_per_min, duration_s, 0.04, rng)
    phase = 2 * np.pi * np.interp(t, breaths_s, np.arange(len(breaths_s)))
    heart, pace = np.zeros_like(t), (60 / heart_bpm) ** 0.5
    for beat_s in beats_s:
        near = slice(*np.searchsorted(t, [beat_s - 1, beat_s + 1.5]))
        after_s = t[near] - beat_s
        if not burst_hz:
            heart[near] += np.exp(-0.5 * (after_s / (0.14 * pace)) ** 2)
        for delay_s, size in ((0, 1), (0.33 * pace, 0.5)) if burst_hz else ():
            cycles = (after_s - delay_s) * burst_hz
            heart[near] += size * np.exp(-0.5 * (cycles / 0.45) ** 2) * np.cos(2 * np.pi * cycles)
    breathing = 30 * depth(t) * (np.cos(phase) + 0.2 * np.cos(2 * phase) + 0.05 * np.cos(3 * phase))
    values = 1000 + heart * (1 + 0.2 * np.sin(phase)) + breathing + 0.1 * rng.standard_normal(len(t))
    return values, *(times[(times >= 0) & (times < duration_s)] for times in (beats_s, breaths_s))


def as_signal(values, role=Role.BED, rate_hz=50.0, **fields):
    return Signal.from_array(values, rate_hz, role=role, **fields)


def samples(signal):
    return signal.read(0, signal.n_samples)


def write_bed(path, simulation, change=lambda name, values: values):
    """The simulation's piezos as a session; `change` may spoil them."""
    piezos = simulation.piezos
    channels = {each.name: (change(each.name, samples(each)), each.role) for each in piezos}
    return write_session(path, channels, rate_hz=piezos[0].rate_hz)


def write_sheet(path, sheet):
    with new_session(path) as writer:
        source = writer.add_source(name="sheet.csv", kind="signals")
        sink = writer.add_channel(source.id, name="sheet", role=Role.MAT, unit="", grid=sheet.grid)
        sink.append(samples(sheet))
        sink.finish(sheet.rate_hz)
    return path
