"""LabChart's two exports to MATLAB: one long vector, and the older matrix for each block."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.io.readers.binary import BLOCK_BYTES, from_serial_day
from workbench.io.readers.contract import Block, ChannelHeader, Contents
from workbench.io.readers.matlab_files import Variables
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

_FORMAT = "MATLAB (LabChart)"


def labchart_export(found: Variables, progress: Progress) -> Contents | None:
    """None for any other MATLAB file."""
    if found.numbers.keys() >= {"data", "datastart", "dataend", "samplerate"}:
        return _one_vector(found, progress)
    numbered = (re.fullmatch(r"data_block(\d+)", name) for name in found.numbers)
    numbers = sorted(
        int(each[1]) for each in numbered if each and f"ticktimes_block{each[1]}" in found.numbers
    )
    return _by_block(found, numbers, progress) if numbers else None


def _comment(time_s: float, texts: Sequence[str], row: int) -> Segment:
    time_s = round(float(time_s), 4)
    return Segment(
        time_s, time_s, texts[row - 1].strip() if 0 < row <= len(texts) else "comment", Status.ACCEPTED
    )


def _by_block(found: Variables, numbers: list[int], progress: Progress) -> Contents:
    matrices = [found.numbers[f"data_block{n}"] for n in numbers]
    ticks_s = [found.numbers[f"ticktimes_block{n}"].rows(0, 1000)[:, 0] for n in numbers]
    rates_hz = {float(f"{(len(each) - 1) / (each[-1] - each[0]):.9g}") for each in ticks_s}
    titles = {tuple(found.texts.get(f"titles_block{n}", ())) for n in numbers}
    if len(rates_hz) > 1 or len(titles) > 1 or len({each.width for each in matrices}) > 1:
        raise ValueError("its blocks differ in their rate or channels; export them one by one")
    rate_hz, width = rates_hz.pop(), matrices[0].width
    names, units = (
        texts if len(texts := found.texts.get(f"{kind}_block{numbers[0]}", [])) == width else [""] * width
        for kind in ("titles", "units")
    )
    if len(numbers) > 1:
        progress.warn("LabChart's older export does not say when its blocks began. They were put end to end.")
    events, n_before = [], 0
    for n, matrix in zip(numbers, matrices, strict=True):
        if ticks := found.numbers.get(f"comtick_block{n}"):
            texts = found.texts.get(f"comtext_block{n}", [])
            rows = enumerate(ticks.whole().ravel().tolist(), 1)
            events += [_comment((n_before + tick - 1) / rate_hz, texts, row) for row, tick in rows]
        n_before += matrix.length

    def blocks() -> Iterator[Block]:
        step, n_read = max(BLOCK_BYTES // 8 // width, 1), 0
        for matrix in matrices:
            for first in range(0, matrix.length, step):
                rows = matrix.rows(first, first + step)
                yield Block(values=dict(enumerate(rows.T)))
                progress.update((n_read := n_read + len(rows)) / n_before)

    channels = [
        ChannelHeader(name=name.strip(), unit=unit.strip(), rate_hz=rate_hz)
        for name, unit in zip(names, units, strict=True)
    ]
    return Contents(format=_FORMAT, channels=channels, blocks=blocks(), events=events or None)


def _one_vector(found: Variables, progress: Progress) -> Contents:
    """One long vector, and tables of channels × blocks that say where each stretch lies in it."""
    table = {name: matrix.whole() for name, matrix in found.numbers.items() if name != "data"}
    starts, ends, rates_hz = (
        table["datastart"].astype(np.int64),
        table["dataend"].astype(np.int64),
        table["samplerate"],
    )
    days = table["blocktimes"].ravel() if "blocktimes" in table else None
    units = found.texts.get("unittext", [])
    rows = [row for row in range(len(starts)) if starts[row].max() > 0]
    channels = []
    for row in rows:
        used = np.flatnonzero(starts[row] > 0)
        if np.ptp(rates_hz[row, used]):
            raise ValueError("a channel changes its rate between blocks; export them one by one")
        unit = int(table["unittextmap"][row, used[0]]) if "unittextmap" in table else 0
        channels.append(
            ChannelHeader(
                name=found.texts.get("titles", [""] * len(starts))[row],
                unit=units[unit - 1] if 0 < unit <= len(units) else "",
                rate_hz=float(rates_hz[row, used[0]]),
            )
        )

    def blocks() -> Iterator[Block]:
        data, n_read = found.numbers["data"], 0
        for column in range(starts.shape[1]):
            for position, row in enumerate(rows):
                start_s = None if days is None else round(float(days[column] - days[0]) * 86_400, 4)
                low, high = starts[row, column] - 1, min(ends[row, column], data.length)
                for first in range(low, high if low >= 0 else low, BLOCK_BYTES // 8):
                    values = data.rows(first, min(first + BLOCK_BYTES // 8, high))[:, 0]
                    if "scaleunits" in table:  # a 16-bit export
                        values = (values + table["scaleoffset"][row, column]) * table["scaleunits"][
                            row, column
                        ]
                    yield Block(values={position: values}, start_s=start_s)
                    start_s, n_read = None, n_read + len(values)
                    progress.update(n_read / data.length)

    start_time = None if days is None else from_serial_day(float(days[0]))
    lengths_s = ((ends - starts + 1) / np.where(starts > 0, rates_hz, np.inf)).max(axis=0)
    blocks_s = np.cumsum(lengths_s) - lengths_s if days is None else (days - days[0]) * 86_400
    ticks_hz = table["tickrate"].ravel() if "tickrate" in table else rates_hz.max(axis=0)
    # Each row: the channel, the block, the tick in it, the kind, and the row of its text.
    comments = table["com"].reshape(-1, 5).astype(np.int64) if "com" in table else np.zeros((0, 5), np.int64)
    texts = found.texts.get("comtext", [])
    events = [
        _comment(blocks_s[block - 1] + tick / ticks_hz[block - 1], texts, row)
        for _, block, tick, _, row in comments.tolist()
    ]
    return Contents(
        format=_FORMAT, start_time=start_time, channels=channels, blocks=blocks(), events=events or None
    )
