"""Small recordings in each binary format, and short ways to read them back."""

import json
import re
import struct
from datetime import datetime, timedelta

import edfio
import numpy as np

from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import ImportOptions
from workbench.io.readers.axivity import PACKET
from workbench.io.readers.contract import ReadOptions
from workbench.io.video.encoding import write_video
from workbench.model.progress import Progress

NIGHT = datetime(2024, 3, 1, 22, 30)


class Imported:
    """Everything that importing some files gives, held in memory."""

    def __init__(self, *paths, read=None, **options):
        self.warnings = []
        options = ImportOptions(read=ReadOptions(**read or {}), **options)
        with open_inputs(paths, options, progress=Progress(on_warning=self.warnings.append)) as session:
            self.document = document = session.document
            self.channels, self.tracks = document.channels, document.tracks
            self.values, self.times_s, self.dtypes, self.timebases = {}, {}, {}, {}
            for name, channel in document.channels.items():
                stored = session.stored(name)
                self.values[name] = stored.values(0, channel.n_samples)
                own_s = stored.timebase.times_s(np.arange(channel.n_samples))
                self.times_s[name] = document.clock(channel.source_id).to_session(own_s)
                self.dtypes[name], self.timebases[name] = stored.raw(0, 1).dtype, stored.timebase
        self.offsets_s = {source.name: source.clock.offset_s for source in document.sources.values()}
        self.said = "\n".join(self.warnings)

    def events(self, name=None):
        (track,) = [self.tracks[name]] if name else self.tracks.values()
        return [(round(each.start_s, 6), round(each.end_s, 6), each.label) for each in track.segments]


def wave(n_samples, seed=0):
    return np.random.default_rng(seed).integers(-30_000, 30_000, n_samples).astype(np.int16)


