"""What is asked of one night and what comes back, as plain data that any process or machine can take."""

import hashlib
import json
import zoneinfo
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any

from workbench.analysis.importing.options import ImportOptions
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.journal import journal_path
from workbench.model.channel import Role
from workbench.model.version import __version__


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What is done with every night."""

    reading: Mapping[str, Any] = field(default_factory=dict)  # see `plain_options`
    method: str | None = None  # None keeps the detection that a session came with
    profile: Mapping[str, Any] | None = None
    reference: str | None = None
    full: bool = False  # also movements and vitals
    reports: bool = False
    sync: bool = True
    split: bool = False  # each recording is cut into its nights
    version: str = __version__


@dataclass(frozen=True, kw_only=True)
class Job:
    night: str
    files: Sequence[str]  # empty where the night came as a session
    session: str
    out: str
    plan: Plan
    is_cut: bool = False  # a night that was cut from a recording
    warnings: Sequence[str] = ()  # from importing and cutting that recording

    @property
    def splits(self) -> bool:
        return self.plan.split and not self.is_cut

    @classmethod
    def from_json(cls, text: str) -> "Job":
        fields = json.loads(text)
        return cls(**fields | {"plan": Plan(**fields["plan"])})

    def as_json(self) -> str:
        return json.dumps(asdict(self))

    @property
    def report(self) -> Path:
        return Path(self.out, "reports", f"{self.night}.pdf")

    def stamp(self) -> str:
        """Changes when the plan, a file or the session does. Reads no file, so that a rerun is instant."""
        files = [[Path(file).name, size_and_time(Path(file))] for file in self.files]
        text = json.dumps([asdict(self.plan), files, *self.warnings], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


def size_and_time(path: Path) -> list[int]:
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def session_stamp(session: Path) -> list[int]:
    """Edits that are only in the journal count too; an empty journal is just a lock."""
    journal = size_and_time(journal_path(session))
    return size_and_time(session) + (journal if journal and journal[0] else [])


def plain_options(options: ImportOptions) -> dict[str, Any]:
    """The options for all files, less those at their defaults."""
    zone = options.zone
    offset = zone.utcoffset(None) if zone else None
    plain = {
        "read": {key: value for key, value in asdict(options.read).items() if value is not None},
        "roles": list(options.roles),
        "labels": list(options.labels.items()),
        "scored_on": dict(options.scored_on),
        "frame_rates_hz": dict(options.frame_rates_hz),
        "close_jumps": options.close_jumps,
        "zone": getattr(zone, "key", None if offset is None else [offset.total_seconds()]),
    }
    plain = {key: value for key, value in plain.items() if value}
    return json.loads(json.dumps(plain if options.join is None else plain | {"join": options.join}))


def import_options(plain: Mapping[str, Any]) -> ImportOptions:
    read, zone = dict(plain.get("read", {})), plain.get("zone")
    if "grid" in read:
        read["grid"] = tuple(read["grid"])
    if zone:
        zone = zoneinfo.ZoneInfo(zone) if isinstance(zone, str) else timezone(timedelta(seconds=zone[0]))
    return ImportOptions(
        read=ReadOptions(**read),
        roles=[(pattern, Role(role)) for pattern, role in plain.get("roles", ())],
        labels=dict(plain.get("labels", ())),
        scored_on=plain.get("scored_on", {}),
        join=plain.get("join"),
        frame_rates_hz=plain.get("frame_rates_hz", {}),
        close_jumps=plain.get("close_jumps", False),
        zone=zone,
    )
