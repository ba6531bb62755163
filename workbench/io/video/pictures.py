"""Turning decoded frames into pictures."""

import struct
from typing import Any

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

Picture = NDArray[np.uint8]

_EIGHT_BIT_LUMA = ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p", "yuv444p", "yuvj444p", "nv12", "gray")


class Painter:
    """For the frames of one video. `pixel_shape` is a stored pixel's width over its height."""

    def __init__(self, pixel_shape: float) -> None:
        self._pixel_shape = pixel_shape
        self._orientation: tuple[bool, bool, bool] | None = None
        self._reformatter = VideoReformatter()

    def picture(self, frame: av.VideoFrame, layout: str = "rgb24", *, width: int | None = None) -> Picture:
        """A frame as it is meant to be seen: upright, with square pixels, no wider than `width`."""
        swaps = self._orientation_of(frame)[0]
        across, down = frame.width * self._pixel_shape, float(frame.height)
        scale = min(width / (down if swaps else across), 1.0) if width else 1.0
        picture = self._reformatter.reformat(
            frame,
            max(round(across * scale), 1),
            max(round(down * scale), 1),
            layout,
            interpolation="AREA" if scale < 1 else "BILINEAR",
            dst_color_range="JPEG",
        ).to_ndarray()
        return self._upright(frame, picture)

    def luma(self, frame: av.VideoFrame, min_side: float) -> Picture:
        """Upright and grey, and halved for as long as its longer side keeps `min_side` pixels.

        This is for measuring: it is several times quicker than `picture`.
        """
        import cv2

        if frame.format.name not in _EIGHT_BIT_LUMA or frame.planes[0].line_size < 0:
            frame = self._reformatter.reformat(frame, format="gray")
        picture = _rows(frame.planes[0])[:, : frame.width]
        while max(picture.shape) >= 2 * min_side and min(picture.shape) > 1:
            height, width = (size // 2 for size in picture.shape)
            halved = cv2.resize(
                picture[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA
            )
            picture = np.asarray(halved, np.uint8)
        return self._upright(frame, picture)

    def _upright(self, frame: av.VideoFrame, picture: NDArray[Any]) -> Picture:
        swaps, flips_x, flips_y = self._orientation_of(frame)
        picture = picture.swapaxes(0, 1) if swaps else picture
        return np.ascontiguousarray(picture[:: -1 if flips_y else 1, :: -1 if flips_x else 1], np.uint8)

    def detached(self, frame: av.VideoFrame) -> av.VideoFrame:
        """A frame fit to keep. The decoder never gives back the memory of frames that are held for long."""
        self._orientation_of(frame)
        if not frame.format.name.startswith("yuv") or frame.planes[0].line_size < 0:
            return frame
        copy = av.VideoFrame(frame.width, frame.height, frame.format.name)
        copy.colorspace, copy.color_range = frame.colorspace, frame.color_range
        for planes in zip(frame.planes, copy.planes, strict=True):
            old, new = map(_rows, planes)
            width = min(old.shape[1], new.shape[1])
            new[:, :width] = old[:, :width]
        return copy

    def _orientation_of(self, frame: av.VideoFrame) -> tuple[bool, bool, bool]:
        # Asked only once: side data refers back to its frame, which then waits for the garbage collector.
        self._orientation = self._orientation or _orientation(frame)
        return self._orientation


def _rows(plane: Any) -> Picture:
    return np.frombuffer(plane, np.uint8).reshape(plane.height, -1)


def _orientation(frame: av.VideoFrame) -> tuple[bool, bool, bool]:
    """Whether to swap a frame's axes, and then to flip it left to right and top to bottom."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, False, False
    a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
    return (True, c < 0, b < 0) if abs(b) > abs(a) else (False, a < 0, d < 0)