def write_text(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def write_table(path, times, **columns):
    rows = (",".join(map(str, row)) for row in zip(times, *columns.values(), strict=True))
    title = "time" if isinstance(times[0], str) else "time_s"
    return write_text(path, "\n".join([",".join([title, *columns]), *rows, ""]))


def write_edf(path, signals=None, start=NIGHT, annotations=None, limit=1.0):
    """`signals` maps a label to (integers, rate). Written by edfio, so that our reader meets another hand."""
    signals = {"e_hl": (wave(1000), 100)} if signals is None else signals
    edfio.Edf(
        [
            edfio.EdfSignal.from_digital(
                values, rate_hz, label=label, physical_dimension="V", physical_range=(-limit, limit)
            )
            for label, (values, rate_hz) in signals.items()
        ],
        recording=edfio.Recording(startdate=start and start.date()),
        starttime=start and start.time(),
        annotations=annotations and [edfio.EdfAnnotation(*each) for each in annotations],
    ).write(path)
    return path


def write_film(path, length_s=4):
    path.parent.mkdir(parents=True, exist_ok=True)
    write_video(path, [(time_s, np.zeros((16, 16, 3), np.uint8)) for time_s in range(length_s)], rate_hz=1)
    return path


def write_cwa(path, samples, true_rate_hz=100.0, lost=()):
    """An AX3 at a nominal 100 Hz that stores three 16-bit axes; the packets in `lost` are left out."""
    packets = np.zeros(len(samples) // 80, PACKET)
    for number, packet in enumerate(packets):
        whole_s = int(np.ceil(number * 80 / true_rate_hz))
        at = NIGHT + timedelta(seconds=whole_s)
        fields = zip((at.year - 2000, *at.timetuple()[1:6]), (26, 22, 17, 12, 6, 0), strict=True)
        packet["stamp"] = sum(value << shift for value, shift in fields)
        packet["stamped_sample"] = round(whole_s * true_rate_hz) - number * 80
        packet["data"] = samples[number * 80 :][:80].astype("<i2").view(np.uint8).ravel()
    for field, value in {"tag": b"AX", "length": 508, "rate": 0x4A, "layout": 0x32, "count": 80}.items():
        packets[field] = value
    packets["checksum"] = -packets.view("<u2").reshape(-1, 256).sum(axis=1, dtype=np.uint16)
    path.write_bytes(b"MD\xfc\x03".ljust(1024, b"\0") + np.delete(packets, list(lost)).tobytes())
    return path


def write_acq(path, channels, rate_hz=100.0):
    """AcqKnowledge 3.7. `channels` maps a name to (values, rate divider); integers are in steps of 0.5 mV."""
    graph = bytearray(1936)
    struct.pack_into("<iih", graph, 2, 38, len(graph), len(channels))
    struct.pack_into("<d", graph, 16, 1000 / rate_hz)
    headers, kinds, turns = b"", b"", []
    for number, (name, (values, divider)) in enumerate(channels.items()):
        header = bytearray(252)
        struct.pack_into("<ih40s", header, 0, len(header), number, name.encode("latin-1"))
        struct.pack_into("<20siddh", header, 68, b"mV", len(values), 0.5, 0.0, number)
        struct.pack_into("<h", header, 250, divider)
        headers += header
        kinds += struct.pack("<hh", values.itemsize, 1 if values.dtype.kind == "f" else 2)
        turns += [(row * divider, number, value.tobytes()) for row, value in enumerate(values)]
    samples = b"".join(sample for *_, sample in sorted(turns))
    path.write_bytes(graph + headers + struct.pack("<hh", 4, 0) + kinds + samples + bytes(8))
    return path


def write_tdms(path, groups):
    """`groups` maps a name to {channel: (values, properties)}. Each is written in two segments."""
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter(str(path)) as writer:
        for group, channels in groups.items():
            for half in (0, 1):
                writer.write_segment(
                    [
                        ChannelObject(group, name, np.array_split(values, 2)[half], properties)
                        for name, (values, properties) in channels.items()
                    ]
                )
    return path


def write_mat_73(path, variables):
    """Numbers, texts, and dictionaries of them as structs."""
    import h5py

    def put(group, name, value):
        if isinstance(value, dict):
            item = group.create_group(name)
            for key, member in value.items():
                put(item, key, member)
        else:
            data = np.array([ord(letter) for letter in value], np.uint16) if isinstance(value, str) else value
            item = group.create_dataset(name, data=np.atleast_2d(data).T)
        item.attrs["MATLAB_class"] = np.bytes_({dict: "struct", str: "char"}.get(type(value), "double"))

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def write_wfdb(path, samples, start=""):
    """Two 16-bit channels at 250 Hz, with a gain of 200 a mV and a baseline of 10."""
    lines = [f"{path.stem} 2 250 {len(samples)} {start}".strip()]
    lines += [f"{path.stem}.dat 16 200(10)/mV 16 0 0 0 0 {name}" for name in ("II", "PLETH")]
    path.with_suffix(".dat").write_bytes(samples.astype("<i2").tobytes())
    return write_text(path, "\n".join([*lines, ""]))


def write_boris(path, observations, media=("camera.mp4",)):
    """`observations` maps a name to rows of (time, subject, behaviour). 'cough' is a point event."""
    kinds = {"rub": "State event", "Scratching": "State event", "cough": "Point event"}
    project = {
        "behaviors_conf": {
            str(n): {"code": code, "type": kind} for n, (code, kind) in enumerate(kinds.items())
        },
        "observations": {
            name: {
                "events": [[*row, "", ""] for row in rows],
                "file": {"1": [f"C:\\films\\{name}" for name in media]},
            }
            for name, rows in observations.items()
        },
    }
    return write_text(path, json.dumps(project))


ELAN = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT><HEADER TIME_UNITS="milliseconds"/>
<TIME_ORDER><TIME_SLOT TIME_SLOT_ID="t1" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="t2"/>
<TIME_SLOT TIME_SLOT_ID="t3" TIME_VALUE="4000"/></TIME_ORDER>
<TIER TIER_ID="where"><ANNOTATION><REF_ANNOTATION ANNOTATION_ID="a4" ANNOTATION_REF="a2">
<ANNOTATION_VALUE>頬</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="Scratching"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a1" TIME_SLOT_REF1="t1" TIME_SLOT_REF2="t3">
<ANNOTATION_VALUE/></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="hand"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a2" TIME_SLOT_REF1="t1" TIME_SLOT_REF2="t2">
<ANNOTATION_VALUE>left</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a3" TIME_SLOT_REF1="t2" TIME_SLOT_REF2="t3">
<ANNOTATION_VALUE>right</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>
"""


def formatted(time, pattern):
    """Like `strftime`, which on Windows refuses letters that the system's code page lacks."""
    return re.sub(r"%.", lambda field: time.strftime(field[0]), pattern)
