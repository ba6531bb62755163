"""Measure speed and memory on a simulated night, beside the peers. Linux, with Xvfb installed.

python -m benchmarks.speed [PART…] [--folder DIR]

The nights take about 7 GB; with --folder they are kept for the next run.
"""

import argparse
import importlib
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.speed.processes import virtual_display

PARTS = ("viewer", "responsiveness", "video", "commands", "scaling", "weeks", "filters")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    packages = ", ".join(f"{name} {version(name)}" for name in ("mne-qt-browser", "mne", "polars", "scipy"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}")
    print(f"{packages}\n\n| Work | Target | Result | Peer or baseline | Met |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, virtual_display():
        folder = arguments.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for part in arguments.parts or PARTS:
            for row in importlib.import_module(f"benchmarks.speed.{part}").rows(folder):
                print(row.markdown(), flush=True)


if __name__ == "__main__":
    main()
