"""The fonts of reports and figures. They come with dependencies, so every machine prints the same."""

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
