"""Finding a session's sleep and wake."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.algorithms.sleep.activity import EPOCH_S
from workbench.algorithms.sleep.rest import DAY_S, main_rests
from workbench.algorithms.sleep.scoring import Epochs
from workbench.analysis.declaration import FoundTrack
from workbench.analysis.sleep.sensing import Sensed, sense, sleep_channels
from workbench.analysis.summary.scratching import reported_track
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s
from workbench.model.period import out_of_bed_spans
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segment, Segments
from workbench.model.signal import Series
from workbench.model.sleep import (
    BED,
    CHANCE_LANE,
    NO_SLEEP,
    NON_WEAR,
    OPPORTUNITY,
    SHORTEST_S,
    WRIST,
    Sleep,
    SleepRun,
    stated_tracks,
    with_stated,
)
from workbench.model.stages import SLEEP, WAKE
from workbench.model.timetext import length_text
from workbench.model.track import Track
from workbench.model.version import __version__

# Around a rest, this much more is searched for scratching, which may have hidden the rest's true ends.
MARGIN_S = 2 * 3600.0


def find_sleep(
    session: Session,
    sensor: str = "auto",
    channels: Sequence[str] = (),
    track: str = "sleep",
    progress: Progress = SILENT,
) -> FoundTrack:
    """An imported hypnogram or diary takes precedence, and needs no sensor."""
    document = session.document
    stated = stated_tracks(document)
    run = SleepRun(parameters={"sensor": sensor}, version=__version__, imported=tuple(t.name for t in stated))
    sleep, lanes, source_id = NO_SLEEP, [], None
    if not stated or sleep_channels(document, sensor, channels):
        sensed = sense(session, sensor, channels, progress.part(0, 0.3))
        scratching = known_scratching(document)
        if scratching is None:
            scratching = _detected(sensed, progress.part(0.3, 1, "Setting the scratching aside"))
        epochs = epochs_of(document, sensed, scratching)
        chance, source_id = epochs.sleep_chance(), sensed.signals[0].source_id
        sleep = scored(epochs, chance, sensed)
        lanes = [Series.of(CHANCE_LANE, chance, 1 / EPOCH_S, start_s=epochs.start_s, source_id=source_id)]
        names = tuple(signal.name for signal in sensed.signals)
        run = replace(run, method=sensed.sensor, channels=names, notes=tuple(sensed.notes))
    sleep = with_stated(sleep, stated, document.extent_s[1])
    if not any(each.topic == "stages" for each in stated):
        run = replace(run, notes=(*run.notes, *_doubts(sleep)))
    for note in run.notes:
        progress.warn(note)
    parts = {
        SLEEP: sleep.asleep,
        WAKE: sleep.awake,
        OPPORTUNITY: sleep.opportunities,
        NON_WEAR: sleep.non_wear,
    }
    segments = (
        Segment(start_s, end_s, label)
        for label, spans in parts.items()
        for start_s, end_s in spans.round(6).tolist()
    )
    found = Track(
        name=track,
        segments=Segments.of(segments),
        origin="detector",
        topic="sleep",
        source_id=source_id,
        run=run.stored(),
    )
    return FoundTrack("Find sleep and wake", found, lanes)


def known_scratching(document: Document) -> Spans | None:
    """By the session's result, near misses included; None without one."""
    track = reported_track(document, document.reference)
    return None if track is None else _scratching(track.segments)


def epochs_of(document: Document, sensed: Sensed, scratching: Spans) -> Epochs:
    activity = sensed.activity
    if len(away := out_of_bed_spans(document)) and sensed.sensor == BED:
        activity = replace(activity, absent=activity.absent | activity.seconds_in(away) & activity.recorded)
    return Epochs.of(activity, scratching)


def scored(epochs: Epochs, chance: np.ndarray, sensed: Sensed) -> Sleep:
    recorded = sensed.signals[0].start_s, max(signal.end_s for signal in sensed.signals)
    opportunities = as_spans(main_rests(epochs.rests()).clip(None, recorded[1]))
    awake, absent = epochs.spans(chance <= 0.5), epochs.spans(epochs.absent)
    if sensed.sensor == BED:  # whoever leaves the bed during the night is awake
        awake, absent = np.r_[awake, intersect(absent, opportunities)], subtract(absent, opportunities)
    return Sleep(
        asleep=intersect(epochs.spans(chance > 0.5), (-np.inf, recorded[1])),
        awake=intersect(awake, (-np.inf, recorded[1])),
        opportunities=opportunities,
        non_wear=intersect(absent, (-np.inf, recorded[1])),
    )


def _scratching(segments: Segments) -> Spans:
    return segments.spans[segments.labelled(SCRATCH) | segments.labelled(POSSIBLE_SCRATCH)]


def _detected(sensed: Sensed, progress: Progress) -> Spans:
    """Scratching by the same sensor. Of many days, only the nights are searched, one at a time."""
    from workbench.algorithms.scratch.bed.evidence import bed_evidence
    from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
    from workbench.algorithms.scratch.worn.evidence import worn_evidence

    first = sensed.signals[0]
    windows = as_spans([first.start_s, first.end_s])
    if total_s(windows) > DAY_S:
        rests = main_rests(Epochs.of(sensed.activity, as_spans([])).rests())
        windows = intersect(rests + np.array([-MARGIN_S, MARGIN_S]), windows)
    found: list[Segment] = []
    for done, (start_s, end_s) in enumerate(windows.tolist()):
        part = replace(progress.part(done / len(windows), (done + 1) / len(windows)), on_warning=SILENT.warn)
        signals = [signal.cropped(start_s, end_s) for signal in sensed.signals]
        try:
            evidence = (worn_evidence if sensed.sensor == WRIST else bed_evidence)(signals, part)
        except InputError as error:
            progress.warn(f"Scratching could not be set aside, so it may pass for wake. {error}")
        else:
            found += find_bouts(evidence, AutoParams())
    return _scratching(Segments.of(found))


def _doubts(sleep: Sleep) -> list[str]:
    known_s, doubts = total_s(np.r_[sleep.asleep, sleep.awake]), []
    if len(sleep.non_wear) and len(intersect(sleep.non_wear, sleep.opportunities + np.array([-1, 1]) * 600)):
        doubts.append("Non-wear lies in or beside the sleep opportunity, which may therefore be cut short.")
    if not len(sleep.opportunities):
        doubts.append("No sleep opportunity was found: the sleeper never rests, or the sensor was not worn.")
    elif known_s < SHORTEST_S:
        doubts.append(f"Only {length_text(known_s)} could be scored; sleep was validated on whole nights.")
    return doubts
