"""Turns what is done on the import dialog's timeline and camera form into corrections of its files."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.model.source import Source
from workbench.widgets.files.entry import Entry
from workbench.widgets.files.file_list import FileList
from workbench.widgets.files.file_page import FilePage
from workbench.widgets.files.planning import Planning
from workbench.widgets.files.timeline import clip_path


class Placing(QObject):
    corrected = Signal()
    moved = Signal()  # a row was dragged, so the page's start is out of date

    def __init__(self, entries: list[Entry], files: FileList, page: FilePage, planning: Planning) -> None:
        super().__init__(planning)
        self._entries, self._files, self._page, self._planning = entries, files, page, planning
        page.video.answered.connect(self._correct_camera)
        planning.planned.connect(self._take_plan)
        planning.view.chosen.connect(self._choose)
        planning.view.moved.connect(self._move)

    def _take_plan(self) -> None:
        plan = self._planning.view.plan
        clips = {clip_path(plan, each).resolve(): each for each in plan.document.videos} if plan else {}
        for entry in self._entries:
            entry.placed = clips.get(entry.path.resolve())
        self._files.show_entries(self._entries)
        self.show_clip()

    def show_clip(self) -> None:
        entry, plan = self._page.entry, self._planning.view.plan
        if entry:
            start = plan.document.start_time if plan else None
            firsts_s = [each.placed.clock.offset_s for each in self._camera_of(entry) if each.placed]
            first = start + timedelta(seconds=round(min(firsts_s))) if start and firsts_s else None
            self._page.video.show_clip(entry.choices, entry.placed, first)

    def _camera_of(self, entry: Entry) -> list[Entry]:
        return [
            each for each in self._entries if each is entry or (entry.camera and each.camera == entry.camera)
        ]

    def _correct_camera(self, answers: dict[str, Any]) -> None:
        for entry in self._camera_of(self._page.entry) if self._page.entry else ():
            entry.choices = replace(entry.choices, **answers)
        self.corrected.emit()

    def _choose(self, source: Source) -> Entry | None:
        """Nothing for what the session already holds."""
        for row, entry in enumerate(self._entries):
            if entry.placed == source if source.video else entry.path.name == source.name:
                self._files.setCurrentRow(row)
                self._files.show_entries(self._entries)
                return entry
        return None

    def _move(self, source: Source, start: datetime) -> None:
        if entry := self._choose(source):
            if source.video:
                self._correct_camera({"camera_start": start})
            else:
                entry.choices = replace(entry.choices, start_time=start)
                self.corrected.emit()
            self.moved.emit()
