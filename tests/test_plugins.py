"""The manual's plug-ins, laid out as pip would install them, beside some broken ones."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import workbench
from tests.support.plugins import forget_plugins, install, install_example
from workbench.cli import main
from workbench.model.discovery import PluginWarning

DOCS = Path(__file__).resolve().parents[1] / "docs"
ODD = """
from dataclasses import dataclass
from workbench.plugin import Detector, Reader, Segment

@dataclass(frozen=True)
class Clashing:
    track: int = 1
    window: str = "wide"

def echo(recording, given):
    return [Segment(0, given.track, note=given.window)]

CLASHING = Detector(name="clashing", roles=["piezo_hl"], parameters=Clashing, run=echo)
FAILING = Detector(name="failing", roles=["piezo_hl"], run=lambda *_: 1 / 0)
TAKEN = Detector(name="auto", roles=["bed"], run=echo)
NOSY = Reader(name="nosy", recognises=lambda path, head: head[10**9], read=None, order=-1)
"""


@pytest.fixture
def night(tmp_path, monkeypatch):
    """A logger's own file, loud from 20 to 30 s, with its truth."""
    volts = np.random.default_rng(0).normal(0, 0.01, 12_000)
    volts[4000:6000] += np.sin(np.arange(2000) / 200 * 2 * np.pi * 4)
    (tmp_path / "night.our").write_bytes(b"OURS" + (volts * 1000).astype("<i2").tobytes())
    (tmp_path / "camera.csv").write_text("start_s,end_s\n20,30\n")
    monkeypatch.chdir(tmp_path)
    return "night.h5"


@pytest.fixture
def examples(site, night):
    reader = re.search(r"```python\n(.*?)```", (DOCS / "plugins.md").read_text(encoding="utf-8"), re.DOTALL)[
        1
    ]
    (site / "our_logger.py").write_text(reader)
    install(site, "our_logger", {"scratch_workbench.readers": {"ours": "our_logger:READER"}})
    install_example(site)
    assert main(["import", "night.our", "camera.csv", "-o", night]) == 0


def test_the_examples_work_from_the_command_line(examples, night, capsys):
    assert main(["detect", night, "--method", "loudness", "--ratio", "5"]) == 0
    capsys.readouterr()
    assert main(["compare", night, "--sensors", "--json"]) == 0
    rows = {row["track"]: row for row in json.loads(capsys.readouterr().out)["rows"]}
    assert rows["loudness"]["f1"] == rows["Piezo, head left: loudness"]["f1"] == 1
    assert "Piezo, head left: auto" in rows
    assert main(["detect", night, "--method", "loudness", "--ratio", "0"]) == 2
    assert "Give a number from 1 to 1000" in capsys.readouterr().err
    assert main(["detect", night, "--ratio", "5"]) == 2
    assert "Method auto has no setting 'ratio'" in capsys.readouterr().err


def test_the_example_works_from_python_and_its_session_outlasts_it(examples, night, site):
    with workbench.open_session(night) as opened:
        track = opened.detect("loudness", parameters={"ratio": 5})
        assert [(each.start_s, each.end_s) for each in opened.segments(track)] == [(20, 30)]
    shutil.rmtree(site)
    forget_plugins()
    with workbench.open_session(night) as opened:
        assert (opened.summary()["method"], opened.summary()["tst_s"]) == ("loudness", 10)
        with pytest.raises(workbench.InputError, match="There is no method 'loudness'"):
            opened.detect("loudness")


def test_broken_plugins_are_named_and_stop_nothing(examples, night, site, capsys):
    (site / "odd.py").write_text(ODD)
    (site / "quitter.py").write_text("raise SystemExit('no licence')")
    points = {name: f"odd:{name.upper()}" for name in ("clashing", "failing", "taken", "missing")}
    points |= {"quitter": "quitter:DETECTOR", "wrong": "odd:echo"}
    install(
        site, "odd", {"scratch_workbench.detectors": points, "scratch_workbench.readers": {"x": "odd:NOSY"}}
    )
    with pytest.warns(PluginWarning, match="'nosy' is left out .IndexError"):
        workbench.import_files("night.our", "again.h5").close()
    assert main(["compare", night, "--sensors"]) == 0
    printed = capsys.readouterr()
    assert "loudness" in printed.out
    for words in (
        "'auto' is taken",
        "'missing' is left",
        "no licence",
        "not a workbench.plugin",
        "ZeroDivision",
    ):
        assert words in printed.err
    assert main(["detect", night, "--method", "clashing", "--clashing-track", "7", "--window", "slim"]) == 0
    assert main(["detect", night, "--method", "shino", "--window", "2", "--track", "paper"]) == 0
    with workbench.open_session(night) as opened:
        assert [(each.end_s, each.note) for each in opened.segments("clashing")] == [(7, "slim")]
