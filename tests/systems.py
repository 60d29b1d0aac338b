"""Random small systems, and their exact solution from QuTiP's unreduced Liouvillian."""

import numpy as np
import qutip
from hypothesis import strategies as st
from scipy.linalg import expm

import qutrit_battery as qb

DEFAULT = qb.Charger()
STRONG = qb.Charger(Omega=0.01, gamma_he=0.01)  # Figs. 6 to 11


def zero_or(low, high):
    return st.one_of(st.floats(low, high), st.just(0.0))


@st.composite
def chargers(draw, imperfect=False):
    values = {
        name: draw(zero_or(0.01, 1)) for name in ("Omega", "gamma_hg", "gamma_eg", "gamma_he")
    }
    values |= {name: draw(st.integers(-10, 10)) / 10 for name in ("Delta", "delta")}
    if imperfect:
        values |= {name: draw(zero_or(0.01, 0.5)) for name in ("dephasing", "n_hg", "n_eg", "n_he")}
    return qb.Charger(**values)


@st.composite
def batteries(draw, imperfect=False, with_bath=False):
    N, loss = draw(st.integers(1, 4)), draw(zero_or(0.01, 0.2)) if imperfect else 0.0
    ladder = draw(st.lists(zero_or(0.2, 2), min_size=N, max_size=N))
    options = {"loss": loss, "anharmonicity": draw(st.sampled_from([0, -0.13, 0.27])) * imperfect}
    if with_bath:
        options |= {"n_loss": draw(zero_or(0.05, 2)), "phase_diffusion": draw(zero_or(0.01, 0.5))}
    choices = [qb.Battery(ladder, **options), qb.Battery.spin(N / 2, **options)]
    return draw(st.sampled_from([*choices, qb.Battery.oscillator(N, **options)]))


@st.composite
def schedules(draw):
    starts = [0, *sorted(draw(st.sets(st.sampled_from([0.5, 3.0, 7.0, 22.2, 40.0]), max_size=3)))]
    return qb.Schedule(starts, [draw(zero_or(0.05, 1)) for _ in starts])


def random_state(N, seed):
    if seed % 3 == 0:
        return qutip.rand_ket(N + 1, seed=seed)
    if seed % 3 == 1:
        return qutip.rand_dm(N + 1, seed=seed)
    return qutip.qdiags([np.random.default_rng(seed).dirichlet(np.ones(N + 1))], [0])


def by_hand(c, battery, g):
    """Eqs. (3) and (4), typed from the paper and sharing no code with the package."""
    one, n = qutip.qeye(battery.N + 1), qutip.num(battery.N + 1)
    A = qutip.qdiags([battery.ladder], [1])
    H, c_ops, exchange = (
        qutrit_operators(c) if isinstance(c, qb.Charger) else (c.H, c.c_ops, c.exchange)
    )
    H = (H & one) + g * ((exchange & A.dag()) + (exchange.dag() & A))
    H += qutip.qeye_like(exchange) & (battery.anharmonicity * n * (n - 1) / 2)
    k, nbar, r = battery.loss, battery.n_loss, battery.phase_diffusion
    own = [(k * (nbar + 1)) ** 0.5 * A]
    if nbar or r:
        own += [(k * nbar) ** 0.5 * A.dag(), r**0.5 * n]
    return H, [*(L & one for L in c_ops), *(qutip.qeye_like(exchange) & L for L in own)]


def qutrit_operators(c):
    """H, c_ops and exchange of the paper's charger."""
    g, e, h = (qutip.basis(3, level) for level in range(3))
    H = c.Delta * h.proj() + c.delta * e.proj() + c.Omega * (h * g.dag() + g * h.dag())
    c_ops = [c.dephasing**0.5 * h.proj(), c.dephasing**0.5 * e.proj()]
    for down, gamma, n in [
        (g * h.dag(), c.gamma_hg, c.n_hg),
        (g * e.dag(), c.gamma_eg, c.n_eg),
        (e * h.dag(), c.gamma_he, c.n_he),
    ]:
        c_ops += [(gamma * (n + 1)) ** 0.5 * down, (gamma * n) ** 0.5 * down.dag()]
    return H, c_ops, e * h.dag()


