"""Fit the mat's posture model: `python -m benchmarks.fitting.posture`."""

import json
from pathlib import Path

import numpy as np
from scipy.ndimage import affine_transform
from sklearn.linear_model import LogisticRegression

from benchmarks.sleep_data import read_postures
from workbench.algorithms.posture.labels import LEFT, POSTURES, RIGHT, SUPINE
from workbench.algorithms.posture.mat import RESOURCE, PostureModel, pictures_of

ROOT = Path(__file__).resolve().parents[2]
CREDIT = (
    "Fitted on the pressure maps of Baran Pouyan, Birjandtalab, Heydarzadeh, Nourani and Ostadabbas "
    "(IEEE BHI 2017; PhysioNet), under Open Data Commons Attribution 1.0."
)
MIRROR_IMAGE = {SUPINE: SUPINE, LEFT: RIGHT, RIGHT: LEFT}
VARIANTS, COMPONENTS = 10, 16


def examples(recordings):
    """Whose each picture is, its posture, and the pictures: mirrored, and as other builds would lie."""
    rng = np.random.default_rng(0)
    people, labels, frames = [], [], []
    for person, posture, recorded in recordings:
        for _ in range(VARIANTS):
            frame = np.median(recorded[rng.choice(len(recorded), 3)], axis=0)
            angle, middle = rng.normal(0, 0.05), np.array(frame.shape) / 2
            matrix = np.array([[1, angle], [-angle, 1]]) * np.exp(rng.normal(0, 0.06, 2))
            frame = affine_transform(frame, matrix, middle - matrix @ middle + rng.normal(0, 1.5, 2), order=1)
            people += [person] * 2
            labels += [POSTURES.index(posture), POSTURES.index(MIRROR_IMAGE[posture])]
            frames += [frame, frame[:, ::-1]]
    return np.array(people), np.array(labels), pictures_of(np.array(frames))


def fit(labels, pictures):
    linear = LogisticRegression(C=5, max_iter=500).fit(pictures, labels)
    mean = pictures.mean(axis=0)
    components = np.linalg.svd(pictures - mean, full_matrices=False)[2][:COMPONENTS]
    return PostureModel(weights=linear.coef_.T, bias=linear.intercept_, mean=mean, components=components)


def main():
    model = fit(*examples(read_postures(ROOT.parent / "shared"))[1:])
    rounded = {key: values.astype(float).round(4).tolist() for key, values in vars(model).items()}
    text = json.dumps({"credit": CREDIT, "model": rounded}, separators=(",", ":"))
    (ROOT / "workbench" / "resources" / RESOURCE).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
