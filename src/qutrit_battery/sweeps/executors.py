"""Where the points are computed: on local cores, or on a Dask cluster."""

import logging
import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

import joblib

from ..parameters.spelling import InputError, shown
from .point import Batch, Finished

Results = Generator[Finished, None, None]
IN_FLIGHT = 2000  # batches on the cluster at once
TIMEOUT = 5  # seconds, for an answer from the scheduler


def locally(batches: Iterable[Batch], workers: int) -> Results:
    """Results from local processes, as they finish."""
    pool = joblib.Parallel(workers, return_as="generator_unordered")
    task = _portable_task()
    ours = task([], None)[0]
    with _safe_search_path():
        for theirs, rows in pool(joblib.delayed(task)(batch, ours) for batch in batches):
            if theirs != ours:  # a new worker reads the files as they are now
                raise RuntimeError(
                    "the package has been edited since this program loaded it, so the workers "
                    "would run other code. Restart the program or its kernel"
                )
            yield rows


@contextmanager
def _safe_search_path() -> Iterator[None]:
    """New Pythons would look in the current folder first, and run a user's own random.py."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        os.environ.pop("PYTHONSAFEPATH", None)
        os.environ.update({"PYTHONSAFEPATH": before} if before else {})


def on_dask(batches: Iterable[Batch], address: str, wait: float) -> Results:
    """Results from a cluster, as they finish. Give up after `wait` seconds with no worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    with ExitStack() as stack:
        log = logging.getLogger("distributed")  # it logs a traceback for each lost connection
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        try:
            client = stack.enter_context(Client(address, timeout=TIMEOUT, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler = {shown(address)} cannot be reached: {error}") from None
        try:
            yield from _gather(client, iter(batches), wait)
        except ClusterError:
            raise
        except Exception as error:
            lost = "a worker" if type(error).__name__ == "KilledWorker" else "the scheduler"
            raise ClusterError(
                f"lost {lost} at {shown(address)} ({type(error).__name__})"
            ) from None


class ClusterError(RuntimeError):
    """The cluster cannot go on."""


def _gather(client: Any, batches: Iterable[Batch], wait: float) -> Results:
    from distributed import as_completed

    task, running = _portable_task(), as_completed(loop=client.loop)
    ours, last_sign_of_life = task([], None)[0], time.monotonic()
    while True:
        if new := list(islice(batches, IN_FLIGHT - running.count())):
            running.update([client.submit(task, batch, ours, pure=False) for batch in new])
        if running.is_empty():
            return
        finished = running.next_batch(block=False)
        for future in finished:
            try:
                theirs, rows = future.result(timeout=TIMEOUT)
            except TimeoutError:  # lost with its worker; another may compute it again
                running.add(future)
                continue
            if theirs != ours:
                raise ClusterError(f"a worker has {theirs}, where this computer has {ours}")
            yield rows
        if finished or client.sync(client.scheduler.ncores, callback_timeout=12 * TIMEOUT):
            last_sign_of_life = time.monotonic()
        elif time.monotonic() - last_sign_of_life > wait:
            raise ClusterError(f"the scheduler has had no worker for {wait:g} s; start one")
        if not finished:
            time.sleep(0.05)


def _portable_task() -> Callable[[Batch, str | None], tuple[str, Any]]:
    """A local function travels by value, so the scheduler can do without this package."""

    def task(batch: list[Any], expected: str | None) -> tuple[str, Any]:
        import importlib

        try:
            package = importlib.import_module("qutrit_battery")
        except ImportError as error:
            return f"no working qutrit-battery ({error})", None
        sources = package.fingerprint.SOURCES if hasattr(package, "fingerprint") else "older"
        found = f"qutrit-battery {package.__version__} (sources {sources})"
        if found != expected:
            return found, None
        return found, importlib.import_module("qutrit_battery.sweeps.point").evaluate_batch(batch)

    return task
