"""One night as a report sees it, with whatever the session lacks worked out on the way."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from workbench.analysis.comparison.tracks import scratch_track
from workbench.analysis.declaration import analyses
from workbench.analysis.scratch.declared import ANALYSIS as DETECT
from workbench.analysis.summary.night import Moves, Rate, Share, by_stage, moves, vital_rates
from workbench.analysis.summary.scratching import Summary, reported_track, summarise
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.period import measured_spans
from workbench.model.progress import SILENT, Progress
from workbench.model.timetext import clock_text, elapsed_text
from workbench.model.track import Track

SCRATCHING, MOVEMENTS = DETECT.finds, analyses()["movements"].finds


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
            return clock_text(start, session_s, changes=self.document.clock_changes)[: None if seconds else 5]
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
    others = [each for each in analyses().values() if each.in_report and each is not DETECT]
    wanted = [DETECT] * unscored + [each for each in others if not each.is_done(stored)]
    added, lacking = [], {}
    for done, analysis in enumerate(wanted):
        part = progress.part(done / len(wanted), (done + 1) / len(wanted))
        try:
            found = analysis.analyse(session.seeing(document), progress=part)
        except InputError as error:
            lacking[analysis.finds] = str(error)
        else:
            document = found.edit(document).apply(document)[0]
            added.append(analysis.finds)
    chosen = reported_track(document, truth) if unscored else chosen
    # Tm comes from the stored document, so that the report and the window cannot disagree.
    return Night(
        name=name or session.path.stem,
        document=document,
        track=chosen,
        reference=None if truth is chosen else truth,
        measured=measured_spans(stored, chosen),
        summary=summarise(stored, chosen),
        added=tuple(added),
        lacking=lacking,
    )
