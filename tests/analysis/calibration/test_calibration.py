from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as filters

from tests.support.sessions import write_session
from tests.support.sleepers import samples, write_bed
from workbench.algorithms.simulation.bed import LEG_NAMES, Bed
from workbench.algorithms.simulation.scenes import simulate_night, simulate_tap
from workbench.analysis.calibration.measuring import calibrate, check_signals, stored_ringing
from workbench.analysis.calibration.stored import calibrated, stored_calibration, stored_check
from workbench.io.store.session import Session
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.errors import InputError

BED = Bed(resonance_hz=7.8, damping=0.05, gains=(1.25, 0.8, -1.0, 1.0), offsets_v=(0.003, 0, -0.002, 0.001))


@pytest.fixture
def opened(tmp_path):
    return lambda *given: Session.open(write_bed(tmp_path / "bed.h5", *given))


def signed_gains(calibration):
    return [each.gain * each.polarity for each in calibration.channels.values()]


def faults(check):
    return [(finding.channel, finding.fault) for finding in check.findings]


@pytest.mark.parametrize(
    ("resonance_hz", "damping", "rate_hz"), [(7.8, 0.05, 1000), (10.73, 0.1, 100), (18, 0.02, 250)]
)
def test_taps_give_resonance_damping_gain_offset_and_polarity(opened, resonance_hz, damping, rate_hz):
    bed = replace(BED, resonance_hz=resonance_hz, damping=damping)
    with opened(simulate_tap(bed=bed, rate_hz=rate_hz)) as session:
        result = calibrate(session)
    found = result.calibration
    assert (found.origin, found.jolts) == ("tap", 3)
    assert found.resonance_hz == pytest.approx(resonance_hz, rel=0.01)
    assert found.damping_ratio == pytest.approx(damping, rel=0.05)
    assert signed_gains(found) == pytest.approx(bed.gains, rel=0.02)
    assert [each.offset for each in found.channels.values()] == pytest.approx(bed.offsets_v, abs=1e-4)
    assert faults(result.check) == [("e_fl", "reversed")]


def test_a_second_mode_of_the_frame_does_not_hide_the_tap(tmp_path):
    after_s = np.maximum(np.arange(2500) / 250 - 3, 0)
    modes = [
        np.exp(-0.05 * turn * after_s) * np.sin(turn * after_s) for turn in 2 * np.pi * np.array([9, 17])
    ]
    legs = np.outer(BED.gains, modes[0]) + np.outer([0.8, -0.8, 0.8, 0.8], modes[1])
    legs += 0.003 * np.random.default_rng(0).normal(size=legs.shape)
    channels = {role.value: (values, role) for values, role in zip(legs, LEG_ROLES, strict=True)}
    with Session.open(write_session(tmp_path / "tap.h5", channels, rate_hz=250)) as session:
        found = calibrate(session, origin="tap").calibration
    assert (found.resonance_hz, found.damping_ratio) == pytest.approx((9, 0.05), rel=0.1)
    assert signed_gains(found) == pytest.approx(BED.gains, rel=0.1)


def test_a_clipped_tap_is_fitted_after_the_clipping(opened):
    with opened(simulate_tap(bed=BED, taps=1), lambda name, values: np.clip(values, -0.08, 0.08)) as session:
        found = calibrate(session, tap_s=2.0).calibration
    assert found.damping_ratio == pytest.approx(0.05, rel=0.05)
    assert signed_gains(found) == pytest.approx(BED.gains, rel=0.03)


def test_the_night_alone_gives_them_too(opened):
    with opened(simulate_night(2, duration_s=600, rate_hz=100, bed=BED)) as session:
        found = calibrate(session).calibration
        with pytest.raises(InputError, match="No tap shows"):
            calibrate(session, origin="tap")
    assert found.origin == "night"
    assert found.resonance_hz == pytest.approx(7.8, rel=0.02)
    assert signed_gains(found) == pytest.approx(BED.gains, rel=0.05)
    assert [each.offset for each in found.channels.values()] == pytest.approx(BED.offsets_v, abs=2e-5)


