"""The variables in a MATLAB file of version 4, 5 to 7, or 7.3, readable a piece at a time.

scipy.io.loadmat loads each variable whole, which a night does not allow.
"""

import contextlib
import math
import struct
import tempfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.binary import BLOCK_BYTES
from workbench.model.progress import Progress

MAX_VARIABLES = 20_000
_MAX_TEXT = 1 << 20
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR = 1, 2, 4
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_STORED |= {17: "u2", 18: "u4"}
_NUMBER_CLASSES = range(6, 16)
_VERSION_4_STORED = ("f8", "f4", "i4", "i2", "u2", "u1")


@dataclass(frozen=True)
class Matrix:
    shape: tuple[int, int]
    part: Callable[[slice, slice], NDArray[Any]]  # of rows and columns

    @property
    def length(self) -> int:
        """Time runs along the longer side."""
        return max(self.shape)

    @property
    def width(self) -> int:
        return min(self.shape)

    def rows(self, first: int, stop: int) -> NDArray[Any]:
        """(samples, `width`)"""
        along, across = slice(first, min(stop, self.length)), slice(0, self.width)
        return self.part(along, across) if self.shape[0] >= self.shape[1] else self.part(across, along).T

    def whole(self) -> NDArray[Any]:
        return self.part(slice(0, self.shape[0]), slice(0, self.shape[1]))


@dataclass
class Variables:
    """By their names in MATLAB, such as `rec.fs` or `trial(2).x`."""

    numbers: dict[str, Matrix] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)  # one for each row or cell
    unread: list[str] = field(default_factory=list)  # objects, and arrays that are no plain matrix
    cut_off: bool = False
    n_seen: int = 0

    def count(self, n_more: int = 1) -> None:
        self.n_seen += n_more
        if self.n_seen > MAX_VARIABLES:
            raise ValueError(f"it has more than {MAX_VARIABLES:,} variables and cells")

    def add_text(self, name: str, codes: NDArray[Any]) -> None:
        rows = ["".join(map(chr, row)).strip("\0 ") for row in codes.astype(np.int64).tolist()]
        cell_array = name[: name.rindex("{")] if name.endswith("}") else name
        self.texts.setdefault(cell_array, []).extend(rows or [""])


def is_version_4(head: bytes) -> bool:
    if len(head) < 22:
        return False
    kind, n_rows, n_columns, imaginary, name_bytes = struct.unpack_from("<5i", head)
    plain = kind in range(52) and kind % 10 < 2 and imaginary in (0, 1) and min(n_rows, n_columns) >= 0
    return plain and 1 < name_bytes < 65 and head[20:21].isalpha() and head[19 + name_bytes :][:1] == b"\0"


def open_variables(path: Path, stack: contextlib.ExitStack, progress: Progress) -> Variables:
    """The variables can be read until `stack` closes."""
    file = stack.enter_context(path.open("rb"))
    head, found = file.read(128), Variables()
    if is_version_4(head):
        _version_4(file, path.stat().st_size, found)
    elif head[124:128] in (b"\0\2IM", b"\2\0MI"):
        import h5py

        root = stack.enter_context(h5py.File(file, "r"))
        _hdf5_members("", root, found)
    elif head[126:128] in (b"IM", b"MI"):
        spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        _version_5(file, path.stat().st_size, "<" if head[126:128] == b"IM" else ">", spool, found, progress)
    else:
        raise ValueError("it ends inside its header")
    return found


def _on_disk(file: IO[bytes], at: int, dtype: np.dtype[Any], n_rows: int, n_columns: int) -> Matrix:
    """A matrix stored column after column."""

    def values(first: int, count: int) -> NDArray[Any]:
        file.seek(at + first * dtype.itemsize)
        return np.frombuffer(file.read(count * dtype.itemsize), dtype, count)

    def part(rows: slice, columns: slice) -> NDArray[Any]:
        height, width = rows.stop - rows.start, columns.stop - columns.start
        if height == n_rows:
            return values(columns.start * n_rows, height * width).reshape(width, height).T
        starts = range(columns.start * n_rows + rows.start, columns.stop * n_rows, n_rows)
        return np.array([values(start, height) for start in starts]).T

    return Matrix((n_rows, n_columns), part)


