"""Our own filters beside SciPy's quickest way to the same result, in processor time."""

import resource
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from benchmarks.speed.processes import run
from benchmarks.speed.rows import Row
from workbench.algorithms import blocks, sliding


def _least_ms(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return 1000 * min(once() for _ in range(9))


def _import_s(statement: str) -> float:
    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run("-c", statement)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(3))


def rows(folder: Path) -> Iterator[Row]:
    block = np.random.default_rng(0).normal(size=(4, 120_000)).astype(np.float32)
    slow, seconds = np.ascontiguousarray(block[:, ::10]), block[0, :28_800].astype(float)
    low = blocks.low_pass(42, 1000, 0.06).astype(np.float32)
    band = blocks.band_pass(2, 8, 100, 1).astype(np.float32)
    pairs = {
        "Downsampling 1 kHz to 100 Hz": (
            lambda: blocks.filtered(block, low, 10),
            ("upfirdn", lambda: signal.upfirdn(low, block, down=10)),
        ),
        "Band-pass at 100 Hz": (
            lambda: blocks.filtered(slow, band),
            ("oaconvolve", lambda: signal.oaconvolve(slow, band[None], "same", axes=1)),
        ),
        "Moving mean": (
            lambda: blocks.moving_mean(slow, 51, 10),
            ("uniform_filter1d", lambda: ndimage.uniform_filter1d(slow, 51)[:, ::10]),
        ),
        "Dilation": (
            lambda: sliding.dilated(slow > 3, 50),
            ("maximum_filter1d", lambda: ndimage.maximum_filter1d(slow > 3, 101)),
        ),
        "Running median, a night of seconds": (
            lambda: sliding.running(sliding.median, seconds, 31),
            ("median_filter", lambda: ndimage.median_filter(seconds, 31)),
        ),
    }
    for work, (ours, (name, theirs)) in pairs.items():
        yield Row(work, "", f"{_least_ms(ours):.2f} ms", None, f"`{name}` {_least_ms(theirs):.2f} ms")
    bare_s = _import_s("import numpy")
    for module in ("scipy.signal", "scipy.ndimage"):
        yield Row(f"Loading `{module}`", "", "none", None, f"{_import_s(f'import {module}') - bare_s:.2f} s")
