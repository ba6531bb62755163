import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.io.video.numbered import session_of, write_numbered
from workbench.io.store.session import Session
from workbench.io.video.linking import cameras_of, is_video, locate, part_at, relink
from workbench.model.errors import InputError


def clip(path, count=50):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_numbered(path, np.arange(count) / 25)


def test_sound_and_text_are_not_taken_for_video():
    assert not is_video(Path("a.wav"), b"RIFF\0\0\0\0WAVEfmt ")
    assert not is_video(Path("a.mp4"), b"time_s,e_hl\n0,1\n")


def test_parts_without_a_start_follow_each_other_and_cameras_do_not(tmp_path):
    videos = [clip(tmp_path / name) for name in ("door_1.mp4", "door_2.mp4", "bed.mp4", "other/bed.mp4")]
    with Session.open(session_of(tmp_path / "night.h5", *videos)) as session:
        document = session.document
    assert cameras_of(document) == ["bed", "door", "bed (other)"]
    assert [source.clock.offset_s for source in document.videos] == [0, 0, 2, 0]
    assert part_at(document, "door", 2.0).name == "door_2.mp4"
    assert part_at(document, "door", 4.0) is None


def test_a_moved_folder_finds_its_video(tmp_path):
    session_of(tmp_path / "a" / "night.h5", clip(tmp_path / "a" / "films" / "door.mp4"))
    shutil.move(tmp_path / "a", tmp_path / "b")
    with Session.open(tmp_path / "b" / "night.h5") as session:
        assert locate(session.path, session.document.videos[0]).samefile(tmp_path / "b/films/door.mp4")


def test_relinking_one_part_brings_its_neighbours_and_refuses_another_video(tmp_path):
    parts = [clip(tmp_path / "old" / f"door_{n}.mp4", 40 + n) for n in (1, 2)]
    with Session.open(session_of(tmp_path / "night.h5", *parts)) as session:
        shutil.move(tmp_path / "old", tmp_path / "new")
        first = session.document.videos[0]
        with pytest.raises(InputError, match="not the same file"):
            relink(session, first, tmp_path / "new" / "door_2.mp4")
        session.apply(relink(session, first, tmp_path / "new" / "door_1.mp4"))
        assert [source.video.path for source in session.document.videos] == [
            "new/door_1.mp4",
            "new/door_2.mp4",
        ]


def test_a_path_in_network_form_is_not_followed(tmp_path):
    video = clip(tmp_path / "far" / "away" / "door.mp4")
    with Session.open(session_of(tmp_path / "night.h5", video)) as session:
        source = session.document.videos[0]
        # On Linux and macOS this names the very file; on Windows, a share on this machine.
        path = f"//./{video.as_posix().lstrip('/')}"
        with pytest.raises(InputError, match="network path"):
            locate(session.path, replace(source, video=replace(source.video, path=path)))
