"""Joins a recording that was just written into a session's draft to an earlier part of itself."""

from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from workbench.io.store.samples import StoredChannel
from workbench.io.store.sink import ChannelSink
from workbench.model.channel import Channel
from workbench.model.progress import Progress
from workbench.model.timebase import Timebase

_PASS_VALUES = 1 << 20
_DRAFT = "signals/joining"


class _Draft:
    """Reads the file that is being written, as a `Handle` reads a finished one."""

    def __init__(self, file: h5py.File) -> None:
        self._file = file

    def read(self, name: str, rows: slice = slice(None)) -> NDArray[Any]:
        return np.asarray(self._file[name][rows])

    def attributes(self, name: str, *wanted: str) -> dict[str, Any]:
        found = self._file[name].attrs
        return {key: found[key] for key in wanted if key in found}


def join_channel(
    file: h5py.File,
    kept: tuple[str, Channel],
    added: tuple[str, Channel],
    shift_s: float,
    on_finish: Callable[[Channel], None],
    progress: Progress,
) -> None:
    """Each is a group and its channel. `added`, `shift_s` later, must not overlap `kept`, and is deleted."""
    channel, (one, other) = kept[1], (StoredChannel(_Draft(file), *each) for each in (kept, added))
    codings = {(each.scale, each.offset, each.missing, each.raw(0, 1).dtype) for each in (one, other)}
    is_raw = len(codings) == 1 and one.decimals is None
    scale, offset, missing = (one.scale, one.offset, one.missing) if is_raw else (1.0, 0.0, None)
    sink = ChannelSink(
        file.create_group(_DRAFT), channel, scale=scale, offset=offset, missing=missing, on_finish=on_finish
    )
    runs = [
        (start_s + by_s, step_s, first, count, each)
        for each, by_s in ((one, 0.0), (other, shift_s))
        for base in [each.timebase]
        for start_s, step_s, first, count in zip(
            base.start_s, base.step_s, base.first, base.counts, strict=True
        )
    ]
    step, total = (
        max(_PASS_VALUES // int(np.prod(channel.grid or 1)), 1),
        channel.n_samples + added[1].n_samples,
    )
    joined: list[tuple[int, float, float]] = []
    for start_s, step_s, first, count, stored in sorted(runs, key=lambda run: run[0]):
        last = joined[-1] if joined else None
        expected_s = last[1] + (sink.n_samples - last[0]) * last[2] if last else np.inf
        if not (last and last[2] == step_s and abs(start_s - expected_s) < step_s / 100):
            joined.append((sink.n_samples, start_s, step_s))
        for at in range(first, first + count, step):
            progress.update(0.8 * sink.n_samples / total)
            sink.append((stored.raw if is_raw else stored.values)(at, min(at + step, first + count)))
    firsts, starts_s, steps_s = np.array(joined).T
    sink.finish(
        channel.rate_hz, Timebase(firsts.astype(np.int64), starts_s, steps_s, total), progress.part(0.8, 1)
    )
    del file[kept[0]], file[added[0]]
    file.move(_DRAFT, kept[0])
