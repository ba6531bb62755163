import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import workbench
from workbench.algorithms.simulation.scenes import simulate_night

DOCS = Path(__file__).resolve().parents[1] / "docs"


@pytest.fixture
def recordings(tmp_path, monkeypatch):
    night = simulate_night(3, duration_s=120, rate_hz=100, shares={"scratch": 1})
    columns = [np.arange(12_000) / 100, *(piezo.read(0, 12_000) for piezo in night.piezos)]
    header = "time_s," + ",".join(f"{piezo.name} [V]" for piezo in night.piezos)
    np.savetxt(tmp_path / "piezo.csv", np.column_stack(columns), "%.5f", ",", header=header, comments="")
    np.savetxt(
        tmp_path / "camera.csv", night.spans("scratch"), "%.3f", ",", header="start_s,end_s", comments=""
    )
    monkeypatch.chdir(tmp_path)
    return np.column_stack(columns)


def test_the_docs_examples_run_without_qt_and_find_the_scratching(recordings, tmp_path):
    (tmp_path / "nights").mkdir()
    shutil.copy("piezo.csv", "nights/first.csv")
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(encoding="utf-8"), re.DOTALL)
    checks = """
import sys
assert not [name for name in sys.modules if name.startswith(("PySide", "pyqtgraph"))]
assert agreement.f1 > 0.85 and abs(files.rmse_s - agreement.rmse_s) < 0.01
assert row["status"] == "ok" and abs(row["tst_percent"] - agreement.tst_percent) < 0.01
"""
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", "\n".join([*examples, checks])],
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert Path("night.pdf").read_bytes().startswith(b"%PDF")
    assert Path("night.edf").stat().st_size > 90_000


def test_a_channel_reads_back_exactly_between_two_times(recordings):
    with workbench.import_files("piezo.csv", "night.h5", roles={"e_f*": "other"}) as night:
        trace = night.read("e_hr", 10, 10.05)
        assert trace.time_s == pytest.approx([10, 10.01, 10.02, 10.03, 10.04])
        assert trace.values.tolist() == [float(f"{value:.5f}") for value in recordings[1000:1005, 2]]
        assert (len(night.read("e_hr").values), len(night.read("e_hr", 500, 600).values)) == (12_000, 0)
        assert [channel["role"] for channel in night.info()["channels"]][2:] == ["other", "other"]


def test_mistakes_raise_errors_that_name_the_remedy(recordings):
    with workbench.import_files("piezo.csv", "night.h5") as night:
        with pytest.raises(workbench.InputError, match="The channels are: e_hl"):
            night.read("ecg")
        with pytest.raises(workbench.InputError, match=r"Call detect\(\) first"):
            night.segments()
        with pytest.raises(workbench.StorageError, match="open in another"):
            workbench.open_session("night.h5")
    with pytest.raises(workbench.InputError, match="No such option"):
        workbench.run_command("info", "night.h5", "--colour")


def test_the_public_names_are_those_in_the_manual():
    manual = (DOCS / "python.md").read_text(encoding="utf-8")
    methods = [name for name in dir(workbench.Night) if not name.startswith("_")]
    for name in {*workbench.__all__, *methods} - {"__version__"}:
        assert re.search(rf"[`.]{name}\b", manual), name
    assert all(getattr(workbench, name) for name in workbench.__all__)


def test_a_script_corrects_a_night_and_reads_its_figures_without_a_reference(recordings):
    with workbench.import_files("piezo.csv", "night.h5") as night:
        first, second = workbench.Segment(10, 20, measurements={"strokes": 30}), workbench.Segment(50, 54)
        night.add_track("mine", [first, second])
        assert night.set_period(lights_off_s=20, excluded_s=[(100, 120)]) == pytest.approx(80)
        assert night.summary()["tst_percent"] == pytest.approx(5)
        assert night.set_period(lights_off_s=None) == pytest.approx(100)
        night.decide("mine", second.id, "rejected")
        night.edit_segment("mine", first.id, end_s=15, site="head")
        summary = night.summary()
        assert (summary["tst_s"], summary["median_bout_s"], summary["f1"]) == (5, 5, None)
        assert night.table().select("end_s", "status", "site", "strokes", "confidence").rows() == [
            (15, "edited", "head", 15, None),
            (54, "rejected", "", None, None),
        ]
        night.undo()
        assert night.summary()["tst_s"] == 10
        with pytest.raises(workbench.InputError, match="has no segment with the id 7"):
            night.decide("mine", 7, "accepted")
        with pytest.raises(workbench.InputError, match="NaN"):
            night.set_period(lights_on_s=np.nan)
        with pytest.raises(workbench.InputError, match="has no score"):
            night.score()
        night.sign("mine", "A. Signer")
        with pytest.raises(workbench.InputError, match="signed off by"):
            night.delete_segment("mine", first.id)
        assert night.history()[-1]["who"] == "A. Signer" != night.author


def test_a_command_shares_a_night_that_the_script_has_open(recordings, capsys):
    with workbench.import_files(["piezo.csv", "camera.csv"], "night.h5") as night:
        night.author = "script"
        assert workbench.command_result("period", "night.h5", "--lights-off", 30)["tm_s"] == pytest.approx(90)
        assert capsys.readouterr().out == ""
        assert workbench.run_command("track", "rename", "night.h5", "camera", "film", "--by", "other") == 0
        with pytest.raises(workbench.InputError, match="no track named"):
            workbench.run_command("track", "reopen", "night.h5", "camera")
        assert (night.tracks, night.set_period(), night.author) == (["film"], pytest.approx(90), "script")
        night.rename_track("film", "truth")
    with workbench.open_session("night.h5") as night:
        assert night.tracks == ["truth"]
