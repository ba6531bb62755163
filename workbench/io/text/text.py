"""A place in a text that only moves forward, and knows its line for messages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.io.readers.contract import ReadOptions
from workbench.io.text.limits import MAX_HEADER_LINES
from workbench.io.text.stream import CutShortError, count_bytes
from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.progress import Progress

_SAMPLE_LINES = MAX_HEADER_LINES + 200
_SAMPLE_BYTES = 200_000


@dataclass(frozen=True)
class Chunk:
    data: bytes  # whole lines of UTF-8
    first_line: int
    n_lines: int
    unfinished: bool = False  # the file's last line, which had no line end

    def trimmed(self) -> "Chunk":
        """Without the blank lines at its end."""
        data = self.data.rstrip(b"\r\n") + b"\n"
        return replace(self, data=data, n_lines=count_bytes(data, b"\n"))

    def lines(self) -> list[str]:
        return self.data.replace(b"\r", b"").decode().split("\n")[:-1]


class Text:
    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        progress: Progress,
        pieces: Callable[[Progress], Iterator[bytes]],
        sheet: str = "",
    ) -> None:
        self.path, self.options, self.progress, self.sheet = path, options, progress, sheet
        self.name = f"{path.name}, sheet {sheet}" if sheet else path.name
        self.line = 1  # the number of the next line
        self.unfinished = False  # whether the last line lacked its line end; known once it is buffered
        self._open = pieces
        self._pieces = pieces(progress)
        self._buffer, self._at, self._ended = b"", 0, False
        self._warned: set[str] = set()

    def again(self) -> "Text":
        """A second, quiet pass from the first line."""
        return Text(self.path, self.options, self.progress.quiet(), self._open, self.sheet)

    def peek(self, count: int = _SAMPLE_LINES) -> list[str]:
        """The next lines; fewer than `count` where they are very long."""
        return self._ahead(count)[0]

    def take(self, count: int) -> list[str]:
        lines: list[str] = []
        while True:
            more, size = self._ahead(count - len(lines))
            if not more:
                return lines
            self._at, self.line = self._at + size, self.line + len(more)
            lines += more

    def take_through(self, is_last: Callable[[str], object], what: str) -> list[str]:
        """The lines of a header, up to and including the one that `is_last` accepts."""
        lines: list[str] = []
        while len(lines) < MAX_HEADER_LINES and (more := self.take(1)):
            lines += more
            if is_last(more[0]):
                return lines
        raise self.error(f"the header breaks off before {what}. Export or copy the file again.")

    def ends_within(self, count: int) -> bool:
        lines, size = self._ahead(count + 1)
        return len(lines) <= count and self._at + size == len(self._buffer) and not self._fill()

    def chunks(self, until: bytes = b"") -> Iterator[Chunk]:
        """The remaining lines in runs, or those before the next line that starts with `until`."""
        while self._at < len(self._buffer) or self._fill():
            if until and self._buffer.startswith(until, self._at):
                return
            end = (until and self._buffer.find(b"\n" + until, self._at) + 1) or len(self._buffer)
            unfinished = False
            if self.unfinished and end == len(self._buffer):
                last_start = self._buffer.rfind(b"\n", self._at, -1) + 1
                end, unfinished = (last_start, False) if last_start else (end, True)
            data = self._buffer[self._at : end]
            chunk = Chunk(data, self.line, count_bytes(data, b"\n"), unfinished)
            self._at, self.line = end, self.line + chunk.n_lines
            yield chunk

    def substitute(self, old: bytes, new: bytes) -> None:
        """In every line from here on."""
        self._buffer, self._at = self._buffer[self._at :].replace(old, new), 0
        self._pieces = (piece.replace(old, new) for piece in self._pieces)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(line)}: {message}")

    def question(
        self, message: str, option: str, choices: tuple[str, ...] = (), line: int | None = None
    ) -> AmbiguousInputError:
        return AmbiguousInputError(f"{self._place(line)}: {message}", option, choices)

    def warn(self, message: str, line: int | None = None) -> None:
        """Each message is given once, for the first line that has it."""
        if message not in self._warned:
            self._warned.add(message)
            self.progress.warn(f"{self._place(line)}: {message}")

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {'row' if self.sheet else 'line'} {line}"

    def _ahead(self, count: int) -> tuple[list[str], int]:
        lines: list[str] = []
        size = 0
        while len(lines) < count and (size < _SAMPLE_BYTES or len(lines) < 20):
            end = self._buffer.find(b"\n", self._at + size)
            if end >= 0:
                lines.append(self._buffer[self._at + size : end].decode().removesuffix("\r"))
                size = end + 1 - self._at
            elif not self._fill():
                break
        return lines, size

    def _fill(self) -> bool:
        if self._ended:
            return False
        try:
            piece = next(self._pieces, b"")
        except CutShortError:
            self.warn("the file was cut off; its whole rows were read.")
            piece = b""
        if not piece:
            self._ended = True
            return False
        if not piece.endswith(b"\n"):
            piece, self.unfinished = piece + b"\n", True
        self._buffer, self._at = self._buffer[self._at :] + piece, 0
        return True
