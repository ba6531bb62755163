"""The small convolutional network that turns features into the log-odds of scratching."""

import json
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from workbench.model.signal import Samples


@dataclass(frozen=True, eq=False)
class Network:
    """Layers are matrices whose last row is the bias. Each but the first and last looks at three frames,
    its dilation apart, and adds what it finds to what came before."""

    layers: tuple[Samples, ...]
    dilations: tuple[int, ...]

    @classmethod
    def from_json(cls, text: str) -> "Network":
        stored = json.loads(text)
        layers = (np.array(layer, np.float32) / stored["divisor"] for layer in stored["layers"])
        return cls(tuple(layers), tuple(stored["dilations"]))

    @property
    def reach_frames(self) -> int:
        return sum(self.dilations)

    def log_odds(self, features: Samples) -> Samples:
        """One value for each row of (frames, features)."""
        first, *middle, last = self.layers
        state = np.maximum(features @ first[:-1] + first[-1], 0)
        for layer, dilation in zip(middle, self.dilations, strict=True):
            state += np.maximum(neighbours(state, dilation) @ layer[:-1] + layer[-1], 0)
        return (state @ last[:-1] + last[-1])[:, 0]

    def chances(self, features: Samples) -> Samples:
        return np.float32(0.5) * (1 + np.tanh(self.log_odds(features) / 2, dtype=np.float32))


def neighbours(state: Samples, dilation: int) -> Samples:
    """Each row beside the rows `dilation` before and after it; zeros beyond the ends."""
    rows = np.zeros((len(state), 3, state.shape[1]), state.dtype)
    rows[dilation:, 0] = state[:-dilation]
    rows[:, 1] = state
    rows[:-dilation, 2] = state[dilation:]
    return rows.reshape(len(state), -1)


@cache
def shipped_network(resource: str) -> Network:
    return Network.from_json(resources.files("workbench.resources").joinpath(resource).read_text("utf-8"))
