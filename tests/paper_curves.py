"""Check every point of Figs. 3 to 11 against QuTiP.

    qutrit-battery reproduce --out DIR
    python tests/paper_curves.py DIR [--unreduced] [--store]

The full model comes from exponentials of QuTiP's Liouvillian among the elements of equal charge.
With --unreduced it comes from `mesolve` on the whole density matrix, which takes over an hour.
With --store, curves that pass become the reference with which `reproduce` compares.
"""

import argparse
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import qutip
import reference_values
from scipy.linalg import expm
from scipy.optimize import brentq

from qutrit_battery.compendium import figure_data, paper_figures

N, n = 50, np.arange(51)
SQUARES = {"uniform": n[:-1] ** 0, "spin": n[1:] * (N - n[:-1]), "oscillator": n[1:]}
ALLOWED = 1e-6  # of a curve's largest value


class Setup(NamedTuple):
    battery: str
    Omega: float = 0.01
    gamma_he: float = 0.01
    beta: float = np.inf

    @property
    def case(self):
        charger = {"Omega": self.Omega, "gamma_eg": 0.01, "gamma_he": self.gamma_he}
        return {"battery": self.battery, "N": N, "charger": charger}

    @property
    def matched(self):
        """g A_n at the optimum, Eq. (16)."""
        return abs((0.1 - 0.5j * (0.1 + self.gamma_he)) * (0.01 - 0.005j)) ** 0.5


@cache
def generator(setup, model, g):
    return getattr(reference_values, model)(setup.case, g)


@cache
def propagator(setup, model, g, dt):
    return expm(generator(setup, model, g)[0] * dt)


@cache
def stretch(setup, model, earlier, g, times):
    """The last state, and the populations at `times`. `earlier` lists each (g, duration) so far."""
    weights = np.exp(-setup.beta * n) if setup.beta < np.inf else n == 0
    weights, cold = weights / weights.sum(), setup._replace(beta=np.inf)
    state = (
        stretch(setup, model, earlier[:-1], earlier[-1][0], earlier[-1][1:])[0] if earlier else None
    )
    if model == "unreduced":
        start = state or qutip.fock_dm(3, 0) & qutip.qdiags([weights], [0])
        H, c_ops = reference_values.operators(setup.case, g)
        options = {"method": "tsit5", "atol": 1e-12, "rtol": 1e-9, "nsteps": 10**9}
        c_ops = [L for L in c_ops if L.norm("max")]
        states = qutip.mesolve(H, start.to("dense"), [0, *times], c_ops, options=options).states[1:]
        return states[-1], np.array([rho.ptrace(1).diag().real for rho in states])
    read = generator(cold, model, g)[1]
    state, found = np.pad(weights, (0, read.shape[1] - n.size)) if state is None else state, []
    for dt in np.diff([0, *times]):
        state = propagator(cold, model, g, round(dt, 7)) @ state
        found.append((read @ state).real)
    return state, np.array(found)


def populations(setup, model, g, times, taus=(), rule=None):
    """Shape (time, level). At each of `taus`, Eq. (26) takes the mean level of the model `rule`."""
    earlier, found = (), []
    for start, end in zip([0, *taus], [*taus, np.inf], strict=True):
        inside = [t - start for t in times if start < t <= end] + [1e-9] * int(
            start == 0 == times[0]
        )
        if inside:
            found += list(stretch(setup, model, earlier, g, tuple(sorted(inside)))[1])
        if end < max(times):
            mean = stretch(setup, rule or model, earlier, g, (end - start,))[1][0] @ n
            earlier, g = (*earlier, (g, end - start)), setup.matched / (mean + 1) ** 0.5
    return np.array(found)


def ergotropy(p):
    return (p - np.sort(p)[..., ::-1]) @ n


