from itertools import islice

import av
import numpy as np
import pytest

from tests.io.video.numbered import numbered_picture, session_of
from tests.support.sessions import write_session
from workbench.analysis.video.listening import RATE_HZ, camera_sound, channel_sound
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks


def beep(rate_hz, duration_s=4):
    """200 Hz, from 2 s to 2.5 s."""
    times_s = np.arange(duration_s * rate_hz) / rate_hz
    return (0.5 * np.sin(2 * np.pi * 200 * times_s) * (abs(times_s - 2.25) < 0.25)).astype(np.float32)


def beep_in(blocks):
    """When the beep starts and ends, and its pitch."""
    values = np.concatenate(list(islice(blocks, 250)))[: 4 * RATE_HZ]
    loud = np.flatnonzero(abs(values) > 0.25)
    return loud[0] / RATE_HZ, loud[-1] / RATE_HZ, np.argmax(abs(np.fft.rfft(values))) / len(values) * RATE_HZ


def test_a_microphone_is_heard_on_time_and_without_its_offset(tmp_path):
    path = write_session(tmp_path / "a.h5", {"mic": (beep(1000) + 3.0, Role.MIC)}, rate_hz=1000)
    with Session.open(path) as session:
        assert beep_in(channel_sound(session, "mic", 1.5)) == pytest.approx((0.5, 1.0, 200), rel=0.02)


@pytest.mark.parametrize(("start_s", "beep_s"), [(11.5, 0.5), (9.0, 3.0)])
def test_a_videos_sound_follows_its_clock(tmp_path, start_s, beep_s):
    with av.open(str(tmp_path / "a.mp4"), "w") as container:
        picture = container.add_stream("libx264", rate=1, width=160, height=48)
        sound = container.add_stream("aac", rate=16_000, layout="mono")
        for number in range(4):
            container.mux(picture.encode(av.VideoFrame.from_ndarray(numbered_picture(number), "gray")))
        # Some versions of FFmpeg's AAC encoder never return from perfect silence.
        hiss = np.random.default_rng(0).random(64_000, np.float32) * 1e-4
        frame = av.AudioFrame.from_ndarray((beep(16_000) + hiss)[None], "fltp", "mono")
        frame.sample_rate, frame.pts = 16_000, 0
        container.mux(picture.encode(None) + sound.encode(frame) + sound.encode(None))
    with Session.open(session_of(tmp_path / "a.h5", tmp_path / "a.mp4")) as session:
        session.apply(set_clocks(session.document, {0: Clock(10.0)}))
        first_s, last_s, pitch_hz = beep_in(camera_sound(session, "a", start_s))
    assert (first_s, last_s) == pytest.approx((beep_s, beep_s + 0.5), abs=0.02)
    assert pitch_hz == pytest.approx(200, abs=1)
