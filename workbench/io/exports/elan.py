"""Writes a track as an ELAN annotation document."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from workbench.io.exports.labels import exported_label, lanes
from workbench.io.files import link_to, replacing
from workbench.model.progress import Progress
from workbench.model.track import Track

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}


def write_elan(track: Track, path: Path, video: Path | None, progress: Progress) -> None:
    segments = [segment for segment in track.segments if segment.end_s >= 0]
    if n_early := int((track.segments.spans[:, 0] < 0).sum()):
        progress.warn(f"{path.name}: ELAN has no time before 0, so {n_early} segments were cut or left out.")
    root = Element(
        "ANNOTATION_DOCUMENT",
        _SCHEMA,
        AUTHOR=_text(track.author),
        DATE=track.created,
        FORMAT="3.0",
        VERSION="3.0",
    )
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if video:
        link = {"MEDIA_URL": video.absolute().as_uri(), "RELATIVE_MEDIA_URL": f"./{link_to(video, path)}"}
        SubElement(header, "MEDIA_DESCRIPTOR", link, MIME_TYPE="video/*")
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(len(segments))
    order = SubElement(root, "TIME_ORDER")
    # Edge 2n starts segment n, and edge 2n + 1 ends it.
    edges_ms = [max(round(time_s * 1000), 0) for each in segments for time_s in (each.start_s, each.end_s)]
    for edge in sorted(range(len(edges_ms)), key=edges_ms.__getitem__):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{edge + 1}", TIME_VALUE=str(edges_ms[edge]))
    on_lane = lanes(segments)
    names = [track.name, *(f"{track.name} {n + 2}" for n in range(max(on_lane, default=0)))]
    tiers = [
        SubElement(root, "TIER", LINGUISTIC_TYPE_REF="default-lt", TIER_ID=_text(name)) for name in names
    ]
    for n, (segment, lane) in enumerate(zip(segments, on_lane, strict=True)):
        annotation = SubElement(
            SubElement(tiers[lane], "ANNOTATION"),
            "ALIGNABLE_ANNOTATION",
            ANNOTATION_ID=f"a{n + 1}",
            TIME_SLOT_REF1=f"ts{2 * n + 1}",
            TIME_SLOT_REF2=f"ts{2 * n + 2}",
        )
        SubElement(annotation, "ANNOTATION_VALUE").text = _text(exported_label(segment))
    SubElement(
        root,
        "LINGUISTIC_TYPE",
        GRAPHIC_REFERENCES="false",
        LINGUISTIC_TYPE_ID="default-lt",
        TIME_ALIGNABLE="true",
    )
    indent(root, "    ")
    with replacing(path) as draft:
        ElementTree(root).write(draft, encoding="UTF-8", xml_declaration=True)


def _text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
