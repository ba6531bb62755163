"""Fit the sleep model: `python -m benchmarks.fitting.sleep`."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks.sleep_data import read_night, wrist_people
from workbench.algorithms.sleep.activity import wrist_activity
from workbench.algorithms.sleep.scoring import RESOURCE, Epochs, SleepModel
from workbench.model.intervals import as_spans

ROOT = Path(__file__).resolve().parents[2]
CREDIT = (
    "Fitted on the wrist recordings and polysomnography of Borazio, Berlin, Kücükyildiz, Scholl and "
    "Van Laerhoven (ICHI 2014)."
)


def fit(nights):
    """`nights` are (Epochs, truth). Sleep and wake weigh the same, as actigraphy tends to miss wake."""
    table = np.vstack([epochs.features()[truth >= 0] for epochs, truth in nights])
    asleep = np.concatenate([truth[truth >= 0] for _, truth in nights])
    mean, sd = table.mean(axis=0), table.std(axis=0)
    linear = LogisticRegression(C=0.005, class_weight="balanced", solver="newton-cholesky")
    weights = linear.fit((table - mean) / sd, asleep).coef_[0] / sd
    bias = float(linear.intercept_[0] - weights @ mean)
    return SleepModel(weights=weights.round(4).tolist(), bias=round(bias, 4))


def labelled(night, activity):
    epochs = Epochs.of(activity, as_spans([]))
    return epochs, night.truth(len(epochs.present))


def main():
    shared = ROOT.parent / "shared"
    recorded = (read_night(shared, person) for person in wrist_people(shared))
    nights = [labelled(night, wrist_activity(night.signals, 1.0)) for night in recorded]
    stored = {"credit": CREDIT, "model": asdict(fit(nights))}
    text = json.dumps(stored, ensure_ascii=False, separators=(",", ":"))
    (ROOT / "workbench" / "resources" / RESOURCE).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
