"""How the public functions take paths, names and read options."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime, tzinfo
from typing import Any, Literal, TypedDict

import numpy as np

from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.importing.options import ImportOptions
from workbench.io.readers.contract import ReadOptions
from workbench.model.channel import role_named
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.stages import StageCodes

Place = str | os.PathLike[str]
PROGRESS = Progress(on_warning=lambda message: warnings.warn(message, stacklevel=2))


class Reading(TypedDict, total=False):
    """As the command line's options of the same names."""

    rate_hz: float
    roles: Mapping[str, str]
    labels: Mapping[str, str]
    grid: tuple[int, int]
    date_order: Literal["dmy", "mdy"]
    time_unit: Literal["s", "ms", "us", "ns", "samples"]
    stage_codes: StageCodes
    decimal: Literal[".", ","]
    encoding: str
    part: str
    simulated: bool
    scored_on: Mapping[str, str]
    join: bool
    starts: Mapping[str, datetime]
    zone: tzinfo
    frame_rates_hz: Mapping[str, float]
    close_jumps: bool


def listed(items: Any) -> list[Any]:
    """One name stands for a list of one, rather than for its letters."""
    return [items] if isinstance(items, str | os.PathLike) else list(items)


def profile_at(place: Place | None) -> Profile | None:
    from workbench.analysis.tuning.profiles import read_profile

    return None if place is None else read_profile(os.fspath(place))


def options_of(reading: Mapping[str, Any]) -> ImportOptions:
    read = dict(reading)
    if not 0 < read.get("rate_hz", 1) < np.inf:
        raise InputError(f"rate_hz must be a positive number of samples per second, not {read['rate_hz']}.")
    rules = [(pattern, role_named(role)) for pattern, role in read.pop("roles", {}).items()]
    general = {each.name: read.pop(each.name) for each in fields(ImportOptions) if each.name in read}
    return ImportOptions(read=ReadOptions(**read), roles=rules, **general)
