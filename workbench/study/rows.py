"""One night's line in a study: the columns of nights.csv."""

from dataclasses import dataclass

from workbench.analysis.comparison.tracks import compare_tracks
from workbench.analysis.summary.night import moves, vital_rates
from workbench.analysis.summary.scratching import reported_track, summarise
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.period import measured_spans
from workbench.model.track import Run, Track

OK, FAILED = "ok", "failed"
_AGREEMENT = (
    "reference_tst_percent",
    "tst_error_points",
    "rmse_s",
    "sensitivity",
    "precision",
    "f1",
    "kappa",
)


@dataclass(frozen=True, kw_only=True)
class NightRow:
    """None, or the empty text, is unknown."""

    night: str
    status: str = OK
    message: str = ""
    duration_s: float | None = None
    tst_s: float | None = None
    tst_percent: float | None = None
    bouts: int | None = None
    subject: str = ""
    group: str = ""
    visit: int | None = None  # 1 for the subject's first night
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

    @property
    def needs_person(self) -> bool:
        return self.status == OK and self.review in ("unreviewed", "partly reviewed")


def reference_of(document: Document, name: str | None) -> Track | None:
    """The named track, in the nights that have it; without a name, the night's own reference."""
    return document.reference if name is None else document.tracks.get(name)


def row_of(name: str, document: Document, reference: str | None = None) -> NightRow:
    """By the session's result."""
    truth = reference_of(document, reference)
    if not (document.channels or document.videos):
        raise InputError(
            "It holds events but no recording, so its length is unknown. "
            "Put a night's files together in one subfolder."
        )
    track = reported_track(document, truth)
    if track is None:
        raise InputError("The session holds no scoring and nothing to detect scratching in. Add its signals.")
    summary, measured = summarise(document, track), measured_spans(document)
    moved, rates = moves(document, measured), vital_rates(document, measured)
    compared = compare_tracks(document, track, truth).as_dict() if truth and truth is not track else {}
    return NightRow(
        night=name,
        duration_s=document.duration_s,
        tst_s=summary.tst_s,
        tst_percent=summary.tst_percent,
        bouts=summary.bouts,
        start_time=document.start_time.isoformat(timespec="seconds") if document.start_time else "",
        tm_s=summary.tm_s,
        track=track.name,
        method=Run.of(track).method or ("manual" if track.origin == "scorer" else track.origin),
        review=summary.review,
        segments=summary.segments,
        undecided=summary.undecided,
        flagged=summary.flagged,
        signed_by=summary.signed_by,
        turnovers=moved.turnovers if moved else None,
        out_of_bed_s=moved.out_of_bed_s if moved else None,
        heart_bpm=rates[0].percentile(50) if rates else None,
        breaths_per_min=rates[1].percentile(50) if rates else None,
        simulated=document.simulated,
        **{key: compared[key] for key in ("reference", *_AGREEMENT) if compared},
    )
