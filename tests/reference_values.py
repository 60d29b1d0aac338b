"""Recompute data/reference.json from QuTiP's Liouvillian: `python tests/reference_values.py`.

Nothing here calls the package's solver, its effective theory or its ergotropy.
"""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import qutip
from scipy.linalg import expm
from systems import by_hand

import qutrit_battery as qb

PATH = Path(__file__).parent / "data/reference.json"


def operators(case, g):
    N, n = case["N"], np.arange(case["N"])
    squares = {"uniform": n**0, "spin": (n + 1) * (N - n), "oscillator": n + 1}[case["battery"]]
    battery = SimpleNamespace(
        N=N, ladder=np.sqrt(squares), loss=0, n_loss=0, phase_diffusion=0, anharmonicity=0
    )
    H, c_ops = by_hand(qb.Charger(**case["charger"]), battery, g)
    return H.to("csr"), [L.to("csr") for L in c_ops]


def full(case, g):
    """The Liouvillian among the elements whose two sides have one charge, and the map from them
    to the battery's populations. Its first rows are |g,n><g,n|."""
    size = case["N"] + 1
    level, n = np.divmod(np.arange(3 * size), size)
    charge = n - (level == 1)
    column, row = np.nonzero(charge[:, None] == charge)
    order = np.argsort(row != column, kind="stable")
    column, row = column[order], row[order]
    keep = column * 3 * size + row
    L = qutip.liouvillian(*operators(case, g)).data.as_scipy()[keep][:, keep].toarray()
    return L, (n[row] == np.arange(size)[:, None]) & (row == column)


def effective(case, g):
    """The same for the rates of Eq. (A22), by inverting the excited states' matrix."""
    (H, c_ops), size = operators(case, g), case["N"] + 1
    H_NH = (H - 0.5j * sum(L.dag() * L for L in c_ops)).full()
    in_e = np.linalg.solve(H_NH[size:, size:], H_NH[size:, :size])[:size]
    rates = case["charger"]["gamma_eg"] * abs(in_e) ** 2
    return rates - np.diag(rates.sum(axis=0)), np.eye(size)


def measured(populations):
    p = np.real(populations)
    n = np.arange(p.shape[-1])
    values = {"energy": p @ n, "ergotropy": (p - np.sort(p)[..., ::-1]) @ n}
    return {name: (x.round(8) + 0).tolist() for name, x in values.items()}


def followed(model, case):
    starts, couplings = case["schedule"]["starts"], case["schedule"]["couplings"]
    generators, (populations, *_) = zip(*(model(case, g) for g in couplings), strict=True)
    n = np.arange(case["N"] + 1)
    weights = np.exp(-case["beta"] * n) if case["beta"] else n == 0
    y = np.pad(weights / weights.sum(), (0, populations.shape[1] - n.size))
    now, found = 0, {}
    for t in sorted({*starts[1:], *case["times"]}):
        y = expm(generators[np.searchsorted(starts, now, "right") - 1] * (t - now)) @ y
        now, found[t] = t, populations @ y
    return measured([found[t] for t in case["times"]])


def recomputed(case):
    L, populations = full(case, case["schedule"]["couplings"][-1])
    L[0] = populations.sum(axis=0)  # the trace replaces one redundant equation
    steady = populations @ np.linalg.solve(L, np.eye(len(L))[0])
    results = {"full": followed(full, case), "effective": followed(effective, case)}
    return case | results | {"full_steady": measured(steady)}


if __name__ == "__main__":
    stored = json.loads(PATH.read_text())
    cases = ",\n".join(json.dumps(recomputed(case)) for case in stored["cases"])
    PATH.write_text(f'{{"about": {json.dumps(stored["about"])},\n"cases": [\n{cases}\n]}}\n')
