"""Axivity AX3 and AX6 recordings (.cwa): a header, then packets of 512 bytes."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.binary import Stream, warn_cut_off
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress

PACKET = np.dtype(
    [
        ("tag", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("light", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate", "u1"),
        ("layout", "u1"),
        ("stamped_sample", "<i2"),
        ("count", "<u2"),
        ("data", "u1", 480),
        ("checksum", "<u2"),
    ]
)
# A layout byte gives the number of axes, and whether three of them share 32 bits.
_PACKED = 0x30
_CAPACITY = {_PACKED: 120, 0x32: 80, 0x62: 40, 0x92: 26}
_ANCHOR_EVERY = 32  # packets; a stamp is good to a sample, and following each would only add jitter


def _recognises(path: Path, head: bytes) -> bool:
    return head.startswith(b"MD\xfc\x03")


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    first = next((packets[:1] for packets in _packets(path, SILENT) if len(packets)), None)
    if first is None:
        raise InputError(f"{path} holds no whole packet of samples. Download it from the device again.")
    rate_hz, light, n_axes = _rate_hz(first), int(first["light"][0]), int(first["layout"][0]) >> 4
    # Sensor, unit, role, scale, and its first column; the top bits of the light reading hold the ranges.
    sensors = [("accel", "g", Role.ACCEL, 2.0 ** -(8 + (light >> 13)), 0 if n_axes == 3 else 3)]
    if n_axes > 3:
        sensors.append(("gyro", "deg/s", Role.GYRO, 8000 / 2 ** ((light >> 10) & 7 or 2) / 32768, 0))
    if n_axes > 6:
        sensors.append(("mag", "", Role.OTHER, 1.0, 6))
    stamps_s, rows = _anchors(first)
    zero_s = float(stamps_s[0] - rows[0] / rate_hz)
    columns = [column + axis for *_, column in sensors for axis in range(3)]
    return Contents(
        format="Axivity",
        start_time=np.datetime64(round(zero_s * 1e6), "us").item(),
        channels=[
            ChannelHeader(name=f"{sensor}_{axis}", unit=unit, role=role, scale=scale, rate_hz=rate_hz)
            for sensor, unit, role, scale, _ in sensors
            for axis in "xyz"
        ],
        blocks=_blocks(path, first, columns, zero_s, progress),
    )


def _packets(path: Path, progress: Progress) -> Iterator[NDArray[Any]]:
    """The sound data packets, a few thousand at a time."""
    n_damaged, spare_bytes, whole_s = 0, 0, 0.0
    with Stream(path) as stream:
        stream.read(1024)
        for data in stream.pieces(PACKET.itemsize, progress):
            n_packets, spare_bytes = divmod(len(data), PACKET.itemsize)
            packets = np.frombuffer(data, PACKET, n_packets)
            sums = packets.view("<u2").reshape(n_packets, 256).sum(axis=1, dtype=np.uint16)
            is_data = packets["tag"] == b"AX"
            sound = (
                is_data & (sums == 0) & np.isin(packets["layout"], list(_CAPACITY)) & (packets["count"] > 0)
            )
            n_damaged += int((is_data & ~sound).sum())
            if sound.any():
                packets = packets[sound]
                whole_s += packets["count"].sum() / _rate_hz(packets)
                yield packets
    if n_damaged:
        progress.warn(f"{path.name}: {n_damaged:,} damaged packets were left out, as gaps.")
    if spare_bytes:
        warn_cut_off(path, progress, whole_s)


def _blocks(
    path: Path, first: NDArray[Any], columns: list[int], zero_s: float, progress: Progress
) -> Iterator[Block]:
    layout, rate_hz = int(first["layout"][0]), _rate_hz(first)
    for packets in _packets(path, progress):
        if (packets["layout"] != layout).any() or (packets["rate"] != first["rate"][0]).any():
            raise InputError(f"{path} changes its rate or axes midway. Export each part on its own.")
        counts = np.minimum(packets["count"], _CAPACITY[layout]).astype(np.int64)
        samples = _samples(packets, layout)[np.arange(_CAPACITY[layout]) < counts[:, None]]
        stamps_s, rows = _anchors(packets)
        yield Block(
            values={position: samples[:, column] for position, column in enumerate(columns)},
            times_s=_times_s(stamps_s - zero_s, rows, counts, rate_hz),
        )


def _rate_hz(packets: NDArray[Any]) -> float:
    return 3200 / 2 ** (15 - (int(packets["rate"][0]) & 15))


def _samples(packets: NDArray[Any], layout: int) -> NDArray[np.int16]:
    """(packets, samples, axes)"""
    data = np.ascontiguousarray(packets["data"])
    if layout != _PACKED:
        n_axes = layout >> 4
        return data.view("<i2")[:, : _CAPACITY[layout] * n_axes].reshape(len(packets), -1, n_axes)
    words = data.view("<u4")
    exponents = (words >> 30).astype(np.int16)
    axes = [(((words >> shift) & 0x3FF) ^ 0x200).astype(np.int16) - 0x200 for shift in (0, 10, 20)]
    return np.stack([axis << exponents for axis in axes], axis=-1)


def _anchors(packets: NDArray[Any]) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Each packet's stamp in seconds since 1970, and the row in the packet that it is true for."""
    stamp = packets["stamp"].astype(np.int64)
    months = (2000 - 1970 + (stamp >> 26)) * 12 + (stamp >> 22 & 15) - 1
    days = months.astype("M8[M]").astype("M8[D]").astype(np.int64) + (stamp >> 17 & 31) - 1
    whole_s = days * 86_400 + (stamp >> 12 & 31) * 3600 + (stamp >> 6 & 63) * 60 + (stamp & 63)
    fraction_s = np.where(packets["fraction"] & 0x8000, (packets["fraction"] & 0x7FFF) / 32768, 0.0)
    # The device moves the row back to the whole second, for programs that ignore the fraction.
    rows = packets["stamped_sample"] + (fraction_s * int(_rate_hz(packets))).astype(np.int64)
    return whole_s + fraction_s, rows


def _times_s(
    stamps_s: NDArray[np.float64], rows: NDArray[np.int64], counts: NDArray[np.int64], rate_hz: float
) -> NDArray[np.float64]:
    """The sensor runs a few percent off its nominal rate, so samples are spread between the stamps."""
    first = np.cumsum(counts) - counts
    lag_s = stamps_s - (first + rows) / rate_hz
    breaks = np.flatnonzero(np.abs(np.diff(lag_s)) > counts[:-1] / rate_hz / 2) + 1
    times_s = np.arange(counts.sum()) / rate_hz
    for low, high in itertools.pairwise([0, *breaks, len(counts)]):
        kept = np.unique(np.r_[low:high:_ANCHOR_EVERY, high - 1])
        at, lags_s = (first + rows)[kept], lag_s[kept]
        stretch = np.arange(first[low], first[high - 1] + counts[high - 1])
        slope_s = (lags_s[-1] - lags_s[0]) / max(at[-1] - at[0], 1)
        beyond = stretch - np.clip(stretch, at[0], max(at[0], at[-1]))
        times_s[stretch] += np.interp(stretch, at, lags_s) + beyond * slope_s
    return times_s


READER = Reader(name="an Axivity recording", recognises=_recognises, read=_read, order=0)
