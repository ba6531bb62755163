"""A night's folder, with its camera's hours and everything else that gathers in it."""

from datetime import timedelta

import pytest

from tests.support.recordings import NIGHT, Imported, wave, write_boris, write_edf, write_film, write_text
from workbench.analysis.importing.folders import files_in
from workbench.analysis.importing.inputs import add_to_session, open_inputs
from workbench.cli import main
from workbench.model.errors import InputError
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks
from workbench.study.finding import find_nights

LITTER = ["bed.tdms_index", "rater.pfsx", "Icon\r", "GL010042.LRV", "Thumbs.db", "._bed.edf", "rater.eaf.001"]


def clip(folder, time_s, length_s=4):
    return write_film(folder / f"{NIGHT + timedelta(seconds=time_s):%Y-%m-%d/%H/%M.%S}.mp4", length_s)


@pytest.fixture
def night(tmp_path):
    folder = tmp_path / "study" / "p1"
    clips = [clip(folder / "cam", time_s) for time_s in (5, 1805, 3605)]
    return folder, write_edf(folder / "bed.edf", {"e_hl": (wave(4000), 1)}), clips


def test_importing_and_a_study_find_the_same_files(night):
    folder, bed, clips = night
    for place in (folder, folder.parent, clips[0].parent):
        for name in ("$RECYCLE.BIN", "System Volume Information"):
            (place / name).mkdir()
            write_text(place / name / "old.csv", "x")
        for name in LITTER:
            if name.isprintable() or place.drive == "":  # Windows allows no such name
                (place / name).write_bytes(b"\0\0\0\x18ftypmp42")
    (folder / "cam" / "index.bin").write_bytes(bytes(64))
    assert files_in([folder]) == [bed, *clips]
    assert [(each.name, each.files) for each in find_nights(folder.parent)] == [("p1", (bed, *clips))]


def test_notes_are_left_out_by_name_and_a_damaged_recording_is_not(night):
    folder, _, _ = night
    write_text(folder / "device.json", '{"rate": 1}')
    assert "neither signals, video nor events: device.json" in Imported(folder).said
    write_text(folder / "wrist.edf", "")
    with pytest.raises(InputError, match=r"wrist\.edf is empty"):
        Imported(folder)


@pytest.mark.parametrize("content", [b"", b"\0\0\0\x18ftypmp42", b"not a film"])
def test_a_broken_clip_is_named_and_the_rest_are_placed(night, content):
    folder, bed, clips = night
    clips[1].write_bytes(content)
    found = Imported(folder)
    assert [each.clock.offset_s for each in found.document.videos] == [5, 3605]
    assert f"A clip was left out. {clips[1]}" in found.said
    with pytest.raises(InputError, match="cannot be read as a video"):
        Imported(bed, clips[1])


def test_a_cameras_hours_are_one_night_but_its_weeks_are_not(tmp_path):
    for time_s in (0, 7200):
        clip(tmp_path / "a", time_s)
        clip(tmp_path / "b", time_s * 84)
    assert [each.name for each in find_nights(tmp_path)] == ["a", "b/2024-03-01", "b/2024-03-08"]


def test_clips_added_later_follow_their_synced_camera(night):
    folder, _, _ = night
    with open_inputs([folder]) as session:
        clocks = {each.id: Clock(each.clock.offset_s + 2.5) for each in session.document.videos}
        session.apply(set_clocks(session.document, clocks))
        clip(folder / "cam", 3700)
        add_to_session(session, [folder / "cam"])
        found = [(each.video.camera, each.clock.offset_s) for each in session.document.videos]
    assert found == [("camera", time_s + 2.5) for time_s in (5, 1805, 3605, 3700)]


def test_an_export_does_not_replace_a_file_of_the_folder(night):
    truth = write_text(night[0] / "truth.csv", "start_s,end_s\n1,2\n")
    assert main(["export", str(night[0]), "-o", str(truth)]) == 2


@pytest.mark.parametrize(("rows", "starts_s"), [([(1, 0), (6, 1)], [6, 1807]), ([(9, 2)], [3606])])
def test_events_scored_on_clips_in_a_row_land_in_their_clips(tmp_path, rows, starts_s):
    films = [
        write_film(tmp_path / f"c_{NIGHT + timedelta(seconds=s):%Y%m%d_%H%M%S}.mp4") for s in (5, 1805, 3605)
    ]
    lines = "".join(f"o,scratch,STATE,{s},{s + 1},{films[n].name}\n" for s, n in rows)
    header = "Observation id,Behavior,Behavior type,Start (s),Stop (s),Media file name\n"
    bed = write_edf(tmp_path / "bed.edf", {"e_hl": (wave(4000), 1)})
    found = Imported(bed, *films, write_text(tmp_path / "rater.csv", header + lines))
    assert found.events() == [(s, s + 1, "scratch") for s in starts_s]
    assert found.document.sources[found.tracks["rater"].source_id].name == films[0].name
    project = write_boris(tmp_path / "r.boris", {"o": [(5, "", "cough")]}, [films[0].name, films[2].name])
    assert Imported(bed, *films, project).events() == [(3606, 3606, "cough")]
