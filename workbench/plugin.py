"""Public: all that a detector or a reader in another package needs. See docs/plugins.md."""

from workbench.analysis.scratch.detector import Detector, Recording
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader
from workbench.model.parameters import parameter
from workbench.model.segments import Segment

__all__ = ["Block", "ChannelHeader", "Contents", "Detector", "Reader", "Recording", "Segment", "parameter"]
