"""ELAN annotation documents (.eaf)."""

from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING
from urllib.parse import unquote

from workbench.io.readers.binary import chosen_part, xml_root
from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_SECONDS_PER_UNIT = {"milliseconds": 1e-3, "PAL-frames": 1 / 25, "NTSC-frames": 1001 / 30_000}


def _recognises(path: Path, head: bytes) -> bool:
    return b"<ANNOTATION_DOCUMENT" in head[:4096].replace(b"\0", b"")


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    root = xml_root(path)
    tiers = {tier.get("TIER_ID", ""): tier for tier in root.iter("TIER")}
    header = next(root.iter("HEADER"), root)
    unit_s = _SECONDS_PER_UNIT[header.get("TIME_UNITS", "milliseconds")]
    spans = _spans(root)
    events, n_untimed = [], 0
    for name in [chosen_part(path, options.part, list(tiers), "tier")] if options.part else tiers:
        for annotation in tiers[name].iterfind("ANNOTATION/*"):
            span = spans.get(annotation.get("ANNOTATION_ID", ""))
            if span is None or span[1] < span[0]:
                n_untimed += 1
                continue
            label = annotation.findtext("ANNOTATION_VALUE", "").strip()
            # Scorers often name the tier after the behaviour and leave its annotations blank.
            if not label and (options.part or "scratch" in name.casefold()):
                label = name
            start_s, end_s = (round(each * unit_s, 9) for each in span)
            tier = {"tier": name} if len(tiers) > 1 else {}
            events.append(Segment(start_s, end_s, label, Status.ACCEPTED, measurements=tier))
    if n_untimed:
        progress.warn(f"{path.name}: {n_untimed} annotations have no times and were left out.")
    media = [
        PureWindowsPath(unquote(each.get("MEDIA_URL", ""))).name
        for each in root.iter("MEDIA_DESCRIPTOR")
        if each.get("TIME_ORIGIN", "0") == "0"
    ]
    return Contents(format="ELAN", events=events, parts=list(tiers), media=media[:1])


def _spans(root: "Element") -> dict[str, tuple[float, float]]:
    """Each annotation's start and end, in the document's unit."""
    times = {
        slot.get("TIME_SLOT_ID", ""): float(value)
        for slot in root.iter("TIME_SLOT")
        if (value := slot.get("TIME_VALUE"))
    }
    slots = {
        each.get("ANNOTATION_ID", ""): (each.get("TIME_SLOT_REF1", ""), each.get("TIME_SLOT_REF2", ""))
        for each in root.iter("ALIGNABLE_ANNOTATION")
    }
    for tier in root.iter("TIER"):
        _share_out(
            dict(slots[each.get("ANNOTATION_ID", "")] for each in tier.iter("ALIGNABLE_ANNOTATION")), times
        )
    spans = {name: (times[a], times[b]) for name, (a, b) in slots.items() if a in times and b in times}
    children: dict[str, list[str]] = {}
    for each in root.iter("REF_ANNOTATION"):
        children.setdefault(each.get("ANNOTATION_REF", ""), []).append(each.get("ANNOTATION_ID", ""))
    parents = list(spans)
    for parent in parents:  # grows as the children get their times
        for child in children.pop(parent, ()):
            spans[child] = spans[parent]
            parents.append(child)
    return spans


def _share_out(following: dict[str, str], times: dict[str, float]) -> None:
    """Give the untimed slots in a chain of annotations equal shares between its timed ends, as ELAN does."""
    for first in [slot for slot in following if slot in times]:
        chain = [following.pop(first)]
        while chain[-1] not in times and chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        if chain[-1] in times:
            step = (times[chain[-1]] - times[first]) / len(chain)
            times.update({slot: times[first] + n * step for n, slot in enumerate(chain[:-1], 1)})


READER = Reader(name="an ELAN document", recognises=_recognises, read=_read, order=0)
