"""Small sessions for tests."""

import numpy as np

from workbench.io.store.session import new_session
from workbench.model.channel import Role
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.track_edits import add_track


def track_of(name, spans, **fields):
    """A track from Segments or (start_s, end_s) pairs."""
    rows = [span if isinstance(span, Segment) else Segment(*span) for span in spans]
    return Track(name=name, segments=Segments.of(rows), **fields)


def write_session(path, channels=None, tracks=(), rate_hz=100.0, timebase=None, start_time=None):
    """`channels` maps a name to its values, or to (values, role). By default, a minute of one piezo."""
    if channels is None:
        channels = {"e_hl": (np.sin(np.arange(6000) / 10).round(3), Role.PIEZO_HL)}
    with new_session(path) as writer:
        source = writer.add_source(name="rig.csv", kind="signals", start_time=start_time)
        for name, given in channels.items():
            values, role = given if isinstance(given, tuple) else (given, Role.OTHER)
            sink = writer.add_channel(source.id, name=name, role=role, unit="V")
            sink.append(values)
            sink.finish(rate_hz, timebase)
        for track in tracks:
            writer.apply(add_track(writer.document, track))
    return path
