"""A quick look at how a file will be read, for a person to check before the long work starts."""

import contextlib
import itertools
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.importing.files import OpenFile, is_clip
from workbench.analysis.importing.options import FileChoices, ImportOptions
from workbench.io.readers.contract import ChannelHeader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress

_MAX_SAMPLES = 10_000
_MAX_BLOCKS_PER_CHANNEL = 8


@dataclass(frozen=True)
class Glimpse:
    """A channel's first samples; for a pressure sheet, the mean of each frame."""

    rate_hz: float
    times_s: NDArray[np.float64]
    values: NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Preview:
    kind: Literal["signals", "events", "video", "unread"]
    file: OpenFile | None = None
    start_time: datetime | None = None
    glimpses: dict[int, Glimpse] = field(default_factory=dict)
    labels: dict[str, int] = field(default_factory=dict)  # as in the file, commonest first
    warnings: tuple[str, ...] = ()
    problem: InputError | None = None  # an AmbiguousInputError is a question

    def channels(self, choices: FileChoices) -> dict[int, ChannelHeader]:
        """Every channel as it would be imported with these corrections, skipped ones too."""
        if self.file is None:
            return {}
        shown = {position: replace(choice, skip=False) for position, choice in choices.channels.items()}
        options = ImportOptions(files={self.file.path: replace(choices, channels=shown)})
        return replace(self.file, options=options).channels


def preview_file(path: Path, read: ReadOptions, progress: Progress = SILENT) -> Preview:
    """A file that cannot be read gives a preview with a `problem`."""
    warnings: list[str] = []
    progress = replace(progress, on_warning=warnings.append)
    try:
        if is_clip(path):
            return Preview(kind="video")
        file = OpenFile.of(path, ImportOptions(read=read), progress)
        with contextlib.closing(file):
            glimpses = _glimpses(file, progress)
        if file.contents.channels and not glimpses:
            raise InputError(f"{path} has a header but no samples. Copy or export it again.")
    except InputError as error:
        return Preview(kind="unread", problem=error)
    return Preview(
        kind="signals" if file.contents.channels else "events",
        file=file,
        start_time=file.contents.start_time,
        glimpses=glimpses,
        labels=dict(Counter(event.label for event in file.contents.events or ()).most_common()),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _glimpses(file: OpenFile, progress: Progress) -> dict[int, Glimpse]:
    headers = file.contents.channels
    glimpses: dict[int, Glimpse] = {}
    for block in itertools.islice(file.contents.blocks, _MAX_BLOCKS_PER_CHANNEL * len(headers)):
        fresh = [
            position for position, values in block.values.items() if len(values) and position not in glimpses
        ]
        if not fresh:
            continue
        n_samples = min(len(block.values[fresh[0]]), _MAX_SAMPLES)
        timing = file.timing(fresh[0], progress)
        if block.times_s is None:
            timing.add_even(n_samples, block.start_s)
        else:
            timing.add_stamped(block.times_s[:n_samples])
        rate_hz, timebase = timing.finish()
        for position in fresh:
            header, stored = headers[position], block.values[position][:n_samples]
            values = np.where(stored == header.missing, np.nan, stored.astype(np.float64))
            values = values.reshape(n_samples, -1).mean(axis=1) * header.scale + header.offset
            glimpses[position] = Glimpse(rate_hz, timebase.times_s(np.arange(n_samples)), values)
        if len(glimpses) == len(headers):
            break
    return glimpses
