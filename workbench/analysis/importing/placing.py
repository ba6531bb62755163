"""Puts a file of signals or events on the session clock by its start time."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from workbench.analysis.importing.anchors import FARTHEST_S, SessionClock, Span, apart_s
from workbench.model.advice import Advice
from workbench.model.intervals import Spans
from workbench.model.progress import Progress
from workbench.model.source import Clock, Source

_SHORT_EVENT_S = 1800.0  # shorter than any clock change, so that its length cannot contain one


def placed(source: Source, own_s: Span, session: SessionClock, progress: Progress) -> Source:
    """A source that covers `own_s`, with its clock set among those that the session already has."""
    start = source.start_time
    if not (start and (anchor := session.anchor_for(start, own_s))):
        return replace(source, clock=_without_start(source, own_s, session, progress))
    offsets_s = [s for s in anchor.times_s(start) if apart_s(own_s, s, session.covered_s) <= 0]
    offset_s = offsets_s[0] if offsets_s else anchor.times_s(start)[0]
    missed_s = apart_s(own_s, offset_s, session.covered_s)
    if missed_s > FARTHEST_S:
        progress.warn(
            f"{source.name} starts on {start:%Y-%m-%d %H:%M}, but {anchor.source.name} on "
            f"{anchor.start_time:%Y-%m-%d %H:%M}. One clock must be wrong, so it starts with the session. "
            "Check its sync."
        )
        return source
    if doubt := anchor.doubt(source.name, start):
        progress.warn(doubt)
    if len(offsets_s) > 1 and source.kind == "signals":
        progress.warn(
            Advice(
                f"{source.name} starts at {start:%H:%M}, which came twice as summer time ended. "
                "The first was taken.",
                elsewhere="For the second, give --start-time with the zone's offset.",
            )
        )
    if missed_s > 0:
        progress.warn(
            f"By its start time, {source.name} misses the rest of the session by {_spoken(missed_s)}. "
            "It was placed there; if its clock was wrong, correct it with sync."
        )
    return replace(source, clock=Clock(offset_s))


def across_clock_changes(source: Source, spans: Spans, session: SessionClock, progress: Progress) -> Spans:
    """Events that were written as clock times, as true seconds since the source's start. In file order."""
    start = source.start_time
    if not (start and len(spans) and (anchor := session.anchor_for(start, (0.0, float(spans.max()))))):
        return spans
    if doubt := anchor.doubt(source.name, start + timedelta(seconds=float(spans.max()))):
        progress.warn(doubt)
    if start.tzinfo or not anchor.changes:
        return spans
    zero_s, true, reached_s, n_repeated = anchor.times_s(start)[0], spans.copy(), -np.inf, 0

    def since_start_s(shown_s: float) -> list[float]:
        return [time_s - zero_s for time_s in anchor.times_s(start + timedelta(seconds=shown_s))]

    for row, (start_s, end_s) in enumerate(spans.tolist()):
        choices_s = since_start_s(start_s)
        n_repeated += len(choices_s) > 1
        # Where the file's times go back in the repeated hour, its second pass has begun.
        reached_s = choices_s[-1] if choices_s[0] < reached_s <= choices_s[-1] else choices_s[0]
        true[row] = reached_s, reached_s + end_s - start_s
        if end_s - start_s >= _SHORT_EVENT_S:
            true[row, 1] = next((s for s in since_start_s(end_s) if s > reached_s), true[row, 1])
    if n_repeated:
        progress.warn(
            f"{source.name}: {n_repeated} of its events lie in the hour that came twice as summer time "
            "ended. They were put in the first, unless the order of the rows says otherwise. Check them."
        )
    return true


def _without_start(source: Source, own_s: Span, session: SessionClock, progress: Progress) -> Clock:
    """Where the source or the session has no start time, the file's own times are the session's."""
    if not session.document.channels:
        return source.clock
    if source.kind == "events":
        if source.start_time and own_s[0] == 0:
            progress.warn(
                Advice(
                    f"{source.name} gives clock times, but the recording states no start, so its first "
                    "event was put at time 0.",
                    elsewhere="Give the recording's start with --start-time.",
                )
            )
        return source.clock
    missed_s = apart_s(own_s, 0.0, session.covered_s)
    if missed_s > 0:
        moved = missed_s > FARTHEST_S
        progress.warn(
            f"By its time column, {source.name} misses the rest of the session by {_spoken(missed_s)}. "
            f"It was {'moved to the start' if moved else 'placed there'}; check its sync."
        )
        return Clock(session.covered_s[0] - own_s[0]) if moved else source.clock
    if session.starts:
        progress.warn(f"{source.name} states no start time, so it starts with the session. Check its sync.")
    return source.clock


def _spoken(duration_s: float) -> str:
    if duration_s >= 3600:
        return f"{duration_s / 3600:.1f} h"
    return f"{duration_s / 60:.0f} min" if duration_s >= 120 else f"{duration_s:.3g} s"
