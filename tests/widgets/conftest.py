import pytest

from tests.widgets.driving import scored_night
from workbench.widgets.review import debounce
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import application, collecting_on_this_thread, main_window, settle


@pytest.fixture(scope="session")
def qapp():
    """The program's own, with its fonts."""
    return application()


@pytest.fixture(scope="session", autouse=True)
def no_stray_collections(qapp):
    """pytest's own threads allocate between the tests too. It also spares each window a full collection."""
    with collecting_on_this_thread():
        yield


@pytest.fixture(autouse=True)
def quick_keys(monkeypatch):
    """Tests type faster than a key bounces."""
    monkeypatch.setattr(debounce, "QUIET_S", 0)


@pytest.fixture
def window(qtbot, tmp_path):
    """A shown, active window of 1280×720 with fresh preferences and no session."""
    preferences.keep_in(tmp_path / "preferences")
    with main_window() as made:
        made.resize(1280, 720)
        with qtbot.waitActive(made):
            made.show()
            made.activateWindow()
        yield made
        made.jobs.cancel_all()
        made.close()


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
