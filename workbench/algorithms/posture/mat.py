"""Posture from a pressure mat under the whole body: a linear model on centred, smoothed frames."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.posture.labels import LEFT, POSTURES, RIGHT, SUPINE, UNKNOWN
from workbench.algorithms.sliding import median, quantile, running
from workbench.model.intervals import true_runs
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment
from workbench.model.signal import Samples, Signal

RESOURCE = "posture_model.json"
# Where a picture is sampled, from the centre of pressure, in shares of the mat's length and width.
_ALONG, _ACROSS = np.linspace(-0.44, 0.56, 24), np.linspace(-0.47, 0.47, 12)
_BLUR_ALONG, _BLUR_ACROSS = 0.025, 0.05  # about 4 cm: the limbs stay, a person's build goes
_BEDDING = 0.25  # of the body's usual pressure, after the square root; the mattress spreads as much
# A mat under the whole body is about twice as long as wide. With fewer cells a leg is under one wide.
_LEAST_ASPECT, _LEAST_CELLS = 1.5, (16, 8)
_MOST_MISFIT = 0.34  # lying people whom the model had not seen stayed below this
_LEAST_CHANCE = 0.5
_EMPTY = 0.2  # of the usual load
_STEADY_FRAMES = 5
_READ_VALUES = 1 << 20
_EXCERPTS = 200

TOO_SMALL = (
    "The sheet has {rows} × {columns} cells, too small to show the posture. That needs a mat under the "
    "whole body, at least 16 × 8 cells and half as long again as wide."
)
NO_BODY = (
    "The mat's frames do not look like a whole lying body, so the posture is unknown. Check that the mat "
    "reaches from head to feet, and that its rows and columns are not swapped."
)
ROTATED = (
    "The head does not lie at the mat's first row, so the frames were rotated by {degrees}°. If the mat "
    "counts its cells in mirror image, left and right are swapped: check one posture."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PostureModel:
    weights: Samples  # (picture, POSTURES)
    bias: Samples
    mean: Samples  # of the pictures of lying people
    components: Samples  # (n, picture): the principal ways in which they differ

    def chances(self, pictures: Samples) -> Samples:
        odds = np.exp(pictures @ self.weights + self.bias)
        return odds / odds.sum(axis=1, keepdims=True)

    def misfit(self, pictures: Samples) -> Samples:
        """How much of each picture is unlike any lying body, from 0 to about 1."""
        centred = pictures - self.mean
        return np.linalg.norm(centred - centred @ self.components.T @ self.components, axis=1)


@cache
def shipped_model() -> PostureModel:
    stored = json.loads(resources.files("workbench.resources").joinpath(RESOURCE).read_text("utf-8"))
    return PostureModel(**{key: np.array(values, np.float32) for key, values in stored["model"].items()})


def pictures_of(frames: Samples) -> Samples:
    """(frames, rows, columns), head first, to unit vectors. Gain, offset and place on the mat drop out."""
    flat = np.nan_to_num(frames.reshape(len(frames), -1))
    ordered = np.sort(flat, axis=1)
    floor, usual, top = (ordered[:, [round(share * (flat.shape[1] - 1))]] for share in (0.1, 0.95, 0.995))
    pressure = np.sqrt(flat.clip(floor, top) - floor)
    pressure = np.maximum(pressure - _BEDDING * np.sqrt(usual - floor), 0).reshape(frames.shape)
    weight = pressure**2
    along = _sampler(weight.sum(axis=2), _ALONG, _BLUR_ALONG)
    across = _sampler(weight.sum(axis=1), _ACROSS, _BLUR_ACROSS)
    pictures = (along @ pressure @ across.transpose(0, 2, 1)).reshape(len(frames), -1)
    return pictures / np.maximum(np.linalg.norm(pictures, axis=1, keepdims=True), 1e-20)


def _sampler(profile: Samples, offsets: NDArray[np.float64], blur: float) -> Samples:
    """(frames, offsets, cells): Gaussian weights about each frame's centre."""
    places = (np.arange(profile.shape[1]) + 0.5) / profile.shape[1]
    centres = profile @ places / np.maximum(profile.sum(axis=1), 1e-20)
    distances = (centres[:, None, None] + offsets[:, None] - places).astype(np.float32)
    return np.exp(-0.5 * np.minimum((distances / blur) ** 2, 60))


