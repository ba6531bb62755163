import numpy as np

from tests.support.recordings import NIGHT, Imported, wave, write_cwa

SAMPLES = wave(3 * 8000).reshape(-1, 3)


def test_samples_follow_the_true_rate_across_a_gap(tmp_path):
    found = Imported(write_cwa(tmp_path / "a.cwa", SAMPLES, true_rate_hz=98.3, lost=range(40, 50)))
    kept = np.r_[0:3200, 4000:8000]
    np.testing.assert_array_equal(found.values["accel_y"], SAMPLES[kept, 1] / 256)
    np.testing.assert_allclose(found.times_s["accel_y"], kept / 98.3, atol=0.011)
    channel = found.channels["accel_y"]
    assert (channel.rate_hz, len(channel.recorded_s), found.document.start_time) == (100, 2, NIGHT)


def test_a_damaged_packet_becomes_a_gap(tmp_path):
    path = write_cwa(tmp_path / "a.cwa", SAMPLES)
    data = bytearray(path.read_bytes())
    data[1024 + 512 * 10 + 100] ^= 1
    path.write_bytes(data)
    found = Imported(path)
    np.testing.assert_allclose(found.channels["accel_x"].recorded_s, [(0, 8), (8.8, 80)])
    assert "1 damaged" in found.said
