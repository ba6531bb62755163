"""Telling a format by its file's name."""

from collections.abc import Collection
from pathlib import Path

from workbench.model.errors import InputError


def known_suffix(path: Path, suffixes: Collection[str]) -> str:
    if path.suffix.lower() not in suffixes:
        *others, last = suffixes
        raise InputError(f"Cannot tell the format of {path}. End its name in {', '.join(others)} or {last}.")
    return path.suffix.lower()
