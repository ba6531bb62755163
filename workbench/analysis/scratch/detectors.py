"""Every scratch detector: ours, then the installed plug-ins."""

import functools
from collections.abc import Mapping
from typing import Any

from workbench.analysis.scratch.auto import AUTO
from workbench.analysis.scratch.detector import Detector
from workbench.analysis.scratch.shino import SHINO
from workbench.model.discovery import plugins
from workbench.model.errors import InputError

DEFAULT = AUTO.name


@functools.cache
def detectors() -> Mapping[str, Detector[Any]]:
    ours: list[Detector[Any]] = [AUTO, SHINO]
    return {each.name: each for each in (*ours, *plugins("scratch_workbench.detectors", Detector, ours))}


def detector_named(name: str) -> Detector[Any]:
    if name not in detectors():
        raise InputError(f"There is no method '{name}'. Choose {' or '.join(detectors())}.")
    return detectors()[name]
