"""Refit the bed sensors' network: `python -m benchmarks.fitting.bed`.

A first network is fitted on our own simulators alone. Copies of it then go on with the shared simulated beds:
all of them for workbench/resources/bed_network.json, and all but a fold for each network in
benchmarks/fitting/held_out/, which the accuracy table uses on the beds that the fold left out.
The hard beds, the whole night and the real beds are never fitted on.
"""

from copy import deepcopy
from pathlib import Path

import click
import numpy as np

from benchmarks.bed_data import BEDS, FOLDS, HELD_OUT
from benchmarks.fitting.bed_examples import BEDROOMS, SIMULATED, examples_of
from benchmarks.fitting.training import averaged, new_network, to_json
from workbench.algorithms.scratch.bed.evidence import RESOURCE
from workbench.algorithms.scratch.bed.features import FEATURES
from workbench.algorithms.scratch.training import train

PROJECT = Path(__file__).resolve().parents[2]
CREDIT = [
    "Fitted on simulated beds only. About half of their bouts, and their typing and tapping, follow finger "
    "motion from A. Padmanabha, S. Choudhary, C. Majidi, Z. Erickson, 'A multimodal sensing ring for "
    "quantification of scratch intensity', Communications Medicine, 2023. Data under the MIT licence, "
    "(c) 2023 Robotic Caregiving and Human Interaction Lab."
]
WIDTH = 32
DILATIONS = (1, 2, 4, 8, 16, 32, 12, 3, 1)
FIRST_STEPS, FURTHER_STEPS = 16_000, 2000
FIRST_CROPS, FURTHER_CROPS = {BEDROOMS: 12, SIMULATED: 1}, {BEDROOMS: 12, SIMULATED: 2, "beds": 12}
FURTHER_FITS = 3
CROP_FRAMES = 320
NOISE = 0.04


def batches(examples, crops, seed=0):
    rng = np.random.default_rng(seed)
    groups = {}
    for group in crops:
        members = [e for e in examples if e.group == group or (group == "beds" and e.group in BEDS)]
        labels = np.concatenate([e.labels for e in members])
        features = np.vstack([e.features for e in members])
        # Long rests teach little, so crops are centred on them less often.
        moving = (features[:, FEATURES.index("strokes")] > 0.7) | (labels > 0)
        interest = np.cumsum(np.where(moving, 4.0, 1.0)[CROP_FRAMES // 2 : -CROP_FRAMES // 2])
        groups[group] = features, labels, interest / interest[-1]
    # The ends of a crop see the crop beside it, so they count for less.
    edge = (np.minimum(np.arange(CROP_FRAMES), np.arange(CROP_FRAMES)[::-1]) - 12).clip(0, 36)
    weights = np.tile(edge / edge.sum() / sum(crops.values()), sum(crops.values())).astype(np.float32)

    def next_batch():
        picked = [
            (features[first : first + CROP_FRAMES], labels[first : first + CROP_FRAMES])
            for group, (features, labels, interest) in groups.items()
            for first in np.searchsorted(interest, rng.random(crops[group]))
        ]
        features = np.array([features for features, _ in picked], np.float32)
        features += NOISE * rng.standard_normal((len(picked), 1, features.shape[2]), np.float32)
        labels = np.concatenate([labels for _, labels in picked], dtype=np.float32)
        return features.reshape(len(labels), -1), np.nan_to_num(labels), weights * np.isfinite(labels)

    return next_batch


def first_fit(examples, steps=FIRST_STEPS):
    network = new_network(np.random.default_rng(0), len(FEATURES), WIDTH, DILATIONS)
    return train(
        network, batches(examples, FIRST_CROPS), steps, learning_rate=6e-3, decay=0.05, orthogonal=True
    )


def further_fit(network, examples, steps=FURTHER_STEPS):
    fits = [
        train(deepcopy(network), next_batch, steps, learning_rate=1.5e-3, decay=0.05, orthogonal=True)
        for next_batch in (batches(examples, FURTHER_CROPS, seed) for seed in range(1, 1 + FURTHER_FITS))
    ]
    return averaged(fits)


def write(network, path, beds):
    path.parent.mkdir(exist_ok=True)
    about = {"refit": "python -m benchmarks.fitting.bed", "credit": CREDIT, "fitted_on": beds}
    path.write_text(to_json(network, **about), "utf-8")


@click.command()
@click.option("--shared", type=click.Path(exists=True, path_type=Path), default=PROJECT.parent / "shared")
def main(shared):
    examples = [example for group in (BEDROOMS, SIMULATED, *BEDS) for example in examples_of(shared, group)]
    first = first_fit(examples)
    fits = {HELD_OUT / f"bed_{index}.json": fold for index, fold in enumerate(FOLDS)}
    for path, left_out in {PROJECT / "workbench" / "resources" / RESOURCE: (), **fits}.items():
        kept = [example for example in examples if example.group not in left_out]
        write(further_fit(first, kept), path, sorted({example.group for example in kept}))
        click.echo(f"Wrote {path.name}")


if __name__ == "__main__":
    main()
