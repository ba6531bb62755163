"""MATLAB files. Vectors and the columns of matrices are channels; the other variables may describe them."""

import contextlib
import re
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.io.readers.binary import (
    BLOCK_BYTES,
    TimeVector,
    chosen_part,
    rate_or_ask,
    require_unpacked,
)
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.io.readers.matlab_files import Matrix, Variables, is_version_4, open_variables
from workbench.io.readers.matlab_labchart import labchart_export
from workbench.model.errors import InputError
from workbench.model.progress import Progress

_RATE = r"(fs|sr|sf|srate|sfreq|fsample|fsamp|rate|hz|sampl(e|ing)(rate|freq|frequency)|frequency)(hz)?"
_STEP = r"dt|isi|tinterval|interval|sampl(e|ing)(period|interval)"
_NAMES = r"(ch|chan|channel|column|signal|var)?(label|name|title)s?|channels|columns"
_UNITS = r"(ch|chan|channel|column|signal)?units?"


@dataclass
class _Sampled:
    """A variable that holds channels."""

    name: str
    matrix: Matrix
    columns: range
    rate_hz: float | None = None
    times: Matrix | None = None  # its first column
    vector: TimeVector | None = None


def _recognises(path: Path, head: bytes) -> bool:
    described = head.startswith(b"MATLAB ") and b"MAT-file" in head[:30]
    marked = head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM")
    return described or marked or (path.suffix.lower() == ".mat" and is_version_4(head))


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    require_unpacked(path)
    with contextlib.ExitStack() as stack:
        found = open_variables(path, stack, progress)
        if found.cut_off:
            progress.warn(f"{path.name} is cut off. Read the variables and samples that are whole.")
        contents = labchart_export(found, progress) or _plain_variables(path, found, options, progress)
        # The files stay open for the blocks, and close with them even if nobody reads them.
        opened = stack.pop_all()
    contents.blocks = _closing(iter(contents.blocks), opened)
    weakref.finalize(contents.blocks, opened.close)
    return contents


def _closing(blocks: Iterator[Block], opened: contextlib.ExitStack) -> Iterator[Block]:
    with opened:
        yield from blocks


def _plain_variables(path: Path, found: Variables, options: ReadOptions, progress: Progress) -> Contents:
    arrays = {name: matrix for name, matrix in found.numbers.items() if matrix.length > 1}
    vectors = {
        name: vector
        for name, matrix in arrays.items()
        if matrix.width == 1 and TimeVector.is_named(_leaf(name))
        if (vector := _time_vector(path, _leaf(name), name, found, options, progress))
    }
    names = [name for name in arrays if name not in vectors]
    if not names:
        others = f" It holds {', '.join(found.unread[:5])}, which only MATLAB can read." * bool(found.unread)
        raise InputError(f"{path} has no vector or matrix of samples.{others} Save the samples as one.")
    if options.part:
        names = [chosen_part(path, options.part, names, "variable")]
    names.sort(key=lambda name: -arrays[name].length)
    kept: dict[str, _Sampled] = {}
    longest_at: dict[float | None, int] = {}
    for name in names:
        sampled = _timed(path, name, found, vectors, options, progress)
        # Short arrays beside a recording are its settings or results, not channels at the same rate.
        longest = longest_at.setdefault(sampled.rate_hz, sampled.matrix.length)
        if sampled.vector or (sampled.matrix.length > longest / 2 and (sampled.rate_hz or not kept)):
            kept[name] = sampled
    if left_out := [name for name in names if name not in kept and not options.part] + found.unread:
        progress.warn(
            f"{path.name}: left out, as not part of the recording: {', '.join(left_out[:8])}. "
            "A vector or matrix can be read on its own with --part NAME."
        )
    ordered = [kept[name] for name in arrays if name in kept]
    for each in ordered:
        if not each.vector:
            each.rate_hz = rate_or_ask(path, each.rate_hz)
    return Contents(
        format="MATLAB",
        start_time=next((each.vector.start_time for each in ordered if each.vector), None),
        channels=[header for each in ordered for header in _headers(path, each, found, options)],
        blocks=_blocks(ordered, options, progress),
        parts=[name for name in arrays if name not in vectors],
    )


def _timed(
    path: Path,
    name: str,
    found: Variables,
    vectors: dict[str, TimeVector],
    options: ReadOptions,
    progress: Progress,
) -> _Sampled:
    matrix = found.numbers[name]
    columns = range(matrix.width)
    fitting = [other for other in vectors if found.numbers[other].length == matrix.length]
    if fitting:
        nearest = max(fitting, key=lambda other: _kinship(name, other))
        return _Sampled(name, matrix, columns, times=found.numbers[nearest], vector=vectors[nearest])
    rate_hz = _stated_rate_hz(name, found)
    if matrix.width > 1:
        first = matrix.rows(0, 1000)[:, 0]
        title = next(iter(_texts(name, found, _NAMES, matrix.width)), "")
        steps = np.diff(first.astype(np.float64))
        untitled_ramp = not title and len(steps) > 8 and steps.min() > 0 and steps.max() < 1.5 * steps.min()
        if untitled_ramp and (steps == 1).all() and (rate_hz or options.rate_hz):
            return _Sampled(name, matrix, columns[1:], rate_hz or options.rate_hz)  # it counts the samples
        if untitled_ramp or TimeVector.is_named(title):
            vector = _time_vector(
                path, title or f"the first column of {name}", name, found, options, progress
            )
            if vector:
                return _Sampled(name, matrix, columns[1:], times=matrix, vector=vector)
    return _Sampled(name, matrix, columns, rate_hz or options.rate_hz)


