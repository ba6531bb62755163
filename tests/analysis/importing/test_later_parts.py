from datetime import timedelta

import numpy as np
import pytest

import workbench
from tests.support.recordings import NIGHT, Imported, wave, write_edf, write_table
from workbench.analysis.importing.inputs import import_files


def part(folder, after_s):
    signals = {"e_hl": (wave(1000, abs(after_s)), 100), "e_hr": (wave(500, abs(after_s) + 1), 50)}
    return write_edf(folder / f"at {after_s}.edf", signals, start=NIGHT + timedelta(seconds=after_s))


@pytest.mark.parametrize(("first_s", "added_s"), [([0], 10), ([0], 600), ([0, 20], 10), ([0, 10], 25)])
def test_adding_a_part_gives_what_importing_them_together_does(tmp_path, first_s, added_s):
    first, added = [part(tmp_path, each) for each in first_s], part(tmp_path, added_s)
    import_files(first, tmp_path / "s.h5")
    later, together = Imported(tmp_path / "s.h5", added), Imported(*first, added)
    assert (later.channels, later.said, len(later.document.sources)) == (together.channels, "", 1)
    for name in together.channels:
        np.testing.assert_array_equal(later.values[name], together.values[name])
        np.testing.assert_allclose(later.times_s[name], together.times_s[name], atol=1e-9)


def test_an_earlier_part_comes_before_time_zero(tmp_path):
    import_files([part(tmp_path, 0)], tmp_path / "s.h5")
    assert Imported(tmp_path / "s.h5", part(tmp_path, -10)).document.extent_s == (-10, 10)


@pytest.mark.parametrize(("after_s", "options"), [(1, {}), (4, {}), (10, {"join": False})])
def test_a_recording_that_ran_at_the_same_time_keeps_its_own_channels(tmp_path, after_s, options):
    import_files([part(tmp_path, 0)], tmp_path / "s.h5")
    assert len(Imported(tmp_path / "s.h5", part(tmp_path, after_s), **options).channels) == 4


def test_numbered_parts_without_a_start_join_once_and_an_open_session_reads_them(tmp_path):
    one, two = (
        write_table(tmp_path / f"bed_part{n}.csv", np.arange(100) / 10, e_hl=np.arange(100) / 8 + 100 * n)
        for n in (1, 2)
    )
    import_files([one], tmp_path / "s.h5")
    with workbench.open_session(tmp_path / "s.h5") as night:
        assert len(night.read("e_hl").values) == 100
        with pytest.warns(UserWarning, match="numbered like a later part"):
            night.add_files([two])
        trace = night.read("e_hl")
        assert (trace.time_s[100], trace.values[100], len(trace.values)) == (pytest.approx(10), 200, 200)
    assert len(Imported(tmp_path / "s.h5", two).channels) == 2


def test_a_detection_does_not_count_a_part_that_it_never_read_as_free_of_scratching(tmp_path):
    def minutes(name, after_s):
        return write_edf(
            tmp_path / name, {"e_hl": (wave(12_000), 100)}, start=NIGHT + timedelta(seconds=after_s)
        )

    import_files([minutes("a.edf", 0)], tmp_path / "s.h5")
    with (
        workbench.open_session(tmp_path / "s.h5") as night,
        pytest.warns(UserWarning, match="does not cover"),
    ):
        night.detect()
        night.add_files([minutes("b.edf", 120)])
        assert night.summary()["tm_s"] == pytest.approx(120, abs=1)
        night.detect()
        assert night.summary()["tm_s"] == pytest.approx(240)
