"""Refit the bed sensors' network: `python -m benchmarks.fitting.bed`.

It writes workbench/resources/bed_network.json, fitted on every bed, and one network for each fold in
benchmarks/fitting/held_out/, which the accuracy table uses on the beds that the fold left out.
The real beds, bed-loadcells and fibre-mat, are never fitted on.
"""

from pathlib import Path

import click
import numpy as np

from benchmarks.bed_data import BEDS, FOLDS, HELD_OUT
from benchmarks.fitting.bed_examples import SCENES, SIMULATED, examples_of
from benchmarks.fitting.training import new_network, to_json, train
from workbench.algorithms.scratch.bed.cues import CUES
from workbench.algorithms.scratch.bed.evidence import RESOURCE

PROJECT = Path(__file__).resolve().parents[2]
CREDIT = [
    "Fitted on simulated beds only. About half of the bouts in seven of them follow finger motion from "
    "A. Padmanabha, S. Choudhary, C. Majidi, Z. Erickson, 'A multimodal sensing ring for quantification of "
    "scratch intensity', Communications Medicine, 2023. Data under the MIT licence, (c) 2023 Robotic "
    "Caregiving and Human Interaction Lab."
]
WIDTH = 24
DILATIONS = (1, 2, 4, 8, 16, 24, 3, 1)
STEPS = 7500
CROPS = {SCENES: 6, SIMULATED: 2, "beds": 7}
CROP_FRAMES = 256
NOISE = 0.06


def fit(examples, seed=0):
    rng = np.random.default_rng(seed)
    groups = {}
    for group in CROPS:
        members = [e for e in examples if e.group == group or (group == "beds" and e.group in BEDS)]
        labels = np.concatenate([e.labels for e in members])
        cues = np.vstack([e.cues for e in members])
        # Long rests teach little and faint bouts most, so crops are centred on them less and more often.
        loud, scratching = cues[:, CUES.index("strokes")] > 0.6, labels > 0
        interest = np.where(scratching & ~loud, 8.0, np.where(loud, 3.0, 1.0))
        interest = np.cumsum(interest[CROP_FRAMES // 2 : -CROP_FRAMES // 2])
        groups[group] = cues, labels, interest / interest[-1]
    # The ends of a crop see the crop beside it, so they count for less.
    edge = (np.minimum(np.arange(CROP_FRAMES), np.arange(CROP_FRAMES)[::-1]) - 8).clip(0, 24)
    weights = np.tile(edge / edge.sum() / sum(CROPS.values()), sum(CROPS.values())).astype(np.float32)

    def next_batch():
        crops = [
            (cues[first : first + CROP_FRAMES], labels[first : first + CROP_FRAMES])
            for group, (cues, labels, interest) in groups.items()
            for first in np.searchsorted(interest, rng.random(CROPS[group]))
        ]
        cues = np.array([cues for cues, _ in crops], np.float32)
        cues += NOISE * rng.standard_normal((len(crops), 1, cues.shape[2]), np.float32)
        labels = np.concatenate([labels for _, labels in crops], dtype=np.float32)
        return cues.reshape(len(labels), -1), np.nan_to_num(labels), weights * np.isfinite(labels)

    network = new_network(rng, examples[0].cues.shape[1], WIDTH, DILATIONS)
    return train(network, next_batch, STEPS, learning_rate=5e-3, decay=0.05)


def write(network, path, beds):
    path.parent.mkdir(exist_ok=True)
    about = {"refit": "python -m benchmarks.fitting.bed", "credit": CREDIT, "fitted_on": beds}
    path.write_text(to_json(network, **about), "utf-8")


@click.command()
@click.option("--shared", type=click.Path(exists=True, path_type=Path), default=PROJECT.parent / "shared")
def main(shared):
    examples = [example for group in (SCENES, SIMULATED, *BEDS) for example in examples_of(shared, group)]
    fits = {HELD_OUT / f"bed_{index}.json": fold for index, fold in enumerate(FOLDS)}
    for path, left_out in {PROJECT / "workbench" / "resources" / RESOURCE: (), **fits}.items():
        kept = [example for example in examples if example.group not in left_out]
        write(fit(kept), path, sorted({example.group for example in kept}))
        click.echo(f"Wrote {path.name}")


if __name__ == "__main__":
    main()
