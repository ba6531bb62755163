"""Refit the worn sensors' network: `python -m benchmarks.fitting.worn`.

It writes workbench/resources/worn_network.json, fitted on everyone, and one network for each fold in
benchmarks/fitting/held_out/, which the accuracy table uses on the people whom that fold left out.
The real tremor is never fitted on.
"""

from copy import deepcopy
from pathlib import Path

import click
import numpy as np
from scipy.special import expit

from benchmarks.fitting.training import averaged, new_network, to_json
from benchmarks.fitting.worn_examples import (
    UNLABELLED,
    fault_examples,
    mixed_examples,
    read_night,
    ring_examples,
    simulated_examples,
    wearer_examples,
    wrist_examples,
)
from benchmarks.worn_data import FOLDS, HELD_OUT, RING_PEOPLE, SIMULATED_WEARERS, WRIST_PEOPLE, nights_beside
from workbench.algorithms.scratch.training import train
from workbench.algorithms.scratch.worn.evidence import RESOURCE

PROJECT = Path(__file__).resolve().parents[2]
CREDIT = [
    "A. Padmanabha, S. Choudhary, C. Majidi, Z. Erickson, 'A multimodal sensing ring for quantification of "
    "scratch intensity', Communications Medicine, 2023. Data under the MIT licence, (c) 2023 Robotic "
    "Caregiving and Human Interaction Lab.",
    "M. Borazio, E. Berlin, N. Kücükyildiz, P. M. Scholl, K. Van Laerhoven, 'Towards a benchmark for "
    "wearable sleep analysis with inertial wrist-worn sensing units', ICHI 2014.",
]
WIDTH = 40
DILATIONS = (1, 2, 4, 8, 16, 4)
STEPS, FURTHER_STEPS, FURTHER_FITS = 3500, 1200, 3
CROPS = {
    UNLABELLED: 3,  # first in each batch
    "mixed": 8,
    "ring accel": 6,
    "ring mic": 2,
    "scene accel": 5,
    "wearers": 1,
    "scene motion": 3,
    "scene sound": 2,
    "faults": 1,
}
CROP_FRAMES = 128
NOISE = 0.15
# The odds of scratching in an unlabelled night against those in the labelled examples.
UNLABELLED_ODDS = 0.03


def fit(examples, seed=0):
    rng = np.random.default_rng(seed)
    groups = {
        group: [
            np.concatenate([getattr(e, part) for e in examples if e.group == group])
            for part in ("features", "labels")
        ]
        for group in CROPS
    }
    n_features = examples[0].features.shape[1]
    # The ends of a crop see the crop beside it, so they count for less.
    edge = np.minimum(np.arange(CROP_FRAMES), np.arange(CROP_FRAMES)[::-1]).clip(0, 12)
    weights = np.tile(edge / edge.sum() / sum(CROPS.values()), sum(CROPS.values())).astype(np.float32)

    network = new_network(rng, n_features, WIDTH, DILATIONS)
    unlabelled = slice(CROPS[UNLABELLED] * CROP_FRAMES)

    def next_batch():
        crops = [
            (features[first : first + CROP_FRAMES], labels[first : first + CROP_FRAMES])
            for group, (features, labels) in groups.items()
            for first in rng.integers(0, len(labels) - CROP_FRAMES, CROPS[group])
        ]
        features = np.array([features for features, _ in crops], np.float32)
        # Another wearer or device shifts each feature a little, for the whole of a bout.
        features += NOISE * rng.standard_normal((len(crops), 1, n_features), np.float32)
        features, labels = features.reshape(-1, n_features), np.concatenate([labels for _, labels in crops])
        # Positive-unlabelled learning: a night's movement counts as scratching only as far as the network,
        # against those odds, already holds it to be.
        log_odds = network.log_odds(features[unlabelled]) + np.log(UNLABELLED_ODDS)
        labels[unlabelled] = expit(log_odds)
        return features, np.nan_to_num(labels), weights * np.isfinite(labels)

    train(network, next_batch, STEPS, learning_rate=6e-3, decay=0.1, orthogonal=True)
    fits = [
        train(deepcopy(network), next_batch, FURTHER_STEPS, learning_rate=3e-3, decay=0.1, orthogonal=True)
        for _ in range(FURTHER_FITS)
    ]
    return averaged(fits)


def write(network, path, people):
    path.parent.mkdir(exist_ok=True)
    about = {"refit": "python -m benchmarks.fitting.worn", "credit": CREDIT, "fitted_on": people}
    path.write_text(to_json(network, **about), "utf-8")


@click.command()
@click.option("--shared", type=click.Path(exists=True, path_type=Path), default=PROJECT.parent / "shared")
def main(shared):
    examples = [example for person in RING_PEOPLE for example in ring_examples(shared, person)]
    nights = {person: read_night(shared, person) for person in WRIST_PEOPLE}
    examples += [example for person in WRIST_PEOPLE for example in wrist_examples(person, *nights[person])]
    for person in RING_PEOPLE:
        examples += mixed_examples(shared, person, [nights[each] for each in nights_beside(person)])
    examples += [example for wearer in SIMULATED_WEARERS for example in wearer_examples(shared, wearer)]
    examples += [*simulated_examples(), *fault_examples()]
    fits = {HELD_OUT / f"worn_{index}.json": fold for index, fold in enumerate(FOLDS)}
    for path, left_out in {PROJECT / "workbench" / "resources" / RESOURCE: (), **fits}.items():
        kept = [example for example in examples if example.person not in left_out]
        write(fit(kept), path, sorted({*RING_PEOPLE, *WRIST_PEOPLE, *SIMULATED_WEARERS} - set(left_out)))
        click.echo(f"Wrote {path.name}")


if __name__ == "__main__":
    main()
