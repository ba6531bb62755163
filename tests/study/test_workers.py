import json
import os
import socket
import subprocess
import sys
import time

import openpyxl
import pytest

from tests.support.studies import read_csv, run_in_this_process, skip_reports, write_night, write_study
from workbench.cli import main
from workbench.model.errors import CancelledError, InputError
from workbench.model.progress import Progress
from workbench.study import local
from workbench.study.batch import run_study

# Dask learns its own address by opening a socket towards the internet; here it is told instead.
ON_LOOPBACK = (
    "import runpy, sys, distributed.utils as utils; utils._get_ip = lambda *_, **__: '127.0.0.1'; "
    "runpy.run_module(sys.argv.pop(1), run_name='__main__')"
)
PRIVATE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def folder(tmp_path):
    return write_study(tmp_path / "nights")


def test_the_command_writes_the_whole_study_and_exits_1_for_a_bad_night(folder, tmp_path, capsys):
    pypdf = pytest.importorskip("pypdf")
    (folder / "d.csv").touch()
    sheet = folder / "sheet.csv"
    sheet.write_text(
        "subject,night,group\n山田,a,=1+1\n山田,b,=1+1\nŁucja,c,<b>\nŁucja,d,<b>\n", encoding="utf-8"
    )
    out = tmp_path / "out"
    assert main(["batch", str(folder), "-o", str(out), "--sheet", str(sheet), "--method", "shino"]) == 1
    assert "4 nights: 3 run, 0 skipped as unchanged, 1 failed" in capsys.readouterr().out
    assert [row["bouts"] for row in read_csv(out / "nights.csv")] == ["1", "2", "2", ""]
    book = openpyxl.load_workbook(out / "study.xlsx")
    assert book.sheetnames[:4] == ["nights", "subjects", "groups", "agreement"]
    assert "notes" in book.sheetnames
    assert [(cell.value, cell.data_type) for cell in book["groups"][3][:3]] == [
        ("=1+1", "s"),
        (1, "n"),
        (2, "n"),
    ]
    printed = " ".join(page.extract_text() for page in pypdf.PdfReader(out / "study.pdf").pages)
    assert all(text in printed for text in ("山田", "Łucja", "<b>", "ICC", "d.csv is empty"))
    assert "<b>" not in (out / "study.html").read_text(encoding="utf-8")


def test_a_worker_that_dies_fails_only_its_night(folder, tmp_path, monkeypatch):
    skip_reports(monkeypatch)
    give = local.Worker.give

    def give_and_kill(worker, job):
        give(worker, job)
        if job.night == "a":
            worker.process.kill()

    monkeypatch.setattr(local.Worker, "give", give_and_kill)
    rows = run_study(folder, tmp_path / "out", method="shino", jobs=1).rows
    assert [row.status for row in rows] == ["failed", "ok", "ok"]
    assert "worker stopped" in rows[0].message


def test_cancelling_keeps_finished_nights_and_leaves_no_half_made_file(folder, tmp_path, monkeypatch):
    out = tmp_path / "out"
    progress = Progress(is_cancelled=(out / "records" / "a.json").exists)
    with pytest.raises(CancelledError):
        run_study(folder, out, method="shino", jobs=1, progress=progress)
    assert {path.suffix for path in (out / "sessions").iterdir() if not path.name.startswith(".")} == {".h5"}
    assert not list((out / "sessions").glob(".*"))
    ran = run_in_this_process(monkeypatch)
    assert not run_study(folder, out, method="shino").failed
    assert ran == ["b", "c"]


@pytest.fixture
def dask(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")
    return distributed


@pytest.fixture
def cluster(dask, tmp_path):
    """A client, and the processes of a scheduler and its two workers."""
    processes = []

    def start(module, *arguments):
        command = [sys.executable, "-c", ON_LOOPBACK, f"distributed.cli.{module}", *arguments, *PRIVATE]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        file = tmp_path / "scheduler.json"
        start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        deadline = time.monotonic() + 90
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("dask_worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        with dask.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, folder, tmp_path, monkeypatch):
    psutil = pytest.importorskip("psutil")
    client, processes = cluster
    sockets = [each for process in processes for each in psutil.Process(process.pid).net_connections()]
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    for night in range(9):
        write_night(folder / f"n{night}.csv", [(10, 15 + night)])
    pids = client.run(os.getpid)
    killed = []

    def kill_a_busy_worker(fraction, text):
        busy = [address for address, tasks in client.processing().items() if tasks]
        if fraction > 0 and busy and not killed:
            killed.append(next(process for process in processes[1:] if pids[busy[0]] in family(process)))
            psutil.Process(pids[busy[0]]).kill()

    def family(process):
        # On Windows a virtual environment's python.exe runs the real one as its child.
        return [process.pid, *(child.pid for child in psutil.Process(process.pid).children())]

    run_in_this_process(monkeypatch)
    run_study(folder, tmp_path / "local", method="shino")
    progress = Progress(on_update=kill_a_busy_worker)
    study = run_study(
        folder, tmp_path / "spread", method="shino", scheduler=client.scheduler.address, progress=progress
    )
    assert (len(killed), len(client.nthreads()), len(study.rows), study.failed) == (1, 1, 12, [])
    assert read_csv(tmp_path / "spread" / "nights.csv") == read_csv(tmp_path / "local" / "nights.csv")


def test_a_scheduler_that_does_not_answer_is_named(dask, folder, tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.study.cluster._CONNECT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_study(folder, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert not (tmp_path / "out").exists()
