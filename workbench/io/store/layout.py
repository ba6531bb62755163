"""Where things stand in a session file. docs/session-format.md describes the same for other programs."""

import contextlib
import json
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from workbench.io.store import codec
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.history import HistoryRow
from workbench.model.segments import NUMBER_COLUMNS, TEXT_COLUMNS
from workbench.model.signal import Series
from workbench.model.track import Track
from workbench.model.version import __version__

FORMAT = "scratch-workbench session"
FORMAT_VERSION = 2
_LIBRARY = ("v110", "v110")  # its structures carry checksums, so damage is noticed and not misread
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_session(path: Path) -> bool:
    """Whether a file is a session. An HDF5 file too damaged to tell counts, so that opening it says so."""
    try:
        with path.open("rb") as file:
            if file.read(8) != _HDF5_SIGNATURE:
                return False
    except OSError:
        return False
    try:
        with h5py.File(path, "r", locking=False) as file:
            return _text(file, "format") == FORMAT
    except (OSError, RuntimeError, KeyError):
        return True


def open_to_read(path: Path) -> h5py.File:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Check the name and the folder.")
    if not is_session(path):
        raise InputError(f"{path} is not a session. Make one from recordings with 'workbench import'.")
    with reading(path):
        # The journal's lock guards the file; HDF5's own fails on many network drives.
        # Samples are not compressed, so a chunk cache would only copy them twice.
        file = h5py.File(path, "r", locking=False, rdcc_nbytes=0)
        version, program = int(file.attrs["format_version"]), _text(file, "program_version")
    if version > FORMAT_VERSION:
        file.close()
        raise InputError(
            f"{path} has session format version {version}, from Scratch Workbench {program}; this program "
            f"reads up to version {FORMAT_VERSION}. Update the program. The file was not touched."
        )
    return file


@contextlib.contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError, KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read: it is damaged, copied only in part, or on a drive that has gone "
            f"({error}). Reconnect the drive, or use another copy."
        ) from error


@contextlib.contextmanager
def open_to_write(draft: Path, *, new: bool) -> Iterator[h5py.File]:
    """Open a draft. A published session is never opened for writing."""
    # A lasting list of free space lets each save reuse the room of the state that it replaces.
    creation = {"fs_strategy": "fsm", "fs_persist": True} if new else {}
    file = h5py.File(draft, "w" if new else "r+", locking=False, rdcc_nbytes=0, libver=_LIBRARY, **creation)
    try:
        if new:
            file.attrs["format"] = np.bytes_(FORMAT)
            file.create_dataset("history", (0,), np.uint8, maxshape=(None,), chunks=(4096,))
            give_identity(file)
        yield file
    except BaseException:
        with contextlib.suppress(OSError, RuntimeError):
            file.close()
        raise
    try:
        file.close()
    except RuntimeError as error:  # how HDF5 reports a disk that filled during its last flush
        raise OSError(str(error)) from error


def new_token() -> str:
    return secrets.token_hex(8)


def give_identity(file: h5py.File) -> None:
    file.attrs["session_id"] = np.bytes_(new_token())


def identity(file: h5py.File) -> tuple[str, str]:
    """The session's id, and the revision: the id of the last edit that the file holds."""
    return _text(file, "session_id"), _text(file, "revision")


def write_state(file: h5py.File, document: Document, revision: str) -> None:
    file.attrs["format_version"] = FORMAT_VERSION
    file.attrs["program_version"] = np.bytes_(__version__)
    file.attrs["revision"] = np.bytes_(revision)
    if "state" in file:
        del file["state"]
    state = file.create_group("state")
    outline = {
        "sources": [codec.source_json(source) for source in document.sources.values()],
        "channels": [codec.description(channel) for channel in document.channels.values()],
        "tracks": [codec.description(track) for track in document.tracks.values()],
        "series": [codec.description(series) for series in document.series.values()],
        "settings": dict(document.settings),
    }
    _write_json(state, "document", outline)
    for number, track in enumerate(document.tracks.values()):
        group = state.create_group(f"tracks/{number}")
        for name in NUMBER_COLUMNS:
            group[name] = track.segments.columns[name]
        for name in TEXT_COLUMNS:
            _write_json(group, name, track.segments.columns[name].tolist())
    for number, series in enumerate(document.series.values()):
        state[f"series/{number}"] = series.values


def read_state(file: h5py.File) -> Document:
    state = file["state"]
    outline = json.loads(state["document"][()])
    tracks = []
    for number, described in enumerate(outline["tracks"]):
        group = state[f"tracks/{number}"]
        columns = {name: group[name][()] for name in NUMBER_COLUMNS}
        columns |= {name: json.loads(group[name][()]) for name in TEXT_COLUMNS if name in group}
        tracks.append(Track(**described, segments=codec.segments_from(columns)))
    series = [
        Series(**described, data=state[f"series/{number}"][()].tobytes())
        for number, described in enumerate(outline["series"])
    ]
    return Document(
        sources={source.id: source for source in map(codec.source_from, outline["sources"])},
        channels={channel.name: channel for channel in map(codec.channel_from, outline["channels"])},
        tracks={track.name: track for track in tracks},
        series={each.name: each for each in series},
        settings=outline["settings"],
    )


def append_history(file: h5py.File, rows: Iterable[HistoryRow]) -> None:
    text = "".join(f"{json.dumps(row._asdict())}\n" for row in rows).encode()
    history = file["history"]
    size = len(history)
    history.resize((size + len(text),))
    history[size:] = np.frombuffer(text, np.uint8)


def parse_history(text: bytes) -> list[HistoryRow]:
    return [HistoryRow(**json.loads(line)) for line in text.splitlines()]


def _text(file: h5py.File, attribute: str) -> str:
    value = file.attrs.get(attribute, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _write_json(group: h5py.Group, name: str, value: Any) -> None:
    # Fixed-length text, because HDF5 never frees the room of variable-length strings.
    group[name] = np.bytes_(json.dumps(value))
