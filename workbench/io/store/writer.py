"""Adds sources and channels to the draft of a session."""

import contextlib
import getpass
import io
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Literal

import h5py
from numpy.typing import ArrayLike

from workbench.io.store import layout
from workbench.io.store.sink import ChannelSink
from workbench.model.channel import Channel, Role
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.history import Done, HistoryRow
from workbench.model.source import Clock, Source, Video
from workbench.model.track import now


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class SessionWriter:
    def __init__(self, file: h5py.File, path: Path, document: Document, author: str) -> None:
        self.path = path  # where the session will stand; video links are relative to its folder
        self.document = document
        self._file, self.author = file, author

    @classmethod
    @contextlib.contextmanager
    def in_memory(cls, path: Path, document: Document) -> Iterator["SessionWriter"]:
        """For trying an import out: nothing reaches the disk."""
        with h5py.File(io.BytesIO(), "w") as file:
            file.create_dataset("history", (0,), "u1", maxshape=(None,))
            yield cls(file, path, document, "")

    def add_source(
        self,
        *,
        name: str,
        kind: Literal["signals", "video", "events"],
        format: str = "",
        start_time: datetime | None = None,
        clock: Clock | None = None,
        video: Video | None = None,
        placed_by: str = "",
    ) -> Source:
        source = Source(
            id=len(self.document.sources),
            name=name,
            kind=kind,
            format=format,
            start_time=start_time,
            clock=clock or Clock(),
            video=video,
            placed_by=placed_by,
        )
        self.document = replace(self.document, sources={**self.document.sources, source.id: source})
        layout.append_history(self._file, [HistoryRow(now(), self.author, "Import", name, None, "", kind)])
        return source

    def add_channel(
        self,
        source_id: int,
        *,
        name: str,
        role: Role,
        unit: str = "",
        scale: float = 1.0,
        offset: float = 0.0,
        missing: int | None = None,
        grid: tuple[int, int] | None = None,
    ) -> ChannelSink:
        if name in self.document.channels:
            raise InputError(f"There is already a channel named '{name}'.")
        group = self._file.create_group(f"signals/{len(self.document.channels)}")
        channel = Channel(
            name=name,
            source_id=source_id,
            role=role,
            unit=unit,
            rate_hz=0.0,
            n_samples=0,
            recorded_s=(),
            value_range=(0.0, 0.0),
            grid=grid,
        )
        self._put_channel(channel)
        return ChannelSink(
            group, channel, scale=scale, offset=offset, missing=missing, on_finish=self._put_channel
        )

    def add_array(self, source_id: int, name: str, values: ArrayLike) -> None:
        self._file.create_dataset(f"arrays/{source_id}/{name}", data=values, shuffle=True, compression=1)

    def apply(self, edit: Edit) -> None:
        self.document, inverse = edit.apply(self.document)
        layout.append_history(self._file, Done(now(), self.author, edit, inverse).rows())

    def finish(self, revision: str) -> None:
        assert all(channel.n_samples for channel in self.document.channels.values()), "a sink is unfinished"
        layout.write_state(self._file, self.document, revision)

    def _put_channel(self, channel: Channel) -> None:
        self.document = replace(self.document, channels={**self.document.channels, channel.name: channel})
