"""GENEActiv .bin: despite its name, text. A header, then dated pages of 300 samples in hexadecimal."""

import contextlib
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from workbench.io.readers.binary import Stream, twelve_bits, warn_cut_off
from workbench.io.readers.contract import HEAD_BYTES, Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.io.text.stamps import zone, zone_offset_s
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_MARK = b"Recorded Data"
_PAGE = re.compile(
    rb"Page Time: *(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d):(\d\d)[:.](\d{1,3})\s.{0,100}?"
    rb"Temperature: *(-?[\d.,]*).{0,200}?Measurement Frequency:[^\n]{0,40}\n",
    re.DOTALL,
)
_PAGE_SAMPLES, _SAMPLE_DIGITS = 300, 12
_MAX_PAGE_BYTES = 1 << 16
_MAX_DAMAGED_PAGES = 10_000
_RATE_TOLERANCE = 0.02  # the stated rate is rounded, as 85.7 Hz is from 600/7
_MAX_PRESSES = 10_000
_LIGHT, _TEMPERATURE = 3, 4  # positions among the channels


@dataclass(frozen=True)
class _Page:
    time: datetime
    temperature_c: float
    data: bytes


def _recognises(path: Path, head: bytes) -> bool:
    return (
        head.lstrip(b"\xef\xbb\xbf").startswith(b"Device Identity") and b"Device Unique Serial Code:" in head
    )


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    with Stream(path) as stream:
        header = stream.read(HEAD_BYTES).partition(_MARK)[0].decode("latin-1")
    settings = dict(re.findall(r"^([^:\n]+):(.*?)\s*$", header.lower(), re.MULTILINE))

    def number(key: str) -> float:
        if not (found := re.match(r" *-?\d{1,9}([.,]\d+)?", settings.get(key, ""))):
            raise ValueError(f"its header states no {key}")
        return float(found[0].replace(",", "."))

    rate_hz = number("measurement frequency")
    if not 1 <= rate_hz <= 1000:
        raise ValueError(f"its header states a rate of {rate_hz:g} Hz")
    with contextlib.closing(_pages(path, rate_hz, progress.quiet())) as batches:
        start = next((pages[0].time for pages in batches), None)
    if start is None:
        raise InputError(f"{path} holds no page of samples. Extract it from the device again.")
    channels = [
        ChannelHeader(
            name=f"accel_{axis}",
            unit="g",
            role=Role.ACCEL,
            rate_hz=rate_hz,
            scale=100 / number(f"{axis} gain"),
            offset=-number(f"{axis} offset") / number(f"{axis} gain"),
        )
        for axis in "xyz"
    ]
    lux_per_count = number("lux") / (number("volts") or 1)
    channels.append(
        ChannelHeader(name="light", unit="lux", role=Role.OTHER, rate_hz=rate_hz, scale=lux_per_count)
    )
    channels.append(
        ChannelHeader(name="temperature", unit="°C", role=Role.OTHER, rate_hz=rate_hz / _PAGE_SAMPLES)
    )
    presses: list[Segment] = []
    return Contents(
        format="GENEActiv",
        device=settings.get("device unique serial code", ""),
        start_time=start.replace(tzinfo=zone(zone_offset_s(settings.get("time zone", "")))),
        channels=channels,
        blocks=_blocks(path, start, rate_hz, presses, progress),
        events=presses,
    )


def _pages(path: Path, rate_hz: float, progress: Progress) -> Generator[list[_Page], None, None]:
    """The sound pages, about a thousand at a time. Only the file's last may be short."""
    rest, in_header, n_damaged, n_whole = b"", True, 0, 0
    with Stream(path) as stream:
        for piece in stream.pieces(1, progress):
            *texts, rest = (rest + piece).split(_MARK)
            if in_header and texts:
                texts, in_header = texts[1:], False
            pages = [page for page in map(_page_of, texts) if page and _is_whole(page)]
            n_damaged, n_whole = n_damaged + len(texts) - len(pages), n_whole + len(pages)
            if len(rest) > _MAX_PAGE_BYTES or n_damaged > _MAX_DAMAGED_PAGES + n_whole:
                raise ValueError("its pages are not as the device writes them")
            if pages:
                yield pages
    last = _page_of(rest)
    if last and last.data:
        yield [last]
    if n_damaged:
        progress.warn(f"{path.name}: {n_damaged:,} damaged pages were left out, as gaps.")
    if not (last and _is_whole(last)):
        warn_cut_off(
            path, progress, (n_whole * _PAGE_SAMPLES + (len(last.data) // 6 if last else 0)) / rate_hz
        )


def _page_of(text: bytes) -> _Page | None:
    if not (found := _PAGE.search(text, 0, 1000)):
        return None
    year, month, day, hour, minute, second, millisecond = map(int, found.groups()[:7])
    digits = text[found.end() :].strip()
    try:
        return _Page(
            datetime(year, month, day, hour, minute, second) + timedelta(milliseconds=millisecond),
            float(found[8].replace(b",", b".") or "nan"),
            bytes.fromhex(digits[: len(digits) - len(digits) % _SAMPLE_DIGITS].decode("ascii")),
        )
    except ValueError:
        return None


def _is_whole(page: _Page) -> bool:
    return len(page.data) == _PAGE_SAMPLES * _SAMPLE_DIGITS // 2


def _blocks(
    path: Path, start: datetime, rate_hz: float, presses: list[Segment], progress: Progress
) -> Iterator[Block]:
    page_s, was_pressed = _PAGE_SAMPLES / rate_hz, False
    for pages in _pages(path, rate_hz, progress):
        starts_s = np.array([(page.time - start).total_seconds() for page in pages])
        steps_s = np.diff(starts_s)
        # The pages' times give the true rate.
        if (unbroken := np.abs(steps_s * rate_hz / _PAGE_SAMPLES - 1) < _RATE_TOLERANCE).any():
            page_s = float(steps_s[unbroken].mean())
        data = np.frombuffer(b"".join(page.data for page in pages), np.uint8)
        fields = twelve_bits(data[: len(data) // 6 * 6].reshape(-1, 6))
        times_s = (starts_s[:, None] + np.arange(_PAGE_SAMPLES) * (page_s / _PAGE_SAMPLES)).ravel()[
            : len(fields)
        ]
        # The fourth field holds ten bits of light, then the button.
        values = dict(enumerate(fields.T[:3])) | {_LIGHT: fields[:, 3] >> 2 & 0x3FF}
        pressed = np.r_[was_pressed, fields[:, 3] & 2 > 0]
        pressed_s = times_s[pressed[1:] & ~pressed[:-1]][: max(_MAX_PRESSES - len(presses), 0)]
        presses += [Segment(time_s, time_s, "button", Status.ACCEPTED) for time_s in pressed_s.tolist()]
        was_pressed = bool(pressed[-1])
        yield Block(values=values, times_s=times_s)
        yield Block(values={_TEMPERATURE: np.array([page.temperature_c for page in pages])}, times_s=starts_s)


READER = Reader(name="a GENEActiv recording", recognises=_recognises, read=_read, order=0)
