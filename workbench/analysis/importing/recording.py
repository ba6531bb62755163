"""Streams the samples of one recording, in one file or several, into a session."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.importing.files import OpenFile
from workbench.analysis.importing.joining import Joint
from workbench.analysis.importing.timing import Timing
from workbench.io.readers.contract import Block, ChannelHeader
from workbench.io.store.sink import ChannelSink
from workbench.io.store.writer import SessionWriter
from workbench.model.channel import Role
from workbench.model.document import free_name
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment
from workbench.model.source import ClockChange

_LOOK_AHEAD_BYTES = 64 << 20


class Recording:
    def __init__(self, writer: SessionWriter, head: OpenFile, progress: Progress) -> None:
        self._writer, self._head, self._progress = writer, head, progress
        self._sinks: dict[int, ChannelSink] = {}
        self._timings: dict[tuple[int, ...], Timing] = {}  # for each set of channels sampled together
        self.events: list[Segment] = []
        self.clock_changes: list[ClockChange] = []
        self.source = writer.add_source(
            name=head.path.name,
            kind="signals",
            format=head.contents.format,
            start_time=head.contents.start_time,
        )

    @property
    def reached_s(self) -> float:
        """Of the first channels, by which a part's start is judged too. Others may lag them."""
        return next((timing.reached_s for timing in self._timings.values()), 0.0)

    def add(self, joint: Joint, progress: Progress) -> None:
        file, shift_s = joint.part.file, joint.shift_s
        if shift_s is None:
            shift_s = max((timing.end_s for timing in self._timings.values()), default=0) - joint.part.first_s
        file.reports_to[0] = progress.on_update
        progress.update(0)
        begun: set[tuple[int, ...]] = set()
        for block in file.contents.blocks if self._sinks else self._named_in_order(file.contents.blocks):
            together = tuple(position for position in block.values if position in file.channels)
            if together and len(block.values[together[0]]):
                start_s = block.start_s if together in begun else block.start_s or 0.0
                self._time(replace(block, start_s=start_s), together, shift_s)
                begun.add(together)
                for position in together:
                    values = _recoded(
                        block.values[position], file.channels[position], self._head.channels[position]
                    )
                    self._sink(position).append(values)
        if not begun:
            raise InputError(f"{file.path} has a header but no samples. Copy or export it again.")
        self.clock_changes += [(at_s + shift_s, jump_s) for at_s, jump_s in file.contents.clock_changes]
        self.events += [
            replace(event, start_s=event.start_s + shift_s, end_s=event.end_s + shift_s)
            for event in file.contents.events or ()
        ]

    def finish(self, progress: Progress) -> tuple[float, float]:
        """Returns the own times at which the recording starts and ends."""
        ends_s, n_done = [], 0
        for together, timing in self._timings.items():
            rate_hz, timebase = timing.finish()
            ends_s += [timebase.start_s[0], timebase.end_s[-1]]
            for position in together:
                share = progress.part(n_done / len(self._sinks), (n_done + 1) / len(self._sinks))
                self._sinks[position].finish(rate_hz, timebase, share)
                n_done += 1
        if empty := [
            each.name for position, each in self._head.channels.items() if position not in self._sinks
        ]:
            progress.warn(f"{self._head.path.name}: left out for holding no samples: {', '.join(empty)}.")
        return float(min(ends_s)), float(max(ends_s))

    def _named_in_order(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Look ahead, so that channels keep the file's order even where a later one's samples come first."""
        rest, held, n_bytes, seen = iter(blocks), deque[Block](), 0, set[int]()
        for block in rest:
            held.append(block)
            n_bytes += sum(values.nbytes for values in block.values.values())
            seen |= {position for position, values in block.values.items() if len(values)}
            if seen >= self._head.channels.keys() or n_bytes > _LOOK_AHEAD_BYTES:
                break
        for position in sorted(seen & self._head.channels.keys()):
            self._sink(position)
        while held:
            yield held.popleft()
        yield from rest

    def _time(self, block: Block, together: tuple[int, ...], shift_s: float) -> None:
        if together not in self._timings:
            self._timings[together] = self._head.timing(together[0], self._progress)
        timing = self._timings[together]
        if block.times_s is not None:
            timing.add_stamped(block.times_s + shift_s if shift_s else block.times_s)
        else:
            start_s = None if block.start_s is None else block.start_s + shift_s
            timing.add_even(len(block.values[together[0]]), start_s)

    def _sink(self, position: int) -> ChannelSink:
        if position not in self._sinks:
            header, channels = self._head.channels[position], self._writer.document.channels
            name = header.name
            if name in channels and channels[name].source_id != self.source.id and name != self._head.stem:
                name = f"{name} ({self._head.stem})"
            self._sinks[position] = self._writer.add_channel(
                self.source.id,
                name=free_name(name, channels),
                role=header.role or Role.OTHER,
                unit=header.unit,
                scale=header.scale,
                offset=header.offset,
                missing=header.missing,
                grid=header.grid,
            )
        return self._sinks[position]


def _recoded(values: NDArray[Any], own: ChannelHeader, stored: ChannelHeader) -> NDArray[Any]:
    """Some recorders choose a new range for each part."""
    if (own.scale, own.offset) == (stored.scale, stored.offset):
        return values
    return (values.astype(np.float64) * own.scale + own.offset - stored.offset) / stored.scale
