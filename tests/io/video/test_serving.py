import queue
from fractions import Fraction

import numpy as np
import pytest

from tests.io.video.numbered import number_in, session_of, uneven_times_s, write_numbered
from workbench.io.store.session import Session
from workbench.io.video import serving
from workbench.io.video.serving import FrameServer, Place, Request

B_FRAMES = {"x264-params": "b-adapt=0:bframes=3:scenecut=0", "g": "60"}


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Given a video, a function that asks for a time and waits for the final answer."""
    monkeypatch.setattr(serving, "_MAX_CACHED", 40)
    opened = []

    def start(video):
        session = Session.open(session_of(tmp_path / "night.h5", video))
        answers = queue.Queue()
        server = FrameServer(session, answers.put)
        opened.extend([server, session])

        def ask(own_s, speed=0.0):
            request = Request(place=Place(session.document.videos[0], own_s), speed=speed)
            server.ask(request)
            while (answer := answers.get(timeout=20)).request is not request or not (
                answer.is_exact or speed > 2
            ):
                pass
            return answer

        ask.server = server
        return ask

    yield start
    for each in opened:
        each.close()


@pytest.mark.parametrize("name", ["a.mp4", "a.avi"])
def test_any_walk_of_the_cursor_gets_the_covering_frame_from_a_bounded_cache(tmp_path, serve, name):
    is_even = name == "a.avi"
    times_s = np.arange(300) / 25 if is_even else uneven_times_s(300)
    tick_s = Fraction(1, 25 if is_even else 1000)
    ask = serve(write_numbered(tmp_path / name, times_s, options=B_FRAMES, tick_s=tick_s))
    jumps = np.random.default_rng(0).integers(0, 300, 40).tolist()
    for number in [*jumps, *range(299, 150, -1), *range(50), 0, 299]:
        assert number_in(ask(times_s[number] + 0.01).picture) == number
    for number in range(100, 200):
        assert number_in(ask(times_s[number], speed=1).picture) == number
    assert len(ask.server._cache) <= 60


def test_fast_playback_never_shows_the_future_and_pausing_shows_the_exact_frame(tmp_path, serve):
    ask = serve(write_numbered(tmp_path / "a.mp4", np.arange(300) / 25, options=B_FRAMES))
    for number in range(0, 300, 7):
        answer = ask(number / 25, speed=8)
        assert number_in(answer.picture) == answer.number <= number
    assert [number_in(ask(number / 25).picture) for number in (293, 294, 295)] == [293, 294, 295]


def test_damage_in_the_middle_spoils_only_its_own_frames(tmp_path, serve):
    path = write_numbered(tmp_path / "a.mp4", np.arange(300) / 25, options=B_FRAMES)
    data = bytearray(path.read_bytes())
    middle = data.index(b"moov") // 2
    data[middle : middle + 400] = bytes(400)
    path.write_bytes(data)
    ask = serve(path)
    answers = [ask(number / 25) for number in range(300)]
    assert all(answer.picture is not None for answer in answers)
    assert any(answer.number < number for number, answer in enumerate(answers))
    assert [number_in(answer.picture) for answer in answers[240:]] == list(range(240, 300))


def test_a_missing_or_replaced_video_is_answered_with_the_reason(tmp_path, serve):
    path = write_numbered(tmp_path / "a.mp4", np.arange(100) / 25)
    ask = serve(path)
    path.unlink()
    assert "not there" in ask(1.0).problem
    write_numbered(path, np.arange(100) / 25, options={"crf": "5"})
    assert "has changed" in ask(3.0).problem
