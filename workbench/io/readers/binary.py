"""What the readers of binary files share."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.progress import Progress

GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 1 << 22


class Stream:
    """A file read once from start to end, gzipped or not. A cut-off archive simply ends."""

    def __init__(self, path: Path) -> None:
        self._size = max(path.stat().st_size, 1)
        self._raw = path.open("rb")
        packed = self._raw.peek(2).startswith(GZIP_MAGIC)
        self._file: BinaryIO | gzip.GzipFile = gzip.GzipFile(fileobj=self._raw) if packed else self._raw

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *error: object) -> None:
        self._raw.close()

    def read(self, n_bytes: int) -> bytes:
        if not isinstance(self._file, gzip.GzipFile):
            return self._file.read(min(n_bytes, self._size))
        data = bytearray()
        try:
            while len(data) < n_bytes and (piece := self._file.read1(n_bytes - len(data))):
                data += piece
        except (EOFError, zlib.error):
            self._file = self._raw
            self._raw.seek(self._size)
        return bytes(data)

    def pieces(self, record_bytes: int, progress: Progress) -> Iterator[bytes]:
        """The rest of the file in whole records; only the last piece may end inside one."""
        while data := self.read(max(BLOCK_BYTES // record_bytes, 1) * record_bytes):
            yield data
            progress.update(self._raw.tell() / self._size)


def require_unpacked(path: Path) -> None:
    """For formats whose library must jump about in the file."""
    with path.open("rb") as file:
        if file.read(2) == GZIP_MAGIC:
            raise InputError(
                f"{path} is gzipped, and this format can only be read unpacked. Unpack it first."
            )


def header_text(raw: bytes) -> str:
    """A name or unit from a header that states no encoding."""
    raw = raw.split(b"\0", 1)[0]
    try:
        return raw.decode("utf-8").strip()
    except UnicodeDecodeError:
        # Shift-JIS mostly leads with bytes that are control codes in Latin-1.
        japanese = sum(0x81 <= byte <= 0x9F for byte in raw) > 0
        return raw.decode("cp932" if japanese else "latin-1", "replace").strip()


def rate_or_ask(path: Path, rate_hz: float | None) -> float:
    if rate_hz is None:
        raise AmbiguousInputError(
            f"{path} does not state its sampling rate. Give it with --rate HZ.", option="rate_hz"
        )
    return rate_hz


def warn_cut_off(path: Path, progress: Progress, whole_s: float) -> None:
    progress.warn(f"{path.name} is cut off. Read the {whole_s:,.6g} s that are whole.")
