"""Writing while the system or another program gets in the way. Each refusal is imitated."""

import errno
import os
import sys
import types
from pathlib import Path

import pytest

from tests.support.sessions import track_of, write_session
from workbench.io import files
from workbench.io.store.journal import journal_path
from workbench.io.store.session import Session
from workbench.model.errors import StorageError
from workbench.model.track_edits import add_track


def refuse(monkeypatch, method, times, code=errno.EACCES):
    real, refusals = getattr(Path, method), iter(range(times))

    def held(*arguments, **options):
        if next(refusals, None) is not None:
            raise OSError(code, os.strerror(code))
        return real(*arguments, **options)

    monkeypatch.setattr(Path, method, held)


@pytest.mark.parametrize("method", ["open", "replace"])
def test_a_short_hold_by_a_virus_scanner_is_waited_out(tmp_path, monkeypatch, method):
    with files.replacing(tmp_path / "a.csv") as draft:
        draft.write_text("new")
        refuse(monkeypatch, method, times=3)
    assert (tmp_path / "a.csv").read_text() == "new"


def test_a_file_that_stays_open_is_named_and_left_as_it_was(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(files, "PATIENCE_S", 0.05)
    refuse(monkeypatch, "replace", times=1000)
    with pytest.raises(StorageError, match=r"a\.csv: another program has it open"), files.replacing(path):
        pass
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_full_disk_is_not_taken_for_a_hold(tmp_path, monkeypatch):
    refuse(monkeypatch, "replace", times=1, code=errno.ENOSPC)
    with pytest.raises(StorageError, match="No space"), files.replacing(tmp_path / "a.csv"):
        pass


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows takes an open file as locked")
def test_windows_itself_refuses_while_a_reader_has_the_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with path.open(), pytest.raises(StorageError, match="another program has it open"), files.replacing(path):
        pass


def test_the_writer_replays_its_journal_where_a_second_descriptor_is_refused(tmp_path, monkeypatch):
    session = Session.open(write_session(tmp_path / "night.h5", {}, []))
    session.apply(add_track(session.document, track_of("mine", [])))
    session.close(save=False)
    assert journal_path(session.path).exists()
    refuse(monkeypatch, "read_bytes", times=1000)
    with Session.open(session.path) as again:
        assert "mine" in again.document.tracks


def test_macos_is_asked_to_empty_the_cache_of_the_drive(monkeypatch):
    calls = []
    fcntl = types.SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda *call: calls.append(call))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    monkeypatch.setattr(files, "sys", types.SimpleNamespace(platform="darwin"))
    files.sync(7)
    assert calls == [(7, 51)]
