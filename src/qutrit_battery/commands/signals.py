"""Every request to stop is treated as Ctrl-C, so that the same clean-up follows."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

GRACE = 5  # seconds for the clean-up, before a further signal counts


class Stop:
    """A request that threads look for. A plain flag, since a signal handler may take no lock."""

    requested = False


_listening: list[Stop] = []


@contextmanager
def interruptible() -> Iterator[None]:
    """Raise KeyboardInterrupt once: a closing terminal, like a user, often signals twice."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last < GRACE:
            return
        last = time.monotonic()
        if not _listening or _listening[-1].requested:
            raise KeyboardInterrupt
        _listening[-1].requested = True

    before = {
        each: signal.signal(each, interrupt)
        for each in signal.Signals
        if each.name in ("SIGINT", "SIGTERM", "SIGHUP")
        and signal.getsignal(each) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield
    finally:
        if last == -math.inf:  # otherwise the clean-up goes on until Python exits
            for each, handler in before.items():
                signal.signal(each, handler)


@contextmanager
def postponed() -> Iterator[Stop]:
    """Within the block a signal only asks to stop.

    Raised at once, it could leave a lock held, such as that of imports, and other threads stuck.
    """
    _listening.append(stop := Stop())
    try:
        yield stop
    finally:
        _listening.remove(stop)
    if stop.requested:
        raise KeyboardInterrupt
