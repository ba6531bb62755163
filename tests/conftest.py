import importlib
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

try:
    importlib.import_module("PySide6.QtWidgets")
    NO_QT = ""
    pytest_plugins = ["pytestqt.plugin"]  # loaded here, since it would stop every test where Qt cannot load
except ImportError as error:
    NO_QT = f"Qt's system libraries are missing ({error}); 'workbench' says how to install them"

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


class _NeedsQt(pytest.File):
    def collect(self):
        pytest.skip(NO_QT)


def pytest_collect_directory(path, parent):
    return _NeedsQt.from_parent(parent, path=path) if NO_QT and path.name == "widgets" else None


@pytest.fixture
def qt():
    """For tests outside widgets/ that start the window in another process."""
    if NO_QT:
        pytest.skip(NO_QT)


@pytest.fixture(scope="session")
def shared():
    """The folder of recordings and format examples, which may not be redistributed."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs recordings that are not part of the project, in a folder `shared` beside it")
    return folder


@pytest.fixture(autouse=True)
def own_profiles(tmp_path_factory, monkeypatch):
    """No test reads or writes the profiles of whoever runs it."""
    monkeypatch.setenv("WORKBENCH_PROFILES", str(tmp_path_factory.getbasetemp() / "profiles"))


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder of installed packages, for `tests.support.plugins`."""
    from tests.support.plugins import forget_plugins

    (tmp_path / "site").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "site")
    yield tmp_path / "site"
    forget_plugins()
