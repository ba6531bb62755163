"""Installing plug-ins for one test, as pip lays them out."""

import importlib.metadata
import shutil
import tomllib
from pathlib import Path

from workbench.analysis.scratch.detectors import detectors
from workbench.io.readers.registry import all_readers
from workbench.model.discovery import plugin_problems

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "example-plugin"


def forget_plugins():
    detectors.cache_clear()
    all_readers.cache_clear()
    plugin_problems.clear()


def install(site, name, groups):
    info = site / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    lines = [
        line for group, points in groups.items() for line in (f"[{group}]", *map(" = ".join, points.items()))
    ]
    (info / "entry_points.txt").write_text("\n".join(lines))
    importlib.invalidate_caches()
    importlib.metadata.MetadataPathFinder().invalidate_caches()
    forget_plugins()


def install_example(site):
    shutil.copy(EXAMPLE / "loudness.py", site)
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    install(site, project["name"], project["entry-points"])
