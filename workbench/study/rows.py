"""One night's line in a study: the columns of nights.csv."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from workbench.analysis.comparison.tracks import scratch_track
from workbench.analysis.outcome import Value, measure_outcomes, outcomes, scored
from workbench.analysis.summary.scratching import reported_track
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.track import Track

OK, FAILED = "ok", "failed"


@dataclass(frozen=True, kw_only=True)
class NightRow:
    """None, or the empty text, is unknown. The fields are the first columns, whose order was released."""

    night: str
    status: str = OK
    message: str = ""
    duration_s: float | None = None
    tst_s: float | None = None
    tst_percent: float | None = None
    bouts: int | None = None
    subject: str = ""
    group: str = ""
    visit: int | None = None  # 1 for the subject's first night, or recording
    start_time: str = ""
    tm_s: float | None = None
    track: str = ""
    method: str = ""
    review: str = ""
    segments: int | None = None
    undecided: int | None = None
    flagged: int | None = None
    signed_by: str = ""
    turnovers: int | None = None
    out_of_bed_s: float | None = None
    heart_bpm: float | None = None
    breaths_per_min: float | None = None
    reference: str = ""
    reference_tst_percent: float | None = None
    tst_error_points: float | None = None
    rmse_s: float | None = None
    sensitivity: float | None = None
    precision: float | None = None
    f1: float | None = None
    kappa: float | None = None
    simulated: bool | None = None
    session: str = ""  # relative to the folder of results, where possible
    recording: str = ""  # the one that this night was cut from, if any
    outcomes: Mapping[str, Value] = field(default_factory=dict)  # those that have no field above

    def cells(self) -> dict[str, Value]:
        """By column. Every row has the same columns."""
        first = {key: getattr(self, key) for key in _FIELDS}
        return first | {each.key: self.outcomes.get(each.key) for each in outcomes() if each.key not in first}

    @property
    def needs_person(self) -> bool:
        return self.status == OK and self.review in ("unreviewed", "partly reviewed")


_FIELDS = [each.name for each in fields(NightRow) if each.name != "outcomes"]


def reference_of(document: Document, name: str | None) -> Track | None:
    """The named track, in the nights that have it; without a name, the night's own reference."""
    return document.reference if name is None else document.tracks.get(name)


def row_of(
    name: str, document: Document, reference: str | None = None, track: Track | None = None
) -> NightRow:
    """By default by the session's result."""
    truth = reference_of(document, reference)
    if not (document.channels or document.videos):
        raise InputError(
            "It holds events but no recording, so its length is unknown. "
            "Put a night's files together in one subfolder."
        )
    track = track or reported_track(document, truth)
    if track is None:
        raise InputError("The session holds no scoring and nothing to detect scratching in. Add its signals.")
    night = replace(scored(document, track), reference=None if truth is track else truth)
    values: dict[str, Any] = measure_outcomes(night)
    return NightRow(
        night=name,
        start_time=document.start_time.isoformat(timespec="seconds") if document.start_time else "",
        outcomes={key: value for key, value in values.items() if key not in _FIELDS},
        **{key: value for key, value in values.items() if key in _FIELDS and value is not None},
    )


def summary_of(session: Session, track: str | None = None, reference: str | None = None) -> dict[str, Value]:
    """The columns of nights.csv for one session."""
    document = session.document
    if reference:
        scratch_track(document, reference)
    if track is None and not document.scratch_tracks:
        raise InputError(f"{session.path.name} holds no scoring yet. Detect the scratching first.")
    chosen = None if track is None else scratch_track(document, track)
    return replace(row_of(session.path.stem, document, reference, chosen), session=str(session.path)).cells()
