"""A file as a stream of whole lines in UTF-8, whatever its packing, encoding and line ends."""

import codecs
import gzip
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

import numpy as np

from workbench.io.readers.contract import ReadOptions, parse_encoding
from workbench.io.text.encoding import decode, guess_encoding, is_binary, marked_encoding
from workbench.io.text.limits import MAX_FILE_BYTES, MAX_LINE_BYTES
from workbench.model.errors import InputError
from workbench.model.progress import Progress

PIECE_BYTES = 8 * 2**20
_CACHED_BYTES = 2**17
_LOST_SECTOR = b"\0" * 256


class CutShortError(Exception):
    """Raised after the last whole line of a file that is known to end too early."""


def file_pieces(
    path: Path, options: ReadOptions, progress: Progress, usual_encoding: str = ""
) -> Generator[bytes]:
    """Runs of lines that end in LF or CR LF. Only the file's last line may lack it."""
    encoding = options.encoding and codecs.lookup(parse_encoding(options.encoding)).name
    raw = _unpacked(path, progress)
    try:
        first = next(raw, b"")
        encoding = marked_encoding(first) or encoding
        pieces: Iterator[bytes] = _chain(first, raw)
        if encoding and encoding.startswith(("utf-16", "utf-32")):
            pieces, encoding = _from_wide(path, pieces, encoding), "utf-8"
        elif encoding == "utf-8-sig":
            pieces, encoding = _chain(first.removeprefix(codecs.BOM_UTF8), raw), "utf-8"
        del first
        for piece in _whole_lines(path, pieces):
            if piece.isascii():
                yield piece
                continue
            if not encoding:
                encoding = guess_encoding(piece)
                if encoding not in ("utf-8", usual_encoding):
                    progress.warn(
                        f"{path.name} is not in Unicode and was read as {encoding}. "
                        "If names look wrong, give its code page with --encoding."
                    )
            yield decode(piece, encoding).encode("utf-8", "replace")
    finally:
        raw.close()


@lru_cache(maxsize=2)
def head_lines(head: bytes) -> tuple[str, ...] | None:
    """The lines at the start of a file, for recognising it; None if it is not text."""
    encoding = marked_encoding(head)
    if encoding:
        head = head.decode(encoding, "replace").encode()
    if is_binary(head):
        return None
    head = head.replace(b"\0", b"").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return tuple(decode(head, guess_encoding(head)).split("\n"))


def _chain(first: bytes, rest: Iterable[bytes]) -> Iterator[bytes]:
    yield first
    del first
    yield from rest


def _unpacked(path: Path, progress: Progress) -> Generator[bytes]:
    try:
        with path.open("rb") as file:
            size = max(path.stat().st_size, 1)
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            read = gzip.GzipFile(fileobj=file).read1 if packed else file.read
            total = 0
            # A small first piece lets a preview, or a refusal, come at once.
            wanted = min(PIECE_BYTES, 2**20)
            while True:
                if max(size, total) > MAX_FILE_BYTES:
                    raise InputError(
                        f"{path.name} is over the limit of {MAX_FILE_BYTES >> 30} GB. Split it into parts."
                    )
                progress.update(file.tell() / size)
                if not packed:
                    wanted += _to_line_end(file, wanted)
                parts, count = [], 0
                try:
                    while count < wanted and (part := read(wanted - count)):
                        parts.append(part)
                        count += len(part)
                except EOFError:
                    yield b"".join(parts)
                    raise CutShortError from None
                if not parts:
                    return
                total, wanted = total + count, PIECE_BYTES
                yield b"".join(parts)
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"{path.name} is a damaged gzip file ({error}). Copy it again.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def _to_line_end(file: BinaryIO, ahead: int) -> int:
    """Reading up to a line end saves copying each piece twice."""
    position = file.tell()
    file.seek(position + ahead)
    count = len(file.readline(4096))
    file.seek(position)
    return count


def _from_wide(path: Path, pieces: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    try:
        for piece in pieces:
            yield decoder.decode(piece).encode()
    except UnicodeError as error:
        raise InputError(f"{path.name} is not in {encoding}. Leave out --encoding.") from error
    if decoder.getstate()[0]:
        raise CutShortError


def _whole_lines(path: Path, pieces: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for piece in pieces:
        data = rest + piece
        if b"\0" in data:
            data = re.sub(rb"\x00{256,}", _LOST_SECTOR, data)
        # A last CR waits for the next piece, which may start with its LF.
        end = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
        data, rest = data[:end], data[end:]
        if b"\r" in rest[:-1]:
            end = rest.rfind(b"\r", 0, -1) + 1
            data, rest = data + rest[:end], rest[end:]
        data = _tidied(data)
        if len(rest) > MAX_LINE_BYTES or _has_long_line(data):
            raise InputError(
                f"{path.name} has a line longer than the limit of {MAX_LINE_BYTES >> 20} MB. "
                "A table needs one row for each sample."
            )
        if data:
            yield data
    if rest.endswith(b"\0" * 16):
        raise CutShortError
    if rest := _tidied(rest.rstrip(b"\x1a")):
        yield rest


def _tidied(data: bytes) -> bytes:
    if b"\0" in data:
        # Closing up a lost sector would join the halves of two rows into a plausible one.
        data = data.replace(_LOST_SECTOR, b"<lost>").replace(b"\0", b"")
    if b"\r" in data and count_bytes(data, b"\r") != count_bytes(data, b"\r\n"):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def count_bytes(data: bytes, wanted: bytes) -> int:
    """`data.count` for one or two bytes, several times as fast."""
    codes = np.frombuffer(data, np.uint8)
    total = 0
    for start in range(0, len(codes), _CACHED_BYTES):
        part = codes[start : start + _CACHED_BYTES + len(wanted) - 1]
        found = part == wanted[0] if len(wanted) == 1 else (part[:-1] == wanted[0]) & (part[1:] == wanted[1])
        total += int(np.count_nonzero(found))
    return total


def _has_long_line(data: bytes) -> bool:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            return True
        start = end + 1
    return False
