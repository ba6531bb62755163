import pytest

from tests.widgets.driving import scored_night
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import dispose, settle
from workbench.widgets.shell.window import MainWindow


@pytest.fixture
def window(qtbot, tmp_path):
    """A shown, active window of 1280×720 with fresh preferences and no session."""
    preferences.keep_in(tmp_path / "preferences")
    made = MainWindow()
    made.resize(1280, 720)
    with qtbot.waitActive(made):
        made.show()
        made.activateWindow()
    yield made
    made.close()
    dispose(made)


@pytest.fixture
def opened(window):
    """Call it with a session's path: opens it, lets drawing finish, and returns the workspace."""

    def open_session(path):
        window.sessions.open(path)
        settle(window)
        return window.workspace

    return open_session


@pytest.fixture
def night(opened, tmp_path):
    """The workspace of `driving.scored_night`, open in the window."""
    return opened(scored_night(tmp_path))
