"""Writing a simulation into a session, as a logger would have stored it."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from workbench.algorithms.blocks import walk
from workbench.algorithms.simulation.scenes import Simulation
from workbench.io.store.writer import SessionWriter
from workbench.model.document import SIMULATED
from workbench.model.edit import Edit
from workbench.model.progress import SILENT, Progress
from workbench.model.source import Source

_FULL_SCALE = np.iinfo(np.int16).max


def add_simulation(
    writer: SessionWriter,
    simulation: Simulation,
    names: Sequence[str] | None = None,
    *,
    source_name: str = "simulated sensors",
    start_time: datetime | None = None,
    progress: Progress = SILENT,
) -> Source:
    """Store the named signals, by default all, as 16-bit integers, and mark the session as simulated."""
    signals = [simulation.signals[name] for name in names or simulation.signals]
    source = writer.add_source(name=source_name, kind="signals", format="simulation", start_time=start_time)
    for number, signal in enumerate(signals):
        scale = signal.value_range[1] / _FULL_SCALE
        sink = writer.add_channel(
            source.id, name=signal.name, role=signal.role, unit=signal.unit, scale=scale, grid=signal.grid
        )
        part = progress.part(number / len(signals), (number + 1) / len(signals), f"Simulating {signal.name}")
        for block in walk([signal], progress=part):
            sink.append(np.rint(block.values[0] / scale).astype(np.int16))
        sink.finish(signal.rate_hz)
    writer.apply(Edit("Mark as simulated", (SIMULATED.put(True),)))
    return source
