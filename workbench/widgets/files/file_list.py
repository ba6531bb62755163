"""The import dialog's list. A camera's clips share one row, so that five hundred do not bury the rest."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget

from workbench.model.plural import count_text
from workbench.widgets.files.entry import Entry
from workbench.widgets.shell import kit, theme

_MOST_LISTED_CLIPS = 3


class FileList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        kit.named(self, "Files to import")
        self.setFixedWidth(30 * self.fontMetrics().horizontalAdvance("0"))
        self.setIconSize(QSize(22, 22))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._icons: dict[tuple[str, bool], QIcon] = {}

    def show_entries(self, entries: Sequence[Entry]) -> None:
        counts = Counter(entry.camera for entry in entries)
        current = entries[self.currentRow()] if 0 <= self.currentRow() < len(entries) else None
        shown = {entry.camera: entry for entry in reversed(entries)} | (
            {current.camera: current} if current else {}
        )
        for row, entry in enumerate(entries):
            item, text = self.item(row), f"{entry.path.name}\n{entry.summary}"
            folded = bool(entry.camera) and counts[entry.camera] > _MOST_LISTED_CLIPS and not entry.stuck
            if item.isHidden() != (hidden := folded and shown[entry.camera] is not entry):
                item.setHidden(hidden)
            if folded:
                text = f"{entry.camera}\n{count_text(counts[entry.camera], 'clip')}"
            if item.text() != text:
                item.setText(text)
                item.setToolTip(kit.plain_tip(str(entry.path)))
                item.setIcon(self._icon(entry))
                item.setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 12))

    def rows_behind(self, entries: Sequence[Entry]) -> list[int]:
        """The current row, and those folded into it."""
        row = self.currentRow()
        camera = entries[row].camera
        return [
            n
            for n, each in enumerate(entries)
            if n == row or (each.camera == camera and self.item(n).isHidden())
        ]

    def _icon(self, entry: Entry) -> QIcon:
        key, colours = (entry.icon, entry.stuck), theme.colours()
        if key not in self._icons:
            icon = self._icons[key] = QIcon(
                theme.icon(entry.icon, colours.warning if entry.stuck else None).pixmap(44)
            )
            icon.addPixmap(theme.icon(entry.icon, colours.on_accent).pixmap(44), QIcon.Mode.Selected)
        return self._icons[key]
