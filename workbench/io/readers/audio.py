"""WAV and FLAC. Values are fractions of full scale."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from workbench.io.readers.binary import BLOCK_BYTES, header_text, require_unpacked, warn_cut_off
from workbench.io.readers.contract import HEAD_BYTES, Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress

# How each kind of sample is read, how many low bits are then padding, and its full scale.
_SAMPLES = {
    "PCM_24": ("int32", 8, 2.0**23),
    "PCM_32": ("int32", 0, 2.0**31),
    "FLOAT": ("float32", 0, 1.0),
    "DOUBLE": ("float64", 0, 1.0),
}
_SHORT_SAMPLES = ("int16", 0, 2.0**15)
_RESCUE_FRAMES = 256
_UNKNOWN_LENGTH = 0xFFFFFFFF  # as a program writes that streams its output


class _Wave(io.BufferedReader):
    """A file as libsndfile should see it. A recorder that lost power leaves the data's length too short."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        size = path.stat().st_size
        self.chunks = _chunks(self.read(HEAD_BYTES))
        first, stop, _ = self.chunks.get(b"data", (0, size, b""))
        self.seek(stop)
        another_chunk_follows = re.match(rb"\0?[A-Za-z_][ -~]{2}", self.read(4))
        self.seek(0)
        unfinished = size - stop > 8 and not another_chunk_follows
        self._patch = (
            (first - 4, min(size - first, _UNKNOWN_LENGTH).to_bytes(4, "little")) if unfinished else None
        )
        self.cut_off = unfinished or (stop > size and stop - first != _UNKNOWN_LENGTH)

    def readinto(self, buffer: Any, /) -> int:
        at, n_bytes = self.tell(), super().readinto(buffer)
        if self._patch and 0 <= (within := self._patch[0] - at) <= n_bytes - 4:
            buffer[within : within + 4] = self._patch[1]
        return n_bytes


def _recognises(path: Path, head: bytes) -> bool:
    wave = head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"
    return wave or head.startswith((b"fLaC", b"riff\x2e\x91\xcf\x11"))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    import soundfile

    require_unpacked(path)
    with _Wave(path) as file:
        comments, broadcast = (file.chunks.get(name, (0, 0, b""))[2] for name in (b"LIST", b"bext"))
        try:
            with soundfile.SoundFile(file) as sound:
                n_channels, rate_hz, subtype = sound.channels, sound.samplerate, sound.subtype
                format_name = sound.format.replace("WAVEX", "WAV")
        except soundfile.LibsndfileError as error:
            raise InputError(
                f"{path}: the audio is cut off in its header, damaged, or of a rare kind "
                f"({error.error_string.strip('. ')}). Copy or export the file again."
            ) from error
    stated = {int(n): header_text(name) for n, name in re.findall(rb"Channel-(\d+): *([^\r\n\0]+)", comments)}
    names = [stated.get(n, f"{path.stem}_{n}") for n in range(1, n_channels + 1)]
    scale = 1 / _SAMPLES.get(subtype, _SHORT_SAMPLES)[2]
    return Contents(
        format=format_name,
        start_time=_start_time(comments, broadcast, rate_hz),
        channels=[
            ChannelHeader(name=name, rate_hz=float(rate_hz), scale=scale)
            for name in (names if n_channels > 1 else [path.stem])
        ],
        blocks=_blocks(path, file.cut_off, progress),
    )


def _blocks(path: Path, cut_off: bool, progress: Progress) -> Iterator[Block]:
    import soundfile

    n_read = 0
    # A decoder that meets a cut drops the whole request, so the last stretch is asked for again in crumbs.
    for rescuing in (False, True):
        with _Wave(path) as file, soundfile.SoundFile(file) as sound:
            dtype, padding_bits, _ = _SAMPLES.get(sound.subtype, _SHORT_SAMPLES)
            n_frames = _RESCUE_FRAMES if rescuing else BLOCK_BYTES // 4 // sound.channels
            try:
                if n_read:
                    sound.seek(n_read)
                while len(frames := sound.read(n_frames, dtype, always_2d=True)):
                    n_read += len(frames)
                    yield Block(
                        values=dict(enumerate((frames >> padding_bits if padding_bits else frames).T))
                    )
                    progress.update(n_read / sound.frames)
            except soundfile.LibsndfileError:
                cut_off = True
                if not rescuing:
                    continue
            if n_read and (cut_off or n_read < sound.frames):
                warn_cut_off(path, progress, n_read / sound.samplerate)
            return


def _chunks(head: bytes) -> dict[bytes, tuple[int, int, bytes]]:
    """The leading chunks of a WAV file: where each starts and says it ends, and what `head` holds of it."""
    chunks: dict[bytes, tuple[int, int, bytes]] = {}
    at = 12
    while head.startswith(b"RIFF") and at + 8 <= len(head) and b"data" not in chunks:
        name, size = struct.unpack_from("<4sI", head, at)
        chunks.setdefault(name, (at + 8, at + 8 + size, head[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    return chunks


def _start_time(comments: bytes, broadcast: bytes, rate_hz: int) -> datetime | None:
    """From an Axivity converter's or an AudioMoth's comment, or a Broadcast Wave header."""
    try:
        if found := re.search(rb"\bTime: *(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?)", comments):
            return datetime.fromisoformat(found[1].decode())
        moth = rb"Recorded at (\d\d:\d\d:\d\d) (\d\d/\d\d/\d{4}) \(UTC([+-]\d+)?(?::(\d\d))?\)"
        if found := re.search(moth, comments):
            time, date, hours, minutes = (part.decode() for part in found.groups(b"+0"))
            zone = f"{hours[0]}{int(hours[1:]):02}{int(minutes):02}"
            return datetime.strptime(f"{time} {date} {zone}", "%H:%M:%S %d/%m/%Y %z")
        if found := re.fullmatch(rb"(\d{4}).(\d\d).(\d\d)(\d\d).(\d\d).(\d\d)", broadcast[320:338]):
            year, month, day, hour, minute, second = map(int, found.groups())
            stated = datetime(year, month, day, hour, minute, second)
            since_midnight = timedelta(seconds=int.from_bytes(broadcast[338:346], "little") / rate_hz)
            exact = datetime(year, month, day) + since_midnight
            return exact if abs(exact - stated) < timedelta(seconds=2) else stated
    except (ValueError, OverflowError):
        pass
    return None


READER = Reader(name="WAV or FLAC", recognises=_recognises, read=_read, order=0)
