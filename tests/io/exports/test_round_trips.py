"""Each export reads back the same, through our readers and, for EDF, through edfio."""

from dataclasses import replace
from datetime import timedelta

import edfio
import numpy as np
import openpyxl
import pytest
import soundfile

import workbench
from tests.support.recordings import NIGHT, Imported, wave, write_edf, write_table, write_text
from tests.support.sessions import track_of, write_session
from workbench.analysis.exporting import export_signals, export_track
from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import ImportOptions
from workbench.cli import main
from workbench.io.exports import edf, signal_table
from workbench.io.exports.tracks import write_track
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.session import Session
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks

SUFFIXES = [".csv", ".tsv", ".edf", ".eaf", ".txt", ".xlsx"]
SEGMENTS = [
    Segment(1.25, 4.5, "scratch", Status.ACCEPTED, "", "=1+1, said Sato", "head", 0.875, {"strokes": 12}),
    Segment(4, 6, "scratch", Status.PROPOSED, "ask Sato", measurements={"subject": "Sato"}),
    Segment(6, 7.001, "scratch", Status.EDITED),
    Segment(10, 12, "scratch", Status.REJECTED),
    Segment(20, 20, "咳 <&>"),
    Segment(28_000.123, 28_001, "possible_scratch"),
]
TRACK = track_of("Sato", SEGMENTS, author="Sato")


