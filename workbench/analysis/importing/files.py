"""A signal or event file, opened and with the user's corrections applied to its header."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from workbench.analysis.importing.options import ChannelChoice, ImportOptions
from workbench.analysis.importing.roles import guess_role, role_given
from workbench.analysis.importing.timing import Timing
from workbench.io.readers.contract import ANY_TABLE, ChannelHeader, Contents
from workbench.io.readers.registry import head_of, reader_for
from workbench.io.video.linking import VIDEO_SUFFIXES, is_video
from workbench.model.errors import InputError
from workbench.model.names import natural_key
from workbench.model.progress import Progress

AUDIO_FORMATS = ("WAV", "FLAC", "RF64", "W64")


@dataclass
class OpenFile:
    path: Path
    options: ImportOptions
    contents: Contents
    # Reading reports here. It is pointed at this file's share of the bar when its turn comes.
    reports_to: list[Callable[[float, str], None]]

    @classmethod
    def of(cls, path: Path, options: ImportOptions, progress: Progress) -> "OpenFile":
        reports_to: list[Callable[[float, str], None]] = [lambda done, text: None]
        relay = replace(progress, on_update=lambda done, text: reports_to[0](done, text))
        contents = options.read_file(path, options.read_options(path), relay)
        contents.start_time = options.start_time(path) or contents.start_time
        return cls(path, options, contents, reports_to)

    def timing(self, position: int, progress: Progress) -> Timing:
        rate_hz = self.contents.channels[position].rate_hz
        return Timing(
            str(self.path), rate_hz, progress, given=rate_hz == self.options.read_options(self.path).rate_hz
        )

    def close(self) -> None:
        """Let go of a file whose blocks will not be read to the end."""
        self.contents.blocks = ()

    @property
    def stem(self) -> str:
        return stem_of(self.path)

    @property
    def series(self) -> str:
        """What the names of numbered files have in common."""
        return re.sub(r"\d+", "#", self.stem)

    @cached_property
    def channels(self) -> dict[int, ChannelHeader]:
        """The channels to keep, by position, each with a name and a role."""
        names = [header.description or header.name for header in self.contents.channels]
        audio = self.contents.format in AUDIO_FORMATS
        channels = {}
        for position, header in enumerate(self.contents.channels):
            choice = self.options.choices(self.path).channels.get(position, ChannelChoice())
            name = (choice.name or header.name).strip() or f"{self.stem}_{position + 1}"
            header = replace(header, name=name, unit=header.unit if choice.unit is None else choice.unit)
            role = choice.role or role_given(name, self.options.roles)
            if not choice.skip:
                channels[position] = replace(header, role=role or guess_role(header, self.stem, names, audio))
        return channels


def stem_of(path: Path) -> str:
    """'night.csv.gz' as 'night'."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def is_clip(path: Path) -> bool:
    """Whether it is meant to be a video. A camera that loses power leaves an empty or garbled one."""
    named_so = path.suffix.lower() in VIDEO_SUFFIXES and path.is_file()
    try:
        head = head_of(path)
        return is_video(path, head) or (named_so and reader_for(path, head).order >= ANY_TABLE)
    except InputError:
        return named_so


def natural_order(path: Path) -> list[str | int]:
    return natural_key(stem_of(path))
