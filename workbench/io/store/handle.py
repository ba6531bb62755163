"""A session file open for reading, shared by threads, and replaced whole when it is saved."""

import contextlib
import os
import shutil
import threading
from pathlib import Path
from typing import Any

import h5py
from numpy.typing import NDArray

from workbench.io.files import flush, flush_folder, patiently
from workbench.io.store import layout
from workbench.model.errors import CancelledError
from workbench.model.progress import Progress

_COPY_BYTES = 8 << 20


class Handle:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._datasets: dict[str, h5py.Dataset] = {}
        self._open()

    def read(self, name: str, rows: slice = slice(None)) -> NDArray[Any]:
        with self._lock, layout.reading(self.path):
            if name not in self._datasets:
                self._datasets[name] = self._item(name)
            return self._datasets[name][rows]

    def attributes(self, name: str, *wanted: str) -> dict[str, Any]:
        with self._lock, layout.reading(self.path):
            found = self._item(name).attrs
            return {key: found[key] for key in wanted if key in found}

    def copy_to(self, draft: Path, progress: Progress) -> None:
        """Copy from the open file, which still works after its folder was moved or deleted."""
        size = os.fstat(self._bytes.fileno()).st_size
        buffer = memoryview(bytearray(_COPY_BYTES))
        self._bytes.seek(0)
        with draft.open("wb") as copy:
            while True:
                with layout.reading(self.path):
                    count = self._bytes.readinto(buffer)
                if not count:
                    break
                copy.write(buffer[:count])
                progress.update(copy.tell() / size, "Saving")

    def replace_with(self, draft: Path) -> None:
        flush(draft)
        with contextlib.suppress(OSError):
            shutil.copymode(self.path, draft)
        old_file, old_bytes = self.file, self._bytes
        try:
            draft.replace(self.path)
        except OSError:  # Windows will not rename over a file that anyone has open, ourselves included
            patiently(self.path, lambda: self._replace_while_closed(draft))
        else:
            with self._lock:
                old_file.close()
                self._open()
            old_bytes.close()  # the last close frees the old file, which is slow, so nobody waits on it
        flush_folder(self.path.parent)

    def close(self) -> None:
        with self._lock:
            self._datasets = {}
            self.file.close()
            self._bytes.close()

    def _replace_while_closed(self, draft: Path) -> None:
        with self._lock:
            self.close()
            try:
                draft.replace(self.path)
            finally:
                self._open()

    def _open(self) -> None:
        self.file = layout.open_to_read(self.path)
        with layout.reading(self.path):
            self._bytes = self.path.open("rb", buffering=0)
        self._datasets = {}

    def _item(self, name: str) -> Any:
        if not self.file:
            raise CancelledError(f"{self.path} has been closed.")
        return self.file[name]
