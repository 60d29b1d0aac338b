"""Time the solvers side by side, and rewrite the table and plot on the book's solver page."""

import importlib.util
import os
import platform
import subprocess
import sys
import time
from functools import partial
from importlib.metadata import version
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import qutip
import rivals

import qutrit_battery as qb
from qutrit_battery import plotting
from qutrit_battery.compendium.prose import with_powers_of_ten

HERE = Path(__file__).parent
PAGES = HERE.parent / "book" / "reference"
SIZES = [5, 15, 50, 150, 500, 1500, 5000]
METHODS = ["adams", "dop853", "tsit5", "vern7", "vern9"]


def timed(function, budget=4.0):
    """The result, and the median time of as many calls as fit in the budget."""
    seconds = []
    while sum(seconds) < budget:
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return result, float(np.median(seconds))


def best_mesolve_setting():
    """Race QuTiP's integrators and storage formats: all on 1% of the job, the best four on 10%."""
    entrants = [
        ({"method": method, "matrix_form": form}, storage)
        for method, form, storage in product(METHODS, (False, True), ("csr", "dia"))
    ]
    for outputs in (3, 21):
        entrants = sorted(
            entrants, key=lambda e: timed(partial(rivals.mesolve, 50, *e, outputs=outputs), 1)[1]
        )[:4]
    return entrants[0]


def peak_megabytes(job):
    """Peak resident memory of a fresh Python that runs the job (Linux only)."""
    code = f"import rivals; rivals.{job}; print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", code], cwd=HERE, text=True)
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def compare(start, solvers, truth):
    rows, seconds = [], {}
    for name, solver in solvers.items():
        result, seconds[name] = timed(solver)
        errors = ", ".join(f"{np.abs(result[i] - truth[i]).max():.0e}" for i in (0, 2))
        ratio = seconds[name] / seconds["`qb.charge`"]
        rows.append(f"| {start} | {name} | {seconds[name]:.3g} | {ratio:,.1f} | {errors} |")
        print(rows[-1], flush=True)
    return rows, seconds


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main():
    options, storage = best_mesolve_setting()
    label = f"`mesolve`, {options['method']}, {storage}{', matrix form' * options['matrix_form']}"
    solvers = {
        "`qb.charge`": partial(rivals.ours, 50),
        "dense sector": partial(rivals.dense_sector, 50),
        label: partial(rivals.mesolve, 50, options, storage),
    }
    packages = ["numpy", "scipy", "qutip"]
    if importlib.util.find_spec("dynamiqs"):
        solvers["dynamiqs, Tsit5"] = partial(rivals.dynamiqs, 50)
        packages.append("dynamiqs")
    rows, base = compare("ground", solvers, rivals.ours(50, tolerance=1e-11))

    ket = qutip.Qobj(np.ones(51)).unit()
    solvers = {
        "`qb.charge`": partial(rivals.ours, 50, ket),
        label: partial(rivals.mesolve, 50, options, storage, ket),
    }
    rows += compare("coherent", solvers, rivals.ours(50, ket, tolerance=1e-11))[0]

    scaling = {N: timed(partial(rivals.ours, N))[1] for N in SIZES}
    dense = {N: timed(partial(rivals.dense_sector, N), 1)[1] for N in SIZES[:5]}
    memory = (
        f", and its process peaks at {peak_megabytes('ours(5000)'):.0f} MB"
        if sys.platform == "linux"
        else ""
    )
    optimising = timed(partial(qb.optimal_schedule, *OSCILLATOR, 1e5))[1]
    loose = {"atol": 1e-8, "rtol": 1e-6} | options
    schedule = qb.optimal_schedule(*OSCILLATOR, 1e5)
    replay = timed(partial(qb.reference_states, *OSCILLATOR, schedule, [1e5], options=loose))[1]

    report = [
        "| Start | Solver | Seconds | Times slower | Errors in populations and ergotropy |",
        "|---|---|--:|--:|--:|",
        *rows,
        "",
        f"Charged to full, N = 500 takes {scaling[500]:.2f} s. N = 5000 takes "
        f"{scaling[5000]:.2f} s, {scaling[5000] / scaling[500]:.1f} times as long{memory}.",
        f"Finding the best 8-segment schedule for the oscillator takes {optimising:.1f} s; "
        f"replaying it once in `mesolve` takes {replay:.1f} s.",
        "",
        f"Machine: {processor()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in packages)
        + ".",
    ]
    print("\n".join(report[-5:]))
    (PAGES / "benchmark.txt").write_text(with_powers_of_ten("\n".join(report)) + "\n")

    plotting.use_style()
    figure, ax = plt.subplots(figsize=(5.5, 3.4))
    ax.loglog(list(scaling), list(scaling.values()), "o-", label="qb.charge")
    ax.loglog(list(dense), list(dense.values()), "s-", label="dense sector")
    ax.loglog([50], [base[label]], "^", label="mesolve, best setting")
    ax.set(xlabel="battery size $N$", ylabel="seconds to charge to full")
    ax.legend()
    for kind in ("svg", "pdf"):
        (PAGES / f"scaling.{kind}").write_bytes(plotting.picture(figure, kind))


OSCILLATOR = qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.oscillator(50)

if __name__ == "__main__":
    main()
