"""Any delimited table of signals."""

import re
from pathlib import Path

from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.errors import AmbiguousInputError
from workbench.model.progress import Progress


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    import polars as pl

    frame = pl.read_csv(path.read_bytes(), infer_schema=False).cast(pl.Float64)
    times_s = frame.drop_in_place("time_s").to_numpy() if "time_s" in frame.columns else None
    if times_s is None and options.rate_hz is None:
        raise AmbiguousInputError(f"{path.name} states no rate. Give it with --rate HZ.", "rate_hz")
    rate_hz = options.rate_hz if times_s is None else None
    channels = []
    for title in frame.columns:
        match = re.fullmatch(r"(.*?)\s*\[(.*)\]", title)
        name, unit = match.groups() if match else (title, "")
        channels.append(ChannelHeader(name=name, unit=unit, rate_hz=rate_hz))
    values = {index: column.to_numpy() for index, column in enumerate(frame)}
    return Contents(format="table", channels=channels, blocks=[Block(values=values, times_s=times_s)])


READER = Reader(name="table", recognises=lambda path, head: b"\0" not in head, read=_read, order=90)
