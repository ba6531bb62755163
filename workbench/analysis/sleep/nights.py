"""The nights in a recording of several days, and whether each is fit to be scored."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.algorithms.sleep.rest import DAY_S, missing_middles_s
from workbench.analysis.sleep.finding import MARGIN_S, epochs_of, known_scratching, scored
from workbench.analysis.sleep.night import LITTLE_WEAR, TOO_SHORT, SleptNight
from workbench.analysis.sleep.sensing import sense, sleep_channels
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s
from workbench.model.period import Period, measured_spans
from workbench.model.progress import Progress
from workbench.model.sleep import NO_SLEEP, Sleep, sleep_of, sleep_track, stated_tracks, with_stated
from workbench.model.timetext import length_text

# Less is a nap or a fragment, whose rate of scratching would not stand for a night.
SHORTEST_NIGHT_S = 3 * 3600.0
_NEEDED = f"and {length_text(SHORTEST_NIGHT_S)} is needed."
LEAST_COVERAGE_PERCENT = 80.0  # with less, the hours that are missing could change the rate much
_LEAST_REACH_S = 6 * 3600.0  # from a night's middle; scratching may have hidden much of its rest
_UNSEEN_REACH_S = 8 * 3600.0  # from where a night was due, but none was found


@dataclass(frozen=True, kw_only=True)
class Window:
    """One day's sleep opportunity with some hours around it."""

    start_s: float
    end_s: float
    problem: str = ""  # why it is not worth cutting out


def find_nights(session: Session, progress: Progress) -> list[Window]:
    """One for each day of the recording, in order, whether or not it holds a night."""
    document = session.document
    sleep, lights_s = _rough_sleep(session, progress), Period.of(document).lights_out_s
    extent_s = (
        max(document.extent_s[0], lights_s[0] - MARGIN_S),
        min(document.extent_s[1], lights_s[1] + MARGIN_S),
    )
    rests = intersect(sleep.opportunities, lights_s)
    rests = rests[rests[:, 1] - rests[:, 0] >= SHORTEST_NIGHT_S]
    due_s = missing_middles_s(rests, extent_s)
    reach_s = np.maximum((rests[:, 1] - rests[:, 0]) / 2 + MARGIN_S, _LEAST_REACH_S).tolist()
    reach_s += [_UNSEEN_REACH_S if len(rests) else DAY_S] * len(due_s)
    cores = np.r_[rests, np.column_stack([due_s, due_s])]
    order = np.argsort(cores[:, 0])
    # Neighbours share the day between them, so that no bout can count twice.
    borders_s = [extent_s[0], *((cores[order[:-1], 1] + cores[order[1:], 0]) / 2).tolist(), extent_s[1]]
    recorded = document.recorded(document.channels.values()) if document.channels else as_spans(extent_s)
    windows = []
    for place, night in enumerate(order):
        # Whole minutes from the start, so that the night's epochs are the recording's.
        middle_s = cores[night].mean()
        ends_s = np.clip(
            [middle_s - reach_s[night], middle_s + reach_s[night]], borders_s[place], borders_s[place + 1]
        )
        start_s, end_s = (extent_s[0] + np.ceil((ends_s - extent_s[0]) / 60) * 60).tolist()
        window = Window(start_s=start_s, end_s=min(end_s, extent_s[1]))
        windows.append(replace(window, problem=_too_little(window, recorded, sleep.non_wear)))
    return windows


def why_unfit(document: Document) -> str:
    """Empty where a night that was cut out can stand in a trial's tables."""
    period = Period.of(document)
    night = SleptNight.of(document, measured_spans(document))
    length_s = total_s(night.sleep.opportunities) if night else 0.0
    if night and length_s >= SHORTEST_NIGHT_S:
        if night.coverage_percent >= LEAST_COVERAGE_PERCENT:
            return ""
        return (
            f"{LITTLE_WEAR}: {night.coverage_percent:.0f} % of the sleep opportunity was measured with the "
            f"sensor worn, and {LEAST_COVERAGE_PERCENT:.0f} % is needed."
        )
    found = (
        f"the sleep opportunity lasts {length_text(length_s)}" if night else "no sleep opportunity was found"
    )
    needed = f"{found}, {_NEEDED}"
    worn = subtract(
        document.recorded(document.channels.values()), sleep_of(document, period.lights_out_s).non_wear
    )
    if (off_s := document.duration_s - total_s(worn)) >= MARGIN_S:
        return f"{LITTLE_WEAR}: the sensor was not worn, or not recording, for {length_text(off_s)}; {needed}"
    return f"{TOO_SHORT}: {needed}"


def _rough_sleep(session: Session, progress: Progress) -> Sleep:
    """The session's own, else without a search for scratching, which each night gets later."""
    document = session.document
    if sleep_track(document):
        return sleep_of(document)
    sleep, stated = NO_SLEEP, stated_tracks(document)
    if not stated or sleep_channels(document):
        sensed, scratching = sense(session, "auto", (), progress), known_scratching(document)
        epochs = epochs_of(document, sensed, as_spans([]) if scratching is None else scratching)
        sleep = scored(epochs, epochs.sleep_chance(), sensed)
    return with_stated(sleep, stated, document.extent_s[1])


def _too_little(window: Window, recorded: Spans, non_wear: Spans) -> str:
    recorded = intersect(recorded, (window.start_s, window.end_s))
    length_s, worn_s = window.end_s - window.start_s, total_s(subtract(recorded, non_wear))
    if worn_s >= SHORTEST_NIGHT_S:
        return ""
    if length_s < SHORTEST_NIGHT_S:
        return f"{TOO_SHORT}: the recording lasts {length_text(length_s)}, {_NEEDED}"
    if not len(recorded):
        return f"{LITTLE_WEAR}: nothing was recorded around the time of this night."
    return (
        f"{LITTLE_WEAR}: the sensor was worn, or lain on, for {length_text(worn_s)} of the "
        f"{length_text(length_s)} around the time of this night."
    )
