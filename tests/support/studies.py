"""Small nights and studies for tests."""

import csv
from dataclasses import replace

import numpy as np

from tests.support.sessions import track_of, write_session
from workbench.model.channel import Role
from workbench.model.segments import Segment, Status
from workbench.model.track import now

RATE_HZ = 50
AWKWARD = ("=1+1", "<b>", "50%_a", "山田 花子", "Żółć Dvořák", "$x_1$ & {a}")


def gyro(bouts, duration_s=120):
    """A faint tremor, with 4 Hz strokes in each bout."""
    times_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
    values = np.random.default_rng(0).normal(0, 0.002, len(times_s)) + 0.01 * np.sin(2 * np.pi * 9 * times_s)
    for start_s, end_s in bouts:
        values += np.sin(2 * np.pi * 4 * times_s) * ((start_s <= times_s) & (times_s < end_s))
    return values.round(3)


def write_night(path, bouts):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = [f"{index / RATE_HZ:.2f},{value}" for index, value in enumerate(gyro(bouts))]
    path.write_text("\n".join(["time_s,gyro_y [deg/s]", *rows, ""]))
    return path


def write_events(path, bouts):
    path.write_text("".join(["start_s,end_s\n", *(f"{start_s},{end_s}\n" for start_s, end_s in bouts)]))
    return path


def write_scored(path, name="auto", more=(), **session):
    """120 s. The camera sees six bouts, 30 s in all; the detector misses one and adds one, 27 s in all."""
    camera = [(10, 14), (25, 31), (40, 45), (55, 58), (70, 77), (90, 95)]
    found = [
        Segment(10, 15, site="head"),
        Segment(26, 31, site="head", flag="weak", note="<b>loud</b>"),
        Segment(40, 45, site="leg"),
        Segment(70, 75),
        Segment(90, 95),
        Segment(105, 107),
    ]
    run = {"method": "shino", "channels": ["gyro_y"], "parameters": {"factor": 2.5}, "version": "0.0.7"}
    tracks = [
        track_of("camera", [Segment(*bout, status=Status.ACCEPTED) for bout in camera]),
        track_of(name, found, origin="detector", run=run),
        *(replace(track, created=now()) for track in more),
    ]
    return write_session(path, {"gyro_y": (gyro(camera), Role.GYRO)}, tracks, RATE_HZ, **session)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_study(folder, nights="abc"):
    """Nights with 10, 20 and 30 s of scratching; the last is a subfolder with a camera."""
    folder.mkdir()
    if "a" in nights:
        write_night(folder / "a.csv", [(20, 30)])
    if "b" in nights:
        write_night(folder / "b.csv", [(20, 30), (50, 60)])
    if "c" in nights:
        write_night(folder / "c" / "wrist.csv", [(20, 30), (50, 70)])
        write_events(folder / "c" / "camera.csv", [(20, 30), (50, 70)])
    return folder


def run_in_this_process(monkeypatch):
    """Spare a test the workers' start and the report's drawing. Returns the names of the nights run."""
    from workbench.study.night import run_night
    from workbench.study.records import Record

    ran = []

    def run(jobs, workers, progress):
        for job in jobs:
            ran.append(job.night)
            yield Record.from_json(run_night(job.as_json(), progress))

    monkeypatch.setattr("workbench.study.local.run_locally", run)
    skip_reports(monkeypatch)
    return ran


def skip_reports(monkeypatch):
    monkeypatch.setattr("workbench.study.outputs.write_report", lambda report, path, progress: path.touch())
