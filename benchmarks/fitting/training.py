"""Gradient descent for `Network`. It is so small that numpy fits it in a minute."""

import json

import numpy as np

from workbench.algorithms.scratch.network import Network, neighbours

_ADAM = (0.9, 0.99)
_DIVISOR = 4096


def new_network(rng, n_features, width, dilations):
    shapes = [(n_features, width), *[(3 * width, width)] * len(dilations), (width, 1)]
    layers = [np.vstack([rng.normal(0, 0.6 / np.sqrt(rows), (rows, n)), np.zeros(n)]) for rows, n in shapes]
    return Network(tuple(layer.astype(np.float32) for layer in layers), tuple(dilations))


def gradients(network, features, labels, weights):
    """Of the weighted cross-entropy, by each layer."""
    first, *middle, last = network.layers
    found = [np.maximum(features @ first[:-1] + first[-1], 0)]
    state, seen = found[0], []
    for layer, dilation in zip(middle, network.dilations, strict=True):
        seen.append(neighbours(state, dilation))
        found.append(np.maximum(seen[-1] @ layer[:-1] + layer[-1], 0))
        state = state + found[-1]
    chance = 1 / (1 + np.exp(-(state @ last[:-1] + last[-1]).clip(-30, 30)))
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


def train(network, next_batch, steps, *, learning_rate, decay):
    """AdamW, warmed up and then cooled along a cosine. Changes the network's layers in place."""
    means, squares = ([np.zeros_like(layer) for layer in network.layers] for _ in range(2))
    for step in range(1, steps + 1):
        rate = float(learning_rate * min(step / 100, 1) * (1 + np.cos(np.pi * step / steps)) / 2)
        slopes = gradients(network, *next_batch())
        for layer, slope, mean, square in zip(network.layers, slopes, means, squares, strict=True):
            mean += (1 - _ADAM[0]) * (slope - mean)
            square += (1 - _ADAM[1]) * (slope * slope - square)
            layer -= rate * mean / (np.sqrt(square / (1 - _ADAM[1] ** step)) + 1e-8)
            layer[:-1] *= 1 - rate * decay
    return network


def to_json(network, **about):
    """What `Network.from_json` reads, after anything else that the file should say, such as credit."""
    layers = [np.rint(layer * _DIVISOR).astype(int).tolist() for layer in network.layers]
    stored = {**about, "dilations": network.dilations, "divisor": _DIVISOR, "layers": layers}
    return json.dumps(stored, ensure_ascii=False, separators=(",", ":")) + "\n"
