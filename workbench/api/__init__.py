"""The public functions, imported from `workbench`. They call what the window and the commands call."""

from workbench.analysis.comparison.tracks import Comparison
from workbench.api.night import Night, import_files, open_session
from workbench.api.reading import Trace
from workbench.api.studies import batch, compare, tune
from workbench.model.segments import Segment

__all__ = [
    "Comparison",
    "Night",
    "Segment",
    "Trace",
    "batch",
    "compare",
    "import_files",
    "open_session",
    "tune",
]
