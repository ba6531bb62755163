"""The review panel: a track's segments, filtered and sorted, and how far the scorer has come."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu, QProgressBar, QToolButton, QWidget

from workbench.model.review import ReviewFilter
from workbench.model.segments import SITES
from workbench.widgets.review.listing import SegmentList
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.window import MainWindow

_CONFIDENCES = (0.5, 0.7, 0.8, 0.9, 0.95)
_MOST_LABELS = 40


class ReviewPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self._scoring = workspace.service(Scoring)
        self.tracks = kit.combo("Track", tip="The track that you are working on")
        self.tracks.activated.connect(lambda: workspace.select(self.tracks.currentData()))
        self.order = kit.combo(
            "Order", [("By time", False), ("Least sure first", True)], "The order of review"
        )
        self.order.setMinimumContentsLength(11)
        self.order.activated.connect(lambda: self._set("least_sure_first", self.order.currentData()))
        self.filters = kit.named(
            QToolButton(), "Filter", "Choose which segments are listed and stepped through"
        )
        self.filters.setIcon(theme.icon("filter-variant"))
        self.filters.setText("Filter")
        self.filters.setToolButtonStyle(kit.TEXT_BESIDE_ICON)
        self.filters.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.filters.setMenu(QMenu(self.filters))
        self.filters.menu().aboutToShow.connect(self._fill_filters)
        self.list = SegmentList(workspace)
        self.empty = kit.hint("")
        self.progress = kit.named(QProgressBar(), "Decided so far")
        self.progress.setTextVisible(False)
        self.progress.setFixedSize(70, 8)
        self.count = kit.Line("muted")
        top = kit.row(self.tracks, self.filters, self.order)
        top.setStretch(0, 1)
        bottom = kit.row(
            self.progress, self.count, window.commands.button("score.accept_confident", text=False)
        )
        page = kit.column(top, self.list, self.empty, bottom, margin=4)
        page.setSpacing(4)
        page.setStretch(1, 1)
        page.setStretch(2, 1)
        self.setLayout(page)
        self._scoring.queue_changed.connect(self._update)
        self._update()

    def _set(self, field: str, value: Any) -> None:
        self._scoring.set_filter(replace(self._scoring.filter, **{field: value}))

    def _update(self) -> None:
        workspace, chosen, listed = self._workspace, self._scoring.filter, len(self._scoring.rows)
        track = workspace.track
        kit.fill(self.tracks, [each.name for each in workspace.visible_tracks], track and track.name)
        self.order.setCurrentIndex(int(chosen.least_sure_first))
        filtering = sum(bool(value) for name, value in vars(chosen).items() if name != "least_sure_first")
        self.filters.setText(f"Filter ({filtering})" if filtering else "Filter")
        for control in (self.tracks, self.filters, self.order):
            control.setEnabled(track is not None and not workspace.blind)
        total = len(track.segments) if track else 0
        decided = total - int(track.segments.undecided.sum()) if track else 0
        waiting = int((track.segments.undecided & track.segments.flagged).sum()) if track else 0
        self.progress.setRange(0, max(total, 1))
        self.progress.setValue(decided)
        parts = (
            f"{decided} of {total} decided",
            waiting and f"{waiting} flagged",
            filtering and f"{listed} listed",
        )
        self.count.say(" · ".join(part for part in parts if part))
        self.list.setVisible(bool(listed))
        self.empty.setVisible(not listed)
        if not listed:
            detectable = workspace.document.channels and not workspace.blind
            marking = "press Detect, or " * bool(detectable) + "hold H while scratching plays"
            self.empty.setText("Nothing passes the filter." if total else f"No segments yet: {marking}.")

    def _fill_filters(self) -> None:
        menu, chosen, track = self.filters.menu(), self._scoring.filter, self._workspace.track
        assert track
        menu.clear()

        def offer(into: QMenu, text: str, field: str, value: Any) -> None:
            on = getattr(chosen, field) == value
            action = into.addAction(
                kit.plain_item(text), partial(self._set, field, getattr(ReviewFilter, field) if on else value)
            )
            action.setCheckable(True)
            action.setChecked(on)

        offer(menu, "Flagged", "flagged", True)
        offer(menu, "Undecided", "undecided", True)
        others = [other.name for other in self._workspace.document.scratch_tracks if other is not track]
        for title, field, values in (
            ("Label", "label", sorted(set(track.segments.columns["label"]))[:_MOST_LABELS]),
            ("Site", "site", SITES),
            ("Confidence below", "confidence_below", _CONFIDENCES),
            ("Disagrees with", "disagrees_with", others),
        ):
            current = getattr(chosen, field)
            submenu = menu.addMenu(kit.plain_item(f"{title}: {current}") if current else title)
            submenu.setEnabled(bool(values))
            for value in values:
                offer(submenu, str(value), field, value)
        menu.addSeparator()
        menu.addAction(
            "List everything",
            partial(self._scoring.set_filter, ReviewFilter(least_sure_first=chosen.least_sure_first)),
        )
