"""A simulated wrist over hours or days, at the lowest rate that sleep is read from."""

from datetime import datetime

import numpy as np

from workbench.io.store.session import new_session
from workbench.model.channel import Role
from workbench.model.signal import Signal
from workbench.model.track_edits import add_track

RATE_HZ = 10
HOUR = 3600
NOON = datetime(2024, 3, 1, 12)
# Of the seconds, the share with movement.
_MOVING = {"up": 0.45, "awake": 0.04, "asleep": 0.0, "off": 0.0}


def wrist(*parts, seed=0):
    """(3, samples) in g, from (state, hours) in turn. A sleeper stirs every twenty minutes."""
    rng = np.random.default_rng(seed)
    seconds = []
    for state, hours in parts:
        moving = rng.random(round(hours * HOUR)) < _MOVING[state]
        moving[600::1200] |= state == "asleep"
        seconds.append(moving)
    turns = np.cumsum(np.concatenate(seconds))
    directions = rng.normal(size=(3, turns[-1] + 1)).astype(np.float32)
    gravity = (directions / np.linalg.norm(directions, axis=0))[:, turns]
    return np.repeat(gravity, RATE_HZ, axis=1).round(2)


def scratched(accel, bouts):
    times_s = np.arange(accel.shape[1]) / RATE_HZ
    accel = accel.copy()
    for start_s, end_s in bouts:
        during = slice(round(start_s * RATE_HZ), round(end_s * RATE_HZ))
        accel[:, during] += 0.4 * np.sin(2 * np.pi * 3 * times_s[during])
    return accel


def axes(accel, rate_hz=RATE_HZ):
    return [Signal.from_array(row, rate_hz, role=Role.ACCEL, unit="g") for row in accel]


def write_wrist(path, accel, tracks=(), *, unit="g", rate_hz=RATE_HZ, start_time=NOON):
    with new_session(path) as writer:
        source = writer.add_source(name="wrist.csv", kind="signals", start_time=start_time)
        for axis, values in zip("xyz", accel, strict=False):
            sink = writer.add_channel(source.id, name=f"accel_{axis}", role=Role.ACCEL, unit=unit)
            sink.append(values)
            sink.finish(rate_hz)
        for track in tracks:
            writer.apply(add_track(writer.document, track))
    return path
