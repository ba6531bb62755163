"""Short simulated nights with a truth track, for tuning."""

import numpy as np

from tests.support.sessions import track_of, write_session
from workbench.algorithms.simulation.scenes import simulate_night


def write_scored_night(path, seed, *, pads_s=(0.0, 0.0), tracks=None, channel="gyro_y", duration_s=200):
    """The scorer starts and ends each bout `pads_s` outside the strokes. `tracks` makes others of them."""
    night = simulate_night(seed, duration_s=duration_s, rate_hz=100, mean_rest_s=6, shares={"scratch": 1})
    signal = night.signals[channel]
    step = round(signal.rate_hz / 100)
    values = signal.read(0, signal.n_samples)[::step].round(5)
    spans = (night.spans("scratch") + np.array([-pads_s[0], pads_s[1]])).tolist()
    made = tracks(spans) if tracks else [track_of("camera", spans, origin="imported")]
    return write_session(path, {channel: (values, signal.role)}, made, rate_hz=100)
