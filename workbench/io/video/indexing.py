"""Making a video's frame index by reading its packets, without decoding them."""

from array import array
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream
from numpy.typing import NDArray

from workbench.io.video.container import open_container, packets_of, picture_stream, unreadable
from workbench.io.video.index import FrameIndex
from workbench.io.video.tags import Creation, creation_in
from workbench.model.advice import Advice
from workbench.model.plural import count_text
from workbench.model.progress import SILENT, Progress
from workbench.model.timetext import elapsed_text, length_text

_NO_STAMP = -(2**63)
_MIN_ENTRY_PACKETS = 4  # keeps the index of an all-key-frame video small
_MAX_PROBE_PACKETS = 1500
_FALLBACK_RATE_HZ = 25.0
_RAW_FORMATS = ("h264", "hevc", "m4v")
# A longer step between two frames is a jump of the clock, not a few dropped frames or a slow frame rate.
_JUMP_S, _JUMP_FRAMES = 3.0, 10


@dataclass(frozen=True, kw_only=True)
class Scan:
    index: FrameIndex
    format: str
    has_sound: bool
    creation: Creation | None
    has_timestamps: bool
    restarts_s: tuple[float, ...]  # own times at which the stream's clock went back

    def retimed(self, name: str, rate_hz: float | None, close_jumps: bool, progress: Progress) -> "Scan":
        """With the user's word on its frames' times. What stays doubtful about them is warned of."""
        index = self.index
        if rate_hz:
            return self._with_steps(np.full(index.n_frames, 1 / rate_hz))
        if not self.has_timestamps:
            progress.warn(
                Advice(
                    f"{name} has no timestamps, so {index.rate_hz:.4g} frames a second are assumed.",
                    elsewhere="Give the true rate with --frame-rate, or check its sync at both ends.",
                )
            )
        if self.restarts_s:
            progress.warn(
                f"{name}: its clock jumps back {count_text(len(self.restarts_s), 'time')}, first at "
                f"{elapsed_text(self.restarts_s[0])}. The frames were kept in a row, so any pause "
                "there is lost. Check its sync at both ends."
            )
        steps_s = np.diff(index.frame_times_s, append=index.duration_s)
        usual_s = float(np.quantile(steps_s, 0.5, method="lower"))
        jumps = steps_s > max(_JUMP_S, _JUMP_FRAMES * usual_s)
        if not (usual_s and jumps.any()):
            return self
        if close_jumps:
            return self._with_steps(np.where(jumps, usual_s, steps_s))
        longest, n_others = int(steps_s.argmax()), int(jumps.sum()) - 1
        others = f", and in {count_text(n_others, 'other place')}" if n_others else ""
        progress.warn(
            Advice(
                f"{name}: its clock jumps forward by {length_text(steps_s[longest])} at "
                f"{elapsed_text(index.frame_times_s[longest])}{others}. "
                "That was taken for a pause in filming.",
                elsewhere="If the camera ran on, give --close-jumps.",
            )
        )
        return self

    def _with_steps(self, steps_s: NDArray[np.float64]) -> "Scan":
        ends_s = np.round(np.cumsum(steps_s), 6)
        limits_s = np.array([self.index.first_stamp_s, ends_s[-1]])
        return replace(
            self, index=replace(self.index, frame_times_s=np.r_[0, ends_s[:-1]], limits_s=limits_s)
        )


@dataclass(frozen=True, kw_only=True)
class _Packets:
    shown: NDArray[np.int64]  # presentation timestamps
    decoded: NDArray[np.int64]  # decoding timestamps
    hidden: NDArray[np.bool_]
    entries: NDArray[np.int64]
    last_duration: int
    is_cut_off: bool


def scan_video(path: Path, progress: Progress = SILENT) -> Scan:
    with open_container(path) as container:
        stream = picture_stream(container, path)
        packets = _read_packets(container, stream, path, progress)
        tick_s = float(stream.time_base or 0)
        step_s = 1 / float(stream.guessed_rate or stream.average_rate or _FALLBACK_RATE_HZ)
        stamps_s, restarts = _stamps_s(packets, tick_s, step_s)
        if packets.is_cut_off:
            progress.warn(f"{path.name} is cut off or damaged. The frames that are whole were kept.")
        hidden = packets.hidden | _undecodable_start(path, stamps_s)
        if hidden.all():
            raise unreadable(path, "none of its frames can be decoded")
        index = _numbered(packets, stamps_s, hidden, packets.last_duration * tick_s, step_s)
        return Scan(
            index=index,
            format=f"Video ({stream.codec_context.codec.canonical_name})",
            has_sound=any(sound.codec_context is not None for sound in container.streams.audio),
            creation=creation_in(container.metadata),
            has_timestamps=container.format.name not in _RAW_FORMATS,
            restarts_s=tuple(float(stamps_s[packet]) - index.first_stamp_s for packet in restarts),
        )


