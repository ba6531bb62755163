"""Every example file from a real logger or annotation program gives the answer in its manifest."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.info import session_info
from workbench.io.readers.contract import ReadOptions
from workbench.model.errors import AmbiguousInputError

# Parameters are needed before fixtures exist; without the folder, the one empty entry skips.
MANIFEST = Path(__file__).resolve().parents[4] / "shared" / "formats" / "manifest.json"
ENTRIES = json.loads(MANIFEST.read_text(encoding="utf-8")) if MANIFEST.is_file() else [{"path": "absent"}]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["path"])
def test_example_gives_its_answer(shared, entry):
    path, answer = shared / "formats" / entry["path"], entry["answer"]
    if entry["format"] == "wfdb":
        pytest.importorskip("wfdb")
    given = ReadOptions(part=answer.get("observation"))
    if entry["format"].startswith("mat") and answer["channels"][0]["rate_hz"] is None:
        with pytest.raises(AmbiguousInputError, match="--rate"), open_inputs([path]):
            pass
        given = ReadOptions(rate_hz=100.0)
    with open_inputs([path], ImportOptions(read=given)) as session:
        info, tracks = session_info(session), list(session.document.tracks.values())
    if entry["kind"] == "signals":
        check_channels(info["channels"], answer["channels"])
        check_start(info["start_time"], answer["start_time"])
    else:
        assert not info["channels"]
    if events := answer if entry["kind"] == "events" else answer.get("events"):
        (track,) = tracks
        found = sorted((round(each.start_s, 7), round(each.end_s, 7), each.label) for each in track.segments)
        assert len(found) == events["n_events"]
        expected = [(each["start_s"], each["end_s"], each["label"]) for each in events["first"]]
        assert found[: len(expected)] == expected


def check_channels(found, expected):
    assert len(found) >= 4 if len(expected) == 4 else len(found) == len(expected)
    names = [channel["name"] for channel in expected]
    for position, (channel, answer) in enumerate(zip(found, expected, strict=False)):
        if name := answer["name"]:
            repeats = names[:position].count(name)
            assert channel["name"] in (f"{name} {repeats + 1}" if repeats else name, name.rsplit(" (", 1)[0])
        if answer["unit"]:
            assert channel["unit"] == answer["unit"]
        if answer["rate_hz"]:
            assert channel["rate_hz"] == pytest.approx(answer["rate_hz"], rel=0.01)
        assert channel["n_samples"] == answer["n_samples"]
        assert channel["first_values"] == pytest.approx(answer["first_values"], rel=1e-8, abs=1e-12)


def check_start(found, expected):
    if expected is None:
        assert found is None
        return
    start, answer = datetime.fromisoformat(found), datetime.fromisoformat(expected)
    assert start.utcoffset() == answer.utcoffset()
    assert abs((start - answer).total_seconds()) <= (60 if len(expected) == 16 else 1)
