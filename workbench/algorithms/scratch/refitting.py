"""Refitting a shipped network to a lab's own nights, and the small form in which a profile keeps it."""

import base64
import binascii
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import moving_mean
from workbench.algorithms.scratch.network import Network
from workbench.algorithms.scratch.profile import FittedNetwork, Sensors
from workbench.algorithms.scratch.training import Batch, train
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, covered_s
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Samples

FRAME_HZ = 10  # of both networks
# Raise it whenever a feature changes its meaning, so that no profile's network is fed what it never saw.
FEATURES_VERSION = 1
_CROP_FRAMES, _CROPS = 320, 8
_EDGE_FRAMES = 32  # a crop's ends see the crop beside it, so they count for less
_EPOCHS, _STEPS = 60, (40, 1500)  # passes over the movement, within these numbers of steps
_LEARNING_RATE = 2e-3
_NOISE = 0.06  # added to each feature of a crop, so that a few hours are not learnt by heart
_ERROR_EMPHASIS = 10.0  # how much more often a crop is drawn where the shipped network is wrong
_KEPT_OF_CHANGE = 0.85  # going only this far from the shipped weights keeps more of what they knew
_LEVELS = 127


@dataclass(frozen=True, eq=False)
class Stretch:
    """The features of some movement."""

    start_s: float  # of the first frame's middle
    features: NDArray[np.float16]

    def share_in(self, spans: Spans) -> Samples:
        """Of each frame."""
        middles_s = self.start_s + np.arange(len(self.features))[:, None] / FRAME_HZ
        return (covered_s(middles_s + np.array([-0.5, 0.5]) / FRAME_HZ, spans) * FRAME_HZ).astype(np.float32)


def sample_stretches(found: Iterable[tuple[float, Samples]], known: Spans, most_frames: int) -> list[Stretch]:
    """Those that reach into the known time; a random choice of them if they hold too many frames."""
    rng, kept, n_frames = np.random.default_rng(0), {}, 0
    for start_s, features in found:
        if covered_s(np.array([[start_s, start_s + len(features) / FRAME_HZ]]), known)[0] > 0:
            kept[rng.random()] = Stretch(start_s, features.astype(np.float16))
            n_frames += len(features)
        while n_frames > most_frames and len(kept) > 1:
            n_frames -= len(kept.pop(max(kept)).features)
    return list(kept.values())


def refitted(
    network: Network, nights: Sequence[tuple[Sequence[Stretch], Spans, Spans]], progress: Progress = SILENT
) -> Network:
    """Each night gives its stretches, its scratching, and the time in which that is known."""
    rows = [
        (each.features, each.share_in(truth), weights)
        for stretches, truth, known in nights
        for each in stretches
        if (weights := each.share_in(known)).any()
    ]
    if not rows:
        return network
    errors = np.concatenate(
        [abs(network.chances(f.astype(np.float32)) - labels) * weights for f, labels, weights in rows]
    )
    half = _CROP_FRAMES // 2
    features, labels, known = (np.concatenate(column) for column in zip(*rows, strict=True))
    interest = np.cumsum(known + _ERROR_EMPHASIS * moving_mean(errors, 5 * FRAME_HZ), dtype=np.float64)
    features, labels, known = (
        np.pad(features, ((half, half), (0, 0)), "edge"),
        np.pad(labels, half),
        np.pad(known, half),
    )
    taper = np.minimum(np.arange(_CROP_FRAMES), np.arange(_CROP_FRAMES)[::-1]).clip(0, _EDGE_FRAMES)
    taper = (taper / taper.sum() / _CROPS).astype(np.float32)
    rng = np.random.default_rng(0)

    def next_batch() -> Batch:
        frames = np.searchsorted(interest, rng.random(_CROPS) * interest[-1])[:, None] + np.arange(
            _CROP_FRAMES
        )
        noisy = features[frames] + _NOISE * rng.standard_normal((_CROPS, 1, features.shape[1]), np.float32)
        return noisy.reshape(frames.size, -1), labels[frames].ravel(), (known[frames] * taper).ravel()

    steps = int(np.clip(_EPOCHS * known.sum() / (_CROPS * _CROP_FRAMES), *_STEPS))
    fitted = train(
        deepcopy(network),
        next_batch,
        steps,
        learning_rate=_LEARNING_RATE,
        decay=0,
        orthogonal=True,
        progress=progress,
    )
    layers = (
        old + _KEPT_OF_CHANGE * (new - old) for old, new in zip(network.layers, fitted.layers, strict=True)
    )
    return Network(tuple(layers), network.dilations)


def packed(network: Network, sensors: Sensors) -> FittedNetwork:
    """Each layer as a float32 scale for each column, then its weights as one byte each."""
    data = b""
    for layer in network.layers:
        scales = (np.abs(layer).max(axis=0) / _LEVELS + 1e-12).astype("<f4")
        data += scales.tobytes() + np.rint(layer / scales).astype(np.int8).tobytes()
    return FittedNetwork(
        sensors=sensors,
        features_version=FEATURES_VERSION,
        shapes=tuple((len(layer), layer.shape[1]) for layer in network.layers),
        dilations=network.dilations,
        weights=base64.b64encode(data).decode(),
    )


def unpacked(fitted: FittedNetwork, shipped: Network) -> Network:
    """It must be built like the shipped network that it is to stand in for."""
    shapes = tuple(layer.shape for layer in shipped.layers)
    if (fitted.features_version, fitted.shapes, fitted.dilations) != (
        FEATURES_VERSION,
        shapes,
        shipped.dilations,
    ):
        raise InputError("the profile's network was fitted by another version of the program. Tune it again.")
    try:
        data = base64.b64decode(fitted.weights, validate=True)
    except (binascii.Error, ValueError):
        data = b""
    layers, at = [], 0
    if len(data) == sum(columns * (4 + rows) for rows, columns in shapes):
        for rows, columns in shapes:
            scales = np.frombuffer(data, "<f4", columns, at)
            if (abs(scales) < 1).all():  # no trained weight comes near `_LEVELS`, and NaN fails too
                layers.append(
                    np.frombuffer(data, np.int8, rows * columns, at + 4 * columns).reshape(rows, columns)
                    * scales
                )
            at += columns * (4 + rows)
    if len(layers) < len(shapes):
        raise InputError("the profile's network is damaged. Use another copy, or tune it again.")
    return Network(tuple(layers), shipped.dilations)
