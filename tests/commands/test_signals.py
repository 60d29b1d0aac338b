"""Stopping a command, at any stage and however often, leaves no file and no process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from qutrit_battery.commands import signals

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
REQUESTS = [signal.Signals[n] for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
# A kernel's first act: say which process it is. Then it is busy at the stage under test.
SPY = """
import os, sys, time
def stall():
    open(os.path.join(os.environ["REPORTS"], str(os.getpid())), "w").close()
    time.sleep(120)
if "ipykernel_launcher" in sys.orig_argv:
    if os.environ["STAGE"] == "start":
        stall()
    sys.addaudithook(lambda event, a: event == "import" and a[0] == "qutrit_battery" and stall())
"""


@pytest.fixture(autouse=True)
def default_handlers():
    """The tests themselves may run under nohup, or in the background."""
    before = {each: signal.signal(each, signal.SIG_DFL) for each in REQUESTS}
    yield
    for each, handler in before.items():
        signal.signal(each, handler)


@pytest.mark.parametrize("each", REQUESTS)
def test_a_repeated_signal_spares_the_clean_up(each):
    done = []
    with pytest.raises(KeyboardInterrupt), signals.interruptible():
        try:
            signal.raise_signal(each)
            done.append("work")
        finally:
            signal.raise_signal(each)
            done.append("clean-up")
    assert done == ["clean-up"]


def test_a_postponed_signal_is_raised_after_the_block():
    with pytest.raises(KeyboardInterrupt), signals.interruptible(), signals.postponed() as stop:
        signal.raise_signal(signal.SIGINT)
    assert stop.requested


def test_a_later_signal_is_not_postponed(monkeypatch):
    monkeypatch.setattr(signals, "GRACE", 0)
    done = []
    with pytest.raises(KeyboardInterrupt), signals.interruptible(), signals.postponed():
        for count in (1, 2):
            signal.raise_signal(signal.SIGINT)
            done.append(count)
    assert done == [1]


def test_an_ignored_signal_stays_ignored_and_the_other_handlers_return():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with signals.interruptible():
        assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "stage", "name", "message"),
    [
        (["rerun", "custom"], "start", "SIGINT", "custom was interrupted in its start"),
        (["rerun", "custom"], "cell", "SIGHUP", "custom was interrupted in cell 3"),
        (["build"], "cell", "SIGTERM", "was interrupted in"),
    ],
)
def test_a_stopped_command_leaves_nothing_behind(tmp_path, arguments, stage, name, message):
    work, reports = tmp_path / "work", tmp_path / "reports"
    work.mkdir()
    reports.mkdir()
    (tmp_path / "sitecustomize.py").write_text(SPY)
    variables = {"TMPDIR": work, "REPORTS": reports, "STAGE": stage, "PYTHONPATH": tmp_path}
    with subprocess.Popen(
        [Path(sys.executable).with_name("qutrit-battery"), *arguments],
        cwd=work,
        env=os.environ | variables,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not any(reports.iterdir()):
            time.sleep(0.02)
        process.send_signal(signal.Signals[name])
        said = process.communicate()[1]
    (line,) = (line for line in said.splitlines() if line.strip() and "%|" not in line)
    assert process.returncode == 1 and line.startswith("error: ") and message in line
    assert not list(work.iterdir())
    for report in reports.iterdir():
        with pytest.raises(ProcessLookupError):
            os.kill(int(report.name), 0)


def test_ctrl_c_during_the_imports_gets_one_line(tmp_path):
    hook = "lambda e, a: e == 'import' and a[0] == 'numpy' and signal.raise_signal(signal.SIGINT)"
    (tmp_path / "sitecustomize.py").write_text(f"import signal, sys; sys.addaudithook({hook})")
    command = [Path(sys.executable).with_name("qutrit-battery"), "chapters"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": tmp_path}, capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"error: interrupted\n")
