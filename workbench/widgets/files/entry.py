"""One file in the import dialog: what was understood of it, and what the user has corrected."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from workbench.analysis.importing.options import FileChoices
from workbench.analysis.importing.preview import Preview
from workbench.analysis.importing.rigs import Rigs
from workbench.analysis.importing.tracks import plainly_scored_on
from workbench.io.readers.contract import ReadOptions
from workbench.model.errors import AmbiguousInputError
from workbench.model.plural import count_text
from workbench.model.source import Source


@dataclass(eq=False)
class Entry:
    path: Path
    choices: FileChoices = field(default_factory=FileChoices)
    preview: Preview | None = None  # None while it is being read
    layout: object = None  # the channels that the corrections were made to
    remembered: bool = False  # some choices come from an earlier night
    parts: list[str] = field(default_factory=list)
    typo: str = ""  # what is wrong with something typed
    placed: Source | None = None  # a clip, as the import would place it

    @property
    def camera(self) -> str:
        return self.placed.video.camera if self.placed and self.placed.video else ""

    def take(self, preview: Preview, read: ReadOptions | None, rigs: Rigs) -> None:
        """Accept the preview that `read` gave. New channels start from what is remembered of their rig."""
        self.remembered |= read != self.choices.read
        self.preview, self.choices = preview, replace(self.choices, read=read)
        if self.question and self.question.option == "part":
            self.parts = list(self.question.choices)
        if preview.file is None:
            return
        self.parts = self.parts or list(preview.file.contents.parts)
        layout = tuple((header.name, header.unit) for header in preview.file.contents.channels)
        if layout != self.layout:
            known = rigs.corrections(preview)
            self.remembered |= known != FileChoices()
            self.layout = layout
            self.choices = replace(self.choices, channels=known.channels, labels=known.labels)

    def settled(self, videos: dict[str, str]) -> FileChoices:
        """The choices as the dialog shows them, so that the import need not ask or warn again."""
        if self.choices.scored_on is not None or not (self.preview and self.preview.file):
            return self.choices
        return replace(self.choices, scored_on=plainly_scored_on(self.preview.file, videos) or "")

    def is_part_like(self, other: "Entry") -> bool:
        """Whether two files have the same channels, and names that differ only in their numbers."""
        return self.layout == other.layout and self._series == other._series

    def asks_like(self, other: "Entry") -> bool:
        asked = [each.question and each.question.option for each in (self, other)]
        return asked[0] == asked[1] and self._series == other._series

    @property
    def _series(self) -> str:
        return re.sub(r"\d+", "#", self.path.name)

    @property
    def stuck(self) -> bool:
        return self.preview is not None and not self.ready

    @property
    def question(self) -> AmbiguousInputError | None:
        problem = self.preview and self.preview.problem
        return problem if isinstance(problem, AmbiguousInputError) else None

    @property
    def ready(self) -> bool:
        return self.preview is not None and self.preview.problem is None and not self.typo

    @property
    def problem_text(self) -> str:
        if self.typo or not (self.preview and self.preview.problem):
            return self.typo
        text = str(self.preview.problem).replace(str(self.path), self.path.name)
        if not self.question:
            return text
        # The command line's remedy names an option; here its field stands below.
        facts = [sentence for sentence in re.split(r"(?<=[.?]) +(?=[A-Z])", text) if " --" not in sentence]
        return f"{' '.join(facts) or text} Answer below."

    @property
    def summary(self) -> str:
        preview = self.preview
        if preview is None:
            return "Reading…"
        if not self.ready:
            return "Needs an answer" if self.question or self.typo else "Cannot be read"
        if preview.file is None:
            return "Video"
        n, what = len(preview.file.contents.channels), "channel"
        if not n:
            n, what = sum(preview.labels.values()), "event"
        return count_text(n, what)

    @property
    def icon(self) -> str:
        if self.preview is None:
            return "timer-sand"
        if not self.ready:
            return "help-circle-outline" if self.question or self.typo else "alert-circle-outline"
        return {"signals": "pulse", "video": "video-outline"}.get(self.preview.kind, "format-list-bulleted")