def exported(tmp_path, inputs, name, clocks=None, options=None, **arguments):
    warnings = []
    with open_inputs(inputs, options or ImportOptions()) as session:
        session.apply(set_clocks(session.document, clocks or {}))
        export_signals(session, tmp_path / name, progress=Progress(on_warning=warnings.append), **arguments)
    return Imported(tmp_path / name), "\n".join(warnings)


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """Three rates and lengths, with a gap, a missing reading, and names that EDF has no room for."""
    monkeypatch.setattr(edf, "_PASS_VALUES", 500)
    monkeypatch.setattr(signal_table, "_PASS_CELLS", 1500)
    soundfile.write(tmp_path / "Sato_mic.wav", wave(1234), 400)
    readings = [*(wave(1019, 1) / 1e4), ""][::-1]
    readings[:2] = readings[1::-1]
    columns = {"手首の加速度 [m/s²]": readings, "a rather long name (left) [µV]": wave(1020, 2) // 7}
    times_s = (np.r_[0:612, 4080:4488] / 204).round(6)
    start = NIGHT + timedelta(seconds=0.5)
    bed = write_edf(tmp_path / "bed.edf", start=start, annotations=[], limit=0.192)
    return [bed, write_table(tmp_path / "wrist.csv", times_s, **columns), tmp_path / "Sato_mic.wav"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_track_reads_back_the_same(tmp_path, suffix):
    write_track(TRACK, tmp_path / f"out{suffix}", start_time=NIGHT + timedelta(seconds=0.5))
    found = Imported(tmp_path / f"out{suffix}")
    assert found.events() == [(each.start_s, each.end_s, each.label) for each in SEGMENTS]
    back = found.tracks["out"].segments
    assert back.counted.tolist() == [True, True, True, False, False, False]
    assert not found.warnings
    if suffix in (".csv", ".tsv"):
        assert [replace(each, id=0) for each in back] == [replace(each, id=0) for each in SEGMENTS]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_empty_track_reads_back_empty(tmp_path, suffix):
    write_track(track_of("none", []), tmp_path / f"out{suffix}")
    assert Imported(tmp_path / f"out{suffix}").events() == []


@pytest.mark.parametrize("suffix", [".txt", ".xlsx"])
@pytest.mark.parametrize(
    "events",
    [
        [(n, n + 4, "scratch") for n in range(1, 5)],
        [(45_000, 45_001, "scratch")],
        *([(1, 2, label), (3, 4, label)] for label in ("007", "None", "start")),
    ],
)
def test_a_track_that_resembles_something_else_reads_back(tmp_path, suffix, events):
    write_track(track_of("odd", [Segment(*event) for event in events]), tmp_path / f"out{suffix}")
    assert Imported(tmp_path / f"out{suffix}").events() == events


def test_other_programs_find_the_layouts_they_expect(tmp_path):
    for suffix in SUFFIXES:
        write_track(TRACK, tmp_path / f"out{suffix}")
    assert (tmp_path / "out.csv").read_text("utf-8").splitlines()[:2] == [
        "start_s,end_s,label,confidence,flag,strokes,rate_hz,intensity,site,status,note,subject",
        '1.25,4.5,scratch,0.875,,12,,,head,accepted,"\'=1+1, said Sato",',
    ]
    assert (tmp_path / "out.tsv").read_text("utf-8").startswith("onset\tduration\ttrial_type\t")
    assert (tmp_path / "out.txt").read_text("utf-8").splitlines()[
        3
    ] == "10.000000\t12.000000\trejected:scratch"
    assert tuple(edfio.read_edf(tmp_path / "out.edf").annotations[0]) == (1.25, 3.25, "scratch")
    header, *rows = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert header[:5] == ("time", "subject", "code", "modifier", "comment")
    assert [row[0] for row in rows if row[2:4] == ("scratch", None)] == [1.25, 4.5, 6, 7.001]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_anonymous_track_names_nobody(tmp_path, suffix):
    path, out = write_session(tmp_path / "s.h5", tracks=[TRACK], start_time=NIGHT), tmp_path / f"out{suffix}"
    with Session.open(path, read_only=True) as session:
        export_track(session, out, anonymise=True)
    found = Imported(out)
    text = out.read_bytes().decode("latin-1") + repr(list(found.tracks["out"].segments))
    assert not any(word in text for word in ("Sato", "-2024", "01.03.24", TRACK.created[:10]))
    assert (len(found.events()), found.document.start_time) == (6, None)


@pytest.mark.parametrize("name", ["out.edf", "out.bdf", "out.csv", "out.csv.gz"])
def test_signals_read_back_the_same(tmp_path, rig, name):
    before, (after, said) = Imported(*rig), exported(tmp_path, rig, name)
    assert (list(after.channels), after.document.start_time) == (
        list(before.channels),
        before.document.start_time,
    )
    assert "--fill-gaps" in said if name.endswith("df") else not said
    for key, channel in before.channels.items():
        assert (after.channels[key].unit, after.channels[key].rate_hz) == (channel.unit, channel.rate_hz)
        np.testing.assert_allclose(after.channels[key].recorded_s, channel.recorded_s, atol=1e-5)
        known, known_after = np.isfinite(before.values[key]), np.isfinite(after.values[key])
        np.testing.assert_allclose(after.values[key][known_after], before.values[key][known], atol=1e-9)
        np.testing.assert_allclose(after.times_s[key][known_after], before.times_s[key][known], atol=1e-5)


def test_mixed_rates_in_csv_keep_a_missing_reading_apart_from_no_sample(tmp_path, rig):
    late = write_table(
        tmp_path / "late.csv", 15 + np.arange(6), marker=[1, "", "", 2, 3, ""], sample=range(6, 0, -1)
    )
    before, (after, _) = Imported(*rig, late), exported(tmp_path, [*rig, late], "out.csv")
    assert np.isnan(after.values["marker"]).tolist() == [False, True, True, False, False, True]
    for name, values in before.values.items():
        np.testing.assert_array_equal(after.values[name], values)
        np.testing.assert_allclose(after.times_s[name], before.times_s[name], atol=1e-6)


def test_edfio_reads_our_edf(tmp_path, rig):
    exported(tmp_path, rig[:1], "out.edf")
    ours, original = edfio.read_edf(tmp_path / "out.edf"), edfio.read_edf(rig[0])
    np.testing.assert_array_equal(ours.signals[0].data, original.signals[0].data)
    assert (ours.labels, ours.starttime, ours.is_continuous) == (("e_hl",), original.starttime, True)
    exported(tmp_path, rig, "out.bdf")
    gapped = edfio.read_bdf(tmp_path / "out.bdf")
    assert ([each.sampling_frequency for each in gapped.signals], gapped.is_continuous) == (
        [100, 204, 204, 400],
        False,
    )
    np.testing.assert_allclose(gapped.signals[0].data[:1000], original.signals[0].data, atol=1e-9)


@pytest.mark.parametrize("name", ["out.edf", "out.csv"])
def test_a_synced_source_is_written_on_the_session_clock(tmp_path, name):
    spike = write_table(tmp_path / "wrist.csv", np.arange(900) / 100, x=(np.arange(900) == 800) * 1)
    found, _ = exported(tmp_path, [write_edf(tmp_path / "bed.edf"), spike], name, {1: Clock(1.234, 5000)})
    assert found.times_s["x"][np.nanargmax(found.values["x"])] == pytest.approx(1.234 + 8 * 1.005, abs=0.0051)


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e9])
def test_rounding_to_16_bits_is_told_and_small(tmp_path, scale):
    values = np.random.default_rng(0).normal(3, 1, 300) * scale
    found, said = exported(tmp_path, [write_table(tmp_path / "a.csv", range(300), x=values)], "out.edf")
    np.testing.assert_allclose(found.values["x"], values, rtol=0, atol=np.ptp(values) / 60_000)
    assert "rounds x by up to" in said


