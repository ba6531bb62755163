import json
import os
import shutil
import subprocess
import sys
from datetime import datetime

import pytest
from PIL import Image

from tests.support.sessions import track_of, write_session
from workbench.cli import main
from workbench.io.store.session import Session
from workbench.model.segments import Segment


@pytest.fixture
def night(tmp_path):
    found = [Segment(10, 15, confidence=0.95), Segment(30, 35, confidence=0.5)]
    tracks = [track_of("auto", found, origin="detector"), track_of("second", [(10, 15)], origin="imported")]
    return str(
        write_session(tmp_path / "night.h5", tracks=tracks, start_time=datetime(2026, 3, 1, 23, 59, 50))
    )


def document_of(path):
    with Session.open(path, read_only=True) as session:
        return session.document


def as_process(*arguments, script="", **environment):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset} | environment
    code = f"import sys\nfrom workbench.cli import main\n{script}\nsys.exit(main())"
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, env=environment
    )


def test_the_period_sets_tm(night, capsys):
    assert (
        main(
            ["period", night, "--clock", "--lights-off", "0:00", "--exclude", "0:00:30", "0:00:40", "--json"]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["measured_s"] == [[10, 40], [50, 60]]
    assert main(["period", night, "--lights-on", "5"]) == 2
    assert "after lights-off" in capsys.readouterr().err
    assert main(["period", night, "--clear"]) == 0
    assert "Tm is 60.0 s" in capsys.readouterr().out


def test_tracks_are_accepted_signed_and_guarded_and_the_history_tells(night, capsys):
    assert main(["track", "accept", night, "auto", "--confidence", "0.9", "--by", "scorer 1"]) == 0
    assert main(["track", "delete", night, "auto"]) == 2
    assert main(["track", "sign", night, "auto", "--by", "clinician 1"]) == 0
    assert main(["track", "delete", night, "auto", "--force"]) == 2
    assert main(["track", "reopen", night, "auto", "--by", "clinician 2"]) == 0
    assert list(document_of(night).tracks["auto"].segments.columns["status"]) == ["accepted", "proposed"]
    capsys.readouterr()
    assert main(["history", night, "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [row["who"] for row in rows[-4:]] == ["scorer 1", "clinician 1", "clinician 1", "clinician 2"]


def test_a_consensus_can_become_the_reference(night):
    assert main(["track", "consensus", night, "auto", "second"]) == 0
    assert main(["track", "choose", night, "--reference", "consensus"]) == 0
    assert main(["track", "rename", night, "consensus", "agreed"]) == 0
    reference = document_of(night).reference
    assert (reference.name, reference.scratch_spans.tolist()) == ("agreed", [[10, 15]])


def test_a_screenshot_needs_no_display_exits_cleanly_and_changes_nothing(qt, night, tmp_path):
    before = (tmp_path / "night.h5").read_bytes()
    done = as_process("screenshot", night, "-o", tmp_path / "a.png", "--start", "8", "--span", "10")
    assert (done.returncode, done.stderr) == (0, "")
    with Image.open(tmp_path / "a.png") as image:
        assert image.size == (1440, 900)
        assert len(image.getcolors(1440 * 900)) > 100
    assert (tmp_path / "night.h5").read_bytes() == before


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_says_what_to_do(night):
    done = as_process(night)
    assert done.returncode == 2
    assert "There is no display" in done.stderr


def test_a_missing_system_library_is_named_with_its_remedy(night, tmp_path):
    (tmp_path / "PySide6").mkdir()
    (tmp_path / "PySide6" / "__init__.py").write_text(
        "raise ImportError('libEGL.so.1: cannot open shared object')"
    )
    done = as_process("screenshot", night, "-o", tmp_path / "a.png", PYTHONPATH=str(tmp_path))
    assert done.returncode == 2
    assert "libEGL.so.1 is missing" in done.stderr
    assert "apt install libegl1" in done.stderr


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_the_real_window_opens_a_session_saves_and_exits_with_zero(qt, night, tmp_path):
    script = """
import sys
from PySide6.QtCore import QTimer
from workbench.cli import main
from workbench.widgets.shell import application

def score_and_quit():
    (window,) = [each for each in app.topLevelWidgets() if isinstance(each, application.MainWindow)]
    if window.has_session and window.stage.traces.canvas.is_painted:
        window.commands.actions["score.reject"].trigger()
        window.close()

app = application.application()
timer = QTimer(interval=50, timeout=score_and_quit)
timer.start()
sys.exit(main())
"""
    environment = os.environ | {"QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(
        ["xvfb-run", "-a", sys.executable, "-c", script, night], env=environment, timeout=120
    )
    assert done.returncode == 0
    assert not (tmp_path / "night.h5.journal").exists()
    assert document_of(night).tracks["auto"].segments[0].status == "rejected"


def test_help_loads_neither_qt_nor_the_numeric_libraries():
    script = "import atexit; atexit.register(lambda: print({'PySide6', 'h5py', 'scipy'} & set(sys.modules)))"
    done = as_process("--help", script=script)
    assert "screenshot" in done.stdout
    assert done.stdout.splitlines()[-1] == "set()"


def test_a_mistyped_command_is_not_taken_for_a_file(capsys):
    assert main(["detcet"]) == 2
    assert "No such command" in capsys.readouterr().err
