from fractions import Fraction

import av
import numpy as np
import pytest

from tests.io.video.numbered import number_in, numbered_picture, uneven_times_s, write_numbered
from workbench.io.video.decoding import FrameReader
from workbench.io.video.encoding import write_video
from workbench.io.video.indexing import scan_video
from workbench.io.video.linking import is_video
from workbench.model.errors import InputError
from workbench.model.progress import Progress

COUNT = 90
UNEVEN_S, EVEN_S = uneven_times_s(COUNT), np.arange(COUNT) / 25
EVEN = {"tick_s": Fraction(1, 25)}
B_FRAMES = {"x264-params": "b-adapt=0:bframes=3:scenecut=0"}
OPEN_GOP = {"x264-params": "b-adapt=0:bframes=2:scenecut=0:open-gop=1"}
STEADY = {"sc_threshold": "1000000000"}
CLIPS = {
    "uneven.mp4": (UNEVEN_S, {"options": B_FRAMES}),
    "open-gop.mp4": (UNEVEN_S, {"options": OPEN_GOP}),
    "fragments.mp4": (EVEN_S, {"options": B_FRAMES, "muxing": {"movflags": "frag_keyframe+empty_moov"}}),
    "late.mp4": (UNEVEN_S + 7.5, {"options": B_FRAMES}),
    "uneven.mkv": (UNEVEN_S + 100, {"options": B_FRAMES}),
    "uneven.ts": (UNEVEN_S + 3600, {"options": OPEN_GOP}),
    "wrapping.ts": (UNEVEN_S + 2**33 / 90_000 - 3, {"options": B_FRAMES}),
    "uneven.webm": (UNEVEN_S, {"codec": "libvpx", "options": {"deadline": "realtime"}}),
    "uneven.flv": (UNEVEN_S, {"options": B_FRAMES}),
    "h264.avi": (EVEN_S, {"options": B_FRAMES, **EVEN}),
    "open-gop.avi": (EVEN_S, {"options": OPEN_GOP, **EVEN}),
    "mpeg4.avi": (EVEN_S, {"codec": "mpeg4", "options": STEADY, **EVEN}),
    "dropped.avi": (EVEN_S + (EVEN_S > 1) * 0.4, {"codec": "mjpeg", "options": {"bf": "0"}, **EVEN}),
    "mpeg2.mpg": (EVEN_S, {"codec": "mpeg2video", "options": STEADY, **EVEN}),
    "raw.h264": (EVEN_S, {"options": B_FRAMES, **EVEN}),
    "old.wmv": (EVEN_S, {"codec": "wmv2", "options": {"bf": "0"}, **EVEN}),
}


def shown(reader, number):
    return reader.painter.picture(next(reader.frames(number))[1])


def assert_every_frame_is_found(path, first=0):
    index = scan_video(path).index
    with FrameReader(path, index, threads=2) as reader:
        order = np.random.default_rng(1).permutation(index.n_frames).tolist()
        assert [number_in(shown(reader, number)) - first for number in order] == order
    return index


@pytest.mark.parametrize("name", CLIPS)
def test_the_frame_shown_is_the_one_whose_timestamp_covers_the_time(tmp_path, name):
    times_s, settings = CLIPS[name]
    path = write_numbered(tmp_path / name, times_s, **settings)
    assert is_video(path, path.read_bytes()[:65536])
    index = assert_every_frame_is_found(path)
    own_s = times_s - times_s[0]
    assert index.frame_times_s == pytest.approx(own_s, abs=0.001)
    assert [index.frame_at(time_s - 0.002) for time_s in own_s[1:]] == list(range(COUNT - 1))
    assert [index.frame_at(time_s) for time_s in index.frame_times_s] == list(range(COUNT))


@pytest.mark.parametrize("name", ["uneven.mp4", "uneven.mkv", "uneven.ts", "h264.avi"])
def test_a_cut_off_file_gives_the_frames_that_are_whole(tmp_path, name):
    times_s, _ = CLIPS[name]
    settings = {"options": {"bf": "0", "crf": "5"}, "muxing": {"movflags": "faststart"}}
    path = write_numbered(tmp_path / name, times_s, **settings, **(EVEN if "avi" in name else {}))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    assert 20 < assert_every_frame_is_found(path).n_frames < COUNT


