"""Remembers a person's corrections, so that the next night from the same rig needs none."""

import contextlib
import hashlib
import re
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from workbench.analysis.importing.files import stem_of
from workbench.analysis.importing.options import ChannelChoice, FileChoices
from workbench.analysis.importing.preview import Preview
from workbench.io.readers.contract import ReadOptions
from workbench.io.readers.registry import head_of
from workbench.model.channel import Role
from workbench.model.errors import InputError

_MAX_REMEMBERED = 200


class Rigs:
    """`data` is plain JSON, oldest first. Its keys are digests, so it names no file and no patient."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = dict(data)

    def reading(self, path: Path) -> ReadOptions | None:
        """The answers that files laid out like this one needed."""
        with contextlib.suppress(KeyError, TypeError, InputError):
            stored = self.data[_layout_key(path)]
            return ReadOptions(**{**stored, "grid": stored["grid"] and tuple(stored["grid"])})
        return None

    def corrections(self, preview: Preview) -> FileChoices:
        with contextlib.suppress(KeyError, TypeError, ValueError, AttributeError):
            stored = self.data[_content_key(preview)]
            channels = {
                int(position): ChannelChoice(**{**choice, "role": choice["role"] and Role(choice["role"])})
                for position, choice in stored["channels"].items()
            }
            labels = {theirs: ours for theirs, ours in stored["labels"].items() if theirs in preview.labels}
            return FileChoices(channels=channels, labels=labels)
        return FileChoices()

    def remember(self, path: Path, preview: Preview, choices: FileChoices) -> None:
        if preview.file is None:
            return
        # A sheet's or an observation's name belongs to one file, not to the rig.
        read = replace(choices.read or ReadOptions(), part=None)
        with contextlib.suppress(InputError):
            self._put(_layout_key(path), asdict(read) if read != ReadOptions() else None)
        key = _content_key(preview)
        earlier = self.data.get(key, {}).get("labels", {})
        labels = {theirs: ours for theirs, ours in earlier.items() if theirs not in preview.labels}
        labels |= choices.labels
        channels = {str(position): asdict(choice) for position, choice in choices.channels.items()}
        self._put(key, {"channels": channels, "labels": labels} if channels or labels else None)

    def _put(self, key: str, value: Any) -> None:
        self.data.pop(key, None)
        if value is not None:
            self.data[key] = value
        self.data = dict(list(self.data.items())[-_MAX_REMEMBERED:])


def _layout_key(path: Path) -> str:
    """What is known of a file that cannot be read yet: its title line, else the pattern of its name."""
    line = head_of(path).splitlines()[0][:2000]
    titled = (
        b"\0" not in line and not line.startswith(b"MATLAB") and re.search(rb"[A-Za-z\x80-\xff]{2}", line)
    )
    return _digest("layout", path.suffix.lower(), line.decode("latin-1") if titled else stem_of(path))


def _content_key(preview: Preview) -> str:
    assert preview.file
    contents, stem = preview.file.contents, preview.file.stem
    channels = [(header.name, header.unit, header.grid) for header in contents.channels]
    # Numbers tell channels apart, except where they come from the file's name.
    text = repr(channels).replace(stem, preview.file.series)
    return hashlib.sha256(f"{contents.format}{text}".encode(errors="replace")).hexdigest()[:20]


def _digest(*texts: str) -> str:
    return hashlib.sha256(re.sub(r"\d+", "#", repr(texts)).encode(errors="replace")).hexdigest()[:20]
