"""Gradient descent for `Network`. It is so small that numpy fits it in minutes on one core."""

from collections.abc import Callable

import numpy as np

from workbench.algorithms.scratch.network import Network, neighbours
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples

Batch = tuple[Samples, Samples, Samples]  # by frame: features, the share that is scratching, and a weight
_MOMENTUM, _SQUARES = 0.9, 0.99  # Adam's two rates of forgetting
_WARM_UP_STEPS = 100
# Newton-Schulz steps with these coefficients bring every singular value near 1 (Jordan and others' Muon).
_NEWTON_SCHULZ, _NEWTON_STEPS = (3.4445, -4.775, 2.0315), 5
_ADAM_STEP_RMS = 0.3  # what Adam's steps come to, so that one learning rate serves both


def gradients(network: Network, features: Samples, labels: Samples, weights: Samples) -> list[Samples]:
    """Of the weighted cross-entropy, by each layer."""
    first, *middle, last = network.layers
    found = [np.maximum(features @ first[:-1] + first[-1], 0)]
    state, seen = found[0], []
    for layer, dilation in zip(middle, network.dilations, strict=True):
        seen.append(neighbours(state, dilation))
        found.append(np.maximum(seen[-1] @ layer[:-1] + layer[-1], 0))
        state = state + found[-1]
    chance = 1 / (1 + np.exp(-(state @ last[:-1] + last[-1]).clip(-20, 20)))
    error = (chance - labels[:, None]) * weights[:, None]
    ones = np.ones(len(features), features.dtype)
    result = [np.vstack([state.T @ error, ones @ error])]
    back = error * last[:-1].T
    for index in reversed(range(len(middle))):
        dilation = network.dilations[index]
        error = back * (found[index + 1] > 0)
        result.append(np.vstack([seen[index].T @ error, ones @ error]))
        before, here, after = (error @ part.T for part in np.split(middle[index][:-1], 3))
        back += here
        back[:-dilation] += before[dilation:]
        back[dilation:] += after[:-dilation]
    error = back * (found[0] > 0)
    return [np.vstack([features.T @ error, ones @ error]), *result[::-1]]


def train(
    network: Network,
    next_batch: Callable[[], Batch],
    steps: int,
    *,
    learning_rate: float,
    decay: float,
    orthogonal: bool = False,
    progress: Progress = SILENT,
) -> Network:
    """AdamW, warmed up and then cooled along a cosine. It changes the network's layers in place.

    With `orthogonal`, the matrices follow their orthogonalised momentum instead, which needs fewer steps.
    """
    means, squares = ([np.zeros_like(layer) for layer in network.layers] for _ in range(2))
    for step in range(1, steps + 1):
        progress.update(step / steps)
        warmth = min(step / min(_WARM_UP_STEPS, steps / 5), 1)
        rate = float(learning_rate * warmth * (1 + np.cos(np.pi * step / steps)) / 2)
        slopes = gradients(network, *next_batch())
        for layer, slope, mean, square in zip(network.layers, slopes, means, squares, strict=True):
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += (1 - _SQUARES) * (slope * slope - square)
            move = mean / (np.sqrt(square / (1 - _SQUARES**step)) + 1e-8)
            if orthogonal and layer.shape[1] > 1:
                move[:-1] = _orthogonalised(mean[:-1] + (1 - _MOMENTUM) * (slope - mean)[:-1])
            layer -= rate * move
            layer[:-1] *= 1 - rate * decay
    return network


def _orthogonalised(matrix: Samples) -> Samples:
    a, b, c = _NEWTON_SCHULZ
    result = matrix / (np.linalg.norm(matrix) + 1e-20)
    for _ in range(_NEWTON_STEPS):
        gram = result.T @ result
        result = a * result + result @ (b * gram + c * gram @ gram)
    return result * (_ADAM_STEP_RMS * max(matrix.shape) ** 0.5)