def evolve(equation, rho, schedule, t):
    """Exponentiate the dense Liouvillian of equation(g), piece by piece."""
    vector = rho.full().ravel(order="F")
    for start, end, g in schedule.segments():
        if start < t:
            vector = expm(qutip.liouvillian(*equation(g)).full() * (min(end, t) - start)) @ vector
    return qutip.Qobj(vector.reshape(rho.shape, order="F"), dims=rho.dims)


def integrated(equation, rho, schedule, t, operators):
    """The integrals from 0 to t of the means of operators(g), as more rows of the Liouvillian."""
    vector = np.append(rho.full().ravel(order="F"), np.zeros(len(operators(0))))
    for start, end, g in schedule.segments():
        if start < t:
            rows = [
                qutip.liouvillian(*equation(g)).full(),
                *(x.full().ravel() for x in operators(g)),
            ]
            M = np.pad(np.vstack(rows), [(0, 0), (0, len(rows) - 1)])
            vector = expm(M * (min(end, t) - start)) @ vector
    return vector[rho.shape[0] ** 2 :].real


def exact(charger, battery, schedule, t, state):
    """The joint state of charger and battery at time t."""
    dims, start = (
        ([3], 0) if isinstance(charger, qb.Charger) else (charger.H.dims[0], charger.start)
    )
    if isinstance(start, int):
        start = qutip.Qobj(qutip.fock_dm(int(np.prod(dims)), start).full(), dims=[dims, dims])
    rho = qutip.tensor([x.proj() if x.isket else x for x in (start, state)])
    return evolve(lambda g: by_hand(charger, battery, g), rho, schedule, t)


def typed_in(charger):
    return qb.CustomCharger(*qutrit_operators(charger))


def pair(charger):
    """Two qutrits with separate baths."""
    H, c_ops, X = qutrit_operators(charger)
    one = qutip.qeye(3)
    jumps = [L & one for L in c_ops] + [one & L for L in c_ops]
    return qb.CustomCharger((H & one) + (one & H), jumps, (X & one) + (one & X))


def with_bystander(charger, rate=1.0):
    """The qutrit beside a two-level atom that only decays: the same results by the general path."""
    H, c_ops, X = qutrit_operators(charger)
    one, decay = qutip.qeye(2), qutip.qeye(3) & (rate**0.5 * qutip.destroy(2))
    return qb.CustomCharger(H & one, [*(L & one for L in c_ops), decay], X & one, start=1)


def collective(operators, count):
    """Each one-atom operator, summed over `count` atoms."""
    dims = [operators[0].shape[0]] * count
    return [sum(qutip.expand_operator(x, dims, i) for i in range(count)) for x in operators]


def sharing(charger, **options):
    """Two qutrits that share all their baths."""
    H, c_ops, X = qutrit_operators(charger)
    H, X, *c_ops = collective([H, X, *c_ops], 2)
    return qb.CustomCharger(H, c_ops, X, **options)


def random_charger(seed, decades=0):
    """Two to six levels with random charges and complex operators, whose rates span `decades`."""
    random = np.random.default_rng(seed)
    d = 2 + seed % 5
    q = random.permutation([0, 1, *random.integers(0, 3, d - 2)])

    def operator(step, power=1.0):
        matrix = (random.normal(size=(d, d, 2)) @ [1, 1j]) * (q[:, None] - q == step)
        if step == 0 or power < 1:
            matrix *= random.random((d, d)) < 0.8
        return qutip.Qobj(matrix * 0.4 * 10 ** (-power * random.uniform(0, decades)))

    H = operator(0)
    steps = [1, 1, -1, *random.integers(-2, 3, 2)]
    c_ops = [operator(step, power=0.5) for step in steps]
    return qb.CustomCharger(H + H.dag(), c_ops, operator(-1), start=random.integers(d))
