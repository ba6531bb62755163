"""What every comparison table says about itself."""

from collections.abc import Iterable

from workbench.analysis.comparison.tracks import Comparisons
from workbench.analysis.summary.scratching import review_state, unreviewed
from workbench.io.video.linking import video_of
from workbench.model.document import Document
from workbench.model.intervals import intersect, subtract, total_s
from workbench.model.plural import count_text
from workbench.model.source import Source
from workbench.model.synced import unsynced_videos
from workbench.model.terms import TST_MEANING
from workbench.model.timetext import length_text
from workbench.model.track import Track
from workbench.model.viewing import coverage_of
from workbench.reports.content import Cell

SIMULATED = "Simulated data: no person was recorded."
PAIRING_RULE = (
    "Bouts are paired one to one, largest overlap first; a reference bout with no partner is missed and "
    "counts with duration 0; a found bout with no partner is extra and counts in TST but not in RMSE; "
    "overlapping segments within a track count once."
)
TST_ERROR_DIRECTION = "TST% error is reference minus track: positive means that the track counts too little."
DEFINITIONS = (
    f"{TST_MEANING} {TST_ERROR_DIRECTION} RMSE is over bout durations, and the error rate is RMSE / Tm × 100."
)
_UNFILMED_SHARE = 0.02  # cameras and loggers seldom start in the same second


def notes_on(comparisons: Comparisons) -> list[str]:
    document, reference = comparisons.document, comparisons.reference
    tm_s = total_s(comparisons.measured)
    notes = [SIMULATED] if document.simulated else []
    opening = f"Reference: {reference.name}"
    if comparisons.rows:
        first = comparisons.rows[0].figures
        opening += f" ({count_text(first.matched + first.missed, 'bout')}, TST {first.reference_tst_s:.2f} s"
        opening += f", TST% {first.reference_tst_percent:.2f})" if tm_s else ")"
    notes += [f"{opening}. Measured time Tm: {tm_s:.2f} s.", DEFINITIONS, PAIRING_RULE]
    notes.append(
        f"Sensitivity, precision and F1 are by time; kappa is over epochs of {comparisons.epoch_s:g} s."
    )
    notes += _review_notes(comparisons)
    notes += viewing_notes(document, comparisons.tracks)
    outside_s = total_s(subtract(reference.scratch_spans, comparisons.measured))
    if outside_s >= 0.05:
        notes.append(
            f"Outside the measured time, and so not counted: {length_text(outside_s)} of the reference."
        )
    unfilmed_s = tm_s - total_s(intersect(comparisons.measured, document.filmed))
    if _video_of(document, reference) and unfilmed_s > _UNFILMED_SHARE * tm_s:
        notes.append(
            f"No video covers {length_text(unfilmed_s)} of Tm, so bouts found there count as extra. "
            "Limit the measured period to the filmed time for a fair comparison."
        )
    return [*notes, said] if (said := clock_note(document, reference)) else notes


def clock_note(document: Document, reference: Track) -> str:
    """A warning where the reference was scored on a video that still lies where the import put it."""
    source = _video_of(document, reference)
    if not (source and document.channels) or document.simulated:
        return ""
    unsynced = [
        each for each in unsynced_videos(document) if video_of(each).camera == video_of(source).camera
    ]
    if not unsynced:
        return ""
    return (
        f"{reference.name} was scored on {unsynced[0].name}, which was never synced. "
        "If that clock is off, the agreement reads too low."
    )


def viewing_notes(document: Document, tracks: Iterable[Track]) -> list[str]:
    return [
        f"{track.name} was scored from the video: {coverage.words()}. What was never reached is left out "
        "of its figures, and of comparisons with it."
        for track in tracks
        if (coverage := coverage_of(document, track))
    ]


def _video_of(document: Document, track: Track) -> Source | None:
    return next((source for source in document.videos if source.id == track.source_id), None)


def brief_note(comparisons: Comparisons) -> str:
    """The notes in one line."""
    facts = [
        *["Simulated"] * comparisons.document.simulated,
        f"Against {comparisons.reference.name}",
        f"Tm {total_s(comparisons.measured):.1f} s",
        *(
            f"{row.track.name} covers only {row.figures.tm_s:.1f} s"
            for row in comparisons.rows
            if row.figures.tm_s < total_s(comparisons.measured) - 1
        ),
        "a positive TST% error means too little was counted",
        "paired one to one, largest overlap first",
        f"kappa over {comparisons.epoch_s:g} s",
    ]
    return f"{' · '.join(facts)} · {_review_notes(comparisons)[0]}"


def constants_of(comparisons: Comparisons) -> dict[str, Cell | bool]:
    return {
        "reference": comparisons.reference.name,
        "reference_review": review_state(comparisons.document, comparisons.reference),
        "tm_s": total_s(comparisons.measured),
        "epoch_s": comparisons.epoch_s,
        "simulated": comparisons.document.simulated,
        "unreviewed_tracks": "; ".join(track.name for track in _unreviewed(comparisons)),
        "pairing_rule": PAIRING_RULE,
    }


def _unreviewed(comparisons: Comparisons) -> list[Track]:
    return [
        track
        for track in comparisons.tracks
        if review_state(comparisons.document, track) in ("unreviewed", "partly reviewed")
        or (track.signed_by and track.origin == "detector" and unreviewed(track).any())
    ]


def _review_notes(comparisons: Comparisons) -> list[str]:
    named, runs = [], 0
    for track in _unreviewed(comparisons):
        if comparisons.document.tracks.get(track.name) is not track and track.origin == "detector":
            runs += 1
        elif review_state(comparisons.document, track) == "unreviewed":
            named.append(track.name)
        else:
            counts = f"{unreviewed(track).sum()} of {len(track.segments)} segments"
            named.append(f"{track.name} ({counts}{', but signed off' * bool(track.signed_by)})")
    if runs:
        named.append("every run on a sensor")
    imported = [
        track.name for track in comparisons.tracks if review_state(comparisons.document, track) == "imported"
    ]
    said = [f"Still unreviewed: {', '.join(named)}."] * bool(named)
    said += [f"Imported, and not reviewed here: {', '.join(imported)}."] * bool(imported)
    return [" ".join(said) or "Every track has been reviewed."]
