import json

import av
import numpy as np
import pytest

from tests.io.video.numbered import number_in, write_numbered
from tests.support.filmed import film, filmed_session, irregular_spans
from tests.support.sessions import write_session
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.source import Clock


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
        return code or 0, *capsys.readouterr()

    return run


def clocks_of(path):
    with Session.open(path, read_only=True) as session:
        return [source.clock for source in session.document.videos]


def test_sync_applies_only_on_request_and_only_what_it_can_trust(tmp_path, run):
    spans = irregular_spans(150)
    videos = [
        film(tmp_path / "bed.mp4", 120, left=spans, start_s=21.3),
        film(tmp_path / "other.mp4", 60, left=irregular_spans(60, seed=5)),
        film(tmp_path / "lost.mp4", 2),
    ]
    path = filmed_session(tmp_path / "a.h5", videos, 150, spans)
    videos[2].unlink()
    code, out, warnings = run("sync", path, "--json")
    rig, bed, other, lost = json.loads(out)["sources"]
    assert (code, rig["status"], bed["name"]) == (0, "reference", "bed.mp4")
    assert bed["offset_s"] == pytest.approx(21.3, abs=0.1)
    assert bed["confidence"] >= 0.5 > max(other["confidence"], lost["confidence"])
    assert "other.mp4 keeps its clock" in warnings
    assert "not there" in lost["message"]
    assert clocks_of(path) == [Clock()] * 3
    run("sync", path, "--apply")
    assert clocks_of(path) == [Clock(bed["offset_s"], bed["drift_ppm"]), Clock(), Clock()]


def test_sync_finds_the_clocks_of_the_simulated_bed(shared, tmp_path, run):
    folder = shared / "data" / "bed-simulated" / "bed1"
    run(
        "import",
        *(folder / name for name in ("piezo.edf", "wrist.csv.gz", "camera.mp4")),
        "-o",
        tmp_path / "a.h5",
    )
    truth = json.loads((folder / "clocks.json").read_text())
    rows = json.loads(run("sync", tmp_path / "a.h5", "--json")[1])["sources"][1:]
    found, ends_s = {row["name"].split(".")[0]: row for row in rows}, np.array([0.0, 900.0])
    for name, clock in truth.items():
        placed_s = Clock(found[name]["offset_s"], found[name]["drift_ppm"]).to_session(ends_s)
        assert placed_s == pytest.approx(Clock(**clock).to_session(ends_s), abs=0.1)


def test_motion_writes_the_stretches_in_a_region(tmp_path, run):
    video = film(tmp_path / "cam.mp4", 12, left=[(2, 4)], right=[(7, 9)])
    assert run("motion", video, "--region", "0.5,0,1,1", "-o", tmp_path / "motion.csv")[0] == 0
    _, row = (tmp_path / "motion.csv").read_text().splitlines()
    assert [float(cell) for cell in row.split(",")[:2]] == pytest.approx([7, 9], abs=0.3)
    code, _, message = run("motion", video, "--camera", "door")
    assert (code, "The cameras are: cam" in message) == (2, True)


def test_a_clip_shows_the_right_frames_above_the_traces(tmp_path, run):
    video = write_numbered(tmp_path / "cam.mp4", np.arange(200) / 25)
    path = filmed_session(tmp_path / "a.h5", [video], spans=[(4, 5)])
    assert (
        run("clip", path, "--start", 4, "--end", 4.4, "--context", 0.2, "-o", tmp_path / "clip.mp4")[0] == 0
    )
    with av.open(str(tmp_path / "clip.mp4")) as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    assert [number_in(frame[:540]) for frame in frames] == [95 + n * 25 // 30 for n in range(24)]
    is_trace = frames[0][570:620, 130:].mean(axis=2) < 150
    assert is_trace.any(axis=0).sum() > 600


@pytest.mark.parametrize(
    ("start_s", "out", "reason"),
    [(1, "cam.mp4", "never replaced"), (500, "c.mp4", "cannot run"), (1, "c.txt", ".mp4")],
)
def test_an_impossible_clip_is_refused_and_nothing_is_written(tmp_path, run, start_s, out, reason):
    path = filmed_session(tmp_path / "a.h5", [film(tmp_path / "cam.mp4", 2)])
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    code, _, message = run("clip", path, "--start", start_s, "--end", start_s + 1, "-o", tmp_path / out)
    assert (code, reason in message) == (2, True)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_a_clip_draws_japanese_names(tmp_path, run):
    # A font without the letters would draw the same boxes for both names.
    labels = []
    for name in ("左手", "右足"):
        path = write_session(tmp_path / f"{name}.h5", {name: (np.sin(np.arange(300) / 9), Role.ACCEL)})
        assert run("clip", path, "--start", 1, "--end", 1.1, "--context", 0, "-o", tmp_path / "c.mp4")[0] == 0
        with av.open(str(tmp_path / "c.mp4")) as container:
            labels.append(next(container.decode(video=0)).to_ndarray(format="gray")[:, :130].astype(int))
    assert (np.abs(labels[0] - labels[1]) > 80).sum() > 20
