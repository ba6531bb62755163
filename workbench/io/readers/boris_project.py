"""BORIS project files (.boris): JSON with an ethogram and observations."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath
from typing import Any

from workbench.io.readers.binary import chosen_part, whole_document
from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_KEYS = (b'"behaviors_conf"', b'"subjects_conf"', b'"project_format_version"', b'"time offset"')
_UNIX_TIME_FROM_S = 1e9  # a live observation can count from 1970
_NEVER_STOPPED = "started but never stopped"


def _recognises(path: Path, head: bytes) -> bool:
    is_json = head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
    return is_json and (path.suffix == ".boris" or any(key in head for key in _KEYS))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    project = json.loads(whole_document(path))
    observations = project["observations"]
    if not observations:
        raise InputError(f"{path} holds no observation. Score one in BORIS first.")
    scored = [name for name, observation in observations.items() if observation.get("events")]
    choices = list(observations) if options.part in observations or not scored else scored
    observation = observations[chosen_part(path, options.part, choices, "observation")]
    states = {each["code"] for each in project["behaviors_conf"].values() if "state" in each["type"].lower()}
    events = list(_paired(observation.get("events", []), states))
    if n_open := sum(event.flag == _NEVER_STOPPED for event in events):
        progress.warn(
            f"{path.name}: {n_open} events were {_NEVER_STOPPED}. They are flagged, with no length."
        )
    zero_s = min((event.start_s for event in events), default=0.0)
    if zero_s < _UNIX_TIME_FROM_S:
        return Contents(format="BORIS project", events=events, media=_media(observation))
    return Contents(
        format="BORIS project",
        start_time=datetime.fromtimestamp(zero_s, UTC),
        events=[replace(each, start_s=each.start_s - zero_s, end_s=each.end_s - zero_s) for each in events],
    )


def _paired(rows: list[list[Any]], states: set[str]) -> Iterator[Segment]:
    """Rows carry no start or stop mark: the rows of one subject, state and modifier alternate."""
    started: dict[tuple[str, ...], Segment] = {}
    timed = [row for row in rows if row[0] not in (None, "NA") and math.isfinite(float(row[0]))]
    for time, *texts in sorted(timed, key=lambda row: float(row[0])):
        subject, code, modifier, comment = map(str, [*texts, "", ""][:4])
        time_s, key = float(time), (subject, code, modifier)
        if key in started:
            event = started.pop(key)
            yield replace(
                event, end_s=time_s, note="; ".join(dict.fromkeys(filter(None, (event.note, comment))))
            )
            continue
        details = {name: text for name, text in (("subject", subject), ("modifier", modifier)) if text}
        event = Segment(time_s, time_s, code, Status.ACCEPTED, note=comment, measurements=details)
        if code in states:
            started[key] = event
        else:
            yield event
    yield from (replace(event, flag=_NEVER_STOPPED, status=Status.PROPOSED) for event in started.values())


def _media(observation: dict[str, Any]) -> list[str]:
    players = observation.get("file")
    files = players.get("1") if isinstance(players, dict) else None
    return [
        PureWindowsPath(file).name for file in files or () if not float(observation.get("time offset", 0))
    ]


READER = Reader(name="a BORIS project", recognises=_recognises, read=_read, order=0)
