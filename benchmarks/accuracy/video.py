"""The motion scan and automatic sync on infrared video."""

import csv
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np

from benchmarks.accuracy.rows import Row
from benchmarks.accuracy.sync import error_ms, filmed_session, sync_row
from workbench.algorithms.simulation.infrared import InfraredCamera, film_infrared
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.algorithms.sync.fitting import Fit
from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import DEFAULTS
from workbench.analysis.sync import estimate_sync
from workbench.analysis.video.motion import measure_motion, motion_spans
from workbench.io.store.session import Session
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s
from workbench.model.segments import SCRATCH
from workbench.model.source import Clock

MIN_SCRATCHING, MAX_STILLNESS, MAX_TIME_RATIO = 0.99, 0.10, 1.5
DURATION_S = 480
SHARES = {SCRATCH: 8.0, "turnover": 1.0, "movement": 1.0}
# Seed, camera and the encoder's CRF. The method was shaped on the shared file and on seeds below 5.
CLEAR = (
    (300, InfraredCamera(), 23),
    (301, InfraredCamera(width=480, rate_hz=25, stroke=0.005, breath=0.003), 22),
    (302, InfraredCamera(width=400, rate_hz=10, stroke=0.006, folds=9, grain=4, exposure_every_s=25), 24),
)
FAINT = (
    (310, InfraredCamera(width=480, stroke=0.003), 26),
    (311, InfraredCamera(width=400, folds=4, rate_hz=12), 27),
    (312, InfraredCamera(width=320, grain=5), 28),
)


@dataclass(frozen=True)
class Measured:
    kept_s: np.ndarray  # scratching, then stillness
    all_s: np.ndarray
    fit: Fit
    error_ms: float


def rows(shared: Path) -> Iterable[Row]:
    folder = shared / "data" / "bed-simulated" / "infrared"
    with (folder / "truth.csv").open(encoding="utf-8") as file:
        truth = [(float(row["start_s"]), float(row["end_s"]), row["label"]) for row in csv.DictReader(file)]
    with open_inputs([folder / "piezo.edf", folder / "camera.mp4"], DEFAULTS) as session:
        bouts = as_spans([row[:2] for row in truth if row[2] == SCRATCH])
        measured = _measured(session, bouts, as_spans([row[:2] for row in truth]), Clock())
        yield from _rows("infrared; used in development", [measured])
        yield _speed(session, folder / "camera.mp4")


def own_rows() -> Iterable[Row]:
    yield from _rows("Infrared, 3 new beds and cameras", [_simulated(*each) for each in CLEAR])
    yield from _rows("Fainter and more compressed, 3 new beds", [_simulated(*each) for each in FAINT], False)


def _simulated(seed: int, camera: InfraredCamera, crf: int) -> Measured:
    night = simulate_night(seed, duration_s=DURATION_S, rate_hz=100, mean_rest_s=25, shares=SHARES)
    frames = film_infrared(night.script, camera, seed)
    with tempfile.TemporaryDirectory() as folder:
        path, truth = filmed_session(Path(folder), night, frames, Clock(seed % 7 + 3.3), camera.rate_hz, crf)
        with Session.open(path) as session:
            return _measured(session, night.spans(SCRATCH), night.truth.spans, truth)


def _measured(session: Session, bouts: Spans, movements: Spans, truth: Clock) -> Measured:
    (source,) = session.document.videos
    assert source.video
    kept = truth.to_session(source.clock.to_own(motion_spans(measure_motion(session).lanes)))
    filmed = truth.to_session(as_spans((0, source.video.duration_s)))
    kinds = intersect(bouts, filmed), subtract(filmed, movements)
    fit = estimate_sync(session).fits[source.id]
    return Measured(
        np.array([total_s(intersect(kept, kind)) for kind in kinds]),
        np.array([total_s(kind) for kind in kinds]),
        fit,
        error_ms(fit, truth, source.video.duration_s),
    )


def _rows(data: str, found: list[Measured], has_targets: bool = True) -> Iterator[Row]:
    shares = np.array([each.kept_s / each.all_s for each in found])
    for column, name, target, met in (
        (0, "Scratching", f"≥ {MIN_SCRATCHING * 100:g}", shares[:, 0].min() >= MIN_SCRATCHING),
        (1, "Stillness", f"≤ {MAX_STILLNESS * 100:g}", shares[:, 1].max() <= MAX_STILLNESS),
    ):
        yield Row(
            data=data,
            simulated=True,
            measure=f"{name} kept by the motion scan, %",
            result=", ".join(f"{share * 100:.1f}" for share in shares[:, column]),
            target=target * has_targets,
            met=bool(met) if has_targets else None,
        )
    yield sync_row(data, [each.error_ms for each in found])
    drifting = sum(each.fit.verdict == "good" and each.fit.clock.drift_ppm != 0 for each in found)
    yield Row(
        data=data,
        simulated=True,
        measure="Drifts offered where there is none",
        result=f"{drifting} of {len(found)}",
        target="0",
        met=not drifting,
    )


def _speed(session: Session, video: Path) -> Row:
    def decode() -> None:
        with av.open(str(video)) as container:
            for _ in container.decode(video=0):
                pass

    times_s = []
    for work in (decode, lambda: measure_motion(session)) * 3:
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    ratio = float(np.median(np.divide(times_s[1::2], times_s[::2])))
    return Row(
        data="infrared",
        simulated=True,
        measure="Processor time of the scan, over a bare PyAV decode's",
        result=f"{ratio:.2f}",
        target=f"≤ {MAX_TIME_RATIO}",
        met=ratio <= MAX_TIME_RATIO,
    )
