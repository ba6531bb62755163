"""The fonts of reports, figures and clips. They come with dependencies, so every machine prints the same."""

import dataclasses
import functools
import importlib.util
import re
import unicodedata
from pathlib import Path

LATIN = "DejaVu Sans"  # also Greek and Cyrillic
JAPANESE = "IPAexGothic"


def latin_file(*, bold: bool = False) -> Path:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return _folder_of("matplotlib") / "mpl-data" / "fonts" / "ttf" / name


def japanese_file() -> Path:
    return _folder_of("matplotlib_fontja") / "fonts" / "ipaexg.ttf"


@functools.cache
def add_to_matplotlib() -> None:
    from matplotlib.font_manager import fontManager

    fontManager.addfont(japanese_file())
    # It has one weight only, which has to serve for bold text too.
    fontManager.ttflist.append(dataclasses.replace(fontManager.ttflist[-1], weight=700))


def printable(text: str) -> str:
    """One line with accents composed; macOS stores file names with theirs taken apart."""
    text = re.sub(r"[\x00-\x1f\x7f]+", " ", unicodedata.normalize("NFC", text))
    return re.sub("[\ud800-\udfff]", "\ufffd", text)


def _folder_of(package: str) -> Path:
    # Importing matplotlib_fontja would change the font of the user's own plots.
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named '{package}'", name=package)
    return Path(spec.origin).parent
