"""The real recordings' text files read without a warning, to the digit."""

import gzip

import numpy as np
import pytest

from workbench.io.readers.contract import ReadOptions
from workbench.io.readers.registry import read_file
from workbench.model.progress import Progress

STRICT = Progress(on_warning=pytest.fail)


def test_every_event_file_gives_one_event_a_row(shared):
    names = ("truth.csv", "stages.csv", "beats.csv", "breaths.csv")
    paths = [path for name in names for path in (shared / "data").rglob(name)]
    assert paths
    for path in paths:
        starts_s = [float(line.split(",")[0]) for line in path.read_text().splitlines()[1:]]
        events = read_file(path, ReadOptions(), STRICT).events
        assert [event.start_s for event in events] == starts_s, path


@pytest.mark.parametrize("name", ["references/recording.csv.gz", "ring-intensity/p05/accel.csv.gz"])
def test_signals_match_a_plain_parse(shared, name):
    path = shared / "data" / name
    blocks = read_file(path, ReadOptions(), STRICT).blocks
    table = np.vstack([np.column_stack([block.times_s, *block.values.values()]) for block in blocks])
    np.testing.assert_array_equal(table, np.loadtxt(path, delimiter=",", skiprows=1))


def test_a_pressure_mat_matches_a_plain_parse(shared):
    path = shared / "data" / "pressure-mat" / "S1" / "1.txt.gz"
    blocks = read_file(path, ReadOptions(grid=(64, 32), rate_hz=1), STRICT).blocks
    plain = np.array(gzip.decompress(path.read_bytes()).split(), float).reshape(-1, 2048)
    np.testing.assert_array_equal(np.vstack([block.values[0] for block in blocks]), plain)
