"""Which font prints each letter of a PDF."""

import functools
import itertools
from collections.abc import Iterator

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from workbench.io import fonts

REGULAR, BOLD, _JAPANESE = "Workbench", "Workbench-Bold", "Workbench-Japanese"
_KOREAN, _CHINESE = "HYGothic-Medium", "STSong-Light"  # supplied by the PDF reader


@functools.cache
def register_fonts() -> None:
    files = {
        REGULAR: fonts.latin_file(),
        BOLD: fonts.latin_file(bold=True),
        _JAPANESE: fonts.japanese_file(),
    }
    for name, file in files.items():
        pdfmetrics.registerFont(TTFont(name, str(file)))
    for name in (_KOREAN, _CHINESE):
        pdfmetrics.registerFont(UnicodeCIDFont(name))


def runs(text: str, font: str) -> Iterator[tuple[str, str]]:
    """The text in pieces, each with a font that has its letters."""

    def font_for(char: str) -> str:
        for name in (font, _JAPANESE):
            if ord(char) in pdfmetrics.getFont(name).face.charToGlyph:
                return name
        return _KOREAN if "\uac00" <= char <= "\ud7af" else _CHINESE if "\u3400" <= char <= "\u9fff" else font

    for name, chars in itertools.groupby(fonts.printable(text), font_for):
        yield name, "".join(chars)
