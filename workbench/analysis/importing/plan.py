"""Where an import would put everything. It is the import itself, run without keeping any samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.pipeline import add_files
from workbench.io.readers.contract import Block, Contents, ReadOptions
from workbench.io.readers.registry import read_file
from workbench.io.store.writer import DryWriter
from workbench.model.document import Document
from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.io.video.indexing import Scan

_MOST_GAPS = 50  # in one block


@dataclass(frozen=True)
class Plan:
    document: Document
    warnings: tuple[str, ...]
    folder: Path  # that the videos' links are relative to


@dataclass(frozen=True)
class _Outline:
    """A block's length and times, without its values."""

    lengths: dict[int, int]
    start_s: float | None
    corners: tuple[np.ndarray, np.ndarray] | None  # rows and their times; those between are evenly spaced

    @classmethod
    def of(cls, block: Block) -> "_Outline":
        times_s, corners = block.times_s, None
        if times_s is not None and len(times_s):
            steps_s = np.diff(times_s)
            gaps = np.flatnonzero(steps_s > 3 * np.median(steps_s if len(steps_s) else 0))[:_MOST_GAPS]
            rows = np.unique(np.r_[0, gaps, np.add(gaps, 1), len(times_s) - 1]).astype(np.intp)
            corners = rows, times_s[rows]
        return cls(
            {position: len(values) for position, values in block.values.items()}, block.start_s, corners
        )

    def block(self) -> Block:
        values = {position: np.broadcast_to(np.int8(0), n) for position, n in self.lengths.items()}
        times_s = np.interp(np.arange(self.corners[0][-1] + 1), *self.corners) if self.corners else None
        return Block(values=values, start_s=self.start_s, times_s=times_s)


class Planner:
    """Reads each file once, however often the user corrects something."""

    def __init__(self) -> None:
        self._read: dict[object, tuple[Contents, list[_Outline]]] = {}
        self._scans: dict[object, tuple[Scan, list[str]]] = {}

    def plan(
        self,
        paths: Sequence[Path],
        options: ImportOptions,
        session: Path,
        document: Document,
        progress: Progress,
    ) -> Plan:
        """`document` is what the session at `session` holds so far."""
        warnings: list[str] = []
        options = replace(options, read_file=self._contents, scan_video=self.scan_video)
        with DryWriter.in_memory(session, document) as writer:
            add_files(writer, paths, options, replace(progress, on_warning=warnings.append))
        return Plan(writer.document, tuple(warnings), session.parent)

    def scan_video(self, path: Path, progress: Progress) -> "Scan":
        """Give it to the real import, which then need not index the clips again."""
        from workbench.io.video.indexing import scan_video

        key = _version_of(path)
        if key not in self._scans:
            warnings: list[str] = []
            self._scans[key] = scan_video(path, replace(progress, on_warning=warnings.append)), warnings
        scan, warnings = self._scans[key]
        for message in warnings:
            progress.warn(message)
        return scan

    def _contents(self, path: Path, options: ReadOptions, progress: Progress) -> Contents:
        key = _version_of(path), options
        if key not in self._read:
            contents = read_file(path, options, progress.without_warnings())
            self._read[key] = contents, [_Outline.of(block) for block in contents.blocks]
        contents, outlines = self._read[key]

        def blocks() -> Iterator[Block]:
            yield from (outline.block() for outline in outlines)

        return replace(contents, blocks=blocks())


def _version_of(path: Path) -> object:
    """A camera may still be writing its last clip."""
    try:
        return path, path.stat().st_size, path.stat().st_mtime_ns
    except OSError:
        return path
