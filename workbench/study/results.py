"""A folder of results: what it was made from, and its nights as they stand now."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from workbench.io.files import link_to
from workbench.io.store.session import Session
from workbench.model.errors import CancelledError, InputError, WorkbenchError
from workbench.model.progress import SILENT, Progress
from workbench.study.finding import MANIFEST
from workbench.study.job import Plan, session_stamp
from workbench.study.records import Record, read_record, record_of, write_text
from workbench.study.rows import FAILED, OK, NightRow
from workbench.study.subjects import Entry, by_recording, with_subjects

PENDING = "Not run yet."
_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Study:
    folder: Path
    out: Path
    sheet: Path | None
    plan: Plan
    nights: Sequence[str]
    entries: Mapping[str, Entry] = field(default_factory=dict)
    records: Mapping[str, Record] = field(default_factory=dict)  # of the nights that have been run
    recordings: Mapping[str, str] = field(default_factory=dict)  # that each night was cut from
    baseline: int | None = None  # the visit that changes are taken from; by default each subject's first
    skipped: int = 0  # by the latest run, as done and unchanged

    @property
    def rows(self) -> list[NightRow]:
        run = {night: record for night, record in self.records.items() if not record.parts}
        records = [run.get(night) or Record.failure(night, PENDING) for night in self.nights]
        rows = [record.row for record in records]
        if self.plan.split:
            rows = [replace(row, recording=self.recordings.get(row.night, row.night)) for row in rows]
            return by_recording(rows, self.entries)
        return with_subjects(rows, self.entries)

    @property
    def failed(self) -> list[NightRow]:
        return [row for row in self.rows if row.status == FAILED]

    def session_of(self, row: NightRow) -> Path:
        return (self.out / row.session).resolve()


def write_manifest(study: Study) -> None:
    path = study.out / MANIFEST
    manifest = {
        "format": _FORMAT,
        "folder": link_to(study.folder, path),
        "sheet": study.sheet and link_to(study.sheet, path),
        "plan": asdict(study.plan),
        "nights": study.nights,
        "recordings": study.recordings,
        "baseline": study.baseline,
        "entries": {night: asdict(entry) for night, entry in study.entries.items()},
    }
    write_text(path, json.dumps(manifest, indent=1))


def read_manifest(out: Path) -> Study:
    """The study without its records."""
    path = out / MANIFEST
    if not path.is_file():
        raise InputError(f"{out} holds no study's results. Choose the folder that has nights.csv in it.")
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        if manifest["format"] > _FORMAT:
            raise InputError(f"{path} comes from a newer version of the workbench. Update this one.")
        return Study(
            folder=(out / manifest["folder"]).resolve(),
            out=out.resolve(),
            sheet=(out / manifest["sheet"]).resolve() if manifest["sheet"] else None,
            plan=Plan(**manifest["plan"]),
            nights=list(manifest["nights"]),
            recordings=manifest.get("recordings", {}),
            baseline=manifest.get("baseline"),
            entries={night: Entry(**entry) for night, entry in manifest["entries"].items()},
        )
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(
            f"{path} cannot be read. Delete it and run the study again; no scoring is lost."
        ) from error


def open_study(out: Path, progress: Progress = SILENT) -> Study:
    study = read_manifest(out)
    records = {night: record for night in study.nights if (record := read_record(study.out, night))}
    return refreshed(replace(study, records=records), progress)


def refreshed(study: Study, progress: Progress = SILENT, only: Collection[str] | None = None) -> Study:
    """With the figures of every session that has been edited since. Nothing is written."""
    records = dict(study.records)
    for done, (night, record) in enumerate(study.records.items()):
        progress.update(done / len(records), "Reading the nights")
        if not record.row.session or (only is not None and night not in only):
            continue
        path = study.session_of(record.row)
        if (stamp := session_stamp(path)) != list(record.session_stamp):
            try:
                with Session.open(path, read_only=True) as session:
                    fresh = record_of(night, session.document, study.plan)
            except CancelledError:
                raise
            except WorkbenchError as error:
                records[night] = Record.failure(night, str(error))
            else:
                message = fresh.row.message or record.row.message * (record.row.status == OK)
                row = replace(fresh.row, session=record.row.session, message=message)
                records[night] = replace(fresh, row=row, session_stamp=stamp)
    return replace(study, records=records)


def next_for_a_person(rows: Sequence[NightRow], after: str | None = None) -> NightRow | None:
    """The first night after the named one that still needs a review, going round to the start."""
    first = next((place + 1 for place, row in enumerate(rows) if row.night == after), 0)
    return next(
        (row for row in (*rows[first:], *rows[:first]) if row.needs_person and row.night != after), None
    )
