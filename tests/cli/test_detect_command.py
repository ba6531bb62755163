import csv
import json
import re
import shutil

import numpy as np
import pytest

from tests.support.sessions import write_session
from workbench.algorithms.scratch.profile import Profile
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.comparison.tracks import compare_spans
from workbench.analysis.scratch.detection import detect, stored_faults
from workbench.analysis.scratch.shino import SHINO
from workbench.analysis.simulated import add_simulation
from workbench.analysis.tuning.profiles import write_profile
from workbench.cli import main
from workbench.io.store.session import Session, new_session
from workbench.model.channel import Role
from workbench.model.errors import CancelledError
from workbench.model.progress import Progress
from workbench.model.source import Clock
from workbench.model.track_edits import rename_track, set_clocks, sign_off
from workbench.model.version import __version__

NIGHT = simulate_night(5, duration_s=200, rate_hz=100, mean_rest_s=6)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("detect") / "night.h5"
    with new_session(path) as writer:
        add_simulation(
            writer, NIGHT, ["e_hl", "e_hr", "e_fl", "e_fr", "accel_x", "accel_y", "accel_z", "ppg"]
        )
    return path


@pytest.fixture
def night(original, tmp_path):
    return shutil.copy(original, tmp_path / "night.h5")


def run(*words):
    return main(["detect", *map(str, words)])


def stored(path):
    with Session.open(path, read_only=True) as session:
        return session.document


def test_a_run_makes_one_track_with_its_record_and_score(night, tmp_path):
    assert run(night, "-o", tmp_path / "bouts.csv", "--sensitivity", 0.55) == 0
    document = stored(night)
    (track,) = document.tracks.values()
    assert compare_spans(track.scratch_spans, NIGHT.spans("scratch"), [(0, 200)]).f1 > 0.97
    assert (track.name, track.run["method"], track.run["version"]) == ("auto", "auto", __version__)
    assert track.run["parameters"]["sensitivity"] == 0.55
    assert len(track.run["channels"]) == 7
    score = document.series[track.run["score"]]
    assert score.values[round((track.scratch_spans[0].mean() - score.start_s) * score.rate_hz)] > 0.9
    with (tmp_path / "bouts.csv").open(encoding="utf-8") as file:
        first = next(csv.DictReader(file))
    assert all(first[key] for key in ("confidence", "strokes", "rate_hz", "intensity", "site"))


def test_a_rerun_replaces_only_what_nobody_has_touched(night, capsys):
    assert run(night, "--channel", "e_hl", "--track", "mine") == 0
    assert run(night, "--channel", "e_hr", "--track", "mine") == 0
    assert [track.run["channels"] for track in stored(night).tracks.values()] == [["e_hr"]]
    with Session.open(night) as session:
        session.apply(sign_off(session.document, "mine", "A. Scorer"))
    assert run(night, "--channel", "e_fl", "--track", "mine") == 0
    assert list(stored(night).tracks) == ["mine", "mine 2"]
    assert "kept as 'mine 2'" in capsys.readouterr().err


def test_a_renamed_track_keeps_its_score(night):
    with Session.open(night) as session:
        session.apply(detect(session, channels=["e_hl"], track="a").edit(session.document))
        session.apply(rename_track(session.document, "a", "b"))
        first = session.document.series["a score"]
        session.apply(detect(session, channels=["e_fl"], track="a").edit(session.document))
        assert session.document.series[session.document.tracks["b"].run["score"]] == first


def test_shino_says_which_channel_it_read_and_takes_a_profile(night, tmp_path, capsys):
    assert run(night, "--method", "shino") == 0
    assert "Method shino read e_hl." in capsys.readouterr().out
    write_profile(
        Profile(name="ward", method="shino", params={"q_s": 0.05, "factor": 4}), tmp_path / "ward.json"
    )
    assert run(night, "--profile", tmp_path / "ward.json", "--factor", 3, "--channel", "e_fl", "--json") == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["track"], facts["parameters"]["q_s"], facts["parameters"]["factor"]) == (
        "shino e_fl",
        0.05,
        3,
    )
    assert stored(night).tracks["shino e_fl"].run["profile"]["name"] == "ward"


