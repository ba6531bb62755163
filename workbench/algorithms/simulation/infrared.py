"""A sleeper under a blanket, as a cheap infrared camera records them.

No limb is seen: scratching only shifts a patch of the blanket's folds by a pixel or two. Around it is all
that is not scratching: grain, breathing, steps of exposure and a burnt-in clock.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.simulation.body import body_at
from workbench.algorithms.simulation.script import Script
from workbench.model.segments import SCRATCH

Plane = NDArray[np.float32]

_SITES = {"head": 0.22, "trunk": 0.45, "leg": 0.72}  # shares of the width; the head is on the left
_GRAINS = 4  # pictures of noise, each cut at a random place: drawing new noise would cost most of the time


@dataclass(frozen=True, kw_only=True)
class InfraredCamera:
    """Lengths are shares of the picture's width, and brightnesses are grey levels."""

    width: int = 640
    rate_hz: float = 15.0
    folds: float = 6.0  # the contrast of the blanket
    grain: float = 3.0
    stroke: float = 0.004  # how far a typical stroke moves the blanket
    patch: float = 0.03  # the radius of what it moves
    breath: float = 0.002
    exposure_every_s: float = 70.0


def film_infrared(
    script: Script, camera: InfraredCamera, seed: int = 0
) -> Iterator[tuple[float, NDArray[np.uint8]]]:
    """Each frame with its time."""
    rng = np.random.default_rng((seed, 3))
    width, height = camera.width, camera.width * 9 // 16
    down, across = np.mgrid[:height, :width].astype(np.float32)

    def bell(x: float, y: float, x_radius: float, y_radius: float) -> Plane:
        distance = ((across / width - x) / x_radius) ** 2 + ((down - y * height) / width / y_radius) ** 2
        return np.exp(-np.minimum(distance, 50) / 2)  # subnormal numbers are very slow

    sleeper, chest = bell(0.52, 0.5, 0.24, 0.1), bell(0.38, 0.5, 0.08, 0.07)
    folds = cv2.GaussianBlur(rng.standard_normal((height, width), np.float32), (0, 0), width / 200)
    scene = 35 + 85 * sleeper + 50 * bell(0.15, 0.5, 0.04, 0.04)
    scene += folds * (camera.folds / folds.std()) * (0.3 + sleeper)
    grains = camera.grain * rng.standard_normal((_GRAINS, 2 * height, 2 * width), np.float32)
    times_s = np.arange(int(script.duration_s * camera.rate_hz)) / camera.rate_hz
    body = body_at(script, times_s)
    bouts = [action for action in script.actions if action.label == SCRATCH]
    # Each bout's patch is set up halfway through the rest before it, while it does not move.
    ends_s = np.array([(a.end_s + b.start_s) / 2 for a, b in pairwise(bouts)])
    patch, along, current, gain = np.zeros_like(scene), np.zeros(2), -1, 1.0
    for row, time_s in enumerate(times_s.tolist()):
        if bouts and current != (current := int(np.searchsorted(ends_s, time_s))):
            x, y = _SITES[bouts[current].site] + rng.uniform(-0.05, 0.05), rng.uniform(0.38, 0.62)
            patch, angle = bell(x, y, camera.patch, camera.patch), rng.uniform(0, 2 * np.pi)
            along = camera.stroke * width * bouts[current].strength * np.array([np.cos(angle), np.sin(angle)])
        if rng.random() < 1 / (camera.exposure_every_s * camera.rate_hz):
            gain = rng.uniform(0.8, 1.2)
        travel = along * (body.stroke[row] + 2 * body.reach[row])
        shift = width * (0.1 * body.x_m[row] + 0.003 * body.stir[row])
        from_x = cv2.scaleAdd(sleeper, width * 0.02 * body.sitting[row], across)
        from_y = cv2.scaleAdd(
            chest, camera.breath * width * body.chest[row], cv2.scaleAdd(sleeper, shift, down)
        )
        from_x, from_y = cv2.scaleAdd(patch, travel[0], from_x), cv2.scaleAdd(patch, travel[1], from_y)
        moved = cv2.remap(scene, from_x, from_y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        grain, top, left = rng.integers((_GRAINS, height, width))
        noise = grains[grain, top : top + height, left : left + width]
        picture = np.asarray(cv2.addWeighted(moved, gain, noise, 1.0, 0.0, dtype=cv2.CV_8U), np.uint8)
        minutes, seconds = divmod(int(time_s), 60)
        stamp = f"SIMULATED {minutes:02d}:{seconds:02d}"
        cv2.putText(
            picture, stamp, (width // 50, height // 12), cv2.FONT_HERSHEY_SIMPLEX, width / 1100, (240,)
        )
        yield time_s, picture
