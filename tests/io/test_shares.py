"""Links to a network drive. Windows's paths are imitated, and no server is called."""

import ntpath
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from workbench.io import files, shares


@pytest.mark.parametrize(
    ("video", "session", "link"),
    [
        ("Z:/films/a.mp4", "C:/study/n.h5", "Z:/films/a.mp4"),
        ("Z:/films/a.mp4", "Z:/study/n.h5", "../films/a.mp4"),
        ("//nas/lab/films/a.mp4", "Z:/study/n.h5", "../films/a.mp4"),
        ("//other/lab/a.mp4", "Z:/study/n.h5", "//other/lab/a.mp4"),
    ],
)
def test_a_mapped_drive_keeps_its_letter(monkeypatch, video, session, link):
    def realpath(path):
        assert "other" not in str(path)
        return str(path).replace("Z:", r"\\nas\lab")

    windows = SimpleNamespace(**vars(ntpath) | {"realpath": realpath})
    monkeypatch.setattr(files, "os", SimpleNamespace(path=windows))
    assert files.link_to(PureWindowsPath(video), PureWindowsPath(session)) == link


def test_only_a_share_that_the_user_has_chosen_is_followed(monkeypatch, tmp_path):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    assert shares.is_chosen("//nas/lab", PureWindowsPath(r"\\NAS\Lab\work"))
    assert not shares.is_chosen("//nas/lab", tmp_path)
    shares.remember("//NAS/lab/films/a.mp4")
    assert shares.is_chosen("//nas/lab", tmp_path) and not shares.is_chosen("//nas/other", tmp_path)