def test_a_pressure_sheet_reads_back_from_csv(tmp_path):
    frames = np.arange(60).reshape(10, 6) % 7
    path = write_text(tmp_path / "mat.txt", "".join(",".join(map(str, row)) + "\n" for row in frames))
    found, _ = exported(
        tmp_path, [path], "out.csv", options=ImportOptions(read=ReadOptions(rate_hz=2, grid=(3, 2)))
    )
    ((name, channel),) = found.channels.items()
    assert (channel.grid, found.values[name].tolist()) == ((3, 2), frames.tolist())


@pytest.mark.parametrize("name", ["out.edf", "out.csv"])
def test_anonymous_signals_name_nobody(tmp_path, rig, name):
    found, _ = exported(tmp_path, rig, name, anonymise=True)
    assert (found.document.start_time, list(found.channels)[-1]) == (None, "mic")
    assert b"Sato" not in (tmp_path / name).read_bytes()


def test_the_command_exports_and_refuses(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_edf(tmp_path / "bed.edf")
    write_track(TRACK, tmp_path / "a.csv")
    write_track(track_of("b", [(1, 2)]), tmp_path / "b.csv")
    assert main(["import", "bed.edf", "a.csv", "b.csv", "-o", "s.h5"]) == 0
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    for arguments, cause in [
        ("s.h5 -o x.csv", "--track: a, b"),
        ("s.h5 --track c -o x.csv", "no track named 'c'"),
        ("s.h5 --track a -o x.doc", ".eaf (ELAN)"),
        ("s.h5 --signals -o x.eaf", ".edf"),
        ("s.h5 --signals --track a -o x.csv", "either"),
        ("s.h5 --signals -o bed.edf", "made from"),
        ("a.csv -o a.csv", "never replaced"),
        ("a.csv -o s.h5 --format csv", "is a session"),
        ("a.csv -o gone/x.csv", "folder"),
    ]:
        assert (main(["export", *arguments.split()]), cause in capsys.readouterr().err) == (2, True), (
            arguments
        )
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert main(["export", "s.h5", "--track", "b", "--format", "boris", "-o", "x.tsv"]) == 0
    assert Imported(tmp_path / "x.tsv").events() == [(1, 2, "scratch")]


def test_filled_gaps_keep_later_samples_at_their_time_for_another_reader(tmp_path):
    times_s = np.r_[0:600, 1200:1800] / 10
    table = write_table(tmp_path / "gap.csv", times_s, e_hl=1.0 * (times_s == 150))
    with workbench.import_files([table], tmp_path / "s.h5") as night:
        night.export_signals(tmp_path / "out.edf", fill_gaps=True)
    theirs = edfio.read_edf(tmp_path / "out.edf")
    assert (theirs.reserved[:5], theirs.signals[0].data.argmax()) == ("EDF+C", 1500)
    assert [tuple(each) for each in theirs.annotations] == [(60, 60, "BAD_ACQ_SKIP")]
    np.testing.assert_allclose(
        Imported(tmp_path / "out.edf").channels["e_hl"].recorded_s, [(0, 60), (120, 180)]
    )
