"""Polysomnography scoring as XML: the National Sleep Research Resource's, and Compumedics Profusion's."""

import math
from pathlib import Path

from workbench.io.readers.binary import xml_root
from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status
from workbench.model.stages import CODES, EPOCH_S, MOST_EPOCHS, UNSCORED, stage_of


def _recognises(path: Path, head: bytes) -> bool:
    text = head[:4096].replace(b"\0", b"")
    return b"<PSGAnnotation" in text or b"<CMPStudyConfig" in text


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    root = xml_root(path)
    epoch_s = float(root.findtext("EpochLength") or EPOCH_S)
    if not 1 <= epoch_s <= 300:
        raise ValueError(f"an epoch of {epoch_s:g} s")
    codes = (int(each.text or -1) for each in root.iter("SleepStage"))
    spans = [(n * epoch_s, epoch_s, CODES["rem5"].get(code, UNSCORED)) for n, code in enumerate(codes)]
    n_others = 0
    for event in root.iter("ScoredEvent"):
        concept, kind = event.findtext("EventConcept", ""), event.findtext("EventType") or "stage"
        if "stage" in kind.casefold() and (stage := stage_of(concept)):
            spans.append((float(event.findtext("Start", "")), float(event.findtext("Duration", "")), stage))
        else:
            n_others += concept != "Recording Start Time"
    if not spans:
        raise InputError(f"{path} holds no sleep stages. Choose the file with the scored night.")
    if not all(math.isfinite(start_s) and length_s >= 0 for start_s, length_s, _ in spans):
        raise ValueError("a stage's time is impossible")
    if sum(length_s for _, length_s, _ in spans) > MOST_EPOCHS * epoch_s:
        raise ValueError(f"more than {MOST_EPOCHS:,} epochs")
    if n_others:
        progress.warn(f"{path.name}: only the sleep stages were read, not its {n_others} other events.")
    events = [
        Segment(start_s + n * epoch_s, start_s + min((n + 1) * epoch_s, length_s), stage, Status.ACCEPTED)
        for start_s, length_s, stage in spans
        for n in range(math.ceil(length_s / epoch_s))
    ]
    return Contents(format="Hypnogram (XML)", events=events)


READER = Reader(name="a polysomnography's XML", recognises=_recognises, read=_read, order=10)
