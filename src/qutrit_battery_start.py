"""Starts the command. It lies outside the package, to catch a Ctrl-C while that is imported."""

import gc
import os
import signal
import sys


def main() -> int:
    """The exit status of `qutrit-battery`."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _stop)
    gc.set_threshold(100_000)  # imports and figures make many objects and little garbage
    sys.setswitchinterval(0.0005)  # a thread that draws must not hold up the one that sends cells
    # Even a progress bar may start a Python, which would import a user's own signal.py from here.
    os.environ["PYTHONSAFEPATH"] = "1"
    from qutrit_battery.commands import cli

    status = cli.main()
    gc.freeze()  # or Python would search them all for garbage once more as it exits
    return status


def _stop(*_: object) -> None:
    """Nothing needs cleaning up yet, and compiled modules garble an exception raised in them."""
    os.write(2, b"error: interrupted\n")
    os._exit(1)
