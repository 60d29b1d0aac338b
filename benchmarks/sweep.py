"""Time one sweep serially, on local cores and on Dask, and check that the tables are the same."""

import os
import time
from pathlib import Path

import numpy as np
from distributed import LocalCluster

import qutrit_battery as qb

REPORT = Path(__file__).parents[1] / "book" / "reference" / "sweep-benchmark.txt"
GRID = {
    "Omega": np.linspace(0.003, 0.02, 10),
    "gamma_he": np.linspace(0, 0.02, 10),
    "g": np.linspace(0.02, 0.06, 10),
}


def timed(**options):
    start = time.perf_counter()
    return qb.sweep(GRID, **options), time.perf_counter() - start


if __name__ == "__main__":
    serial, local = timed(workers=1), timed()
    with LocalCluster(host="127.0.0.1", threads_per_worker=1, dashboard_address=None) as cluster:
        dask = timed(scheduler=cluster.scheduler_address)
    if not (serial[0].identical(local[0]) and serial[0].identical(dask[0])):
        raise SystemExit("The three tables differ.")
    text = (
        f"A sweep of {serial[0].error.size:,} points at N = 50 takes {serial[1]:.1f} s serially, "
        f"{local[1]:.1f} s on {os.cpu_count()} local cores, and {dask[1]:.1f} s on a running Dask "
        "cluster on the same cores. The three tables are identical.\n"
    )
    print(text)
    REPORT.write_text(text)
