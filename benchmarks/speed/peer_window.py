"""mne-qt-browser on the same samples, with no segments to draw.

python -m benchmarks.speed.peer_window open|lazy|precomputed NIGHT.edf SPAN_S
"""

import os
import sys
import time
from statistics import median

import mne
from PySide6.QtWidgets import QApplication

from benchmarks.speed.processes import WINDOW_SIZE, report


def main(mode: str, path: str, span_s: str) -> None:
    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(path, preload=mode == "precomputed")
    browser = raw.plot(duration=float(span_s), precompute=mode == "precomputed", scalings=0.3, splash=False)
    browser.resize(*WINDOW_SIZE)
    while not browser.windowHandle().isExposed():
        QApplication.processEvents()
    QApplication.processEvents()
    if mode == "open":
        report(painted=time.time())
        return
    while mode == "precomputed" and not browser.mne.data_precomputed:
        QApplication.processEvents()
        time.sleep(0.05)
    times_ms = []
    for turn in range(12):
        start = time.perf_counter()
        browser.hscroll("+full" if turn < 6 else "-full")
        QApplication.processEvents()
        QApplication.processEvents()
        times_ms.append((time.perf_counter() - start) * 1000)
    report(page_ms=median(times_ms))


if __name__ == "__main__":
    main(*sys.argv[1:])
    os._exit(0)  # its threads need not be waited for
