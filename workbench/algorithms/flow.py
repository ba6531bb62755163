"""Optical flow in blocks: which way each small square of the picture shifts from one frame to the next."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from workbench.model.signal import Samples

Picture = NDArray[np.uint8]
Times = NDArray[np.float64]

BLOCK = 8  # pixels; also the bytes of a 64-bit word, which makes regrouping them cheap
_BATCH_FRAMES = 16  # share one estimate of the gradients; their mean has a quarter of a frame's grain
_MIN_GRADIENT = 0.5  # grey levels; a flatter block is not scaled up, for it holds nothing to follow


def flow_of(frames: Iterable[tuple[float, Picture]]) -> Iterator[tuple[Times, Samples]]:
    """In batches: n + 1 rising times, and the (n, 2, blocks) shifts between the frames at those times."""
    times_s: list[float] = []
    pictures: list[Picture] = []
    for time_s, picture in frames:
        if times_s and time_s <= times_s[-1]:
            continue
        times_s.append(time_s)
        pictures.append(_sized(picture, pictures[0]) if pictures else picture)
        if len(pictures) > _BATCH_FRAMES:
            yield np.array(times_s), _block_flow(np.array(pictures))
            del times_s[:-1], pictures[:-1]
    if len(pictures) > 1:
        yield np.array(times_s), _block_flow(np.array(pictures))


def _sized(picture: Picture, like: Picture) -> Picture:
    """A stream may change its size midway."""
    if picture.shape == like.shape:
        return picture
    import cv2

    return np.asarray(cv2.resize(picture, like.shape[::-1], interpolation=cv2.INTER_AREA), np.uint8)


def _block_flow(pictures: Picture) -> Samples:
    """As in Lucas and Kanade's method, a block's change is projected on its gradients.

    These are made orthonormal, so a shift is in grey levels and grain weighs alike in every block. They are
    also orthogonal to the block's brightness and contrast, so a change of exposure is no shift.
    """
    if any(extra := [-size % BLOCK for size in pictures.shape[1:]]):
        pictures = np.pad(pictures, [(0, 0), *((0, each) for each in extra)], mode="edge")
    rows, columns = (size // BLOCK for size in pictures.shape[1:])
    words = pictures.view(np.uint64).reshape(-1, rows, BLOCK, columns).transpose(1, 3, 0, 2)
    blocks = words.copy().view(np.uint8).reshape(rows * columns, -1, BLOCK**2).astype(np.float32)
    mean = np.full(len(pictures), 1 / len(pictures), np.float32) @ blocks
    down, across = (np.asarray(np.gradient(mean.reshape(-1, BLOCK, BLOCK), axis=axis)) for axis in (1, 2))
    basis: list[Samples] = []
    for image in (mean, across.reshape(mean.shape), down.reshape(mean.shape)):
        vector = image - image.mean(axis=1, keepdims=True)
        for earlier in basis:
            vector -= earlier * _dot(vector, earlier)
        basis.append(vector / np.sqrt(np.maximum(_dot(vector, vector), _MIN_GRADIENT**2)))
    places = blocks @ np.stack(basis[1:], axis=-1)
    return np.diff(places.transpose(1, 2, 0), axis=0)


def _dot(a: Samples, b: Samples) -> Samples:
    return np.asarray(np.einsum("ij,ij->i", a, b)[:, None], np.float32)
