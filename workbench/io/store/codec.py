"""The model as plain JSON data, shared by the session file and the journal."""

import base64
import json
import secrets
from collections.abc import Iterator
from dataclasses import asdict, fields
from datetime import datetime
from typing import Any

import numpy as np

from workbench.model.channel import Channel, Role
from workbench.model.edit import Change, PutRole, PutSegments, PutSeries, PutSetting, PutSource, PutTrack
from workbench.model.segments import NUMBER_COLUMNS, TEXT_COLUMNS, Segments, Status
from workbench.model.signal import Series
from workbench.model.source import Clock, Source, Video
from workbench.model.track import Track

Json = dict[str, Any]
_PIECE_BYTES = 3 << 16  # whole groups of three, so that the pieces' Base64 joins up


class JsonText:
    """JSON in pieces, with bytes as Base64, so that a night's result is never held a second time."""

    def __init__(self, data: object) -> None:
        self._blobs: list[bytes] = []
        self._mark = secrets.token_hex()
        self._between = json.dumps(data, default=self._set_aside).encode().split(self._mark.encode())

    def __iter__(self) -> Iterator[bytes]:
        for text, blob in zip(self._between, [*self._blobs, b""], strict=True):
            yield text
            for first in range(0, len(blob), _PIECE_BYTES):
                yield base64.b64encode(blob[first : first + _PIECE_BYTES])

    def _set_aside(self, value: object) -> str:
        if not isinstance(value, bytes):
            raise TypeError(f"{type(value).__name__} is not JSON data")
        self._blobs.append(value)
        return self._mark


def source_json(source: Source) -> Json:
    return asdict(source) | {"start_time": source.start_time and source.start_time.isoformat()}


def source_from(data: Json) -> Source:
    rich: Json = {
        "start_time": data["start_time"] and datetime.fromisoformat(data["start_time"]),
        "clock": Clock(**data["clock"]),
        "parts": tuple(data.get("parts", ())),
        "video": data["video"] and Video(**data["video"]),
        "clock_changes": tuple(map(tuple, data.get("clock_changes", ()))),
    }
    return Source(**data | rich)


def channel_from(data: Json) -> Channel:
    rich: Json = {
        "role": Role(data["role"]),
        "recorded_s": tuple(map(tuple, data["recorded_s"])),
        "value_range": tuple(data["value_range"]),
        "grid": data["grid"] and tuple(data["grid"]),
    }
    return Channel(**data | rich)


def description(item: Channel | Track | Series) -> Json:
    """Every field but the bulky one."""
    return {f.name: getattr(item, f.name) for f in fields(item) if f.name not in ("segments", "data")}


def change_json(change: Change) -> list[Any]:
    """Bulky numbers are left as bytes, for `JsonText`."""
    match change:
        case PutSource(source):
            return ["source", source_json(source)]
        case PutRole(channel, role):
            return ["role", channel, role.value]
        case PutTrack(name, None):
            return ["track", name, None, None]
        case PutTrack(name, Track() as track):
            return ["track", name, description(track), _packed(track.segments)]
        case PutSegments(name, put, remove):
            return ["segments", name, _packed(put), list(remove)]
        case PutSeries(name, None):
            return ["series", name, None, None]
        case PutSeries(name, Series() as series):
            return ["series", name, description(series), series.data]
        case PutSetting(key, value):
            return ["setting", key, value]
    raise TypeError(change)


def change_from(data: list[Any]) -> Change:
    match data:
        case ["source", source]:
            return PutSource(source_from(source))
        case ["role", channel, role]:
            return PutRole(channel, Role(role))
        case ["track", name, track, segments]:
            return PutTrack(name, track and Track(**track, segments=_unpacked(segments)))
        case ["segments", name, put, remove]:
            return PutSegments(name, _unpacked(put), tuple(remove))
        case ["series", name, series, values]:
            return PutSeries(name, series and Series(**series, data=base64.b64decode(values)))
        case ["setting", key, value]:
            return PutSetting(key, value)
    raise ValueError("unknown kind of change")


def segments_from(columns: Json) -> Segments:
    if unknown := set(columns["status"]) - set(Status):
        raise ValueError(f"unknown status {unknown.pop()}")
    kinds = NUMBER_COLUMNS | {name: object for name in TEXT_COLUMNS if name in columns}
    return Segments({name: np.asarray(columns[name], dtype=kind) for name, kind in kinds.items()})


def _packed(segments: Segments) -> Json:
    """Numbers go as bytes: printing a night's heartbeats as decimals would stall the window."""
    columns = segments.columns
    numbers = {name: columns[name].astype(kind).tobytes() for name, kind in NUMBER_COLUMNS.items()}
    return numbers | {name: columns[name].tolist() for name in TEXT_COLUMNS}


def _unpacked(data: Json) -> Segments:
    numbers = {
        name: np.frombuffer(base64.b64decode(data[name]), kind) for name, kind in NUMBER_COLUMNS.items()
    }
    return segments_from(data | numbers)
