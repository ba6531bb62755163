"""Writing a file so that it appears whole or not at all."""

import contextlib
import glob
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from workbench.model.errors import StorageError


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


def flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def publish(draft: Path, path: Path) -> None:
    draft.replace(path)
    flush_folder(path.parent)


def flush_folder(folder: Path) -> None:
    # Windows cannot open a folder, and some network drives cannot sync one.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_drafts(path: Path) -> None:
    """Delete what killed writers of `path` left behind. Only its one writer may call this."""
    for draft in path.parent.glob(f"{glob.escape(_draft_prefix(path))}*"):
        with contextlib.suppress(OSError):
            draft.unlink()


def link_to(target: Path, session_path: Path) -> str:
    """How a session names another file: relative to its folder, so that the two can move together."""
    try:
        return Path(os.path.relpath(target.resolve(), session_path.resolve().parent)).as_posix()
    except ValueError:  # another Windows drive
        return target.resolve().as_posix()


def _draft_prefix(path: Path) -> str:
    return f".{path.name}.part-"
