"""Profiles as small JSON files, and the folder in which this user keeps them."""

import contextlib
import itertools
import json
import os
import re
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NoReturn

import click

from workbench.algorithms.scratch.profile import MAX_NAME_LETTERS, FittedNetwork, Profile
from workbench.analysis.scratch.auto import network_for
from workbench.analysis.scratch.detection import settle
from workbench.io.files import replacing, writing
from workbench.io.store.session import is_session
from workbench.model.errors import InputError
from workbench.model.records import record_from

FOLDER_VARIABLE = "WORKBENCH_PROFILES"
_FORMAT = "scratch-workbench profile"
_PLAIN_VERSION, _VERSION = 1, 2  # only a profile with a network needs the second
_MAX_BYTES = 256_000


def profile_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or Path(click.get_app_dir("scratch-workbench"), "profiles"))


def saved_profiles() -> list[Profile]:
    """Those in the folder that can be read, by name."""
    return sorted(_saved().values(), key=lambda profile: profile.name.casefold())


def read_profile(path_or_name: str | Path) -> Profile:
    """A profile's file, or the name of a saved one."""
    if os.path.isfile(path_or_name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return _read(Path(path_or_name))
    name = str(path_or_name)
    if os.path.isfile(path := _path_for(name)):  # noqa: PTH113
        return _read(path)
    names = ", ".join(profile.name for profile in saved_profiles())
    remedy = f"The saved ones are: {names}." if names else "Fit one with workbench tune."
    raise InputError(f"There is no profile file or saved profile '{name}'. {remedy}")


def is_saved(name: str) -> bool:
    return _path_for(name).exists()


def save_profile(profile: Profile) -> Path:
    """Keep it in the folder, in place of any of the same name."""
    path = _path_for(profile.name)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_profile(profile, path)
    return path


def add_profile(path: Path) -> Profile:
    """Save a shared file's profile. If another profile has its name, it gets a number."""
    profile = _read(path)
    if is_saved(profile.name) and _read(_path_for(profile.name)) != profile:
        stem = profile.name[: MAX_NAME_LETTERS - 4].strip()
        names = (f"{stem} {number}" for number in itertools.count(2))
        profile = replace(profile, name=next(name for name in names if not is_saved(name)))
    save_profile(profile)
    return profile


def write_profile(profile: Profile, path: Path) -> None:
    if is_session(path):
        raise InputError(f"{path} is a session, and a profile never replaces one. Choose another name.")
    record = {key: value for key, value in asdict(profile.record()).items() if value is not None}
    stored = {"format": _FORMAT, "version": _VERSION if profile.network else _PLAIN_VERSION, **record}
    with replacing(path) as draft:
        draft.write_text(json.dumps(stored, indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")


def _saved() -> dict[Path, Profile]:
    found = {}
    for path in sorted(profile_folder().glob("*.json")):
        with contextlib.suppress(InputError):
            found[path] = _read(path)
    return found


def _path_for(name: str) -> Path:
    """Where the profile of this name is, or would go. Names ignore case."""
    for path, profile in _saved().items():
        if profile.name.casefold() == name.casefold():
            return path
    folded = name.casefold()
    stem = re.sub(r"\W+", "-", folded)[:40].strip("-")
    return profile_folder() / f"{stem}-{zlib.crc32(folded.encode(errors='replace')):08x}.json"


def _read(path: Path) -> Profile:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    try:
        return _parse(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _parse(data: bytes) -> Profile:
    def refuse(reason: str) -> NoReturn:
        raise InputError(f"{reason}. Correct the profile, or fit it again with workbench tune.")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            refuse("a key is given twice")
        return dict(pairs)

    if len(data) > _MAX_BYTES:
        refuse(f"it is over {_MAX_BYTES // 1000} kB, so it is no profile")
    try:
        stored = json.loads(data, object_pairs_hook=without_repeats)
        json.dumps(stored, allow_nan=False, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        refuse(f"line {error.lineno} is not JSON")
    except (ValueError, RecursionError):
        refuse("it is not JSON text in UTF-8 or UTF-16, with finite numbers")
    if not isinstance(stored, dict) or stored.get("format") != _FORMAT:
        refuse(f'it lacks "format": "{_FORMAT}", so it is no profile')
    if stored.get("version") not in (_PLAIN_VERSION, _VERSION):
        raise InputError(
            f"its version is {stored.get('version')!r}, and this program reads up to version {_VERSION}. "
            "Update Scratch Workbench, or fit the profile again."
        )
    stored.setdefault("fit", {})
    for key, kind in {"name": str, "method": str, "parameters": dict, "fit": dict}.items():
        if not isinstance(stored.get(key), kind) or stored[key] == "":
            refuse(f'"{key}" is missing or is not {"text" if kind is str else "a set of named values"}')
    network = stored.get("network")
    if network is not None:
        network = record_from(network, FittedNetwork, "its network")
        network_for(network.sensors, network)
    profile = Profile(
        name=stored["name"],
        method=stored["method"],
        params=stored["parameters"],
        fit=stored["fit"],
        network=network,
    )
    settle(None, profile=profile)
    return profile