def mat_postures(
    mat: Signal, *, mirrored: bool = False, model: PostureModel | None = None, progress: Progress = SILENT
) -> list[Segment]:
    """Rows run from head to foot, and columns from the sleeper's left to their right unless `mirrored`."""
    assert mat.grid
    short, long = sorted(mat.grid)
    if long < _LEAST_ASPECT * short or long < _LEAST_CELLS[0] or short < _LEAST_CELLS[1]:
        progress.warn(TOO_SMALL.format(rows=mat.grid[0], columns=mat.grid[1]))
        return [Segment(mat.start_s, mat.end_s, UNKNOWN)]
    model = model or shipped_model()
    quarters, usual_load = _survey(mat, model)
    if quarters is None:
        progress.warn(NO_BODY)
        return [Segment(mat.start_s, mat.end_s, UNKNOWN)]
    if quarters:
        progress.warn(ROTATED.format(degrees=90 * quarters))
    step = max(round(mat.rate_hz), 1)  # about a frame a second
    blocks = []
    for frames in _steady_frames(mat, step, progress):
        pictures = pictures_of(np.rot90(frames, quarters, axes=(1, 2)))
        lying = (model.misfit(pictures) < _MOST_MISFIT) & (_loads(frames) > _EMPTY * usual_load)
        blocks.append(model.chances(pictures) * lying[:, None])
    chances = np.array([running(median, column, _STEADY_FRAMES) for column in np.concatenate(blocks).T])
    labels = [*((SUPINE, RIGHT, LEFT) if mirrored else POSTURES), UNKNOWN]
    surest = chances.max(axis=0)
    chosen = np.where(surest > _LEAST_CHANCE, chances.argmax(axis=0), len(POSTURES))
    return [
        Segment(
            round(mat.start_s + first * step / mat.rate_hz, 6),
            round(min(mat.start_s + stop * step / mat.rate_hz, mat.end_s), 6),
            label,
            confidence=None if label == UNKNOWN else round(float(surest[first:stop].mean()), 2),
        )
        for index, label in enumerate(labels)
        for first, stop in true_runs(chosen == index).tolist()
    ]


def _loads(frames: Samples) -> Samples:
    flat = np.nan_to_num(frames.reshape(len(frames), -1))
    return flat.mean(axis=1) - quantile(flat, 0.1)


def _survey(mat: Signal, model: PostureModel) -> tuple[int | None, float]:
    """The quarter turns that bring the head to the first row, if any shows a body; and that body's load."""
    assert mat.grid
    indices = np.unique(np.linspace(0, mat.n_samples - 1, _EXCERPTS).astype(int)).tolist()
    frames = np.concatenate([mat.read(index, index + 1) for index in indices]).reshape(-1, *mat.grid)
    loads = _loads(frames)
    loaded = loads > _EMPTY * quantile(loads, 0.95)
    if not loaded.any():
        return None, 0.0
    misfits = {
        quarters: float(median(model.misfit(pictures_of(np.rot90(frames[loaded], quarters, axes=(1, 2))))))
        for quarters in ((0, 2) if mat.grid[0] > mat.grid[1] else (1, 3))
    }
    best = min(misfits, key=misfits.__getitem__)
    return best if misfits[best] < _MOST_MISFIT else None, float(median(loads[loaded]))


def _steady_frames(mat: Signal, step: int, progress: Progress) -> Iterator[Samples]:
    """Every step-th frame, in blocks. Each cell is the median of three frames, which drops a garbled one."""
    assert mat.grid
    size = max(_READ_VALUES // (mat.grid[0] * mat.grid[1] * step), 8) * step
    for first in range(0, mat.n_samples, size):
        progress.update(first / mat.n_samples, "Reading the mat")
        stop = min(first + size, mat.n_samples)
        frames = mat.read(first - step, stop + step)[::step].reshape(-1, *mat.grid)
        before, now, after = frames[:-2], frames[1:-1], frames[2:]
        middle = np.clip(now, np.minimum(before, after), np.maximum(before, after))
        yield np.where(np.isnan(middle), now, middle)