def _read_packets(container: InputContainer, stream: VideoStream, path: Path, progress: Progress) -> _Packets:
    shown, decoded, entries, hidden = array("q"), array("q"), array("q"), bytearray()
    n_bytes = max(path.stat().st_size, 1)
    anchor, last_entry = (0, -1, 0), -_MIN_ENTRY_PACKETS
    last_stamp, last_duration, is_cut_off = _NO_STAMP, 0, False
    for number, packet in enumerate(packets_of(container, stream)):
        pts, dts, byte = packet.pts, packet.dts, packet.pos
        shown.append(_NO_STAMP if pts is None else pts)
        decoded.append(_NO_STAMP if dts is None else dts)
        hidden.append(packet.is_discard)
        is_cut_off = packet.is_corrupt
        if byte is not None:
            anchor = (number, byte, packet.size)
        if number == 0 or (packet.is_keyframe and number - last_entry >= _MIN_ENTRY_PACKETS):
            entries.extend((number, *anchor, pts if pts is not None else dts or 0))
            last_entry = number
        if shown[-1] >= last_stamp:
            last_stamp, last_duration = shown[-1], packet.duration or 0
        if number % 512 == 0:
            progress.update(anchor[1] / n_bytes, f"Indexing {path.name}")
    if not shown:
        raise unreadable(path, "it holds no frames")
    hidden[-1] |= is_cut_off
    # AVI counts dropped frames too, so only its last timestamp tells whether the end is there.
    n_found = max(len(shown), decoded[-1] + 1) if container.format.name == "avi" else len(shown)
    return _Packets(
        shown=np.array(shown, np.int64),
        decoded=np.array(decoded, np.int64),
        hidden=np.array(hidden, np.bool_),
        entries=np.array(entries, np.int64).reshape(-1, 5),
        last_duration=last_duration,
        is_cut_off=is_cut_off or n_found < 0.9 * stream.frames,
    )


def _stamps_s(packets: _Packets, tick_s: float, step_s: float) -> tuple[NDArray[np.float64], list[int]]:
    """Each packet's display time on the file's own scale, and the packets at which its clock went back."""
    numbers = np.arange(len(packets.shown))
    has_shown, has_decoded = packets.shown != _NO_STAMP, packets.decoded != _NO_STAMP
    stamps, known = (packets.shown, has_shown) if has_shown.mean() > 0.9 else (packets.decoded, has_decoded)
    if not known.any() or not tick_s:
        return np.asarray(numbers * step_s, np.float64), []
    before = np.maximum(np.searchsorted(numbers[known], numbers, side="right") - 1, 0)
    stamps_s = stamps[known][before] * tick_s + (numbers - numbers[known][before]) * step_s
    # Joined transport streams restart their clock. Reordering never goes back as far as that does.
    order_s = packets.decoded * tick_s if has_decoded.all() else stamps_s
    limit_s = 0.0 if has_decoded.all() else max(2.0, 17 * step_s)
    restarts = []
    for last in np.flatnonzero(np.diff(order_s) < -limit_s)[:1000]:
        reached_s, next_s = stamps_s[max(last - 16, 0) : last + 1].max(), stamps_s[last + 1 : last + 18]
        overlap_s = reached_s - next_s.min()
        is_reordering_over_a_jump = overlap_s > _JUMP_S and np.median(next_s) > reached_s - _JUMP_S
        if overlap_s > 4 * step_s and not is_reordering_over_a_jump:
            stamps_s[last + 1 :] += overlap_s + step_s
            restarts.append(int(last) + 1)
    return stamps_s, restarts


def _undecodable_start(path: Path, stamps_s: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The packets shown before the first frame that decodes, as in a recording that starts mid-stream."""
    with open_container(path) as container:
        stream = picture_stream(container, path)
        packets = islice(packets_of(container, stream), min(_MAX_PROBE_PACKETS, len(stamps_s)))
        for number, packet in enumerate(packets):
            packet.pts = number
            if (first := _first_decoded(stream, packet)) is not None:
                break
        else:
            first = _first_decoded(stream, None)
    if first is None or not 0 <= first < len(stamps_s):
        return np.ones(len(stamps_s), np.bool_)
    return stamps_s < stamps_s[first]


def _first_decoded(stream: VideoStream, packet: av.Packet | None) -> int | None:
    try:
        return next((frame.pts or 0 for frame in stream.codec_context.decode(packet)), None)
    except av.FFmpegError:
        return None


def _numbered(
    packets: _Packets, stamps_s: NDArray[np.float64], hidden: NDArray[np.bool_], last_s: float, step_s: float
) -> FrameIndex:
    visible = np.flatnonzero(~hidden)
    in_order = visible[np.argsort(stamps_s[visible], kind="stable")]
    packet_frames = np.full(len(stamps_s), -1, np.int32)
    packet_frames[in_order] = np.arange(len(in_order))
    first_s = stamps_s[in_order[0]]
    times_s = np.round(stamps_s[in_order] - first_s, 9)
    usual_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 0.0
    duration_s = times_s[-1] + (last_s if last_s > usual_s / 4 else usual_s or step_s)
    return FrameIndex(times_s, packet_frames, packets.entries, np.array([first_s, round(duration_s, 6)]))
