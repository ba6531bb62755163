"""ActiGraph .gt3x: a zip archive with the settings in info.txt and one record a second in log.bin.

While nothing moves, the device may stop sampling ("idle sleep"). The last sample is then held, so that the
time counts as recorded and still. Time on the charger, and damage, stay gaps.
"""

import contextlib
import re
import struct
import zipfile
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.binary import BLOCK_BYTES, require_unpacked, twelve_bits
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.io.text.stamps import DAY_S, from_unix, zone, zone_offset_s
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

IDLE_SLEEP = "idle_sleep"

_HEADER = struct.Struct("<BBIH")  # separator, type, local time in seconds since 1970, the payload's size
_SEPARATOR = 0x1E
_PACKED, _EVENT, _PLAIN, _CENTREPOINT, _DAMAGE = 0, 3, 26, 27, -1  # types of record; the last is our own
_FALLS_ASLEEP = b"\x08"
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0}  # by serial number; later devices state theirs
_RATES_HZ = range(1, 1025)
_MAX_INFO_BYTES, _MAX_LOG_BYTES, _MAX_FALSE_STARTS = 1 << 16, 16 << 30, 100_000
_MAX_SPAN_S = 100 * DAY_S
_LONGEST_SILENCE_S = 600  # a device that is on logs its battery every minute
_LONGEST_IDLE_S = 2 * DAY_S  # nobody is wearing it, and holding a sample would only fill the disk

Record = tuple[int, int, bytes]  # type, time, payload
Samples = NDArray[np.int16]


@dataclass(frozen=True, kw_only=True)
class _Device:
    serial: str
    rate_hz: int
    counts_per_g: float
    zone_s: int | None
    is_rotated: bool  # one firmware of the wGT3X-BT turned the axes by a right angle


def _recognises(path: Path, head: bytes) -> bool:
    is_zip = head.startswith(b"PK\x03\x04")
    return is_zip and (path.suffix.lower() == ".gt3x" or head[30:].startswith((b"log.bin", b"info.txt")))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    require_unpacked(path)
    device = _device_of(path, progress)
    with contextlib.closing(_records(path, progress.quiet())) as records:
        sampled = (
            each for each in records if each[0] == _CENTREPOINT or _holds_samples(each[0], each[2], device)
        )
        kind, zero_s, _ = next(sampled, (_DAMAGE, 0, b""))
    if kind == _CENTREPOINT:
        raise InputError(
            f"{path} holds records of an unpublished type. Export its raw data from CentrePoint as CSV."
        )
    if kind == _DAMAGE:
        raise InputError(f"{path} holds no raw acceleration. Download it from the device again.")
    idle: list[Segment] = []
    return Contents(
        format="ActiGraph GT3X",
        device=device.serial,
        start_time=from_unix(zero_s, None).replace(tzinfo=zone(device.zone_s)),
        channels=[
            ChannelHeader(
                name=f"accel_{axis}",
                unit="g",
                role=Role.ACCEL,
                rate_hz=device.rate_hz,
                scale=1 / device.counts_per_g,
            )
            for axis in "xyz"
        ],
        blocks=_blocks(path, device, zero_s, idle, progress),
        events=idle,
    )


def _device_of(path: Path, progress: Progress) -> _Device:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if not {"info.txt", "log.bin"} <= {*names}:
            why = "comes from firmware before 3.0" if "activity.bin" in names else "lacks info.txt or log.bin"
            raise InputError(f"{path} {why}. Export its raw data from ActiLife as CSV.")
        if archive.getinfo("log.bin").file_size > _MAX_LOG_BYTES:
            raise InputError(f"{path} unpacks to over the limit of {_MAX_LOG_BYTES >> 30} GB. Export a part.")

        def text_of(name: str) -> str:
            with archive.open(name) as file:
                return file.read(_MAX_INFO_BYTES).decode("utf-8-sig", "replace")

        info = dict(re.findall(r"^([^:\n]+): *(.*?)\s*$", text_of("info.txt"), re.MULTILINE))
        if "calibration.json" in names and re.search(
            r'"isCalibrated"\s*:\s*false', text_of("calibration.json")
        ):
            progress.warn(f"{path.name} holds uncalibrated samples, so its values in g are approximate.")
    serial, rate_hz = info.get("Serial Number", ""), int(info.get("Sample Rate") or 0)
    # ActiLife writes the scale with the computer's decimal mark.
    counts_per_g = float(info.get("Acceleration Scale", "0").replace(",", ".")) or _COUNTS_PER_G.get(
        serial[:3], 256
    )
    if rate_hz not in _RATES_HZ or not 1 <= counts_per_g < 1e5:
        raise ValueError("info.txt states no possible rate or scale")
    return _Device(
        serial=serial,
        rate_hz=rate_hz,
        counts_per_g=counts_per_g,
        zone_s=zone_offset_s(info.get("TimeZone", "").removesuffix(":00")),
        is_rotated=serial.startswith("MOS") and info.get("Firmware") == "1.6.0",
    )


