"""Finds the reader for a file by its content, and turns whatever goes wrong into a message."""

import contextlib
import functools
import gzip
import importlib
import os
import pkgutil
import stat
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from workbench.io import readers
from workbench.io.readers.binary import GZIP_MAGIC
from workbench.io.readers.contract import HEAD_BYTES, Block, Contents, Reader, ReadOptions
from workbench.model.discovery import plugins, warn_of_plugin
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import SILENT, Progress

MAX_CHANNELS = 1024

_NOT_RECORDINGS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"\x89HDF": "an HDF5 file, but neither a session nor a MATLAB file",
}


@functools.cache
def all_readers() -> tuple[Reader, ...]:
    modules = (
        importlib.import_module(f"{readers.__name__}.{found.name}")
        for found in pkgutil.iter_modules(readers.__path__)
    )
    found = [module.READER for module in modules if hasattr(module, "READER")]
    found += map(_guarded, plugins("scratch_workbench.readers", Reader, found))
    return tuple(sorted(found, key=lambda reader: reader.order))


def _guarded(plugin: Reader) -> Reader:
    """Every file is shown to every reader, so one that fails on it must not stop the others."""

    def recognises(path: Path, head: bytes) -> bool:
        try:
            return plugin.recognises(path, head)
        except Exception as error:
            warn_of_plugin(plugin.name, error)
            return False

    return replace(plugin, recognises=recognises)


def head_of(path: Path) -> bytes:
    """The first bytes of a file, after gunzip. A missing or empty file is an error."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"{path} is a folder. Name the files in it instead.")
        if not stat.S_ISREG(mode):
            raise InputError(f"{path} is not an ordinary file. Save its content to a file first.")
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if head.startswith(GZIP_MAGIC):
            head = _unpacked_head(path)
    except FileNotFoundError as error:
        raise InputError(f"Cannot find {path}. Check its name and folder.") from error
    except OSError as error:
        raise _unreadable(path, error) from error
    if not head:
        raise InputError(f"{path} is empty. Copy it from the device again.")
    return head


def reader_for(path: Path, head: bytes) -> Reader:
    reader = next((reader for reader in all_readers() if reader.recognises(path, head)), None)
    what = next((what for magic, what in _NOT_RECORDINGS.items() if head.startswith(magic)), "")
    if reader and not (what and reader.order >= 50):  # only a signature outweighs another signature
        return reader
    if what:
        raise InputError(f"{path} is {what}. Choose a signal, video or event file.")
    raise InputError(
        f"{path} is not a signal, video or event file of a known kind. "
        "Export it from its own program as CSV or EDF."
    )


def read_file(path: Path, options: ReadOptions, progress: Progress = SILENT) -> Contents:
    """Open a signal or event file. This and reading its blocks raise only `WorkbenchError`."""
    reader = reader_for(path, head_of(path))
    with _explaining(path, reader):
        contents = reader.read(path, options, progress)
    if len(contents.channels) > MAX_CHANNELS:
        raise InputError(
            f"{path} has {len(contents.channels):,} channels; the limit is {MAX_CHANNELS:,}. "
            "If it is a pressure sheet, give its shape with --grid ROWSxCOLS."
        )
    contents.blocks = _explained(contents.blocks, path, reader)
    return contents


def _explained(blocks: Iterable[Block], path: Path, reader: Reader) -> Iterator[Block]:
    with _explaining(path, reader):
        yield from blocks


@contextlib.contextmanager
def _explaining(path: Path, reader: Reader) -> Iterator[None]:
    try:
        yield
    except WorkbenchError:
        raise
    except Exception as error:
        # The formats' libraries raise every kind of exception on a damaged file.
        if isinstance(error, OSError) and error.errno and error.filename:
            raise _unreadable(Path(error.filename), error) from error
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"{path} looks like {reader.name}, but it is damaged ({cause}). Copy or export it again."
        ) from error


def _unpacked_head(path: Path) -> bytes:
    head = b""
    try:
        with gzip.open(path) as file:
            while len(head) < HEAD_BYTES and (piece := file.read1(HEAD_BYTES - len(head))):
                head += piece
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        if not head:
            raise InputError(f"{path} is a damaged gzip file. Copy or compress it again.") from error
    return head


def _unreadable(path: Path, error: OSError) -> InputError:
    reason = os.strerror(error.errno) if error.errno else str(error)
    return InputError(f"Cannot read {path}: {reason}. Check that it is there and that you may open it.")
