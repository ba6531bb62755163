"""A reader of a text format, which serves a file and a worksheet alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.io.text.stream import file_pieces, head_lines
from workbench.io.text.text import Text
from workbench.model.progress import Progress


@dataclass(frozen=True, kw_only=True)
class TextReader(Reader):
    recognises_lines: Callable[[Sequence[str]], object]
    read_text: Callable[[Text], Contents]


def text_reader(
    name: str,
    recognises: Callable[[Sequence[str]], object],
    read: Callable[[Text], Contents],
    *,
    order: int = 50,
    usual_encoding: str = "",
) -> TextReader:
    """`recognises` gets the first lines: at least one, and the last may be incomplete."""

    def recognises_file(path: Path, head: bytes) -> bool:
        lines = head_lines(head)
        return lines is not None and bool(recognises(lines))

    def read_file(path: Path, options: ReadOptions, progress: Progress) -> Contents:
        return read(open_text(path, options, progress, usual_encoding))

    return TextReader(
        name=name,
        recognises=recognises_file,
        read=read_file,
        order=order,
        recognises_lines=recognises,
        read_text=read,
    )


def open_text(path: Path, options: ReadOptions, progress: Progress, usual_encoding: str = "") -> Text:
    return Text(path, options, progress, partial(file_pieces, path, options, usual_encoding=usual_encoding))