def _records(path: Path, progress: Progress) -> Generator[Record, None, None]:
    """Those whose checksum holds, and a record of damage where others were skipped."""
    rest, n_false_starts = b"", 0
    with zipfile.ZipFile(path) as archive, archive.open("log.bin") as log:
        n_bytes = max(archive.getinfo("log.bin").file_size, 1)
        while True:
            piece = log.read(BLOCK_BYTES // 4)
            data, at, n_sound = rest + piece, 0, 0
            # A record's bytes, with its checksum, give 0xFF under exclusive or.
            running = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
            while (at := data.find(_SEPARATOR, at)) >= 0:
                whole = at + _HEADER.size < len(data)
                _, kind, time_s, size = _HEADER.unpack_from(data, at) if whole else (0, 0, 0, 0)
                end = at + _HEADER.size + size + 1
                if end > len(data) and piece:
                    break
                if end <= len(data) and running[at] ^ running[end] == 0xFF:
                    yield kind, time_s, data[at + _HEADER.size : end - 1]
                    at, n_sound = end, n_sound + 1
                    if data[at : at + 1] in (b"\x1e", b"\0", b""):  # flash pages are padded with zeros
                        continue
                else:
                    at += 1
                yield _DAMAGE, 0, b""
                if (n_false_starts := n_false_starts + 1) > _MAX_FALSE_STARTS:
                    raise ValueError("too many of its records fail their checksum")
            if not piece:
                return
            if not n_sound and len(piece) == BLOCK_BYTES // 4:
                raise ValueError("a megabyte of it holds no record")
            rest = data[at:] if at >= 0 else b""
            progress.update(log.tell() / n_bytes)


def _holds_samples(kind: int, payload: bytes, device: _Device) -> bool:
    size = 6 * device.rate_hz if kind == _PLAIN else (9 * device.rate_hz + 1) // 2
    return kind in (_PACKED, _PLAIN) and len(payload) == size


def _seconds(path: Path, device: _Device, zero_s: int, progress: Progress) -> Iterator[Record]:
    """Each second of samples in time order. Idle sleep is an event, timed at its end."""
    end_s, heard_s = zero_s, zero_s  # of the samples so far, and of the latest record of any type
    asleep, is_gap, is_damaged, n_repeated = False, False, False, 0
    for kind, time_s, payload in _records(path, progress):
        if kind == _DAMAGE:
            is_gap, is_damaged = not asleep, True
        elif _holds_samples(kind, payload, device):
            if time_s - zero_s > _MAX_SPAN_S:
                raise InputError(
                    f"{path} spans over the limit of {_MAX_SPAN_S // DAY_S} days. Export a part."
                )
            if time_s < end_s:
                n_repeated += 1
                continue
            if time_s > end_s and not is_gap and (asleep or time_s - heard_s <= _LONGEST_SILENCE_S):
                yield _EVENT, time_s, b""
            yield kind, time_s, payload
            end_s, heard_s, asleep, is_gap = time_s + 1, time_s, False, False
        elif kind in (_PACKED, _PLAIN):  # with a single byte: it was put on its charger
            if asleep and not is_gap:
                yield _EVENT, time_s, b""
            asleep, is_gap = False, True
        elif time_s >= end_s - 1:
            is_gap |= not asleep and time_s - heard_s > _LONGEST_SILENCE_S
            asleep |= kind == _EVENT and payload == _FALLS_ASLEEP
            heard_s = time_s
    if asleep and not is_gap:
        yield _EVENT, heard_s, b""
    if is_damaged:
        progress.warn(f"{path.name} is damaged in places. The records there were left out, as gaps.")
    if n_repeated > 1:
        progress.warn(
            f"{path.name}: its clock went back, and {n_repeated:,} s that came twice were left out."
        )


def _blocks(
    path: Path, device: _Device, zero_s: int, idle: list[Segment], progress: Progress
) -> Iterator[Block]:
    block_s = BLOCK_BYTES // 4 // (6 * device.rate_hz)
    run: list[bytes] = []  # consecutive seconds, all of one type
    run_kind, end_s, last = _PLAIN, 0, np.zeros((1, 3), np.int16)

    def block(samples: Samples, start_s: int) -> Block:
        return Block(values=dict(enumerate(samples.T)), start_s=start_s)

    for kind, time_s, payload in chain(_seconds(path, device, zero_s, progress), [(_DAMAGE, 0, b"")]):
        time_s -= zero_s
        if run and (kind != run_kind or time_s != end_s or len(run) == block_s):
            samples = _unpacked(run, run_kind, device)
            yield block(samples, end_s - len(run))
            run, last = [], samples[-1:]
        if kind == _EVENT and 0 < time_s - end_s <= _LONGEST_IDLE_S:
            idle.append(Segment(float(end_s), float(time_s), IDLE_SLEEP, Status.ACCEPTED))
            for start_s in range(end_s, time_s, block_s):
                yield block(last.repeat(min(block_s, time_s - start_s) * device.rate_hz, axis=0), start_s)
            end_s = time_s
        elif payload:
            run.append(payload)
            run_kind, end_s = kind, time_s + 1


def _unpacked(seconds: list[bytes], kind: int, device: _Device) -> Samples:
    """(samples, 3), in the order X, Y, Z."""
    data = np.frombuffer(b"".join(seconds), np.uint8).reshape(len(seconds), -1)
    if kind == _PLAIN:
        return data.view("<i2").reshape(-1, 3)
    y, x, z = twelve_bits(data)[:, : 3 * device.rate_hz].reshape(-1, 3).T
    return np.column_stack([y, -x, z] if device.is_rotated else [x, y, z])


READER = Reader(name="an ActiGraph recording", recognises=_recognises, read=_read, order=0)
