"""Sorting and measuring the names that users give."""

import re
import unicodedata
from collections.abc import Sequence


def natural_key(name: str) -> list[str | int]:
    """A sort key that puts 'part2' before 'part10'."""
    pieces = re.split(r"(\d+)", name.casefold())
    return [int(piece) if position % 2 else piece for position, piece in enumerate(pieces)]


def some_names(names: Sequence[str], most: int = 6) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def text_width(text: str) -> int:
    """In columns of a terminal: a Japanese letter takes two, an accent none."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in letters)
