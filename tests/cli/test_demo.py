import shutil

import av
import numpy as np
import pytest

from workbench.algorithms.simulation import camera
from workbench.algorithms.simulation.scenes import simulate_protocol
from workbench.analysis import demo
from workbench.analysis.comparison.tracks import compare_tracks
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.errors import CancelledError
from workbench.model.progress import Progress
from workbench.model.track_edits import rename_track


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return demo.make_demo(tmp_path_factory.mktemp("demo") / "new folder")


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made.parent, tmp_path / "copy")


def test_the_demo_is_the_papers_experiment_ready_to_score(made):
    assert sorted(path.name for path in made.parent.iterdir()) == ["demo.h5", "demo.mp4"]
    with Session.open(made, read_only=True) as session:
        document = session.document
    assert document.simulated
    roles = {channel.role for channel in document.channels.values()}
    assert roles == {"piezo_hl", "piezo_hr", "piezo_fl", "piezo_fr", "ppg", "mic", "gyro", "accel", "strain"}
    assert (document.result.name, document.reference.name) == ("auto", "camera")
    assert document.reference.source_id == document.videos[0].id
    assert document.filmed[0] == pytest.approx(document.extent_s, abs=0.1)
    comparison = compare_tracks(document, "auto", "camera")
    assert (comparison.matched, comparison.extra) == (35, 0)
    with av.open(str(made.with_suffix(".mp4"))) as video:
        assert next(video.decode(video=0)).width == camera.WIDTH


def test_the_filmed_hand_strokes_the_cheek_during_a_bout_and_not_after():
    protocol = simulate_protocol()
    start_s, end_s = protocol.spans("scratch")[0]
    times_s, cheek = [], []
    for time_s, picture in camera.film(protocol.script):
        if time_s > end_s + 3.5:
            break
        times_s.append(time_s)
        cheek.append(picture[100:150, 180:215].mean())
    times_s, cheek = np.array(times_s), np.array(cheek)
    strokes = cheek[(times_s >= start_s) & (times_s < end_s)]
    assert np.argmax(np.abs(np.fft.rfft(strokes - strokes.mean()))) == pytest.approx(20, abs=1)
    assert np.ptp(cheek[times_s > end_s + 1]) == 0


def test_headless_prints_the_table_and_saves_a_picture(folder, qt, capsys):
    assert main(["demo", "--headless", "--out", str(folder)]) == 0
    out = capsys.readouterr().out
    assert "(simulated)" in out
    assert "RMSE" in out
    assert (folder / "demo.png").read_bytes().startswith(b"\x89PNG")
    assert demo.make_demo(folder) == folder / "demo.h5"


def test_an_edited_or_open_demo_and_other_files_are_kept(folder, monkeypatch):
    def build(path, scene, progress):
        path.touch()
        path.with_suffix(".mp4").touch()

    monkeypatch.setattr(demo, "_build", build)
    with Session.open(folder / "demo.h5") as session:
        assert demo.make_demo(folder).name == "demo2.h5"
        session.apply(rename_track(session.document, "auto", "mine"))
    scored = (folder / "demo.h5").read_bytes()
    (folder / "demo3.mp4").write_text("somebody's film")
    assert demo.make_demo(folder).name == "demo4.h5"
    assert (folder / "demo.h5").read_bytes() == scored
    assert (folder / "demo3.mp4").read_text() == "somebody's film"


def test_cancelling_leaves_nothing(tmp_path):
    with pytest.raises(CancelledError):
        demo.make_demo(tmp_path, Progress(is_cancelled=lambda: True))
    assert not list(tmp_path.iterdir())


def test_a_file_is_no_folder(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert main(["demo", "--headless", "--out", str(tmp_path / "taken")]) == 2
    assert "Name a folder" in capsys.readouterr().err
