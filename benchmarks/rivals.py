"""Each solver on the job of Fig. 3, set-up included. Gives populations, energy, ergotropy."""

import numpy as np
import qutip
from scipy import sparse
from scipy.linalg import expm
from threadpoolctl import threadpool_limits

import qutrit_battery as qb


def job(N):
    """Charger, battery, g and 201 times, up to gamma_eg t = 3000 for N = 50."""
    charger, battery = qb.Charger(), qb.Battery.uniform(N)
    return charger, battery, qb.optimal_coupling(charger, battery), np.linspace(0, 6000 * N, 201)


def observables(populations, eigenvalues):
    levels = np.arange(populations.shape[1])
    return populations, populations @ levels, (populations - np.sort(eigenvalues)[:, ::-1]) @ levels


def from_matrices(matrices):
    return observables(np.einsum("tnn->tn", matrices).real, np.linalg.eigvalsh(matrices))


def ours(N, ket=None, tolerance=1e-8):
    run = qb.charge(*job(N), initial=ket, tolerance=tolerance, progress=False)
    return run.populations, run.energy, run.ergotropy


def mesolve(N, options, storage, ket=None, outputs=201):
    """At QuTiP's default tolerances, without the jump whose rate is zero."""
    *system, times = job(N)
    H, c_ops = qb.to_qutip(*system)
    H, *c_ops = (operator.to(storage) for operator in [H, *c_ops[:2]])
    start = qutip.basis(3, 0) & (qutip.basis(N + 1, 0) if ket is None else ket)
    settings = options | {"nsteps": 10**9}
    states = qutip.mesolve(H, start.proj(), times[:outputs], c_ops, options=settings).states
    return from_matrices(np.array([state.ptrace(1).full() for state in states]))


@threadpool_limits.wrap(limits=1)  # faster than several threads at these sizes
def dense_sector(N):
    """Cut the k = 0 sector out of QuTiP's Liouvillian, make it real, and exponentiate it once."""
    *system, times = job(N)
    L = qutip.liouvillian(*qb.to_qutip(*system)).to("csr").data_as("csr_matrix")
    size = 3 * (N + 1)
    level = np.arange(size) % (N + 1)
    charge = level - (np.arange(size) // (N + 1) == 1)
    column, row = np.nonzero(charge[:, None] == charge)
    keep = column * size + row
    mirror = np.searchsorted(keep, row * size + column)
    block = L[keep][:, keep]
    step = expm((block.real + block.imag[:, mirror]).toarray() * times[1])  # acts on Re + Im
    states = np.zeros((times.size, keep.size))
    states[0, 0] = 1
    for i in range(1, times.size):
        states[i] = step @ states[i - 1]
    trace_out = sparse.csr_matrix((1.0 * (row == column), (np.arange(keep.size), level[row])))
    populations = states @ trace_out
    return observables(populations, populations)


def dynamiqs(N):
    import dynamiqs as dq

    dq.set_precision("double")
    dq.set_progress_meter(False)
    *system, times = job(N)
    H, c_ops = qb.to_qutip(*system)
    H, *c_ops = (dq.asqarray(op.full(), dims=(3, N + 1), layout=dq.dia) for op in [H, *c_ops[:2]])
    method = dq.method.Tsit5(rtol=1e-6, atol=1e-8, max_steps=10**7)
    result = dq.mesolve(H, c_ops, dq.fock_dm((3, N + 1), (0, 0)), times, method=method)
    return from_matrices(np.asarray(result.states.ptrace(1).to_numpy()))


def two_qutrits():
    """Two of Fig. 6's chargers, with separate baths."""
    c, one = qb.Charger(Omega=0.01, gamma_he=0.01).operators, qutip.qeye(3)
    H, X, *jumps = map(qutip.Qobj, [c.H, c.exchange, *c.jumps])
    c_ops = [L & one for L in jumps] + [one & L for L in jumps]
    return qb.CustomCharger((H & one) + (one & H), c_ops, (X & one) + (one & X))


def ours_with_two(N, end):
    """The final ergotropy."""
    times = np.linspace(0, end, 201)
    return qb.charge(two_qutrits(), qb.Battery.uniform(N), 0.035, times, progress=False).ergotropy[
        -1
    ]
