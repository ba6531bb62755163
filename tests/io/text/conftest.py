from dataclasses import dataclass

import numpy as np
import pytest

from workbench.io.readers.contract import Contents, ReadOptions
from workbench.io.readers.registry import head_of, reader_for
from workbench.model.progress import Progress


@dataclass
class Read:
    contents: Contents
    blocks: list
    warnings: str

    @property
    def names(self):
        return [channel.name for channel in self.contents.channels]

    @property
    def units(self):
        return [channel.unit for channel in self.contents.channels]

    @property
    def start(self):
        return self.contents.start_time and self.contents.start_time.isoformat(" ")

    @property
    def events(self):
        return sorted((event.start_s, event.end_s, event.label) for event in self.contents.events)

    def values(self, channel=0):
        """None stands for a missing reading."""
        parts = [block.values[channel] for block in self.blocks if channel in block.values]
        values = np.concatenate(parts) * self.contents.channels[channel].scale
        return np.where(np.isnan(values), None, values).tolist()

    def times(self, channel=0):
        times_s, next_s = [], 0.0
        for block in self.blocks:
            if block.times_s is not None and channel in block.values:
                times_s += block.times_s.tolist()
            elif channel in block.values:
                step_s, count = 1 / self.contents.channels[channel].rate_hz, len(block.values[channel])
                next_s = next_s if block.start_s is None else block.start_s
                times_s += (next_s + step_s * np.arange(count)).tolist()
                next_s += step_s * count
        return [round(time_s, 6) for time_s in times_s]


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file. It goes round the registry's catch-all, so that a crash shows."""

    def read(content, name="night.csv", **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        warnings = []
        reader = reader_for(path, head_of(path))
        contents = reader.read(path, ReadOptions(**options), Progress(on_warning=warnings.append))
        blocks = list(contents.blocks)
        return Read(contents, blocks, "\n".join(warnings))

    return read
