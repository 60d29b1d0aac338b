"""The unreduced equation in 700-bit fixed point: a reference that no stiffness can disturb."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import qutip
from systems import by_hand, random_charger

import qutrit_battery as qb

BITS = 700
FIRST, LAST = -40, 230  # exp(2^j L) is kept for j in this range


def random_system(seed):
    """Rates from 1e-7 to 10, on one or two whole-numbered rungs."""
    random = np.random.default_rng(seed)

    def rate(chance=1.0):
        return 10 ** random.uniform(-7, 1) * (random.random() < chance)

    signs = random.choice([-1, 1], 2)
    warm = {
        n: 10 ** random.uniform(-3, 0) * (random.random() < 0.15) for n in ("n_hg", "n_eg", "n_he")
    }
    rates = rate(), signs[0] * rate(0.9), signs[1] * rate(0.9), rate(), rate(), rate(0.7)
    charger = qb.Charger(*rates, dephasing=rate(0.2), **warm)
    return charger, qb.Battery([1, 2][: random.integers(1, 3)], loss=rate(0.2)), rate()


def random_custom_system(seed, decades=8):
    """Two to four levels with complex operators, on one rung."""
    random = np.random.default_rng(seed)
    loss, g = 10 ** random.uniform(-decades, 0, 2) * [seed % 4 == 0, 1]
    return random_charger(5 * seed + seed % 3, decades), qb.Battery([1], loss=loss), g


def with_a_bath(system, seed):
    """The same with a warm battery, phase diffusion or both, at rates from 1e-9 to 1."""
    charger, battery, g = system
    k, nbar, r = 10 ** np.random.default_rng(seed).uniform([-9, -3, -9], [0, 1, 0])
    warm, diffusing = {"loss": k, "n_loss": nbar}, {"phase_diffusion": r}
    return charger, replace(battery, **[warm, diffusing, warm | diffusing][seed // 3 % 3]), g


def _qutrit_generator(c, battery, g):
    """2^(BITS + FIRST) times the Liouvillian, as real and imaginary parts, and the charges."""
    A = qutip.qeye(3) & qutip.qdiags([battery.ladder], [1])

    def op(name):
        return qutip.projection(3, *map("geh".index, name)) & qutip.qeye(battery.N + 1)

    exchange, F = A * op("he"), Fraction
    coherent = [(c.Delta, op("hh")), (c.delta, op("ee")), (c.Omega, op("gh") + op("hg"))]
    coherent.append((g, exchange + exchange.dag()))
    k, nbar, level = F(battery.loss), F(battery.n_loss), qutip.qeye(3) & qutip.num(battery.N + 1)
    jumps = [(k * (nbar + 1), A), (k * nbar, A.dag()), (battery.phase_diffusion, level)]
    jumps += [(c.dephasing, op("hh")), (c.dephasing, op("ee"))]
    for name in ("hg", "eg", "he"):
        gamma, n = F(getattr(c, f"gamma_{name}")), F(getattr(c, f"n_{name}"))
        jumps += [(gamma * (n + 1), op(name[::-1])), (gamma * n, op(name))]
    terms = [(x, qutip.liouvillian(H)) for x, H in coherent]
    terms += [(x, qutip.lindblad_dissipator(L)) for x, L in jumps]
    total = 0
    for x, L in terms:  # all elements are multiples of 1/2
        twice = np.array([2 * L.full().real, 2 * L.full().imag]).astype(int).astype(object)
        total = total + twice * int(F(x) * 2 ** (BITS + FIRST - 1))
    return total, np.array([0, -1, 0])


def _custom_generator(c, battery, g):
    """The same for a CustomCharger, whose floating-point elements count as exact."""

    def whole(operator, bits):
        parts = [operator.full().real, operator.full().imag]
        return np.frompyfunc(lambda x: int(Fraction(x) * 2**bits), 1, 1)(parts)

    def times(product, a, b):
        real, imaginary = product(a[0], b[0]) - product(a[1], b[1]), product(a[0], b[1])
        return np.array([real, imaginary + product(a[1], b[0])])

    def conjugate(a):
        return np.array([a[0], -a[1]])

    with qutip.CoreOptions(auto_tidyup=False):  # it would drop elements below 1e-14
        H, c_ops = by_hand(c, battery, g)
    K, one, total = whole(-1j * H.to("dense"), BITS + FIRST), whole(qutip.qeye_like(H), 0), 0
    for L in (whole(L, (BITS + FIRST) // 2) for L in c_ops):
        K = K - times(np.matmul, conjugate(L).transpose(0, 2, 1), L) // 2
        total = total + times(np.kron, conjugate(L), L)
    return total + times(np.kron, one, K) + times(np.kron, conjugate(K), one), c.operators.charges


class Exact:
    def __init__(self, c, battery, g):
        is_qutrit, size = isinstance(c, qb.Charger), battery.N + 1
        (real, imaginary), q = (_qutrit_generator if is_qutrit else _custom_generator)(
            c, battery, g
        )
        level = np.tile(np.arange(size), q.size)
        Q = level * c.operators.quantum + np.repeat(q, size)
        column, row = np.nonzero(Q[:, None] == Q)
        keep, mirror = column * Q.size + row, row * Q.size + column
        step = real[np.ix_(keep, keep)] + imaginary[np.ix_(keep, mirror)]  # acts on Re + Im
        self.start = ((row == column) & (row == c.operators.start * size)).astype(int)
        term = total = np.eye(keep.size, dtype=int).astype(object) << BITS
        for order in range(1, 22):
            term = (term @ step >> BITS) // order
            total = total + term
        self.powers = [total]
        for _ in range(FIRST, LAST):
            self.powers.append(self.powers[-1] @ self.powers[-1] >> BITS)
            if np.abs(self.powers[-1] - self.powers[-2]).max() < 2 ** (BITS - 300):
                break
        self.read = ((row == column) & (level[row] == np.arange(size)[:, None])).astype(int)

    def populations(self, t):
        """From the ground state, with t rounded to a multiple of 2^FIRST."""
        y = self.start.astype(object) << BITS
        count = round(Fraction(t) * 2**-FIRST)
        for j in range(count.bit_length()):
            if count >> j & 1:
                y = self.powers[min(j, len(self.powers) - 1)] @ y >> BITS
        return np.array([x / 2**BITS for x in self.read @ y])


def judge(system, seed):
    """The error of each of three results; None where it was refused."""
    exact, N, fraction = Exact(*system), system[1].N, (0.05, 0.5, 0.9)[seed % 3]
    times = 8.0 ** np.arange(1 + seed % 19)

    def charge():
        run = qb.charge(*system, times)
        return np.abs(run.populations - [exact.populations(t) for t in times]).max()

    def steady_state():
        return np.abs(qb.steady_state(*system).populations - exact.populations(2.0**LAST)).max()

    def charging_time():
        """How far the ergotropy misses the target then, or exceeds it earlier."""
        time = qb.charging_time(*system, fraction)
        settled = FIRST + len(exact.powers)  # from there on, every power of two gives the same
        earlier = [
            *2.0 ** np.arange(-4, min(settled, LAST)),
            *min(time, 1e9) * np.linspace(0, 1, 20) ** 0.2,
        ]
        misses = [qb.ergotropy(exact.populations(t)) / N - fraction for t in earlier if t < time]
        if time < np.inf:
            misses.append(abs(qb.ergotropy(exact.populations(time)) / N - fraction))
        return max(0, *misses)

    errors = {}
    for trial in (charge, steady_state, charging_time):
        try:
            errors[trial.__name__] = trial()
        except (qb.ToleranceError, qb.NotUniqueError):
            errors[trial.__name__] = None
    return errors
