"""Writes signals as one CSV table, a stretch at a time. A channel's cell is empty between its samples."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.files import replacing
from workbench.io.readers.merged_table import MARK
from workbench.io.spreadsheet import csv_text
from workbench.io.store.session import Session
from workbench.model.channel import Channel
from workbench.model.progress import Progress
from workbench.model.source import Clock
from workbench.model.timebase import Timebase

_PASS_CELLS = 1 << 18


@dataclass
class _Together:
    """Channels that share their sample times."""

    timebase: Timebase
    clock: Clock
    names: list[str] = field(default_factory=list)
    n_written: int = 0

    def next_times_ns(self, n_samples: int) -> NDArray[np.int64]:
        samples = np.arange(self.n_written, min(self.n_written + n_samples, self.timebase.n_samples))
        times_ns = np.rint(self.clock.to_session(self.timebase.times_s(samples)) * 1e9).astype(np.int64)
        # Each sample needs a row of its own, even where jitter put two at one moment.
        order = np.arange(len(times_ns))
        return np.maximum.accumulate(times_ns - order) + order


def write_signals_csv(
    session: Session,
    channels: dict[str, Channel],
    path: Path,
    start_time: datetime | None,
    progress: Progress,
) -> None:
    """`channels` are keyed by the names to write; `start_time` is the wall clock at session time 0."""
    import polars as pl

    groups: dict[Any, _Together] = {}
    for channel in channels.values():
        base = session.stored(channel.name).timebase
        clock = session.document.clock(channel.source_id)
        key = clock, base.n_samples, base.start_s.tobytes(), base.step_s.tobytes()
        groups.setdefault(key, _Together(base, clock)).names.append(channel.name)
    titles = [title for name, channel in channels.items() for title in _titles(name, channel)]
    n_rows = max(_PASS_CELLS // len(titles) // len(groups), 64)
    n_samples = sum(group.timebase.n_samples for group in groups.values())
    with replacing(path) as draft, draft.open("wb") as plain:
        # The name inside the archive would be the draft's, and the time the moment of export.
        file = gzip.GzipFile("", "wb", 1, plain, mtime=0) if path.suffix.lower() == ".gz" else plain
        comment = f"{MARK}\n" if len(groups) > 1 else ""
        comment += f"# start_time: {start_time.isoformat()}\n" if start_time else ""
        file.write((comment + csv_text([["time_s", *titles]])).encode(errors="replace"))
        while waiting := [group for group in groups.values() if group.n_written < group.timebase.n_samples]:
            progress.update(
                sum(group.n_written for group in groups.values()) / n_samples, f"Writing {path.name}"
            )
            ahead_ns = [group.next_times_ns(n_rows) for group in waiting]
            until_ns = min(times_ns[-1] for times_ns in ahead_ns)
            taken_ns = [times_ns[times_ns <= until_ns] for times_ns in ahead_ns]
            rows_ns = taken_ns[0] if len(taken_ns) == 1 else np.unique(np.concatenate(taken_ns))
            columns: dict[str, list[Any]] = {}
            for group, times_ns in zip(waiting, taken_ns, strict=True):
                rows = None if len(times_ns) == len(rows_ns) else np.searchsorted(rows_ns, times_ns)
                for name in group.names if len(times_ns) else ():
                    values = session.stored(name).values(group.n_written, group.n_written + len(times_ns))
                    columns[name] = [
                        pl.Series(cells) if rows is None else _blank(len(rows_ns)).scatter(rows, cells)
                        for cells in values.reshape(len(values), -1).T
                    ]
                group.n_written += len(times_ns)
            ordered = [pl.Series(rows_ns / 1e9)]
            for name, channel in channels.items():
                ordered += columns.get(channel.name) or [_blank(len(rows_ns)) for _ in _titles(name, channel)]
            frame = pl.DataFrame({str(n): column for n, column in enumerate(ordered)})
            file.write(frame.write_csv(include_header=False).encode())
        file.close()


def _blank(n_rows: int) -> Any:
    import polars as pl

    return pl.repeat(None, n_rows, dtype=pl.Float64, eager=True)


def _titles(name: str, channel: Channel) -> Iterator[str]:
    # Empty brackets keep the end of a name such as 'x (left)' from being read as its unit.
    unit = f" [{channel.unit}]" if channel.unit or name.endswith((")", "]")) else ""
    if channel.grid is None:
        yield name + unit
    else:
        n_rows, n_columns = channel.grid
        yield from (f"{name}_r{row}c{column}{unit}" for row in range(n_rows) for column in range(n_columns))
