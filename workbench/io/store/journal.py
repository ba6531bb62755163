"""The file of edits beside a session. Whoever holds its lock is the session's one writer.

The system frees the lock when its holder dies, so there is no lock file to go stale.
"""

import contextlib
import itertools
import json
import os
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

from workbench.io.files import flush_folder, patiently, sync, writing
from workbench.io.store import codec
from workbench.model.edit import Edit
from workbench.model.errors import InputError, StorageError

if sys.platform == "win32":
    import msvcrt

    def _try_lock(descriptor: int) -> bool:
        # Windows locks shut readers out, so lock a byte far past the end.
        os.lseek(descriptor, 2**31 - 2, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

else:
    import fcntl

    def _try_lock(descriptor: int) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True


@dataclass(frozen=True)
class Entry:
    session_id: str
    parent: str  # the revision that this edit was made on
    revision: str
    time: str
    who: str
    edit: Edit


def journal_path(session_path: Path) -> Path:
    return session_path.with_name(f"{session_path.name}.journal")


class Journal:
    """An open, locked journal."""

    def __init__(self, session_path: Path) -> None:
        self.path = journal_path(session_path)
        with writing(session_path):
            while True:
                self._file = patiently(self.path, lambda: self.path.open("a+b", buffering=0))
                if not _try_lock(self._file.fileno()):
                    self._file.close()
                    raise StorageError(
                        f"{session_path} is open in another window or command. Close that one to change it."
                    )
                if self._in_place():  # else the last holder removed it between our open and our lock
                    break
                self._file.close()
        self.size = os.fstat(self._file.fileno()).st_size

    def append(self, entry: Entry) -> None:
        """Returns once the entry is on the disk."""
        text, checksum, size = _encode(entry), 0, 0
        for piece in text:
            checksum = zlib.crc32(piece, checksum)
        with writing(self.path):
            if not self._in_place():
                raise FileNotFoundError("it was moved or deleted")
            try:
                self._file.truncate(self.size)  # drops what a failed append or a crash left
                for piece in itertools.chain([b"%08x " % checksum], text, [b"\n"]):
                    rest, size = memoryview(piece), size + len(piece)
                    while rest:
                        rest = rest[self._file.write(rest) :]
                sync(self._file.fileno())
            except OSError:
                with contextlib.suppress(OSError):
                    self._file.truncate(self.size)
                raise
        if not self.size:
            flush_folder(self.path.parent)
        self.size += size

    def read(self) -> bytes:
        """Through the locked descriptor: on an SMB mount the lock shuts out every other, even our own."""
        self._file.seek(0)
        return self._file.readall()

    def clear(self) -> None:
        with writing(self.path):
            self._file.truncate(0)
        self.size = 0

    def close(self) -> None:
        """Give up the lock, and remove the journal unless it holds edits."""
        remove = self.size == 0 and self._in_place()
        if sys.platform == "win32":  # which cannot delete an open file, ours or a new holder's
            self._file.close()
        if remove:
            with contextlib.suppress(OSError):
                self.path.unlink()
        with contextlib.suppress(OSError):
            self._file.close()

    def _in_place(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), self.path.stat())
        except OSError:
            return False


def read_entries(path: Path, held: Journal | None = None) -> tuple[list[Entry], int]:
    """The whole entries and their size in bytes. A torn last entry was never confirmed, and is dropped."""
    try:
        lines = (held.read() if held else path.read_bytes()).split(b"\n")[:-1]
    except FileNotFoundError:
        return [], 0
    except OSError as error:
        raise InputError(
            f"Cannot read {path}, which may hold edits: {error.strerror}. If the session is open on another "
            "computer, close it there."
        ) from error
    entries, size = [], 0
    for number, line in enumerate(lines, start=1):
        try:
            entries.append(_decode(line))
        except (ValueError, KeyError, TypeError) as error:
            if number == len(lines):
                break
            raise InputError(
                f"{path}, line {number}, is damaged. Keep a copy of that file; then delete the line and "
                "those after it to open the session with the edits before it."
            ) from error
        size += len(line) + 1
    return entries, size


def unsaved(entries: list[Entry], path: Path, session_id: str, revision: str) -> list[Entry]:
    """The entries that a session file at `revision` does not hold yet."""
    if not entries:
        return []
    chain = [entries[0].parent, *(entry.revision for entry in entries)]
    if any(entry.session_id != session_id for entry in entries):
        problem = "belongs to another session"
    elif [entry.parent for entry in entries] != chain[:-1]:
        problem = "has entries missing or out of order"
    elif revision not in chain:
        problem = "belongs to another copy of this session"
    else:
        return entries[chain.index(revision) :]
    raise InputError(f"{path} {problem}. Move it out of this folder to open the session without its edits.")


def _encode(entry: Entry) -> codec.JsonText:
    changes = [codec.change_json(change) for change in entry.edit.changes]
    return codec.JsonText(vars(entry) | {"edit": {"action": entry.edit.action, "changes": changes}})


def _decode(line: bytes) -> Entry:
    if int(line[:8], 16) != zlib.crc32(line[9:]):
        raise ValueError("wrong checksum")
    data = json.loads(line[9:])
    edit = Edit(data["edit"]["action"], tuple(map(codec.change_from, data["edit"]["changes"])))
    return Entry(**data | {"edit": edit})
