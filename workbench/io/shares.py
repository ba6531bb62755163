"""Network shares, as Windows names them: //server/share, or a drive letter that is mapped to one.

Merely looking at such a path makes Windows log in to that server. So a path that a session states is
followed only to a share that this user has chosen: the session's own, a mapped one, or one linked before.
"""

import contextlib
import os
import re
import string
import sys
from pathlib import Path

_SHARE = re.compile(r"(?://[?.]/unc/|/\?\?/unc/|//|/\?\?/)[^/]*(?:/[^/]*)?")


def share_of(path: str | Path) -> str | None:
    """'//server/share', in lower case; None for a path on a drive."""
    found = _SHARE.match(str(path).replace("\\", "/").casefold())
    return found[0] if found else None


def is_chosen(share: str, session_path: Path) -> bool:
    return share in (share_of(session_path), *_remembered(), *_mapped())


def remember(path: str) -> None:
    """The user has chosen a file at this path."""
    if (share := share_of(path)) and share not in _remembered():
        with contextlib.suppress(OSError):  # the video then needs relinking, which says so
            _list_path().parent.mkdir(parents=True, exist_ok=True)
            with _list_path().open("a", encoding="utf-8") as file:
                file.write(f"{share}\n")


def _list_path() -> Path:
    return Path(
        os.environ.get("APPDATA") or Path.home() / ".config", "Scratch Workbench", "network-shares.txt"
    )


def _remembered() -> list[str]:
    try:
        return _list_path().read_text("utf-8", "replace").splitlines()
    except OSError:
        return []


def _mapped() -> list[str | None]:
    """Asks this computer's own table, not the servers."""
    shares: list[str | None] = []
    if sys.platform == "win32":
        import ctypes

        name = ctypes.create_unicode_buffer(1024)
        for letter in string.ascii_uppercase:
            size = ctypes.c_ulong(len(name))
            if ctypes.windll.mpr.WNetGetConnectionW(f"{letter}:", name, ctypes.byref(size)) == 0:
                shares.append(share_of(name.value))
    return shares
