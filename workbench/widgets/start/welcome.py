"""What the window offers while no session is open."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.sessions import KINDS, recent_sessions
from workbench.widgets.shell.window import MainWindow


def ask_open(window: MainWindow) -> None:
    if paths := kit.ask_open(window, "Open a session", f"{KINDS};;All files (*)"):
        window.open_files(paths)


class Welcome(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        title = kit.label("Scratch Workbench")
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2.2)
        title.setFont(font)
        buttons: list[QWidget] = []
        for text, icon, tip, run in (
            (
                "Try the demo",
                "play-circle-outline",
                "A simulated night, ready to score",
                window.sessions.demo,
            ),
            (
                "Import recordings…",
                "import",
                "Make a session from your files",
                partial(window.open_files, []),
            ),
            ("Open a session…", "folder-open-outline", "Open an .h5 session", partial(ask_open, window)),
        ):
            button = kit.button(text, run, tip, icon=icon, primary=not buttons)
            button.setMinimumHeight(44)
            button.setIconSize(QSize(22, 22))
            buttons.append(button)
        page = kit.column(
            None,
            title,
            kit.label(
                "Find scratching in a night's signals, check it beside the video, and compare.", "muted"
            ),
            kit.label(),
            kit.row(*buttons),
            kit.label("Or drop logger files, videos, event tables or a session on this window.", "muted"),
            kit.label(),
        )
        if recent := recent_sessions():
            page.addWidget(kit.label("Recent sessions", "heading"))
            page.addWidget(self._recent_list(window, recent))
        page.addStretch(2)
        page.addWidget(kit.label("Research software, not a medical device.", "muted"))
        holder = QWidget()
        holder.setLayout(page)
        holder.setFixedWidth(620)
        self.setLayout(kit.row(None, holder, None, margin=16))

    @staticmethod
    def _recent_list(window: MainWindow, recent: list[Path]) -> QListWidget:
        listing = kit.named(QListWidget(), "Recent sessions", "Click a session to open it")
        listing.setTextElideMode(Qt.TextElideMode.ElideRight)
        listing.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        listing.setSpacing(2)
        for path in recent:
            listing.addItem(QListWidgetItem(theme.icon("bed-outline"), f"{path.name}    {path.parent}"))
        listing.setFixedHeight((listing.sizeHintForRow(0) + 4) * len(recent) + 8)
        for chosen in (listing.itemClicked, listing.itemActivated):
            chosen.connect(lambda item: window.open_session(recent[listing.row(item)]))
        return listing
