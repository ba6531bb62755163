"""Heartbeat and breathing as a session keeps them.

Beats, breaths and pauses are tracks. Rates are not stored but read off those tracks, so they follow every
edit. A track's `run` holds the spans in which its sensor was usable, on its source's own clock.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.algorithms.vitals.rates import Floats, epoch_rates, epochs_of
from workbench.model.document import Document
from workbench.model.intervals import Spans, as_spans, subtract
from workbench.model.track import Track

VITALS = "vitals"  # the setting that holds the latest run's id and notes
BEAT = "beat"
BREATH = "breath"
BREATHING_PAUSE = "breathing_pause"

Kind = Literal["beats", "breaths", "pauses"]


@dataclass(frozen=True, kw_only=True)
class Rates:
    epochs: Spans
    heart_bpm: Floats  # NaN where unreliable
    breaths_per_min: Floats
    pauses: Spans


def vitals_tracks(document: Document, kind: Kind) -> list[Track]:
    """The latest run's tracks of one kind: the main sensor's, then each reference sensor's."""
    run_id = document.settings.get(VITALS, {}).get("id")
    tracks = [
        track
        for track in document.tracks.values()
        if track.topic == "vitals" and track.run.get("kind") == kind and track.run.get("id") == run_id
    ]
    return sorted(tracks, key=lambda track: track.run["reference"])


def main_track(document: Document, kind: Kind) -> Track | None:
    return next((track for track in vitals_tracks(document, kind) if not track.run["reference"]), None)


def mark_times_s(track: Track | None) -> Floats:
    """When each beat or breath that is not rejected falls."""
    return np.empty(0) if track is None else track.segments.spans[track.segments.standing, 0]


def pause_spans(document: Document) -> Spans:
    track = main_track(document, "pauses")
    return as_spans([]) if track is None else track.segments.spans[track.segments.standing]


def track_rates(document: Document, track: Track | None) -> Floats:
    """A beat or breath track's rate in each of the session's epochs."""
    epochs = epochs_of(*document.extent_s)
    if track is None:
        return np.full(len(epochs), np.nan)
    usable = document.clock(track.source_id).to_session(as_spans(track.run["usable_s"]))
    if track.run["kind"] == "breaths" and not track.run["reference"]:
        usable = subtract(usable, pause_spans(document))
    return epoch_rates(mark_times_s(track), usable, epochs)


def stored_rates(document: Document) -> Rates | None:
    """The rates by the beats and breaths as they now stand; None before any were sought."""
    beats, breaths = main_track(document, "beats"), main_track(document, "breaths")
    if beats is None and breaths is None:
        return None
    return Rates(
        epochs=epochs_of(*document.extent_s),
        heart_bpm=track_rates(document, beats),
        breaths_per_min=track_rates(document, breaths),
        pauses=pause_spans(document),
    )