@pytest.mark.parametrize(
    ("shares", "origin"), [((1, 1, 1, 1), "tap"), ((1.3, 1.3, 0.7, 0.7), "night"), ((1, -1, 1, -1), "night")]
)
def test_a_blow_off_the_middle_of_an_occupied_bed_is_no_tap(opened, shares, origin):
    night = simulate_night(2, duration_s=120, rate_hz=100, bed=BED, shares={})
    after_s = np.maximum(np.arange(12000) / 100 - 40, 0)
    blow = 0.5 * np.exp(-2.5 * after_s) * np.sin(2 * np.pi * 7.8 * after_s)
    sizes = dict(zip(LEG_NAMES, np.multiply(shares, BED.gains), strict=True))
    with opened(night, lambda name, values: values + sizes[name] * blow) as session:
        found = calibrate(session).calibration
        assert calibrate(session, origin="tap").calibration.origin == "tap"
    assert found.origin == origin
    assert signed_gains(found) == pytest.approx(BED.gains, rel=0.15)


def test_without_breathing_the_night_tells_no_gain_or_polarity(opened):
    sos = filters.butter(4, 1.0, "high", fs=100, output="sos")
    night = simulate_night(2, duration_s=120, rate_hz=100, bed=BED, shares={})
    with opened(night, lambda name, values: filters.sosfiltfilt(sos, values)) as session:
        found = calibrate(session).calibration
    assert signed_gains(found) == [1, 1, 1, 1]
    assert "too little breathing" in found.notes[0]


def test_a_stored_calibration_makes_the_legs_alike_and_can_be_undone(opened):
    with opened(simulate_tap(bed=replace(BED, hum_v=0.0), rate_hz=250)) as session:
        result = calibrate(session)
        session.apply(result.edit(session.document))
        session.save()
        with Session.open(session.path, read_only=True) as again:
            assert stored_calibration(again.document) == result.calibration
            assert stored_check(again.document) == result.check
        legs = [samples(calibrated(session, name)) for name in session.document.channels]
        assert np.ptp(legs, axis=0).max() < 0.02 * np.abs(legs).max()
        frequencies_hz, amplitudes = stored_ringing(session).spectrum()
        assert frequencies_hz[amplitudes[0].argmax()] == pytest.approx(7.8, abs=0.15)
        session.undo()
        assert samples(calibrated(session, "e_fl")).tolist() == samples(session.signal("e_fl")).tolist()


def test_the_check_names_each_faulty_channel_and_no_other(opened):
    def spoil(name, values):
        hum = 0.03 * np.sin(2 * np.pi * 60.05 * np.arange(len(values)) / 250)
        return {"e_hl": values + hum, "e_fl": np.minimum(values, 0.004)}.get(name, values)

    night = simulate_night(1, duration_s=120, shares={}, bed=Bed(gains=(1, 0, 1, 1), mains_hz=60.0))
    with opened(night, spoil) as session:
        check = check_signals(session)
    assert faults(check) == [("e_hl", "humming"), ("e_hr", "dead"), ("e_fl", "clipped")]
    assert "60 Hz" in check.findings[0].message


def test_a_lead_that_comes_off_midway_is_dead_from_then(opened):
    def spoil(name, values):
        return np.where(np.arange(len(values)) < 6000, values, 0.0) if name == "e_fr" else values

    with opened(simulate_night(1, duration_s=120, rate_hz=100, shares={}, bed=Bed()), spoil) as session:
        assert check_signals(session).lines == [
            "e_fr is dead for 50% of the time: it stays at one value. Check its lead."
        ]


def test_noise_gives_no_resonance_gain_or_polarity(tmp_path):
    noise = np.random.default_rng(0).normal(size=(2, 30000)) * [[1], [3]]
    path = write_session(
        tmp_path / "noise.h5", {"a": (noise[0], Role.PIEZO_HL), "b": (noise[1], Role.PIEZO_HR)}
    )
    with Session.open(path) as session:
        found = calibrate(session).calibration
    assert (found.resonance_hz, signed_gains(found)) == (None, [1, 1])
    assert len(found.notes) == 3


@pytest.mark.parametrize(
    ("tap_s", "said"), [(500.0, "outside the recording"), (float("nan"), "outside"), (0.5, "does not ring")]
)
def test_a_wrong_tap_time_is_refused(opened, tap_s, said):
    with opened(simulate_tap(rate_hz=100)) as session, pytest.raises(InputError, match=said):
        calibrate(session, tap_s=tap_s)


def test_without_a_bed_sensor_only_the_check_runs(tmp_path):
    with Session.open(write_session(tmp_path / "wrist.h5", {"gyro": (np.zeros(500), Role.GYRO)})) as session:
        assert faults(check_signals(session)) == [("gyro", "dead")]
        with pytest.raises(InputError, match=r"piezo_hl.*missing.*gyro \(gyro\)"):
            calibrate(session)