def rate_map(setup, curve):
    x, y = curve.points.T[:2]
    rungs = (x - x.min()).round().astype(int)
    if curve.points.shape[1] == 2:
        return setup.matched / SQUARES[setup.battery][rungs] ** 0.5
    rates = {g: generator(setup, "effective", g)[0].diagonal(-1) for g in set(y)}
    return [rates[g][rung] for g, rung in zip(y, rungs, strict=True)]


def expected(figure, curve, full):
    """The curve's last column, computed from its label alone."""
    model = full if curve.model == "full" else "effective"
    battery = "uniform" if figure < 5 else "spin" if figure < 8 else "oscillator"
    setup, taus, rule, x = Setup(battery), (), full, curve.points[:, 0]
    number = float([*re.findall(r"[\d.]+", curve.name), np.inf][0])
    if figure in (5, 8):
        return rate_map(setup._replace(gamma_he=0), curve)
    if figure == 3:
        setup = setup._replace(gamma_he=0, Omega=0.005 if curve.panel == "c" else number)
    elif figure in (4, 7, 11):
        setup = setup._replace(beta=number, Omega=0.005 if figure == 4 else 0.01)
    squares = SQUARES[battery]
    g = setup.matched / squares[25 if figure == 7 or "m = 0" in curve.name else 0] ** 0.5
    if curve.name == "best constant":
        g = setup.matched * (np.sum(1 / squares) / squares.sum()) ** 0.25
    elif (figure, curve.panel) == (9, "b"):
        taus, rule = np.linspace(5e4, 1e5, int(number)), model
    elif figure == 11 or (figure == 10 and number < np.inf):
        taus = [5e4 if figure == 11 else 100 * number]

    if (figure, curve.panel) == (3, "c"):
        moment = brentq(
            lambda t: ergotropy(populations(setup, curve.model, g, [t]))[0] - number,
            1e5,
            2e5,
            xtol=1e-4,
        )
        return populations(setup, model, g, [moment])[0]
    if (figure, curve.panel) == (9, "a"):
        return [saturation(setup, curve.model, model, g, *point) for point in curve.points]
    p = populations(setup, model, g, 100 * x, taus, rule)
    return ergotropy(p) if "ergotropy" in curve.y_label else (p - p[0]) @ n


def saturation(setup, quick, model, g, tau, T):
    """One Newton step from the tabulated time to 99% of the final ergotropy."""
    target = 0.99 * ergotropy(populations(setup, quick, g, [1e7], [100 * tau]))[0]
    now, later = ergotropy(populations(setup, model, g, [100 * T, 100 * T + 100], [100 * tau]))
    return T + (target - now) / (later - now)


def errors(folder, full="full", figures=range(3, 12)):
    for figure in figures:
        for curve in figure_data.read_csv(folder / f"fig{figure:02d}.csv"):
            ours, theirs = np.nan_to_num(
                [curve.points[:, -1], expected(figure, curve, full)], nan=-1
            )
            error = np.abs(ours - theirs).max() / np.abs(ours).max()
            yield f"Fig. {figure}{curve.panel}, {curve.title}", error


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="written by qutrit-battery reproduce")
    parser.add_argument("--unreduced", action="store_true", help="use mesolve (over an hour)")
    parser.add_argument("--store", action="store_true", help="make these curves the reference")
    options = parser.parse_args(arguments)
    if not (options.folder / "fig03.csv").exists():
        parser.error(f"{options.folder} has no fig03.csv; run qutrit-battery reproduce first")
    failed = []
    for name, error in errors(options.folder, "unreduced" if options.unreduced else "full"):
        print(f"{error:.1e}  {name}", flush=True)
        if not error < ALLOWED:
            failed.append(name)
    if failed:
        sys.exit(f"These curves differ from QuTiP: {'; '.join(failed)}")
    print(f"Every curve agrees with QuTiP to {ALLOWED:g} of its largest value.")
    if options.store:
        paper_figures.store(options.folder)


if __name__ == "__main__":
    main()
