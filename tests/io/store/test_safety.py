import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from tests.io.store import kills
from tests.support.sessions import track_of, write_session
from workbench.io.store.journal import journal_path
from workbench.io.store.session import Session, new_session
from workbench.model import segment_edits
from workbench.model.errors import CancelledError, InputError, StorageError
from workbench.model.progress import Progress
from workbench.model.segments import Segment


@pytest.fixture
def path(tmp_path):
    (tmp_path / "drive").mkdir()
    return write_session(tmp_path / "drive" / "night.h5", tracks=[track_of("scorer", [])])


def add_bout(session, note=""):
    session.apply(segment_edits.add(session.document, "scorer", Segment(1, 2, note=note)))


def bouts_in(path):
    with Session.open(path, read_only=True) as session:
        return len(session.document.tracks["scorer"].segments)


@contextlib.contextmanager
def no_room_past(size):
    """The system refuses to write past `size` in any file, as a full disk would."""
    resource = pytest.importorskip("resource")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("activity", kills.ACTIVITIES)
def test_a_killed_process_loses_no_confirmed_edit_and_leaves_no_lock(tmp_path, activity):
    confirmed, lost = kills.kill_once(
        kills.prepare(tmp_path), activity, random.Random(activity).uniform(0.1, 0.5)
    )
    assert confirmed > 0
    assert lost == 0


def test_a_full_disk_refuses_the_edit_and_later_ones_still_count(path):
    session = Session.open(path)
    add_bout(session)
    with no_room_past(2000), pytest.raises(StorageError, match="another folder"):
        add_bout(session, note="x" * 5000)
    assert len(session.document.tracks["scorer"].segments) == 1
    add_bout(session)
    session.close(save=False)
    assert bouts_in(path) == 2


@pytest.mark.parametrize("room", [-9000, 0, 3000])
def test_a_disk_that_fills_during_a_save_leaves_the_file_whole_and_the_journal(path, tmp_path, room):
    before = path.read_bytes()
    with Session.open(path) as session:
        add_bout(session, note="x" * 20_000)
        with no_room_past(len(before) + room), pytest.raises(StorageError, match="edits stay in night"):
            session.save()
        assert path.read_bytes() == before
        assert sorted(path.parent.iterdir()) == [path, journal_path(path)]
        session.save_copy(tmp_path / "elsewhere.h5")
    assert bouts_in(path) == bouts_in(tmp_path / "elsewhere.h5") == 1


def test_a_disk_that_fills_during_an_import_leaves_nothing(tmp_path):
    with no_room_past(100_000), pytest.raises(StorageError, match="Cannot write"):
        write_session(tmp_path / "night.h5", {"x": np.random.default_rng(0).normal(size=500_000)})
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot delete a folder with open files")
def test_after_the_drive_vanishes_edits_are_refused_and_everything_saves_elsewhere(path, tmp_path):
    session = Session.open(path)
    add_bout(session)
    shutil.rmtree(path.parent)
    with pytest.raises(StorageError, match="is not there"):
        add_bout(session)
    session.save_copy(tmp_path / "rescued.h5")
    with pytest.raises(StorageError):
        session.close()
    with Session.open(tmp_path / "rescued.h5") as rescued:
        assert len(rescued.document.tracks["scorer"].segments) == 1
        assert rescued.stored("e_hl").values(10, 11) == [0.841]


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs POSIX permissions")
def test_a_read_only_folder_says_so_and_still_opens_to_read(path):
    user = os.geteuid()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copy(path, folder))
        copy.chmod(0o666)
        copy.parent.chmod(0o555)
        os.seteuid(user or 65534)  # root could write anywhere
        try:
            with pytest.raises(StorageError, match="Permission denied"):
                Session.open(copy)
            assert bouts_in(copy) == 0
        finally:
            os.seteuid(user)


def test_a_refused_rename_keeps_the_journal_and_the_session_usable(path, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(13, "in use")  # as on Windows while another program has the file open

    session = Session.open(path)
    add_bout(session)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        patch.setattr("workbench.io.files.PATIENCE_S", 0.05)
        with pytest.raises(StorageError, match=r"another program has it open.*stay in night\.h5\.journal"):
            session.save()
        assert session.stored("e_hl").values(10, 11) == [0.841]
        with pytest.raises(StorageError):
            session.close()
    assert journal_path(path).exists()
    assert bouts_in(path) == 1


@pytest.mark.parametrize(
    "arguments", [["detect", "night.h5"], ["import", "e.csv", "-o", "night.h5", "--force"]]
)
def test_a_second_command_cannot_change_an_open_session(path, arguments):
    (path.parent / "e.csv").write_text("start_s,end_s\n1,2\n")
    before = path.read_bytes()
    with Session.open(path) as session:
        add_bout(session)
        command = [sys.executable, "-m", "workbench", *arguments]
        second = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, check=False)
        assert second.returncode == 2
        assert "open in another window or command" in second.stderr
        assert path.read_bytes() == before
    assert bouts_in(path) == 1


def test_an_edit_made_while_saving_is_not_forgotten(path):
    session = Session.open(path)
    add_bout(session)
    session.save(Progress(on_update=lambda *_: add_bout(session)))
    session.close(save=False)
    assert bouts_in(path) == 2


def test_a_cancelled_replacement_keeps_the_old_session_and_its_journal(path):
    session = Session.open(path)
    add_bout(session)
    session.close(save=False)
    with pytest.raises(CancelledError), new_session(path, force=True):
        raise CancelledError
    assert bouts_in(path) == 1


def test_saving_again_and_again_does_not_bloat_the_file(path):
    with Session.open(path) as session:
        add_bout(session, note="x" * 50_000)
        sizes = []
        for _ in range(12):
            add_bout(session)
            session.save()
            sizes.append(path.stat().st_size)
    assert sizes[-1] < sizes[0] + 80_000


def test_a_newer_format_is_refused_by_name_and_not_touched(path):
    with h5py.File(path, "r+") as file:
        file.attrs.update(format_version=99, program_version="9.0")
    before = path.read_bytes()
    with pytest.raises(
        InputError, match=r"night\.h5 has session format version 99, from Scratch Workbench 9\.0"
    ):
        Session.open(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("share", [0.0, 0.001, 0.5, 0.99])
def test_a_session_copied_only_in_part_gets_a_clear_error(path, share):
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(InputError, match=r"night\.h5 (cannot be read|is not a session)"):
        Session.open(path)
