import av
import numpy as np
import pytest

from tests.io.video.numbered import write_numbered
from tests.support.recordings import Imported
from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import ImportOptions, parse_frame_rate_hz
from workbench.io.video.linking import relink
from workbench.model.errors import InputError


def test_a_stream_without_timestamps_takes_the_rate_given(tmp_path):
    raw = tmp_path / "pi.h264"
    with av.open(raw, "w") as container:
        stream = container.add_stream("libx264", 25, width=16, height=16)
        for _ in range(60):
            container.mux(stream.encode(av.VideoFrame(16, 16, "yuv420p")))
        container.mux(stream.encode(None))
    stamped = write_numbered(tmp_path / "phone.mp4", np.arange(50) / 25)
    assert "--frame-rate" in Imported(raw).said
    for rates_hz, lengths_s in (({"": 30}, [2, 2]), ({"": 30, "ph*": 10}, [5, 2])):
        found = Imported(stamped, raw, frame_rates_hz=rates_hz)
        assert [each.video.duration_s for each in found.document.videos] == lengths_s
    with open_inputs([raw], ImportOptions(frame_rates_hz={"": 30})) as session:
        assert relink(session, session.document.videos[0], raw).changes


def test_a_jump_of_the_clock_is_named_and_can_be_closed(tmp_path):
    video = write_numbered(tmp_path / "cam.mkv", np.r_[0:25, 90_025:90_050] / 25)
    assert "jumps forward by 1 h at 0:01" in Imported(video).said
    closed = Imported(video, close_jumps=True)
    assert (closed.document.duration_s, closed.warnings) == (2, [])


def test_a_clock_that_restarts_is_told(tmp_path):
    part = write_numbered(tmp_path / "part.ts", np.arange(50) / 25).read_bytes()
    (tmp_path / "joined.ts").write_bytes(part * 2)
    assert "jumps back 1 time, first at 0:02" in Imported(tmp_path / "joined.ts").said


def test_frame_rates_as_people_type_them():
    assert [parse_frame_rate_hz(text) for text in ("30 fps", "12,5", "30000/1000")] == [30, 12.5, 30]
    for text in ("0", "nan", "1/0", "fast"):
        with pytest.raises(InputError, match="no frame rate"):
            parse_frame_rate_hz(text)