def test_a_cut_off_file_is_reported(tmp_path):
    path = write_numbered(tmp_path / "cut.mp4", EVEN_S, muxing={"movflags": "faststart"})
    path.write_bytes(path.read_bytes()[:-1500])
    warnings = []
    scan_video(path, Progress(on_warning=warnings.append))
    assert "cut off" in warnings[0]


def test_a_stream_that_starts_between_key_frames_starts_at_its_first_whole_frame(tmp_path):
    path = write_numbered(tmp_path / "headless.ts", EVEN_S, options=B_FRAMES)
    path.write_bytes(path.read_bytes()[188 * 14 :])
    assert assert_every_frame_is_found(path, first=20).n_frames == COUNT - 20


def test_joined_streams_whose_clock_restarts_play_one_after_the_other(tmp_path):
    path = write_numbered(tmp_path / "joined.ts", EVEN_S, options=B_FRAMES)
    path.write_bytes(path.read_bytes() * 2)
    index = scan_video(path).index
    assert index.frame_times_s == pytest.approx(np.arange(2 * COUNT) / 25, abs=0.001)
    with FrameReader(path, index) as reader:
        assert number_in(shown(reader, COUNT + 33)) == 33


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_a_rotated_video_is_shown_upright(tmp_path, degrees):
    stored = numbered_picture(1)
    stored[24:] = 0
    with av.open(str(tmp_path / "turned.mp4"), "w") as container:
        stream = container.add_stream("libx264", rate=25, width=160, height=48)
        if not hasattr(stream, "set_display_rotation"):
            pytest.skip("this PyAV cannot write a rotation")
        stream.set_display_rotation(degrees)
        container.mux(stream.encode(av.VideoFrame.from_ndarray(stored, "gray")) + stream.encode(None))
    with FrameReader(tmp_path / "turned.mp4", scan_video(tmp_path / "turned.mp4").index) as reader:
        assert np.array_equal(shown(reader, 0)[..., 0] > 128, np.rot90(stored, degrees // 90) > 128)


@pytest.mark.parametrize(
    ("name", "n_frames", "last_s"),
    [
        ("rotated.mov", 3, 0.067),
        ("reordered.mov", 4, 0.094),
        ("b-frames.mp4", 251, 10.0),
        ("no-duration.webm", 74, 4.872),
        ("variable-rate.webm", 185, 7.552),
    ],
)
def test_seeking_in_awkward_files_agrees_with_playing_them(shared, name, n_frames, last_s):
    path = shared / "data" / "video" / name
    index = scan_video(path).index
    assert (index.n_frames, index.frame_times_s[-1]) == (n_frames, pytest.approx(last_s, abs=0.001))
    numbers = [number for number in (41, 17, 2, 1, 3, 0) if number < n_frames]
    with av.open(str(path)) as container:
        frames = zip(range(max(numbers) + 1), container.decode(video=0), strict=False)
        played = {
            n: np.rot90(f.to_ndarray(format="rgb24"), f.rotation // 90) for n, f in frames if n in numbers
        }
    with FrameReader(path, index) as reader:
        for number in numbers:
            assert np.array_equal(shown(reader, number), played[number])


def test_written_frames_keep_their_times_and_their_grey(tmp_path):
    write_video(tmp_path / "a.mp4", ((t, np.full((31, 41), 40, np.uint8)) for t in UNEVEN_S), rate_hz=10)
    index = scan_video(tmp_path / "a.mp4").index
    assert index.frame_times_s == pytest.approx(UNEVEN_S, abs=1e-4)
    with FrameReader(tmp_path / "a.mp4", index) as reader:
        assert shown(reader, 5) == pytest.approx(np.full((30, 40, 3), 40), abs=2)


@pytest.mark.parametrize(
    "text",
    [
        "ffconcat version 1.0\nfile real.ts\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\nreal.ts\n#EXT-X-ENDLIST\n",
    ],
)
def test_a_playlist_is_never_followed(tmp_path, text):
    write_numbered(tmp_path / "real.ts", EVEN_S)
    (tmp_path / "list.m3u8").write_text(text)
    with pytest.raises(InputError, match="cannot be read as a video"):
        scan_video(tmp_path / "list.m3u8")
