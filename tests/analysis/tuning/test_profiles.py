import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sessions import write_session
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.tuning.profiles import (
    add_profile,
    read_profile,
    save_profile,
    saved_profiles,
    write_profile,
)
from workbench.model.errors import InputError

WARD = Profile(name="Ward 3", method="auto", params={"sensitivity": 0.7}, fit={"nights": 2})
STORED = {"format": "scratch-workbench profile", "version": 1, **asdict(WARD.record())}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_PROFILES", str(tmp_path / "profiles"))
    return tmp_path / "profiles"


@pytest.mark.parametrize(
    "name", ["Ward 3", "../a/b:c?", "CON", "病室\u3000３", pytest.param("𝒜" * 60, id="long")]
)
def test_any_name_is_saved_inside_the_folder_and_found_again(folder, name):
    profile = Profile(name=name, method="shino", params={"factor": 3})
    assert save_profile(profile).parent == folder
    assert read_profile(name.upper()) == profile


def test_a_file_dropped_into_the_folder_is_listed_and_rubbish_is_not(folder):
    folder.mkdir()
    write_profile(WARD, folder / "from a colleague.json")
    (folder / "other.json").write_text("[]")
    assert saved_profiles() == [read_profile("ward 3")] == [WARD]
    with pytest.raises(InputError, match="The saved ones are: Ward 3"):
        read_profile("ward 4")


def test_adding_a_profile_never_replaces_another(tmp_path):
    save_profile(Profile(name="ward 3", method="shino", params={}))
    write_profile(WARD, tmp_path / "shared.json")
    add_profile(tmp_path / "shared.json")
    assert [(each.name, each.method) for each in saved_profiles()] == [
        ("ward 3", "shino"),
        ("Ward 3 2", "auto"),
    ]


def test_a_profile_never_replaces_a_session(tmp_path):
    with pytest.raises(InputError, match="is a session"):
        write_profile(WARD, write_session(tmp_path / "night.h5"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_may_be_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "p.json").write_text(json.dumps(STORED, indent=1), encoding, newline="\r\n")
    assert read_profile(tmp_path / "p.json") == WARD


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1 is not JSON"),
        ("[" * 50_000, "not JSON"),
        (" " * 260_000, "over 256 kB"),
        ('{"a": 1}', "no profile"),
        ('{"a": 1, "a": 2}', "given twice"),
        ({"version": 3}, "version is 3"),
        ({"name": "a\nb"}, "on one line"),
        ({"method": "magic"}, "no method 'magic'"),
        ({"parameters": [1]}, '"parameters" is missing or'),
        ({"parameters": {"q_s": 1}}, "no setting 'q_s'"),
        ({"parameters": {"sensitivity": 7}}, "from 0 to 1"),
        ({"parameters": {"sensitivity": "high"}}, "from 0 to 1"),
        ({"fit": {"f1": float("nan")}}, "finite numbers"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "p.json").write_text(text if isinstance(text, str) else json.dumps(STORED | text))
    with pytest.raises(InputError, match=rf"p\.json: .*{message}"):
        read_profile(tmp_path / "p.json")


@given(st.integers(0, 150), st.integers(0, 20), st.binary(max_size=4))
def test_a_damaged_file_gives_a_profile_or_a_message(tmp_path, at, length, rubbish):
    data = json.dumps(STORED).encode()
    (tmp_path / "p.json").write_bytes(data[:at] + rubbish + data[at + length :])
    try:
        assert read_profile(tmp_path / "p.json").method == "auto"
    except InputError as error:
        assert "p.json" in str(error)
