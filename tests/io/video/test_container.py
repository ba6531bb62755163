import numpy as np

from workbench.io.video.encoding import write_video
from workbench.io.video.indexing import scan_video
from workbench.model.progress import SILENT


def test_metadata_in_a_legacy_encoding_does_not_stop_a_video(tmp_path):
    path = tmp_path / "camera.mp4"
    write_video(path, ((number / 10, np.zeros((16, 16), np.uint8)) for number in range(5)), rate_hz=10)
    content = path.read_bytes()
    assert b"VideoHandler" in content
    path.write_bytes(content.replace(b"VideoHandler", "寝室のカメラ".encode("shift_jis")))
    assert len(scan_video(path, SILENT).index.frame_times_s) == 5
