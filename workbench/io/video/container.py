"""Opening a video file, and nothing but that file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from workbench.model.errors import InputError

# Playlists (HLS, DASH, concat, SDP) are left out on purpose: they name other files and network addresses.
_FORMATS = "mov,matroska,avi,mpegts,mpeg,asf,flv,ogg,mxf,dv,dhav,h264,hevc,m4v,mpegvideo,ivf,nut"
# Cameras write titles in any encoding. PyAV puts up with that by itself from version 19.
_LENIENT: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_container(path: Path) -> InputContainer:
    if not path.is_file():
        raise InputError(f"The video {path} is not there. Put it back, or relink it in the video panel.")
    options = {"protocol_whitelist": "file", "format_whitelist": _FORMATS}
    try:
        # The prefix keeps a name such as 'rtsp:night.mp4' from being taken for an address.
        return av.open(f"file:{path.absolute()}", "r", container_options=options, **_LENIENT)
    except (av.FFmpegError, OSError) as error:
        raise unreadable(path, error.strerror or "unknown format") from error


def picture_stream(container: InputContainer, path: Path) -> VideoStream:
    """The first moving picture; cover art does not count."""
    for stream in container.streams.video:
        if stream.codec_context is not None and not stream.disposition & stream.disposition.attached_pic:
            return stream
    raise unreadable(path, "it holds no picture that can be decoded")


def packets_of(container: InputContainer, stream: Any) -> Iterator[av.Packet]:
    """The stream's packets from the present position, up to the end or to where the file breaks off."""
    try:
        for packet in container.demux(stream):
            if packet.size:
                yield packet
    except (av.FFmpegError, IndexError):  # PyAV raises IndexError when damage looks like a new stream
        return


def unreadable(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path} cannot be read as a video ({reason}). If the recording was cut off, repair it with the "
        "camera's own software; otherwise convert it to MP4 (H.264)."
    )
