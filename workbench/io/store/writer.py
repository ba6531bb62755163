"""Adds sources and channels to the draft of a session."""

import contextlib
import getpass
import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Literal

import h5py
import numpy as np
from numpy.typing import ArrayLike

from workbench.io.store import layout
from workbench.io.store.joining import join_channel
from workbench.io.store.sink import ChannelSink
from workbench.model.channel import Channel, Role
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.history import Done, HistoryRow
from workbench.model.intervals import as_spans, union
from workbench.model.progress import SILENT, Progress
from workbench.model.source import Clock, Source, Video
from workbench.model.timebase import Timebase
from workbench.model.track import now


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class SessionWriter:
    _sink = ChannelSink

    def __init__(self, file: h5py.File, path: Path, document: Document, author: str) -> None:
        self.path = path  # where the session will stand; video links are relative to its folder
        self.document = document
        self._file, self.author = file, author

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
        return self._sink(
            self._file.create_group(self._group_of(name)),
            channel,
            scale=scale,
            offset=offset,
            missing=missing,
            on_finish=self._put_channel,
        )

    def join(self, names: Mapping[str, str], shift_s: float, progress: Progress) -> None:
        """Make the last source's channels parts of the earlier ones that `names` gives, and drop it."""
        for done, (added, kept) in enumerate(names.items()):
            self._join(kept, added, shift_s, progress.part(done / len(names), (done + 1) / len(names)))
        document = self.document
        self.document = replace(
            document,
            channels={name: channel for name, channel in document.channels.items() if name not in names},
            sources=dict(list(document.sources.items())[:-1]),
        )

    def _join(self, kept: str, added: str, shift_s: float, progress: Progress) -> None:
        one, other = ((self._group_of(name), self.document.channels[name]) for name in (kept, added))
        join_channel(self._file, one, other, shift_s, self._put_channel, progress)

    def _group_of(self, channel: str) -> str:
        return f"signals/{list(self.document.channels).index(channel)}"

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


class _CountingSink(ChannelSink):
    def append(self, values: ArrayLike) -> None:
        self.n_samples += len(np.asarray(values))

    def finish(
        self, rate_hz: float, timebase: Timebase | None = None, progress: Progress = SILENT
    ) -> Channel:
        recorded_s = (timebase or Timebase.even(rate_hz, self.n_samples)).stretches.tolist()
        channel = replace(
            self._channel, rate_hz=rate_hz, n_samples=self.n_samples, recorded_s=tuple(map(tuple, recorded_s))
        )
        self._on_finish(channel)
        return channel


class DryWriter(SessionWriter):
    """For trying an import out: it keeps no samples, and nothing reaches the disk."""

    _sink = _CountingSink

    @classmethod
    @contextlib.contextmanager
    def in_memory(cls, path: Path, document: Document) -> Iterator["DryWriter"]:
        with h5py.File(io.BytesIO(), "w") as file:
            file.create_dataset("history", (0,), "u1", maxshape=(None,))
            yield cls(file, path, document, "")

    def add_array(self, source_id: int, name: str, values: ArrayLike) -> None:
        pass

    def _join(self, kept: str, added: str, shift_s: float, progress: Progress) -> None:
        one, other = self.document.channels[kept], self.document.channels[added]
        recorded_s = union(np.r_[as_spans(one.recorded_s), as_spans(other.recorded_s) + shift_s])
        self._put_channel(replace(one, recorded_s=tuple(map(tuple, recorded_s.tolist()))))
        del self._file[self._group_of(added)]
