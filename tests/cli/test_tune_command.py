import json

import pytest

from tests.support.scored_nights import write_scored_night
from workbench.cli import main
from workbench.io.store.session import Session


def run(*words):
    return main([str(word) for word in words])


@pytest.fixture
def nights(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_PROFILES", str(tmp_path / "profiles"))
    return [write_scored_night(tmp_path / f"night{seed}.h5", seed, pads_s=(0.7, 1.0)) for seed in (1, 2)]


def test_a_saved_profile_is_used_by_detect_and_recorded_with_the_run(nights, capsys):
    before = nights[0].read_bytes()
    assert run("tune", *nights, "--name", "ward 3", "--json") == 0
    fitted = json.loads(capsys.readouterr().out)
    assert [row["left_out"] for row in fitted["rows"]] == ["night1", "night2", "All"]
    assert fitted["rows"][-1]["f1_tuned"] > fitted["rows"][-1]["f1_default"] + 0.03
    assert nights[0].read_bytes() == before
    assert run("detect", nights[0], "--profile", "ward 3") == 0
    with Session.open(nights[0]) as session:
        recorded = session.document.tracks["auto"].run
    assert (recorded["profile"]["name"], recorded["parameters"]) == ("ward 3", fitted["parameters"])
    assert run("tune", *nights, "--name", "Ward 3") == 2
    assert "--force" in capsys.readouterr().err


def test_the_shino_sweep_is_drawn_and_its_profile_written_to_a_file(nights, tmp_path, capsys):
    out, figure = tmp_path / "lab.json", tmp_path / "sweep.svg"
    assert run("tune", nights[0], "--method", "shino", "-o", out, "--figure", figure) == 0
    assert "stretches left out of the fit" in capsys.readouterr().out
    assert "Step 3" in figure.read_text("utf-8")
    assert not (tmp_path / "profiles").exists()
    assert run("detect", nights[1], "--profile", out, "--json") == 0
    assert json.loads(capsys.readouterr().out)["method"] == "shino"


@pytest.mark.parametrize(
    "words",
    [(), ("--name", " "), ("-o", "p.json", "--figure", "f.bmp"), ("-o", "p.json", "--reference", "none")],
)
def test_a_refusal_writes_nothing(nights, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert run("tune", *nights, *words) == 2
    assert sorted(tmp_path.iterdir()) == nights
