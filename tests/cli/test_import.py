import json
import subprocess
import sys

import pytest

from tests.support.recordings import wave, write_edf, write_table, write_text
from workbench.analysis.importing.inputs import import_files
from workbench.cli import main
from workbench.io.readers import binary
from workbench.model.errors import CancelledError
from workbench.model.progress import Progress


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "bed.edf")
    write_table(tmp_path / "手首 #1.csv", [0, 0.5, 1], **{"ch1 [g]": [0.1, 0.25, -1]})
    write_text(tmp_path / "truth.csv", "start_s,end_s,label\n1,2,rub\n")

    def run_command(*arguments):
        code = main(arguments)
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in arguments and not code else out, err

    return run_command


def test_import_then_info(run):
    assert (
        run(
            "import",
            "truth.csv",
            "bed.edf",
            "手首 #1.csv",
            "--role",
            "ch*=gyro",
            "--label",
            "rub=scratch",
            "-o",
            "s.h5",
        )[0]
        == 0
    )
    _, info, _ = run("info", "s.h5", "--json")
    assert (info["duration_s"], info["start_time"], info["videos"]) == (10, "2024-03-01T22:30:00", [])
    expected = {
        "name": "ch1",
        "role": "gyro",
        "unit": "g",
        "rate_hz": 2,
        "n_samples": 3,
        "first_values": [0.1, 0.25, -1],
    }
    assert expected.items() <= info["channels"][1].items()
    assert {"name": "truth", "n_events": 1, "n_scratching": 1}.items() <= info["tracks"][0].items()
    assert "piezo_hl" in run("info", "s.h5")[1]


def test_a_given_rate_is_only_for_files_that_state_none(run, tmp_path):
    write_text(tmp_path / "bare.csv", "x\n1\n2\n3\n")
    info = run("info", "bare.csv", "手首 #1.csv", "--rate", "2.02", "--json")[1]
    assert [each["rate_hz"] for each in info["channels"]] == [2.02, 2]


def test_a_session_is_replaced_only_with_force_and_an_input_never(run, tmp_path):
    run("import", "bed.edf", "-o", "s.h5")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert run("import", "truth.csv", "-o", "s.h5")[0] == 2
    assert "never replaced" in run("import", "bed.edf", "-o", "bed.edf", "--force")[2]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert run("import", "truth.csv", "-o", "s.h5", "--force")[0] == 0
    assert run("info", "s.h5", "--json")[1]["channels"] == []


def test_a_session_with_other_files(run):
    def held(*inputs):
        info = run("info", *inputs, "--json")[1]
        return [each["role"] for each in info["channels"]], len(info["tracks"])

    run("import", "bed.edf", "-o", "s.h5")
    assert held("s.h5", "truth.csv", "--role", "e_hl=bed") == (["bed"], 1)
    run("import", "s.h5", "手首 #1.csv", "-o", "copy.h5")
    assert (held("s.h5"), held("copy.h5")) == ((["piezo_hl"], 0), (["piezo_hl", "accel"], 0))
    run("import", "s.h5", "truth.csv", "-o", "s.h5")
    run("import", "s.h5", "--role", "e_*=bed", "-o", "s.h5")
    assert held("s.h5") == (["bed"], 1)
    assert "both sessions" in run("info", "s.h5", "copy.h5")[2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "Cannot find"),
        (b"", "empty"),
        (b"%PDF-1.7\n\0\1\2", "PDF"),
        (bytes(range(256)), "known kind"),
        (b"\x1f\x8b\x08junk", "gzip"),
    ],
)
def test_bad_input_leaves_nothing_behind(run, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.edf").write_bytes(content)
    before = set(tmp_path.iterdir())
    code, out, err = run("import", "bed.edf", "bad.edf", "-o", "s.h5")
    assert (code, out, "bad.edf" in err, cause in err) == (2, "", True, True)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    "option",
    [
        "--rate=0",
        "--rate=nan",
        "--role=e_hl",
        "--role=a=piezo",
        "--grid=8",
        "--time-zone=Mars",
        "--encoding=hex",
        "--start-time=a=noon",
    ],
)
def test_a_bad_option_is_named(run, option):
    code, _, err = run("info", "bed.edf", option)
    assert (code, option.split("=")[0] in err) == (2, True)


def test_progress_rises_and_cancelling_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(binary, "BLOCK_BYTES", 20_000)
    paths = [write_edf(tmp_path / f"{name}.edf", {name: (wave(100_000), 100)}) for name in "ab"]
    shares = []
    watching = Progress(on_update=lambda share, text: shares.append(round(share, 9)))
    import_files(paths, tmp_path / "whole.h5", progress=watching)
    assert (shares == sorted(shares), len(set(shares)) > 15, shares[-1]) == (True, True, 1)
    shares.clear()
    cancelling = Progress(on_update=watching.on_update, is_cancelled=lambda: max(shares, default=0) > 0.6)
    with pytest.raises(CancelledError):
        import_files(paths, tmp_path / "half.h5", progress=cancelling)
    assert {path.name for path in tmp_path.iterdir()} == {"a.edf", "b.edf", "whole.h5"}


def test_info_on_a_session_loads_nothing_heavy(run):
    run("import", "bed.edf", "-o", "s.h5")
    script = (
        "import sys; from workbench.cli import main; main(['info', 's.h5']);"
        "sys.exit(str({'scipy', 'polars', 'av', 'PySide6', 'soundfile'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == "set()\n"


def test_files_and_sessions_can_be_marked_as_simulated(run):
    assert run("info", "bed.edf", "--simulated", "--json")[1]["simulated"] is True
    run("import", "bed.edf", "-o", "s.h5")
    assert run("info", "s.h5", "--json")[1]["simulated"] is False
    run("import", "s.h5", "--simulated", "-o", "s.h5")
    assert run("info", "s.h5", "--json")[1]["simulated"] is True
