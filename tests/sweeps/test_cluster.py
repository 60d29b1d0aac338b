"""A Dask cluster of real processes on loopback, with one fault at a time."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import qutrit_battery as qb
from qutrit_battery.commands.cli import main
from qutrit_battery.sweeps.checkpoint import Checkpoint

pytestmark = pytest.mark.slow
SCHEDULER = """
import asyncio, sys
sys.modules["qutrit_battery"] = None  # it must do without the package
from distributed import Scheduler
async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, sys
%s
from distributed import Worker
async def serve():
    async with Worker(%r, host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0") as worker:
        print("ready", flush=True)
        await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def start():
    processes = []

    def run(code):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        processes.append(process := subprocess.Popen([sys.executable, "-c", code], **pipes))
        return process, process.stdout.readline().strip()

    yield run
    for process in processes:
        process.kill()
        process.communicate()


def sweep(folder, capfd, *options):
    (folder / "g.yml").write_text(f"N: {list(range(1, 41))}")
    status = main(["sweep", str(folder / "g.yml"), "--out", str(folder / "t.csv"), *options])
    lines = capfd.readouterr().err.splitlines()
    return status, [line for line in lines if line and "%|" not in line]


@pytest.mark.parametrize(
    ("worker", "words"),
    [
        (None, "no worker"),
        ("sys.modules['qutrit_battery'] = None", "no working qutrit-battery"),
        ("import qutrit_battery as qb; qb.__version__ = '0.0.7'", "qutrit-battery 0.0.7"),
    ],
)
def test_an_unfit_cluster_gets_one_line(worker, words, start, tmp_path, capfd):
    address = start(SCHEDULER)[1]
    if worker:
        start(WORKER % (worker, address))
    status, (line,) = sweep(tmp_path, capfd, "--scheduler", address, "--wait", "0.5")
    assert status == 1 and words in line
    assert len((tmp_path / "t.csv.partial").read_text().splitlines()) == 1


@pytest.mark.parametrize(("victim", "words"), [(0, "lost the scheduler"), (1, "no worker")])
def test_a_lost_process_costs_no_finished_point(victim, words, start, tmp_path, capfd, monkeypatch):
    scheduler, address = start(SCHEDULER)
    processes, add = (scheduler, start(WORKER % ("", address))[0]), Checkpoint.add

    def add_and_kill(checkpoint, rows):
        add(checkpoint, rows)
        processes[victim].kill()
        time.sleep(0.1)

    monkeypatch.setattr(Checkpoint, "add", add_and_kill)
    status, (line,) = sweep(tmp_path, capfd, "--scheduler", address, "--wait", "0.5")
    assert status == 1 and words in line
    assert len((tmp_path / "t.csv.partial").read_text().splitlines()) > 1
    assert sweep(tmp_path, capfd, "--workers", "1")[0] == 0
    assert sorted(os.listdir(tmp_path)) == ["g.yml", "t.csv", "t.csv.provenance.json"]


def test_a_worker_that_loaded_an_edit_in_a_subfolder_is_refused(start, tmp_path, capfd):
    copy = shutil.copytree(Path(qb.__file__).parent, tmp_path / "other" / "qutrit_battery")
    edited = copy / "parameters" / "systems.py"
    original = edited.read_text()
    edited.write_text(original.replace('values["N"] / 2', 'values["N"]'))
    address = start(SCHEDULER)[1]
    start(WORKER % (f"sys.path.insert(0, {str(copy.parent)!r}); import qutrit_battery", address))
    edited.write_text(original)  # too late: the worker may have loaded it
    status, (line,) = sweep(tmp_path, capfd, "--scheduler", address)
    assert status == 1 and "where this computer has" in line
