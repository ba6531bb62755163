"""What a session holds, as plain data with the keys that `workbench info --json` promises."""

import math
from datetime import timedelta
from typing import Any

from workbench.analysis.importing.anchors import is_dated, start_text
from workbench.io.store.session import Session
from workbench.model.channel import Channel
from workbench.model.document import Document
from workbench.model.intervals import total_s
from workbench.model.track import Track
from workbench.model.viewing import coverage_of


def session_info(session: Session) -> dict[str, Any]:
    document = session.document
    start_s, _ = document.extent_s
    start_time = document.start_time and document.start_time + timedelta(seconds=start_s)
    dated = next((is_dated(each.start_time) for each in document.sources.values() if each.start_time), False)
    return {
        "duration_s": round(document.duration_s, 9),
        "start_time": start_time.isoformat() if start_time and dated else None,
        "start_of_day": start_time and start_time.time().isoformat(),
        "simulated": document.simulated,
        "channels": [_channel(session, channel) for channel in document.channels.values()],
        "tracks": [
            {
                "name": track.name,
                "n_events": len(track.segments),
                "n_scratching": int(track.segments.counted.sum()),
                "topic": track.topic,
                "origin": track.origin,
                **_viewing(document, track),
            }
            for track in document.tracks.values()
        ],
        "videos": [
            {
                "name": source.name,
                "n_frames": video.n_frames,
                "duration_s": video.duration_s,
                "camera": video.camera,
                "path": video.path,
                "offset_s": source.clock.offset_s,
            }
            for source in document.sources.values()
            if (video := source.video)
        ],
        "sources": [
            {
                "name": source.name,
                "kind": source.kind,
                "format": source.format,
                "start_time": source.start_time and start_text(source.start_time),
                "offset_s": source.clock.offset_s,
                "drift_ppm": source.clock.drift_ppm,
                "placed_by": source.placed_by,
            }
            for source in document.sources.values()
        ],
    }


def _channel(session: Session, channel: Channel) -> dict[str, Any]:
    first_values = session.stored(channel.name).values(0, min(3, channel.n_samples)).ravel()[:3].tolist()
    return {
        "name": channel.name,
        "role": channel.role.value,
        "unit": channel.unit,
        "rate_hz": channel.rate_hz,
        "n_samples": channel.n_samples,
        "first_values": [None if math.isnan(value) else value for value in first_values],
        "n_gaps": max(len(channel.recorded_s) - 1, 0),
        "grid": channel.grid and list(channel.grid),
        "source": session.document.sources[channel.source_id].name,
    }


def _viewing(document: Document, track: Track) -> dict[str, float]:
    coverage = coverage_of(document, track)
    return {f"{name}_s": total_s(spans) for name, spans in coverage._asdict().items()} if coverage else {}