def _time_vector(
    path: Path, title: str, name: str, found: Variables, options: ReadOptions, progress: Progress
) -> TimeVector | None:
    """A rate beside the times tells their unit; EEGLAB's are milliseconds."""
    options = replace(options, rate_hz=_stated_rate_hz(name, found) or options.rate_hz)
    return TimeVector.of(path, title, "", found.numbers[name].rows(0, 1000)[:, 0], options, progress)


def _leaf(name: str) -> str:
    return re.sub(r"\{\d+\}$", "", name.rpartition(".")[2])


def _word(name: str) -> str:
    return _leaf(name).replace("_", "").casefold()


def _kinship(name: str, other: str) -> int:
    """How closely `other` belongs to `name`: by the structs they share, then by a word in both names."""
    path, other_path = re.split(r"[._]", name.casefold()), re.split(r"[._]", other.casefold())
    in_same_struct = name.rpartition(".")[0] == other.rpartition(".")[0]
    return 2 * in_same_struct + 2 * len(set(path) & set(other_path)) - len(other_path)


def _stated_rate_hz(name: str, found: Variables) -> float | None:
    rates_hz = {}
    for other, matrix in found.numbers.items():
        # 'fs_ecg' speaks for 'ecg' alone.
        word = _word(other) if re.fullmatch(_RATE, _word(other)) else _word(other).replace(_word(name), "")
        if matrix.length == 1 and 0 < (value := float(matrix.whole()[0, 0])) < np.inf:
            if re.fullmatch(_RATE, word):
                rates_hz[other] = value
            elif re.fullmatch(_STEP, word):
                in_ms = found.texts.get(f"{other}_units", [""])[0].startswith("ms")
                rates_hz[other] = float(f"{(1000 if in_ms else 1) / value:.12g}")
    return rates_hz[max(rates_hz, key=lambda other: _kinship(name, other))] if rates_hz else None


def _texts(name: str, found: Variables, pattern: str, count: int) -> list[str]:
    """One text for each column of a variable, from a list that lies beside it."""
    struct_name = name.rpartition(".")[0]
    for other, texts in found.texts.items():
        if (
            other.rpartition(".")[0] == struct_name
            and len(texts) == count
            and re.fullmatch(pattern, _word(other))
        ):
            return texts
    return []


def _headers(path: Path, sampled: _Sampled, found: Variables, options: ReadOptions) -> list[ChannelHeader]:
    name, width = sampled.name, sampled.matrix.width
    if options.grid:
        if len(sampled.columns) != options.grid[0] * options.grid[1]:
            raise InputError(
                f"{path}: {name} has {len(sampled.columns)} columns, which is not {options.grid[0]} × "
                f"{options.grid[1]}. Correct --grid, or name the sheet's variable with --part."
            )
        return [ChannelHeader(name=name, rate_hz=sampled.rate_hz, grid=options.grid)]
    namesakes = [other for other in found.numbers if _leaf(other) == _leaf(name)]
    base = name if len(namesakes) > 1 else _leaf(name)
    numbered = (
        [f"{base}_{column + 1}" for column in range(width)] if len(sampled.columns) > 1 else [base] * width
    )
    # One name beside several vectors is the name of something else.
    alone = width > 1 or _word(name) in ("data", "values", "signal")
    names = (alone and _texts(name, found, _NAMES, width)) or numbered
    units = _texts(name, found, _UNITS, width) or _texts(name, found, _UNITS, 1) * width or [""] * width
    return [ChannelHeader(name=names[n], unit=units[n], rate_hz=sampled.rate_hz) for n in sampled.columns]


def _blocks(ordered: list[_Sampled], options: ReadOptions, progress: Progress) -> Iterator[Block]:
    step = max(BLOCK_BYTES // 4 // sum(each.matrix.width for each in ordered), 1)
    longest = max(each.matrix.length for each in ordered)
    for first in range(0, longest, step):
        position = 0
        for each in ordered:
            if first < each.matrix.length:
                rows = each.matrix.rows(first, first + step)[:, each.columns.start :]
                times_s = None
                if each.times and each.vector:
                    times_s = each.vector.own_s(each.times.rows(first, first + step)[:, 0])
                yield Block(
                    values=dict(enumerate([rows] if options.grid else rows.T, position)), times_s=times_s
                )
            position += 1 if options.grid else len(each.columns)
        progress.update(first / longest)


READER = Reader(name="a MATLAB file", recognises=_recognises, read=_read, order=0)
