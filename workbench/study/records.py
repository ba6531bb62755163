"""What a folder of results remembers of each night, so that a rerun can skip it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from workbench.io.files import replacing, writing
from workbench.model.document import Document
from workbench.study.job import Job, Plan, session_stamp
from workbench.study.rows import FAILED, OK, NightRow, row_of
from workbench.study.strips import Strip, strip_of


@dataclass(frozen=True, kw_only=True)
class Part:
    """One day of a recording that was split."""

    night: str
    start_time: str = ""
    problem: str = ""  # why it has no session
    warning: str = ""

    def session_in(self, out: Path) -> Path:
        return out / "sessions" / f"{self.night}.h5"


@dataclass(frozen=True, kw_only=True)
class Record:
    row: NightRow
    job_stamp: str = ""
    session_stamp: Sequence[int] = ()
    strip: Strip | None = None
    parts: Sequence[Part] = ()  # where the job was to split a recording

    @classmethod
    def failure(cls, night: str, message: str, start_time: str = "") -> "Record":
        said = " ".join(message.split())
        return cls(row=NightRow(night=night, status=FAILED, message=said, start_time=start_time))

    @classmethod
    def from_json(cls, text: str) -> "Record":
        fields = {"strip": None, "parts": ()} | json.loads(text)
        strip, parts = (
            fields["strip"] and Strip(**fields["strip"]),
            [Part(**each) for each in fields["parts"]],
        )
        return cls(**fields | {"row": NightRow(**fields["row"]), "strip": strip, "parts": parts})

    def as_json(self) -> str:
        return json.dumps(asdict(self))

    def answers(self, job: Job) -> bool:
        """Whether running the job again would give the same. A failed night is always tried again."""
        return (
            self.row.status == OK
            and self.job_stamp == job.stamp()
            and list(self.session_stamp) == session_stamp(Path(job.session))
            and (not job.plan.reports or job.splits or job.report.is_file())
            and (job.splits or self.strip is not None)
            and all(part.problem or part.session_in(Path(job.out)).is_file() for part in self.parts)
            and not any(part.warning for part in self.parts)
        )


def record_of(night: str, document: Document, plan: Plan) -> Record:
    """A night that was cut out, but is too short or too little worn, gets its reason and no figures."""
    if plan.split:
        from workbench.analysis.sleep.nights import why_unfit

        if reason := why_unfit(document):
            start = document.start_time.isoformat(timespec="seconds") if document.start_time else ""
            return replace(Record.failure(night, reason, start), strip=strip_of(document, ""))
    row = row_of(night, document, plan.reference)
    return Record(row=row, strip=strip_of(document, row.track))


def read_record(out: Path, night: str) -> Record | None:
    """None where there is no usable one: a record only saves time."""
    try:
        return Record.from_json(_path(out, night).read_text(encoding="utf-8"))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def write_record(out: Path, record: Record) -> None:
    write_text(_path(out, record.row.night), record.as_json())


def write_text(path: Path, text: str) -> None:
    make_folder(path.parent)
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def make_folder(folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


def _path(out: Path, night: str) -> Path:
    return out / "records" / f"{night}.json"
