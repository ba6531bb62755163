"""What a folder of results remembers of each night, so that a rerun can skip it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from workbench.io.files import replacing, writing
from workbench.study.job import Job, session_stamp
from workbench.study.rows import FAILED, OK, NightRow


@dataclass(frozen=True, kw_only=True)
class Record:
    row: NightRow
    job_stamp: str = ""
    session_stamp: Sequence[int] = ()

    @classmethod
    def failure(cls, night: str, message: str) -> "Record":
        return cls(row=NightRow(night=night, status=FAILED, message=" ".join(message.split())))

    @classmethod
    def from_json(cls, text: str) -> "Record":
        fields = json.loads(text)
        return cls(**fields | {"row": NightRow(**fields["row"])})

    def as_json(self) -> str:
        return json.dumps(asdict(self))

    def answers(self, job: Job) -> bool:
        """Whether running the job again would give the same. A failed night is always tried again."""
        return (
            self.row.status == OK
            and self.job_stamp == job.stamp()
            and list(self.session_stamp) == session_stamp(Path(job.session))
            and (not job.plan.reports or job.report.is_file())
        )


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
