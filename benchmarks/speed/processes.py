"""Runs whole processes, as a user waits for them, and measures each."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

WINDOW_SIZE = (1600, 900)
# A child's peak memory starts from its parent's, so a small process in between does the starting.
_STARTER = (
    "import os, sys, time; start = time.time(); pid = os.spawnv(os.P_NOWAIT, sys.executable, sys.argv[1:])\n"
    "_, status, usage = os.wait4(pid, 0)\n"
    "print(start, time.time() - start, usage.ru_maxrss); sys.exit(status > 0)"
)


@dataclass(frozen=True)
class Run:
    started: float  # by time.time()
    wall_s: float
    peak_mb: float
    output: str

    @property
    def report(self) -> dict[str, Any]:
        """What the child gave to `report`."""
        return json.loads(self.output.splitlines()[-1])


def run(*arguments: object) -> Run:
    command = [sys.executable, "-c", _STARTER, sys.executable, *map(str, arguments)]
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"XDG_CONFIG_HOME": home, "_MNE_FAKE_HOME_DIR": home}
        environment["OPENBLAS_NUM_THREADS"] = "1"  # as the workbench command sets it for its window
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode:
        raise RuntimeError(f"{arguments} failed:\n{done.stderr[-3000:]}")
    *output, usage = done.stdout.splitlines()
    started, wall_s, peak_kb = map(float, usage.split())
    return Run(started, wall_s, peak_kb / 1024, "\n".join(output))


def median_run(*arguments: object, times: int = 3) -> Run:
    return sorted((run(*arguments) for _ in range(times)), key=lambda each: each.wall_s)[times // 2]


def report(**figures: Any) -> None:
    print(json.dumps(figures), flush=True)


@contextlib.contextmanager
def virtual_display() -> Iterator[None]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            os.environ.update(DISPLAY=f":{server.stdout.readline().strip()}", QT_QPA_PLATFORM="xcb")
            time.sleep(0.2)
            yield
        finally:
            server.terminate()
