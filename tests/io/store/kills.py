"""Kills real processes at random moments and checks the session. benchmarks/kills.py runs many rounds."""

import itertools
import random
import subprocess
import sys
import threading
import time
from pathlib import Path

from workbench.io.store.session import Session
from workbench.model import segment_edits
from workbench.model.segments import Segment

ACTIVITIES = ("editing", "saving", "detecting", "importing")
ROOT = Path(__file__).resolve().parents[3]


def prepare(folder):
    import numpy as np

    from tests.support.sessions import track_of, write_session
    from workbench.algorithms.simulation.scenes import simulate_night

    piezos = simulate_night(1, duration_s=120, rate_hz=250).piezos
    channels = {
        each.name: (each.read(0, each.n_samples).astype(float).round(4), each.role) for each in piezos
    }
    table = np.column_stack([np.arange(2000) / 100, np.sin(np.arange(2000))])
    np.savetxt(folder / "belt.csv", table, fmt="%.3f", delimiter=",", header="time_s,belt", comments="")
    return write_session(folder / "night.h5", channels, [track_of("scorer", [])], rate_hz=250)


def kill_once(path, activity, delay_s):
    """Returns how many edits the process had confirmed, and how many of those the session lacks."""
    command = [sys.executable, "-m", "tests.io.store.kills", str(path), activity]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
        first = child.stdout.readline()
        assert first, "the process ended before its first edit"
        timer = threading.Timer(delay_s, child.kill)
        timer.start()
        confirmed = {int(line) for line in [first, *child.stdout] if line.endswith("\n")}
        assert timer.finished.wait(1), "the process ended by itself"
    with Session.open(path) as session:  # for writing, so a stale lock would fail here
        kept = set(session.document.tracks["scorer"].segments.columns["id"].tolist())
        for name, channel in session.document.channels.items():
            assert len(session.stored(name).raw(0, channel.n_samples)) == channel.n_samples
    assert sorted(file.name for file in path.parent.iterdir()) == ["belt.csv", "night.h5"]
    return len(confirmed), len(confirmed - kept)


def work_until_killed(path, activity):
    from workbench.analysis.importing.inputs import add_to_session
    from workbench.analysis.importing.options import DEFAULTS
    from workbench.analysis.scratch.detection import detect

    def keep_saving():
        while True:
            session.save()

    session = Session.open(path)
    for turn in itertools.count():
        # The work comes first, so that its libraries are loaded and the kill lands in the real thing.
        if activity == "saving" and not turn:
            threading.Thread(target=keep_saving, daemon=True).start()
        elif activity == "detecting":
            session.apply(detect(session).edit(session.document))
            session.save()
        elif activity == "importing":
            add_to_session(session, [path.parent / "belt.csv"], DEFAULTS)
        start_s = random.uniform(0, 100)
        segment = Segment(start_s, start_s + 1)
        session.apply(segment_edits.add(session.document, "scorer", segment))
        print(segment.id, flush=True)  # where the screen would show it as done
        time.sleep(0.001)


if __name__ == "__main__":
    work_until_killed(Path(sys.argv[1]), sys.argv[2])
