"""Brightness and contrast, for dim infrared pictures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LIMIT = 100
_STEPS_TO_DOUBLE = 40


@dataclass(frozen=True)
class Tone:
    """Both run from -LIMIT to LIMIT. Brightness is a gamma, so it lifts shadows without clipping."""

    brightness: int = 0
    contrast: int = 0

    @classmethod
    def suiting(cls, picture: NDArray[np.uint8]) -> "Tone":
        """The tone that brings a picture's shadows and highlights to either side of middle grey."""
        low, high = np.clip(np.quantile(picture[::4, ::4], (0.02, 0.98)), 0.5, 254) / 255
        steps = np.arange(-LIMIT, LIMIT + 1)
        gammas = 2 ** (-steps / _STEPS_TO_DOUBLE)
        best = np.argmin(np.abs(low**gammas + high**gammas - 1))
        spread = max(high ** gammas[best] - low ** gammas[best], 0.01)
        return cls(int(steps[best]), int(np.clip(_STEPS_TO_DOUBLE * np.log2(0.8 / spread), 0, LIMIT)))

    def apply(self, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
        if self == Tone():
            return picture
        import cv2

        levels = np.linspace(0, 1, 256) ** 2 ** (-self.brightness / _STEPS_TO_DOUBLE)
        levels = (levels - 0.5) * 2 ** (self.contrast / _STEPS_TO_DOUBLE) + 0.5
        return np.asarray(cv2.LUT(picture, np.rint(levels.clip(0, 1) * 255).astype(np.uint8)))
