"""OpenSignals text files from BITalino and biosignalsplux: a JSON header, then raw counts."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from workbench.io.readers.contract import Contents
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import find_delimiter
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.stamps import header_time
from workbench.io.text.table import table_at
from workbench.io.text.text import Text
from workbench.io.text.time_column import TimeColumn
from workbench.model.channel import Role

_NOT_CHANNELS = re.compile(r"nSeq|D[IO]|[IO]\d")
_ROLES = {
    "ECG": Role.ECG,
    "EMG": Role.EMG,
    "ACC": Role.ACCEL,
    "XYZ": Role.ACCEL,
    "BVP": Role.PPG,
    "PZT": Role.BREATHING,
    "RIP": Role.BREATHING,
    "RES": Role.BREATHING,
}


def _recognises(lines: Sequence[str]) -> bool:
    return any("opensignals text file" in line[:60].lower() for line in lines[:5])


def _read(text: Text) -> Contents:
    lines = text.take_through(lambda line: "endofheader" in line.lower(), "# EndOfHeader")
    try:
        described = next(
            json.loads(line[line.index("{") : line.rindex("}") + 1]) for line in lines if "{" in line
        )
        devices = sorted(described.values(), key=lambda device: device.get("position", 0))
        columns = [column for device in devices for column in _columns(device)]
        rate_hz = float(devices[0]["sampling rate"])
        if not 1e-6 < rate_hz < 1e9:
            raise ValueError(rate_hz)
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise text.error("its JSON header is damaged. Export or copy the file again.", 2) from error
    table = table_at(text, find_delimiter(text.peek(100)), [title for title, _, _ in columns], verbatim=True)
    channels = []
    for channel in find_channels(text, table, [n for n, column in enumerate(columns) if not column[1]]):
        role = columns[channel.columns[0]][2] if channel.columns[0] < len(columns) else None
        channels.append(replace(channel, header=replace(channel.header, role=role)))
    # The counter shows where the radio link lost samples.
    steps = [after - before for before, after in pairwise(table.numbers(0))]
    counts = columns[0][0] == "nSeq" and steps and steps.count(1) > 0.7 * len(steps)
    time = TimeColumn(column=0, unit_s=1 / rate_hz, counts=True, from_first=True) if counts else None
    start_time = header_time(text, f"{devices[0].get('date', '')} {devices[0].get('time', '')}")
    return read_signals(
        text, table, "opensignals-text", channels, time, rate_hz=rate_hz, start_time=start_time
    )


def _columns(device: dict[str, Any]) -> list[tuple[str, bool, Role | None]]:
    """Each column's title, whether it is a channel, and its role."""
    labels, sensors = iter(device.get("label", ())), iter(device.get("sensor", ()))
    return [
        (title, False, None)
        if _NOT_CHANNELS.fullmatch(title)
        else (str(next(labels, "") or title), True, _ROLES.get(str(next(sensors, ""))[:3].upper()))
        for title in device["column"]
    ]


READER = text_reader("OpenSignals text", _recognises, _read, order=40)
