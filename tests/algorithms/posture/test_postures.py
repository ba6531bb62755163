import numpy as np
import pytest

from workbench.algorithms.posture.legs import leg_postures
from workbench.algorithms.posture.mat import mat_postures
from workbench.model.channel import Role
from workbench.model.intervals import as_spans
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Series, Signal


@pytest.fixture(scope="module")
def lying(shared):
    """Ten frames each of one person supine, on the right and on the left. The fit saw them too."""
    folder = shared / "data" / "pressure-mat" / "S2"
    return np.concatenate([np.loadtxt(folder / f"{n}.txt.gz", max_rows=10) for n in (1, 2, 3)]).reshape(
        -1, 64, 32
    )


def read(frames, rate_hz=1, **options):
    warnings = []
    mat = Signal.from_array(frames.reshape(len(frames), -1), rate_hz, role=Role.MAT, grid=frames.shape[1:])
    found = mat_postures(mat, progress=Progress(on_warning=warnings.append), **options)
    return sorted((each.start_s, each.end_s, each.label) for each in found), " ".join(warnings)


IN_TURN = [(0, 10, "supine"), (10, 20, "right"), (20, 30, "left")]


def test_a_mat_gives_the_postures_whatever_its_gain_rate_or_a_garbled_frame(lying):
    frames = lying * 0.01 + 3
    frames[4] = np.random.default_rng(0).random((64, 32)) * 40
    assert read(frames) == read(frames.repeat(5, axis=0), 5) == (IN_TURN, "")
    assert read(frames[:, :, ::-1], mirrored=True) == (IN_TURN, "")


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_mat_laid_another_way_is_rotated_with_a_warning(lying, quarters):
    found, said = read(np.rot90(lying, -quarters, axes=(1, 2)))
    assert found == IN_TURN and f"rotated by {90 * quarters}°" in said


def test_an_empty_mat_a_gap_and_swapped_rows_and_columns_are_unknown(lying):
    frames = lying.copy()
    frames[10:20], frames[20:] = 0, np.nan
    assert read(frames)[0] == [(0, 10, "supine"), (10, 30, "unknown")]
    found, said = read(lying.reshape(-1, 32, 64))
    assert found == [(0, 30, "unknown")] and "swapped" in said


@pytest.mark.parametrize(
    ("grid", "reason"), [((16, 16), "too small"), ((8, 4), "too small"), ((64, 32), "lying body")]
)
def test_a_small_sheet_or_noise_is_unknown(grid, reason):
    found, said = read(np.random.default_rng(0).random((20, *grid)))
    assert found == [(0, 20, "unknown")] and reason in said


def inferred(labels, across=None, recorded=(0, 1000)):
    """The posture between events that begin every 100 s."""
    events = Segments.of(Segment(100 * n, 100 * n + 4, label) for n, label in enumerate(labels, 1))
    found = leg_postures(events, across, as_spans(recorded))
    assert sum(each.duration_s for each in found) == pytest.approx(1000)
    return [
        next(each.label for each in found if each.start_s <= 100 * n + 50 < each.end_s)
        for n in range(len(labels) + 1)
    ]


LEFT, RIGHT = "turnover_left", "turnover_right"


def test_turnovers_tell_the_posture_before_them_too():
    assert inferred([RIGHT, RIGHT, LEFT]) == ["left", "supine", "right", "supine"]
    assert inferred([]) == ["unknown"]


def test_a_double_shift_of_weight_goes_from_side_to_side():
    places = np.repeat([0, 1, -1, 0, 1, 1, 1, 1, 1, 1], 100)
    across = Series.of("P_rl", places, 1, start_s=2)
    assert inferred([RIGHT, LEFT, RIGHT, RIGHT], across) == ["supine", "right", "left", "supine", "right"]


def test_sitting_being_away_and_what_follows_a_gap_are_unknown():
    labels = [RIGHT, RIGHT, "sit_up", "bed_exit", "bed_entry", "lie_down"]
    assert inferred(labels) == ["left", "supine", "right", "unknown", "unknown", "unknown", "supine"]
    assert inferred([RIGHT, RIGHT], recorded=[(0, 210), (240, 1000)]) == ["left", "supine", "unknown"]
