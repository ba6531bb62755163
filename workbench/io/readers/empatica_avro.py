"""Empatica EmbracePlus .avro: about half an hour of every sensor in one record, each with its own start."""

import contextlib
import io
import json
import re
import zlib
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.binary import require_unpacked
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.io.text.stamps import from_unix, unix_unit
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_MAGIC = b"Obj\x01"
_SYNC_BYTES = 16
_MAX_HEADER_BYTES = 1 << 20
_MAX_BLOCK_BYTES = 12 << 20  # unpacked; half an hour with the gyroscope on takes about 4 MB
# Values that take no bytes could be counted up for ever.
_ENDLESS = re.compile(r'"(?:type|items|values)": (?:"null"|\[\])|"fields": \[\]|"size": 0')

Record = dict[str, Any]


@dataclass(frozen=True)
class _Sensor:
    key: str
    name: str
    unit: str
    role: Role
    arrays: tuple[str, ...] = ("values",)


_SENSORS = (
    _Sensor("accelerometer", "accel", "g", Role.ACCEL, ("x", "y", "z")),
    _Sensor("gyroscope", "gyro", "deg/s", Role.GYRO, ("x", "y", "z")),
    _Sensor("bvp", "BVP", "nW", Role.PPG),
    _Sensor("eda", "EDA", "µS", Role.OTHER),
    _Sensor("temperature", "temperature", "°C", Role.OTHER),
)


def _recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_MAGIC)


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    require_unpacked(path)
    with contextlib.closing(_records(path, progress.quiet())) as records:
        schema, first = next(records, ("", {}))
    raw = first.get("rawData") or {}
    sensors = [each for each in _SENSORS if (raw.get(each.key) or {}).get(each.arrays[0])]
    if not sensors:
        raise InputError(f"{path} holds no samples from an Empatica wristband. Choose a file of raw data.")
    zero_us = min(raw[each.key]["timestampStart"] for each in sensors)
    if unix_unit(zero_us) != "us":
        raise ValueError("its start is no date")
    # The schema says in which unit the gyroscope's counts come out.
    in_radians = "[rad/s]" in schema
    tags: list[Segment] = []
    return Contents(
        format="Empatica Avro",
        device=first.get("deviceSn", ""),
        start_time=from_unix(zero_us / 1e6, first.get("timezone", 0)),
        channels=[
            ChannelHeader(
                name=f"{sensor.name}_{array}" if len(sensor.arrays) > 1 else sensor.name,
                unit="rad/s" if sensor.role is Role.GYRO and in_radians else sensor.unit,
                role=sensor.role,
                # Each file states its measured rate. The nominal one is the same in all of them.
                rate_hz=float(round(raw[sensor.key]["samplingFrequency"]) or 1),
                scale=_scale(raw[sensor.key].get("imuParams")),
            )
            for sensor in sensors
            for array in sensor.arrays
        ],
        blocks=_blocks(path, sensors, zero_us, tags, progress),
        events=tags,
    )


def _scale(imu: Record | None) -> float:
    if imu is None:
        return 1.0
    if factor := imu.get("conversionFactor"):
        return float(f"{factor:.6g}")
    return float((imu["physicalMax"] - imu["physicalMin"]) / (imu["digitalMax"] - imu["digitalMin"]))


def _records(path: Path, progress: Progress) -> Generator[tuple[str, Record], None, None]:
    """Each with the schema's text. The blocks are unpacked here, since fastavro sets no limit to that."""
    from fastavro import parse_schema, schemaless_reader

    def decoded(source: Any, schema: Any) -> Any:
        return schemaless_reader(source, schema, None)

    n_bytes = path.stat().st_size
    with path.open("rb") as file:
        head = io.BytesIO(file.read(_MAX_HEADER_BYTES))
        head.seek(len(_MAGIC))
        header = decoded(head, {"type": "map", "values": "bytes"})
        sync, codec = head.read(_SYNC_BYTES), header.get("avro.codec", b"null").decode()
        text = json.dumps(json.loads(header["avro.schema"]))
        if '"rawData"' not in text or _ENDLESS.search(text) or codec not in ("null", "deflate"):
            raise InputError(
                f"{path} is an Avro file, but not as Empatica writes its raw data. Export it as CSV."
            )
        schema = parse_schema(json.loads(text))
        file.seek(head.tell())
        while file.tell() < n_bytes:
            n_records, size = decoded(file, "long"), decoded(file, "long")
            data = file.read(min(max(size, 0), _MAX_BLOCK_BYTES + 1))
            if len(data) <= _MAX_BLOCK_BYTES and file.read(_SYNC_BYTES) != sync:
                raise EOFError("it is cut off")
            if codec == "deflate" and len(data) <= _MAX_BLOCK_BYTES:
                data = zlib.decompressobj(-zlib.MAX_WBITS).decompress(data, _MAX_BLOCK_BYTES + 1)
            if len(data) > _MAX_BLOCK_BYTES:
                raise InputError(
                    f"{path} has a block over the limit of {_MAX_BLOCK_BYTES >> 20} MB. "
                    "Import the files of half an hour that Empatica provides."
                )
            block = io.BytesIO(data)
            for _ in range(n_records):
                yield text, decoded(block, schema)
            progress.update(file.tell() / n_bytes)


def _blocks(
    path: Path, sensors: list[_Sensor], zero_us: int, tags: list[Segment], progress: Progress
) -> Iterator[Block]:
    for _, record in _records(path, progress):
        raw, position = record["rawData"], 0
        for sensor in sensors:
            stream = raw[sensor.key]
            arrays = [
                np.array(stream[name], np.int32 if "imuParams" in stream else np.float32)
                for name in sensor.arrays
            ]
            if len(set(map(len, arrays))) > 1 or (len(arrays[0]) and not stream["samplingFrequency"] > 0):
                raise ValueError(f"its {sensor.key} has no possible rate or length")
            start_s = (stream["timestampStart"] - zero_us) / 1e6
            yield Block(
                values={position + n: _narrowed(values) for n, values in enumerate(arrays)},
                times_s=start_s + np.arange(len(arrays[0])) / stream["samplingFrequency"],
            )
            position += len(arrays)
        pressed_s = [
            (time_us - zero_us) / 1e6 for time_us in (raw.get("tags") or {}).get("tagsTimeMicros", ())
        ]
        tags += [Segment(time_s, time_s, "tag", Status.ACCEPTED) for time_s in pressed_s]


def _narrowed(values: NDArray[Any]) -> NDArray[Any]:
    fits = values.dtype.kind == "i" and np.array_equal(values.astype(np.int16), values)
    return values.astype(np.int16) if fits else values


READER = Reader(name="an Empatica recording", recognises=_recognises, read=_read, order=0)
