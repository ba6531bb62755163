"""Small files as ActiGraph, GENEActiv and Empatica wristbands write them, made from their descriptions."""

import struct
import zipfile
from datetime import UTC, timedelta
from functools import reduce
from operator import xor

import fastavro
import numpy as np

from tests.support.recordings import NIGHT

ZERO_S = int(NIGHT.replace(tzinfo=UTC).timestamp())
FALLS_ASLEEP, WAKES, DOCKED, BATTERY = (3, b"\x08"), (3, b"\x09"), (26, b"Z"), (2, b"\0\x10")


def hexadecimal(counts):
    return "".join(f"{count & 0xFFF:03X}" for count in np.ravel(counts).tolist())


def plain(samples):
    return 26, np.asarray(samples, "<i2").tobytes()


def packed(samples):
    digits = hexadecimal(np.asarray(samples)[:, [1, 0, 2]])
    return 0, bytes.fromhex(digits + "0" * (len(digits) % 2))


def gt3x_record(time_s, kind, payload):
    record = struct.pack("<BBIH", 0x1E, kind, ZERO_S + time_s, len(payload)) + payload
    return record + bytes([~reduce(xor, record) & 0xFF])


def write_gt3x(path, records, rate_hz=3, serial="TAS1", compression=zipfile.ZIP_STORED):
    """`records` holds (second, (type, payload)), or bytes to stand as they are."""
    log = b"".join(each if isinstance(each, bytes) else gt3x_record(each[0], *each[1]) for each in records)
    with zipfile.ZipFile(path, "w", compression) as archive:
        archive.writestr("log.bin", log)
        archive.writestr(
            "info.txt", f"Serial Number: {serial}\r\nSample Rate: {rate_hz}\r\nTimeZone: -05:00:00\r\n"
        )
    return path


def geneactiv_header(rate="85.7"):
    gains = "".join(f"{axis} gain:25000\r\n{axis} offset:500\r\n" for axis in "xyz")
    return (
        f"Device Identity\r\nDevice Unique Serial Code:01\r\nMeasurement Frequency:{rate} Hz\r\n"
        f"Time Zone:GMT +09:00\r\n{gains}Volts:300\r\nLux:900\r\n\r\n"
    )


def geneactiv_page(time_s, digits):
    time = f"{NIGHT + timedelta(seconds=time_s):%Y-%m-%d %H:%M:%S:%f}"[:-3]
    return (
        f"Recorded Data\r\nSequence Number:0\r\nPage Time:{time}\r\nUnassigned:\r\nTemperature:31,5\r\n"
        f"Device Status:Recording\r\nMeasurement Frequency:85.7\r\n{digits}\r\n"
    )


def write_geneactiv(path, fields, lost=()):
    """`fields` has a row of x, y, z and (light × 4 + button × 2) for each sample, at 600/7 Hz."""
    pages = enumerate(np.reshape(fields, (-1, 300, 4)))
    text = "".join(geneactiv_page(3.5 * n, hexadecimal(page)) for n, page in pages if n not in lost)
    path.write_bytes((geneactiv_header() + text).encode())
    return path


def _record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": k, "type": v} for k, v in fields.items()]}


def write_avro(path, counts, start_s=0.0, rate_hz=63.99, serial="A", tags_s=()):
    """An accelerometer with `counts`, and from 3 s later a thermometer."""
    timed, whole = {"timestampStart": "long", "samplingFrequency": "float"}, {"type": "array", "items": "int"}
    ranges = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32768, "digitalMax": 32768}
    raw = _record(
        "Raw",
        accelerometer=_record(
            "Imu", **timed, imuParams=_record("P", **dict.fromkeys(ranges, "int")), x=whole, y=whole, z=whole
        ),
        temperature=_record("T", **timed, values={"type": "array", "items": "float"}),
        tags=_record("Tags", tagsTimeMicros={"type": "array", "items": "long"}),
    )
    start_us = round((ZERO_S + start_s) * 1e6)
    axes = dict(zip("xyz", np.transpose(counts).tolist(), strict=True))
    data = {
        "accelerometer": {
            "timestampStart": start_us,
            "samplingFrequency": rate_hz,
            "imuParams": ranges,
            **axes,
        },
        "temperature": {
            "timestampStart": start_us + 3_000_000,
            "samplingFrequency": 1,
            "values": [31.5] * round(len(counts) / rate_hz),
        },
        "tags": {"tagsTimeMicros": [start_us + round(time_s * 1e6) for time_s in tags_s]},
    }
    with path.open("wb") as file:
        schema = _record("Session", timezone="int", deviceSn="string", rawData=raw)
        record = {"timezone": 3600, "deviceSn": serial, "rawData": data}
        fastavro.writer(file, schema, [record], codec="deflate", sync_marker=bytes(range(16)))
    return path