def test_shino_prefers_the_papers_axes(tmp_path):
    wave = np.sin(np.arange(500.0))
    roles = {
        "strain": Role.STRAIN,
        "AccX": Role.ACCEL,
        "AccZ": Role.ACCEL,
        "gyro_x": Role.GYRO,
        "gyro_y": Role.GYRO,
    }
    for count, expected in ((5, "gyro_y"), (3, "AccZ"), (1, "strain")):
        channels = {name: (wave, role) for name, role in list(roles.items())[:count]}
        assert SHINO.channels(stored(write_session(tmp_path / f"{count}.h5", channels))) == (expected,)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--channel", "nose"), "no channel named 'nose'"),
        (("--channel", "ppg"), "cannot read 'ppg'"),
        (("--sensitivity", "2"), "from 0 to 1"),
        (("--q", "0.1"), "no setting 'q_s'"),
        (("--track", " "), "needs a name"),
        (("--method", "shino", "--channel", "e_hl", "--channel", "e_hr"), "reads one channel"),
    ],
)
def test_bad_requests_change_nothing(night, capsys, words, message):
    assert run(night, *words) == 2
    assert message in capsys.readouterr().err
    assert not stored(night).tracks


def test_faults_are_told_kept_and_follow_the_clock(tmp_path, capsys):
    values = NIGHT.piezos[0].read(0, 20_000).astype(float)
    values[5000:6000] = np.nan
    path = write_session(tmp_path / "gap.h5", {"e_hl": (values, Role.PIEZO_HL)})
    assert run(path) == 0
    assert "'e_hl' has no readings for 10.0 s, first at 50.0 s" in capsys.readouterr().err
    with Session.open(path) as session:
        session.apply(set_clocks(session.document, {next(iter(session.document.sources)): Clock(7.0)}))
        (gap,) = stored_faults(session.document, session.document.tracks["auto"])
    assert (gap.kind, gap.start_s, gap.end_s) == (
        "gap",
        pytest.approx(57, abs=0.05),
        pytest.approx(67, abs=0.05),
    )


@pytest.mark.parametrize("method", ["auto", "shino"])
def test_detection_can_be_cancelled(night, method):
    with Session.open(night) as session, pytest.raises(CancelledError):
        detect(session, method=method, progress=Progress(is_cancelled=lambda: True))


def test_a_wrist_with_a_wrong_clock_leaves_the_beds_bouts_alone(shared, tmp_path, capsys):
    folder = shared / "data" / "bed-simulated" / "bed1"
    assert run(folder / "piezo.edf", "--json") == 0
    alone = json.loads(capsys.readouterr().out)
    assert run(folder / "piezo.edf", folder / "wrist.csv.gz", "--json") == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["tst_s"] == pytest.approx(alone["tst_s"], abs=0.01)
    assert "Sync the sources" in printed.err


def test_the_help_states_each_methods_defaults_and_choices(capsys):
    assert main(["detect", "--help"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "--method [auto|shino]" in said
    assert re.search(r"--min-duration FLOAT auto: Shortest bout, in s\..*?\[default: 0\.8]", said)
    assert re.search(r"--baseline-start \[quiet\|first] shino: .*?\[default: quiet]", said)


def test_the_verdict_reaches_the_terminal_the_report_and_the_studys_table(tmp_path, capsys):
    (folder := tmp_path / "study").mkdir()
    for name, lost in (("whole", slice(0)), ("torn", slice(3000, 9000))):
        values = NIGHT.piezos[0].read(0, 20_000).astype(float)
        values[lost] = np.nan
        assert run(write_session(folder / f"{name}.h5", {"e_hl": (values, Role.PIEZO_HL)})) == 0
    said, doubt = capsys.readouterr(), "Doubtful: no sensor could be read for 1 min"
    assert (said.out.count("Familiar"), said.err.count(doubt)) == (1, 1)
    assert main(["report", str(folder / "torn.h5"), "-o", str(tmp_path / "torn.html")]) == 0
    assert doubt in (tmp_path / "torn.html").read_text("utf-8")
    assert main(["batch", str(folder), "-o", str(tmp_path / "out"), "--jobs", "1"]) == 0
    with (tmp_path / "out" / "nights.csv").open(encoding="utf-8-sig") as file:
        concerns = {row["night"]: row["verdict_concerns"] for row in csv.DictReader(file)}
    assert concerns == {"torn": "no signal", "whole": "none"}
