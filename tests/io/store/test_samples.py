import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sessions import write_session
from workbench.io.store.session import Session, new_session
from workbench.model.channel import Role
from workbench.model.source import Clock
from workbench.model.timebase import Timebase
from workbench.model.track_edits import set_clocks


def stream(path, blocks, rate_hz=1000.0, **coding):
    with new_session(path, force=True) as writer:
        source = writer.add_source(name="rig", kind="signals")
        sink = writer.add_channel(source.id, name="x", role=Role.BED, **coding)
        for block in blocks:
            sink.append(block)
        sink.finish(rate_hz)
    return Session.open(path, read_only=True)


@pytest.mark.parametrize(
    ("late", "dtype"), [(0.5, "int16"), (400.25, "int32"), (0.123456, "int32"), (np.pi, "float64")]
)
def test_text_keeps_its_digits_even_when_later_rows_need_more(tmp_path, late, dtype):
    early = np.random.default_rng(0).uniform(-1, 1, 100_000).round(4)
    early[7] = np.nan
    with stream(tmp_path / "s.h5", [early, [late]]) as session:
        stored = session.stored("x")
        np.testing.assert_array_equal(stored.values(0, 100_001), np.r_[early, late])
        assert stored.raw(0, 1).dtype == dtype


def test_integers_stay_integers_and_plain_h5py_gets_the_values(tmp_path):
    counts = np.array([-32768, 0, 5, 32767], np.int16)
    stream(tmp_path / "s.h5", [counts], scale=0.5, offset=1.0).close()
    with h5py.File(tmp_path / "s.h5") as file:
        group = file["signals/0"]
        assert group["samples"].dtype == np.int16
        values = group["samples"][:] * group.attrs["scale"] + group.attrs["offset"]
    assert values.tolist() == [-16383.0, 1.0, 3.5, 16384.5]


def test_missing_readings_are_nan_and_a_long_run_of_them_is_not_recorded_time(tmp_path):
    counts = np.ones(10_000, np.int16)
    counts[100] = counts[3000:5000] = -99
    with stream(tmp_path / "s.h5", [counts], missing=-99) as session:
        channel = session.document.channels["x"]
        np.testing.assert_allclose(channel.recorded_s, [(0, 3), (5, 10)])
        assert channel.value_range == (1, 1)
        assert np.isnan(session.signal("x").read(0, 10_000)).sum() == 2001
        envelope = session.envelope("x", 0, 10, 50)
        assert np.nanmin(envelope.low) == 1
        assert np.isnan(envelope.low[(envelope.times_s > 3.2) & (envelope.times_s < 4.8)]).all()


def test_a_one_sample_spike_at_hour_eight_survives_every_zoom_in_its_place(tmp_path):
    n_samples, spike = 8 * 3600 * 1000 + 5000, 8 * 3600 * 1000 + 37
    counts = np.zeros(n_samples, np.int8)
    counts[spike] = 100
    with stream(tmp_path / "s.h5", [counts], scale=-0.01) as session:
        for span_s in np.geomspace(0.01, 60_000, 40):
            envelope = session.envelope("x", spike / 1000 - 0.7 * span_s, spike / 1000 + 0.3 * span_s, 1000)
            assert envelope.low.min() == -1
            assert abs(envelope.times_s[envelope.low.argmin()] - spike / 1000) <= span_s / 1000
            assert len(envelope.times_s) <= 2010


@pytest.fixture(scope="module")
def gapped(tmp_path_factory):
    values = np.random.default_rng(1).normal(size=300_000).round(3)
    base = Timebase(np.array([0, 100_003, 170_001]), np.array([0, 400.0, 900.0]), np.full(3, 0.001), 300_000)
    path = write_session(tmp_path_factory.mktemp("gaps") / "s.h5", {"x": values}, rate_hz=1000, timebase=base)
    with Session.open(path) as session:
        yield session, values, base.times_s(np.arange(300_000))


@given(start_s=st.floats(-50, 1000), span_s=st.floats(0.01, 1500), pixels=st.integers(20, 900))
def test_the_envelope_agrees_with_the_samples_on_both_sides_of_a_gap(gapped, start_s, span_s, pixels):
    session, values, times_s = gapped
    envelope = session.envelope("x", start_s, start_s + span_s, pixels)
    half_s = envelope.bin_samples / 2000 + 0.0006
    seen = (times_s >= start_s) & (times_s <= start_s + span_s)
    if seen.any():
        assert np.nanmax(envelope.high) >= values[seen].max()
    for row in np.flatnonzero(~np.isnan(envelope.high))[::7]:
        first, stop = np.searchsorted(times_s, envelope.times_s[row] + np.array([-half_s, half_s]))
        assert envelope.high[row] in values[first:stop]
        assert envelope.low[row] in values[first:stop]


@given(first=st.integers(-1000, 1_040_000), count=st.integers(0, 400_000))
def test_the_even_grid_puts_every_sample_at_its_time_and_nan_in_gaps(gapped, first, count):
    session, values, times_s = gapped
    grid = np.full(1_500_000, np.nan, np.float32)
    grid[np.rint(times_s * 1000).astype(int) + 1000] = values
    expected = grid[first + 1000 : first + 1000 + count]
    np.testing.assert_allclose(session.signal("x").read(first, first + count), expected, rtol=1e-6)


def test_a_source_clock_moves_signal_and_envelope(tmp_path):
    values = np.zeros(10_000)
    values[5000] = 1
    with Session.open(write_session(tmp_path / "s.h5", {"x": values})) as session:
        session.apply(set_clocks(session.document, {0: Clock(3.0, 1000.0)}))
        signal, envelope = session.signal("x"), session.envelope("x", 52, 54, 1000)
        assert signal.start_s + 5000 / signal.rate_hz == pytest.approx(53.05)
        assert envelope.times_s[envelope.high.argmax()] == pytest.approx(53.05)


def test_a_pressure_sheet_keeps_its_frames_and_is_drawn_as_their_mean(tmp_path):
    frames = np.arange(600.0).reshape(100, 6)
    with stream(tmp_path / "s.h5", [frames], rate_hz=20.0, grid=(2, 3)) as session:
        np.testing.assert_array_equal(session.signal("x").read(0, 100), frames)
        np.testing.assert_allclose(session.envelope("x", 0, 5, 500).high, frames.mean(axis=1))
