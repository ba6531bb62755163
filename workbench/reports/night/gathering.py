"""One night as a report sees it, with whatever the session lacks worked out on the way."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbench.analysis.calibration.stored import stored_check
from workbench.analysis.comparison.tracks import scratch_track
from workbench.analysis.summary.night import Moves, Rate, Share, by_stage, moves, vital_rates
from workbench.analysis.summary.scratching import Summary, reported_track, summarise
from workbench.analysis.vitals.stored import stored_rates
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.period import measured_spans
from workbench.model.progress import SILENT, Progress
from workbench.model.timetext import clock_text, elapsed_text
from workbench.model.track import Track

SCRATCHING, MOVEMENTS, VITALS, QUALITY = (
    "scratching",
    "movements",
    "heart and breathing rates",
    "signal quality",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Night:
    name: str
    document: Document  # with what was worked out for the report
    track: Track | None
    reference: Track | None
    measured: Spans
    summary: Summary
    added: tuple[str, ...] = ()  # analyses run for the report alone
    lacking: Mapping[str, str]  # analyses that could not run, and why

    @cached_property
    def span_s(self) -> tuple[float, float]:
        if not len(self.measured):
            return self.document.extent_s
        return float(self.measured[0, 0]), float(self.measured[-1, 1])

    @property
    def is_long(self) -> bool:
        """Whether hours are the natural unit."""
        return self.span_s[1] - self.span_s[0] > 7200

    @cached_property
    def moves(self) -> Moves | None:
        return moves(self.document, self.measured)

    @cached_property
    def rates(self) -> tuple[Rate, Rate] | None:
        return vital_rates(self.document, self.measured)

    @cached_property
    def stages(self) -> dict[str, Share]:
        return by_stage(self.document, self.track, self.measured) if self.track else {}

    def clock_text(self, session_s: float, *, seconds: bool = False) -> str:
        """By the wall clock where it is known, else as the time elapsed."""
        if start := self.document.start_time:
            return clock_text(start, session_s)[: None if seconds else 5]
        hours = session_s / 3600
        return (
            f"{hours:g} h" if not seconds and self.is_long and hours.is_integer() else elapsed_text(session_s)
        )


def night_of(
    session: Session,
    *,
    track: str | None = None,
    reference: str | None = None,
    name: str | None = None,
    progress: Progress = SILENT,
) -> Night:
    """By default the session's result against its reference. The session is only read."""
    stored = document = session.document
    truth = stored.reference if reference is None else scratch_track(stored, reference) if reference else None
    chosen = reported_track(stored, truth) if track is None else scratch_track(stored, track)
    # Whoever names a reference wants something set against it.
    unscored = chosen is None or bool(reference and track is None and chosen is truth)
    wanted = [SCRATCHING] * unscored
    wanted += [MOVEMENTS] * (stored.movements is None) + [VITALS] * (stored_rates(stored) is None)
    wanted += [QUALITY] * (stored_check(stored) is None)
    added, lacking = [], {}
    for done, what in enumerate(wanted):
        try:
            edit = analyse(session, what, progress.part(done / len(wanted), (done + 1) / len(wanted)))
        except InputError as error:
            lacking[what] = str(error)
        else:
            document = edit.apply(document)[0]
            added.append(what)
    chosen = reported_track(document, truth) if unscored else chosen
    # Tm comes from the stored document, so that the report and the window cannot disagree.
    return Night(
        name=name or session.path.stem,
        document=document,
        track=chosen,
        reference=None if truth is chosen else truth,
        measured=measured_spans(stored),
        summary=summarise(stored, chosen),
        added=tuple(added),
        lacking=lacking,
    )


def analyse(session: Session, what: str, progress: Progress = SILENT) -> Edit:
    """Run one analysis with its defaults. Raises `InputError` where the channels do not allow it."""
    from workbench.analysis.calibration.measuring import check_signals
    from workbench.analysis.movement.finding import find_movements
    from workbench.analysis.scratch.detection import detect
    from workbench.analysis.vitals.finding import find_vitals

    if what == QUALITY:
        return Edit("Check signals", (check_signals(session, progress=progress).put(),))
    runs: dict[str, Callable[..., Any]] = {SCRATCHING: detect, MOVEMENTS: find_movements, VITALS: find_vitals}
    return runs[what](session, progress=progress).edit(session.document)