def _version_4(file: IO[bytes], size: int, found: Variables) -> None:
    at = 0
    while at < size:
        file.seek(at)
        if not is_version_4(head := file.read(128)):
            found.cut_off = True
            return
        found.count()
        kind, n_rows, n_columns, imaginary, name_bytes = struct.unpack_from("<5i", head)
        name, dtype = (
            head[20 : 19 + name_bytes].decode("latin-1"),
            np.dtype("<" + _VERSION_4_STORED[kind // 10]),
        )
        matrix = _on_disk(file, at + 20 + name_bytes, dtype, n_rows, n_columns)
        at += 20 + name_bytes + n_rows * n_columns * dtype.itemsize * (1 + imaginary)
        if at > size or imaginary:
            found.cut_off = at > size
            found.unread.append(name)
        elif kind % 10 and 0 < n_rows * n_columns <= _MAX_TEXT:
            found.add_text(name, matrix.whole())
        elif n_rows * n_columns:
            found.numbers[name] = matrix


def _version_5(
    file: IO[bytes], size: int, order: str, spool: IO[bytes], found: Variables, progress: Progress
) -> None:
    at = 128
    while at + 8 <= size:
        file.seek(at)
        kind, n_bytes = struct.unpack(order + "II", file.read(8))
        source, first, stop = file, at, size
        if kind == _COMPRESSED:
            source, first = spool, spool.seek(0, 2)
            for data in _inflated(file, n_bytes):
                spool.write(data)
                progress.update(0, "Unpacking")
            stop = spool.tell()
        at += 8 + n_bytes
        try:
            _Elements(source, order, stop, found).matrix(first, None)
        except EOFError:
            if at <= size:
                raise
    found.cut_off = at != size


def _inflated(file: IO[bytes], n_bytes: int) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    while n_bytes > 0 and (packed := file.read(min(n_bytes, BLOCK_BYTES))):
        n_bytes -= len(packed)
        while data := inflater.decompress(packed, BLOCK_BYTES):
            yield data
            packed = inflater.unconsumed_tail


@dataclass
class _Elements:
    """Walks the tagged elements of one version 5 variable, which must end by `stop`."""

    file: IO[bytes]
    order: str
    stop: int
    found: Variables

    def tag(self, at: int) -> tuple[int, int, int, int]:
        """An element's type, size, where its data starts, and where the next element starts."""
        kind, n_bytes = struct.unpack(self.order + "II", self.bytes_at(at, 8))
        if kind >> 16:  # up to four bytes share their tag's room
            return kind & 0xFFFF, kind >> 16, at + 4, at + 8
        return kind, n_bytes, at + 8, at + 8 + n_bytes + -n_bytes % 8

    def bytes_at(self, at: int, n_bytes: int) -> bytes:
        if at + n_bytes > self.stop or n_bytes > _MAX_TEXT:
            raise EOFError("a variable ends too soon")
        self.file.seek(at)
        return self.file.read(n_bytes)

    def small(self, at: int) -> tuple[bytes, int]:
        _, n_bytes, first, after = self.tag(at)
        return self.bytes_at(first, n_bytes), after

    def matrix(self, at: int, name: str | None) -> int:
        """Note the variable at `at`, and return where the next one starts."""
        kind, n_bytes, at, after = self.tag(at)
        self.found.count()
        if kind != _MATRIX:
            raise ValueError("a variable has an unknown type")
        if not n_bytes:
            return after
        flags, at = self.small(at)
        (bits,) = struct.unpack_from(self.order + "I", flags)
        sizes, at = self.small(at)
        if bits & 0xFF > _NUMBER_CLASSES[-1]:  # an object's name stands where the sizes would
            self.found.unread.append(name or sizes.decode("latin-1"))
            return after
        shape = np.frombuffer(sizes, self.order + "u4").tolist()
        own_name, at = self.small(at)
        name = name or own_name.decode("utf-8", "replace")
        if name and math.prod(shape):
            self._content(at, name, bits, shape)
        return after

    def _content(self, at: int, name: str, bits: int, shape: list[int]) -> None:
        kind, size = bits & 0xFF, math.prod(shape)
        if kind == _CELL:
            for number in range(1, size + 1):
                at = self.matrix(at, f"{name}{{{number}}}")
        elif kind == _STRUCT:
            width_bytes, at = self.small(at)
            names, at = self.small(at)
            (width,) = struct.unpack(self.order + "I", width_bytes)
            fields = [names[n : n + width].split(b"\0")[0].decode() for n in range(0, len(names), width)]
            for number in range(1, size + 1 if fields else 0):
                for each in fields:
                    at = self.matrix(at, f"{name}({number}).{each}" if size > 1 else f"{name}.{each}")
        elif kind not in (_CHAR, *_NUMBER_CLASSES) or bits & 0x800 or sum(n > 1 for n in shape) > 2:
            self.found.unread.append(name)
        elif kind == _CHAR:
            stored, n_bytes, first, _ = self.tag(at)
            if n_bytes <= _MAX_TEXT:
                data = self.bytes_at(first, n_bytes)
                codes = np.frombuffer(data, self.order + _STORED.get(stored, "u1"))
                if stored == _UTF8:
                    codes = np.array([ord(letter) for letter in data.decode("utf-8", "replace")])
                self.found.add_text(name, codes.reshape(-1, shape[0] if len(codes) == size else 1).T)
        else:
            self._numbers(at, name, shape)

    def _numbers(self, at: int, name: str, shape: list[int]) -> None:
        stored, n_bytes, first, _ = self.tag(at)
        dtype = np.dtype(self.order + _STORED[stored])
        n_rows, n_columns = [*(n for n in shape if n > 1), 1, 1][:2] if len(shape) > 2 else shape
        if n_bytes != n_rows * n_columns * dtype.itemsize:
            raise ValueError(f"{name} is not as long as it says")
        n_whole = min(self.stop - first, n_bytes) // dtype.itemsize
        if n_columns == 1:
            n_rows = n_whole
        elif n_rows < n_columns:
            n_columns = n_whole // n_rows
        if not 0 < n_rows * n_columns <= n_whole:
            raise EOFError(f"{name} ends too soon")
        self.found.numbers[name] = _on_disk(self.file, first, dtype, n_rows, n_columns)


def _hdf5_members(prefix: str, group: Any, found: Variables) -> None:
    import h5py

    for key in group:
        # A link could lead to any file on this computer.
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink):
            _hdf5_item(prefix + key, group[key], found)


def _hdf5_item(name: str, item: Any, found: Variables) -> None:
    import h5py

    found.count()
    kind = np.bytes_(item.attrs.get("MATLAB_class", b"")).decode("latin-1")
    if item.attrs.get("MATLAB_empty"):
        return
    if "MATLAB_sparse" in item.attrs or "MATLAB_object_decode" in item.attrs:
        found.unread.append(name)
    elif isinstance(item, h5py.Group):
        _hdf5_members(f"{name}.", item, found)
    elif item.external or item.is_virtual or item.nbytes > 2000 * item.id.get_storage_size():
        found.unread.append(name)
    elif h5py.check_ref_dtype(item.dtype):
        found.count(item.size)
        struct_name, _, member = name.rpartition(".")
        for number, reference in enumerate(item[()].ravel(), 1):
            inner = f"{name}{{{number}}}" if kind == "cell" else f"{struct_name}({number}).{member}"
            _hdf5_item(inner, item.file[reference], found)
    elif item.dtype.kind not in "iuf" or item.ndim != 2:
        found.unread.append(name)
    elif kind != "char":
        found.numbers[name] = Matrix(item.shape[::-1], lambda rows, columns: item[columns, rows].T)
    elif item.size <= _MAX_TEXT:
        found.add_text(name, item[()].T)
