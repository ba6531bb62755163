"""Scratching from bed sensors in harder bedrooms, all simulated. No network was fitted on any of them."""

import tempfile
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.accuracy.rows import Row
from benchmarks.bed_data import HARD, Recording, read_bed
from benchmarks.bedroom.hands import Hands
from benchmarks.bedroom.nights import TROUBLES, bedroom
from benchmarks.bedroom.scene import RATE_HZ
from workbench.algorithms.scratch.bed.evidence import bed_evidence
from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.scratch.evidence import STEADY_RHYTHM
from workbench.algorithms.scratch.verdict import judge
from workbench.analysis.scratch.detection import detect
from workbench.analysis.tuning.fitting import tune
from workbench.io.store.session import Session, new_session
from workbench.model.intervals import as_spans, covered_s, intersect, total_s
from workbench.model.period import Period, set_period
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.track_edits import add_track

BEDS_EACH, BEDROOM_S = 6, 600.0
_CHANGE_S = 400.0  # in hard/changed
_CONFIDENCES = (0.0, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0001)
_HALF_S = 4 * 3600.0
row = partial(Row, simulated=True)


def tallies(found, truth):
    return np.array([2 * total_s(intersect(found, truth)), total_s(found) + total_s(truth)])


def f1(found, truth):
    both_s, all_s = tallies(found, truth)
    return both_s / all_s


def f1_row(data, value, target):
    return row(
        data=data, measure="F1 by time", result=f"{value:.3f}", target=f"≥ {target}", met=value >= target
    )


@cache
def scored(recording):
    evidence = bed_evidence(recording.signals)
    segments = find_bouts(evidence, AutoParams())
    return bout_spans(evidence, AutoParams()), segments, judge(evidence, segments)


def made_up(hands, trouble, seed, duration_s=BEDROOM_S):
    values, scratching = bedroom(
        np.random.default_rng([seed, *trouble.encode()]), hands, duration_s, [trouble]
    )
    return Recording(values.astype(np.float32), RATE_HZ, [{"start_s": a, "end_s": b} for a, b in scratching])


def rows(shared):
    hard = {name: read_bed(shared, name) for name in (*HARD, "night")}
    for name, recording in hard.items():
        yield f1_row(
            f"`{name}`", f1(scored(recording)[0], recording.scratching), 0.97 if "changed" in name else 0.93
        )
    yield from _changed(hard["hard/changed"])
    hands = Hands(shared, held_out=True)
    ours = {name: [made_up(hands, name, seed) for seed in range(BEDS_EACH)] for name in ("none", *TROUBLES)}
    for name, beds in ours.items():
        both_s, all_s = sum(tallies(scored(each)[0], each.scratching) for each in beds)
        yield f1_row(
            f"{BEDS_EACH} new bedrooms of ours, trouble: {name.replace('_', ' ')}", both_s / all_s, 0.88
        )
    bedrooms = [each for beds in ours.values() for each in beds]
    yield from _reliability("`hard/` and `night`", hard.values())
    yield from _reliability("Our new bedrooms", bedrooms)
    yield from _verdicts(bedrooms)
    yield from _tuned("`night`", hard["night"])
    yield from _tuned("One bed of ours with light scratching, typing and a jiggling foot", lab_night(hands))


def _changed(recording):
    cut = round(_CHANGE_S * recording.rate_hz)
    alone = [scored(replace(recording, values=part))[0] for part in np.split(recording.values, [cut], axis=1)]
    same = f1(scored(recording)[0], np.vstack([alone[0], alone[1] + _CHANGE_S]))
    yield replace(f1_row("`hard/changed`", same, 0.97), measure="F1 against its two beds scored alone")


def _reliability(data, recordings):
    found = []
    for recording in recordings:
        segments = [each for each in scored(recording)[1] if each.flag != STEADY_RHYTHM]
        true_s = covered_s(as_spans([(each.start_s, each.end_s) for each in segments]), recording.scratching)
        found += [
            (each.confidence, each.duration_s, right_s)
            for each, right_s in zip(segments, true_s, strict=True)
        ]
    confidence, duration_s, true_s = np.array(found).T
    for low, high in pairwise(_CONFIDENCES):
        if (rows := (low <= confidence) & (confidence < high)).any():
            stated = np.average(confidence[rows], weights=duration_s[rows])
            yield row(
                data=f"{data}: {rows.sum()} segments of confidence {low:g} to {min(high, 1):g}",
                measure="Share of their time that is scratching (mean confidence)",
                result=f"{true_s[rows].sum() / duration_s[rows].sum():.2f} ({stated:.2f})",
            )


def _verdicts(recordings):
    scores = np.array([f1(scored(each)[0], each.scratching) for each in recordings])
    doubtful = np.array([bool(scored(each)[2].concerns) for each in recordings])
    for words, rows in (("under 0.8", scores < 0.8), ("of 0.95 or more", scores >= 0.95)):
        data = f"Our new bedrooms with F1 {words}"
        yield row(data=data, measure="Called doubtful", result=f"{doubtful[rows].sum()} of {rows.sum()}")


def lab_night(hands, seed=0):
    """Eight hours on one bed, with what the shipped network finds hardest."""
    rng = np.random.default_rng(seed)
    values, scratching = bedroom(
        rng, hands, 2 * _HALF_S, ["light", "handiwork", "jiggling", "soft"], pause_s=60
    )
    return Recording(values.astype(np.float32), RATE_HZ, [{"start_s": a, "end_s": b} for a, b in scratching])


def _tuned(data, recording):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "night.h5"
        with new_session(path) as writer:
            source = writer.add_source(name="bed", kind="signals", format="simulation")
            for signal, values in zip(recording.signals, recording.values, strict=True):
                sink = writer.add_channel(source.id, name=signal.name, role=signal.role, unit="V")
                sink.append(values)
                sink.finish(recording.rate_hz)
        with Session.open(path) as session:
            truth = Segments.of(Segment(*span) for span in recording.scratching.tolist())
            session.apply(
                add_track(session.document, Track(name="camera", segments=truth, origin="imported"))
            )
            session.apply(set_period(Period(lights_on_s=_HALF_S)))
            later = [(_HALF_S, np.inf)]
            before, after = (
                f1(intersect(found.spans[found.counted], later), intersect(recording.scratching, later))
                for profile in (None, tune([session], "lab").profile)
                for found in [detect(session, profile=profile).segments]
            )
    yield row(
        data=f"{data}: tuned on the first 4 h",
        measure="F1 on the next 4 h, default → tuned",
        result=f"{before:.3f} → {after:.3f}",
        target="half the error, or ≥ 0.96",
        met=after >= 0.96 or 1 - after <= (1 - before) / 2,
    )
