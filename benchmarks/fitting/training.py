"""A new `Network`, and its file."""

import json
from dataclasses import replace

import numpy as np

from workbench.algorithms.scratch.network import Network

_DIVISOR = 4096


def new_network(rng, n_features, width, dilations):
    shapes = [(n_features, width), *[(3 * width, width)] * len(dilations), (width, 1)]
    layers = [np.vstack([rng.normal(0, 0.6 / np.sqrt(rows), (rows, n)), np.zeros(n)]) for rows, n in shapes]
    return Network(tuple(layer.astype(np.float32) for layer in layers), tuple(dilations))


def to_json(network, **about):
    """What `Network.from_json` reads, after anything else that the file should say, such as credit."""
    layers = [np.rint(layer * _DIVISOR).astype(int).tolist() for layer in network.layers]
    stored = {**about, "dilations": network.dilations, "divisor": _DIVISOR, "layers": layers}
    return json.dumps(stored, ensure_ascii=False, separators=(",", ":")) + "\n"


def averaged(fits):
    """The mean weights of several fits from one start, which depend less on the luck of one."""
    layers = zip(*(each.layers for each in fits), strict=True)
    return replace(fits[0], layers=tuple(np.mean(each, axis=0) for each in layers))
