"""What a video's file name says about its camera and its start."""

import re
from datetime import datetime

_STAMP = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_ T]?(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)s?(?!\d)"
)
_CAMERA_NUMBER = re.compile(r"(?<![a-z])(cam|camera|ch|channel|view|angle)[-_ ]?\d{1,3}$", re.IGNORECASE)
_PART = re.compile(
    r"((?<![a-z])(part|pt|seg|segment|chunk|clip)[-_ ]?\d+|\(\d+\)|[-_ .]\d+|\d{3,})$", re.IGNORECASE
)
_SEPARATORS = "-_ ."


def camera_of(stem: str) -> str:
    """The name without its date and part number: 'door_002' gives 'door', and 'cam2' stays as it is."""
    name = _STAMP.sub("", stem).strip(_SEPARATORS)
    if not _CAMERA_NUMBER.search(name):
        name = _PART.sub("", name).strip(_SEPARATORS)
    return name or "camera"


def start_of(stem: str) -> datetime | None:
    """The time in a name such as 'door_2024-03-01_23-10-00', which recorders give at the start."""
    if found := _STAMP.search(stem):
        year, month, day, hour, minute, second = map(int, found.groups())
        try:
            return datetime(year, month, day, hour, minute, second)
        except ValueError:
            return None
    return None
