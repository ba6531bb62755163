"""Drives our real window and reports what it measured.

python -m benchmarks.speed.our_window open|frames|pages|edits|stalls|hour SESSION [INPUT…]
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks.speed.processes import WINDOW_SIZE, report
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.application import running_window, settle
from workbench.widgets.shell.window import MainWindow

SPANS_S = {"1 s": 1, "30 s": 30, "2 min": 120, "10 min": 600, "1 h": 3600, "the whole night": 1e9}


def painted_ms(window: MainWindow, step: Callable[[], object]) -> float:
    start = time.perf_counter()
    step()
    QApplication.processEvents()
    QApplication.processEvents()
    assert window.stage.traces.canvas.is_painted
    return (time.perf_counter() - start) * 1000


def frames(window: MainWindow) -> None:
    timeline, p95_ms = window.workspace.timeline, {}
    for name, span_s in SPANS_S.items():
        timeline.show(7200, 7200 + span_s)
        settle(window)
        steps = (
            partial(timeline.zoom, 0.8),
            partial(timeline.page, 1),
            partial(timeline.scroll, -timeline.span_s / 10),
            partial(timeline.page, -0.7),
            partial(timeline.zoom, 1.25),
        )
        p95_ms[name] = np.percentile([painted_ms(window, step) for step in steps * 30], 95)
    report(p95_ms=p95_ms)


def pages(window: MainWindow) -> None:
    workspace, medians_ms = window.workspace, {}
    workspace.lanes_wanted.emit(list(workspace.document.channels)[4:], False)
    for span_s in (30, 3600):
        workspace.timeline.show(0, span_s)
        settle(window)
        turns = [*[1] * 6, *[-1] * 6] * 5
        medians_ms[str(span_s)] = np.median(
            [painted_ms(window, partial(workspace.timeline.page, n)) for n in turns]
        )
    report(**medians_ms)


def edits(window: MainWindow) -> None:
    workspace, actions = window.workspace, window.commands.actions

    def drag() -> None:
        workspace.service(Scoring).resize(workspace.segment.start_s, workspace.segment.end_s + 0.001)

    steps = {
        "Accept": actions["score.accept"].trigger,
        "Reject": actions["score.reject"].trigger,
        "Drag an edge": drag,
        "Undo": actions["edit.undo"].trigger,
    }
    report(
        **{
            name: np.percentile([painted_ms(window, step) for _ in range(100)], 95)
            for name, step in steps.items()
        }
    )


def stalls(window: MainWindow, table: Path, video: Path) -> None:
    from workbench.analysis.importing.inputs import import_files
    from workbench.analysis.importing.options import DEFAULTS

    def importing(path: Path) -> None:
        window.jobs.run(
            "Importing",
            lambda progress: import_files(
                [path], path.with_suffix(".h5"), DEFAULTS, force=True, progress=progress
            ),
        )

    def saving() -> None:
        window.commands.actions["score.accept"].trigger()
        window.commands.actions["file.save"].trigger()

    works = {
        "importing": partial(importing, table),
        "indexing a video": partial(importing, video),
        "detecting": window.commands.actions["detection.run"].trigger,
        "saving": saving,
    }
    report(**{name: _longest_stall_ms(window, work) for name, work in works.items()})


def _longest_stall_ms(window: MainWindow, work: Callable[[], object]) -> float:
    ticks, loop, jobs_seen = [time.perf_counter()], QEventLoop(), []

    def tick() -> None:
        ticks.append(time.perf_counter())
        if window.jobs.running:
            jobs_seen.append(ticks[-1])
        elif ticks[-1] > (jobs_seen or ticks[:1])[-1] + 0.5:
            loop.quit()

    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(20, work)
    loop.exec()
    timer.stop()
    assert jobs_seen, "no work ran"
    return np.diff(ticks).max() * 1000


def hour(window: MainWindow) -> None:
    """A decision every two seconds, without the pauses."""
    import psutil

    def review(decisions: int) -> float:
        for turn in range(decisions):
            painted_ms(
                window, window.commands.actions["score.reject" if turn % 5 else "score.accept"].trigger
            )
        settle(window)
        return psutil.Process().memory_info().rss / 2**20

    report(before_mb=review(200), after_mb=review(1800), decisions=1800)


def main(task: str, session: str, *inputs: str) -> None:
    with running_window() as window:
        window.resize(*WINDOW_SIZE)
        window.show()
        window.open_session(Path(session))
        while not window.stage.traces.canvas.is_painted:
            QApplication.processEvents()
        if task == "open":
            report(painted=time.time())
        else:
            settle(window)
            tasks = {"frames": frames, "pages": pages, "edits": edits, "stalls": stalls, "hour": hour}
            tasks[task](window, *map(Path, inputs))
        window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
