"""Writing a file so that it appears whole or not at all."""

import contextlib
import errno
import glob
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from workbench.io.shares import share_of
from workbench.model.errors import StorageError

PATIENCE_S = 2.0  # a virus scanner or an indexer lets go within this; Excel does not
_Result = TypeVar("_Result")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, with the same suffix, that takes the place of `path` on success."""
    with draft_of(path) as draft:
        yield draft
        flush(draft)
        publish(draft, path)


@contextlib.contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield an empty file beside `path`, removed afterwards. Disk failures become `StorageError`."""
    draft = path.with_name(f"{_draft_prefix(path)}{secrets.token_hex(4)}{path.suffix}")
    try:
        with writing(path):
            draft.touch(exist_ok=False)
            yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into a message that names `path`."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on a vanished drive)
            reason = f"the folder {path.parent} is not there"
        raise StorageError(f"Cannot write {path}: {reason}. Save to another folder or drive.") from error


def patiently(path: Path, attempt: Callable[[], _Result]) -> _Result:
    """Try again for a while where another program holds `path` open, which Windows and SMB take as a lock."""
    deadline, pause_s = time.monotonic() + PATIENCE_S, 0.01
    while True:
        try:
            return attempt()
        except OSError as error:
            # Python reports a sharing violation as it does a lack of rights, so ask about the rights.
            if error.errno not in (errno.EACCES, errno.EBUSY, errno.ETXTBSY) or not os.access(path, os.W_OK):
                raise
            if time.monotonic() > deadline:
                raise StorageError(
                    f"Cannot write {path}: another program has it open. Close it there, and try again."
                ) from error
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 0.2)


def sync(descriptor: int) -> None:
    """Returns once a power cut would lose nothing."""
    if sys.platform == "darwin":  # whose fsync stops at the drive's own cache
        import fcntl

        with contextlib.suppress(OSError):  # some network drives offer only fsync
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def flush(path: Path) -> None:
    with patiently(path, lambda: path.open("r+b")) as file:
        sync(file.fileno())


def publish(draft: Path, path: Path) -> None:
    patiently(path if path.exists() else draft, lambda: draft.replace(path))
    flush_folder(path.parent)


def flush_folder(folder: Path) -> None:
    # Windows cannot open a folder, and some network drives cannot sync one.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        finally:
            os.close(descriptor)


def remove_drafts(path: Path) -> None:
    """Delete what killed writers of `path` left behind. Only its one writer may call this."""
    for draft in path.parent.glob(f"{glob.escape(_draft_prefix(path))}*"):
        with contextlib.suppress(OSError):
            draft.unlink()


def link_to(target: Path, session_path: Path) -> str:
    """How a session names another file: relative to its folder, so that the two can move together."""
    named, folder = os.path.abspath(target), os.path.dirname(os.path.realpath(session_path))  # noqa: PTH100, PTH120
    # Resolving a path on another share would call its server.
    real = named if share_of(named) not in (None, share_of(folder)) else os.path.realpath(target)
    try:
        link = os.path.relpath(real, folder)
    except ValueError:  # another Windows drive. A mapped one keeps its letter, which resolving would drop.
        link = named if share_of(real) else real
    return link.replace(os.path.sep, "/")


def _draft_prefix(path: Path) -> str:
    return f".{path.name}.part-"
