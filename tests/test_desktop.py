import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def test_the_windows_package_pins_every_dependency_within_its_bounds():
    lines = (ROOT / "desktop/windows/libraries.txt").read_text().split()
    pinned = dict(line.split("==") for line in lines)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    unmet = [
        str(wanted)
        for wanted in map(Requirement, project["dependencies"])
        if pinned.get(canonicalize_name(wanted.name), "0") not in wanted.specifier
    ]
    assert not unmet, "run: python desktop/windows/build.py --pin"
