"""Cutting a recording of several days into a session for each night, without discarding a person's work."""

from dataclasses import dataclass, replace
from pathlib import Path

from workbench.analysis.sleep.excerpt import write_excerpt
from workbench.analysis.sleep.nights import Window, find_nights
from workbench.io.store.session import Session, new_session
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.period import PERIOD, Period
from workbench.model.progress import Progress
from workbench.model.records import Setting
from workbench.model.wallclock import WallClock
from workbench.study.importing import AUTHOR, is_worked_on
from workbench.study.job import Job, session_stamp
from workbench.study.records import Part, Record, make_folder
from workbench.study.rows import NightRow


@dataclass(frozen=True, kw_only=True)
class _Origin:
    """What a night was cut from."""

    session: str  # its id
    state: tuple[str, int]  # its revision and the number of its files
    span_s: tuple[float, float]  # on its clock


_ORIGIN = Setting("batch_split", _Origin)


class _WorkedOnError(Exception):
    """Stops a new cut from taking the place of one that a person has changed."""


def split_recording(job: Job, progress: Progress) -> Record:
    """The recording's own session is only read."""
    stamp, parts = session_stamp(Path(job.session)), []
    with Session.open(Path(job.session), read_only=True) as session:
        if not session.document.channels:
            raise InputError("It holds no signals, so it cannot be split into nights.")
        windows, clock = find_nights(session, progress.part(0, 0.5)), WallClock.of(session.document)
        cutting = progress.part(0.5, 1, "Cutting out the nights")
        for done, window in enumerate(windows):
            start = clock.moment(window.start_s).isoformat(timespec="seconds") if clock else ""
            part = Part(night=f"{job.night}/night {done + 1:02}", start_time=start, problem=window.problem)
            path = part.session_in(Path(job.out))
            if not window.problem:
                step = cutting.part(done / len(windows), (done + 1) / len(windows))
                part = replace(part, warning=_cut(session, window, path, step))
            parts.append(part)
    return Record(row=NightRow(night=job.night), job_stamp=job.stamp(), session_stamp=stamp, parts=parts)


def _cut(session: Session, window: Window, path: Path, progress: Progress) -> str:
    """Returns a warning, or nothing."""
    origin = _Origin(
        session=session.id,
        state=(session.revision, len(session.document.sources)),
        span_s=(window.start_s, window.end_s),
    )
    if path.exists():
        with Session.open(path, read_only=True) as earlier:
            if _ORIGIN.get(earlier.document) == origin:
                return ""
    make_folder(path.parent)
    try:
        with new_session(path, force=True) as writer:
            # Asked while the lock is held, so that nobody can start scoring in between.
            if path.exists() and is_worked_on(path):
                raise _WorkedOnError
            writer.author = AUTHOR
            write_excerpt(session, writer, origin.span_s, progress)
            period = replace(Period.of(writer.document), opportunity_only=True)
            writer.apply(
                Edit("Measure over the sleep opportunity", (PERIOD.put(period), _ORIGIN.put(origin)))
            )
    except _WorkedOnError:
        return (
            "The recording has changed since this night was cut from it. The night holds a person's work, "
            f"so it was kept. To cut it afresh, move {path.name} out of {path.parent.name}."
        )
    return ""
