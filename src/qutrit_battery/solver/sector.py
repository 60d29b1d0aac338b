"""The master equations, cut into the sectors that the charge Q = n - |e><e| keeps apart.

The states of charge Q are |g,Q>, |h,Q> and |e,Q+1>. Every operator shifts Q by a fixed amount,
so the blocks (Q + k, Q) of rho evolve among themselves for each k. The effective models have
the same form, with one state per block.

In each block the element gg is replaced by the battery's own element, gg + hh + ee of that level.
The fast qutrit then cancels from its equation exactly, and not just to rounding, which would
swamp a slow climb.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.effective import effective_diagonals, excited_amplitudes, fourth_order_rates
from ..model.system import Battery, Charger
from ..validation import Array
from .banded import Banded, stacked

MODELS = ("full", "effective", "fourth-order")
G, H, E = range(3)  # order within a block

# A matrix on one block, times a weight that depends on the block.
Term = tuple[Array, Array]


class Jump(NamedTuple):
    """A jump operator that adds `shift` to the charge."""

    shift: int
    terms: list[Term]


def ket_bra(i: int, j: int) -> Array:
    """|i><j| within a block."""
    matrix = np.zeros((3, 3))
    matrix[i, j] = 1.0
    return matrix


class Equation(NamedTuple):
    """A master equation, or a part of one."""

    hamiltonian: list[Term]
    jumps: list[Jump]


def full_equation(charger: Charger, battery: Battery, g: float) -> tuple[Equation, Equation]:
    """Eqs. (3) and (4) on the blocks Q = -1..N: what acts on the qutrit alone, and the rest.

    The two end blocks are padded with states that do not exist. Nothing leads into them.
    """
    c = charger
    one = np.ones(battery.N + 2)
    drive = c.Omega * (ket_bra(H, G) + ket_bra(G, H))
    qutrit = Equation([(one, c.Delta * ket_bra(H, H) + c.delta * ket_bra(E, E) + drive)], [])
    for source, target, rate in charger_transitions(c):
        if rate:
            jump = [(one, np.sqrt(rate) * ket_bra(target, source))]
            qutrit.jumps.append(Jump((source == E) - (target == E), jump))

    def by_level(values: Array) -> list[Term]:
        padded = np.append(values, 0.0)
        return [(np.roll(padded, 1), ket_bra(G, G) + ket_bra(H, H)), (padded, ket_bra(E, E))]

    rung = np.append(0.0, battery.ladder)
    rest = Equation([(g * np.append(rung, 0.0), ket_bra(E, H) + ket_bra(H, E))], [])
    if battery.anharmonicity:
        rest.hamiltonian.extend(by_level(battery.shifts))
    if battery.loss:
        rest.jumps.append(Jump(-1, by_level(np.sqrt(battery.loss) * rung)))
    return qutrit, rest


def charger_transitions(c: Charger) -> list[tuple[int, int, float]]:
    """(from, to, rate) for each incoherent process in the qutrit."""
    baths = [(H, G, c.gamma_hg, c.n_hg), (E, G, c.gamma_eg, c.n_eg), (H, E, c.gamma_he, c.n_he)]
    return [
        *((upper, lower, gamma * (n + 1)) for upper, lower, gamma, n in baths),
        *((lower, upper, gamma * n) for upper, lower, gamma, n in baths),
        (H, H, c.dephasing),
        (E, E, c.dephasing),
    ]


def effective_equation(
    charger: Charger, battery: Battery, g: float, fourth_order: bool
) -> Equation:
    """Hamiltonian and jumps of Eq. (8), on the blocks Q = n = 0..N."""
    shift, L_hg, L_eg = effective_diagonals(charger, battery, g)
    weights = [(0, L_hg), (1, L_eg), (-1, np.sqrt(battery.loss) * np.append(0.0, battery.ladder))]
    if fourth_order:
        # The paper gives rates alone. Both processes start from h, so they take its phase.
        phase = np.exp(1j * np.angle(excited_amplitudes(charger, battery, g)[0]))
        dephasing, decay = fourth_order_rates(charger, battery, g)
        weights += [(0, phase * np.sqrt(dephasing)), (-1, phase * np.sqrt(decay))]
    one = np.eye(1)
    return Equation([(shift, one)], [Jump(s, [(w, one)]) for s, w in weights if w.any()])


def _real_coordinates() -> Array:
    """Rows that turn a flattened Hermitian block into 9 reals, ordered for a narrow band."""
    re = {(i, j): (ket_bra(i, j) + ket_bra(j, i)) / 2 for i in range(3) for j in range(3)}
    im = {(i, j): (ket_bra(i, j) - ket_bra(j, i)) / 2j for i in range(3) for j in range(3)}
    rows = [re[G, G], im[G, H], re[H, H], re[G, H], re[G, E]]
    rows += [im[H, E], im[G, E], re[H, E], re[E, E]]
    return np.array(rows).reshape(9, 9)


TO_REAL = _real_coordinates()
FROM_REAL = np.linalg.inv(TO_REAL)
EXCITED_SLOTS = {True: (2, 8), False: (4, 8)}  # hh and ee, in real and complex blocks


@dataclass(frozen=True)
class Sector:
    """The blocks (Q + k, Q) of rho as one vector, which is real for k = 0.

    It carries the k-th diagonal of the battery's density matrix. Methods that read a
    vector also read a stack of them. With `absorbing`, whatever reaches Q = N stays there.
    """

    charger: Charger
    battery: Battery
    model: str = "full"
    k: int = 0
    absorbing: bool = False

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ValueError(f"model = {self.model!r}: must be one of {', '.join(MODELS)}")

    @cached_property
    def slots(self) -> list[slice]:
        """Where <n+k|rho|n> lies in the vector: in all, with the charger in h, and in e."""
        if self.model != "full":
            return [slice(None)]
        hh, ee = EXCITED_SLOTS[self.k == 0]
        return [slice(9, None, 9), slice(9 + hh, None, 9), slice(ee, -9, 9)]

    def embed(self, diagonal: Array) -> Array:
        """The vector for this diagonal of the battery's state, with the charger in |g>."""
        size = 9 * (diagonal.size + 1) if self.model == "full" else diagonal.size
        y = np.zeros(size, dtype=complex if self.k else float)
        y[self.slots[0]] = diagonal
        return y

    def diagonal(self, y: Array) -> Array:
        """The battery's k-th diagonal, with the charger traced out."""
        return y[..., self.slots[0]]

    def charger_populations(self, y: Array) -> Array:
        """Populations of g, e and h (k = 0). The effective models keep the charger in g."""
        totals = np.zeros((*y.shape[:-1], 3))
        for state, slot in enumerate(self.slots):
            totals[..., state] = y[..., slot].sum(axis=-1)
        totals[..., G] -= totals[..., H] + totals[..., E]
        return totals[..., [G, E, H]]

    def norm(self, y: Array) -> float:
        """The size of a vector, by which errors are measured."""
        return float(np.abs(y).sum())

    def generator(self, g: float) -> Banded:
        """The matrix L of dy/dt = L y at coupling g."""
        if self.model != "full":
            equation = effective_equation(self.charger, self.battery, g, self.model != "effective")
            return _pack(_entries(equation, self.k), 1, self.battery.N + 1 - self.k)
        hh, ee = EXCITED_SLOTS[self.k == 0]
        qutrit, rest = (_entries(x, self.k) for x in full_equation(self.charger, self.battery, g))
        entries = [entry for entry in qutrit if entry.row != 0] + rest
        for entry in rest:
            if entry.row in (hh, ee):
                entries.append(entry._replace(shift=entry.shift + (entry.row == ee), row=0))
        if self.absorbing:
            entries = [x._replace(values=np.append(x.values[:-1], 0.0)) for x in entries]
        for shift, row, _, values in [entry for entry in entries if entry.column == 0]:
            entries.append(Entry(shift, row, hh, -values))
            entries.append(Entry(shift + 1, row, ee, -np.append(values[1:], 0.0)))
        return _pack(entries, 9, self.battery.N + 2 - self.k)


class Stack:
    """Several sectors of coherences end to end, which then share their steps."""

    k = 1

    def __init__(self, sectors: list[Sector]) -> None:
        self.sectors, self.battery = sectors, sectors[0].battery
        sizes = [s.embed(np.zeros(s.battery.N + 1 - s.k)).size for s in sectors]
        self.edges = np.cumsum([0, *sizes])

    def norm(self, y: Array) -> float:
        """The largest of the sectors' norms."""
        return float(np.add.reduceat(np.abs(y), self.edges[:-1]).max())

    def diagonal(self, y: Array) -> Array:
        """The sectors' diagonals, end to end."""
        return y[..., self._slots]

    @cached_property
    def _slots(self) -> Array:
        parts = np.split(np.arange(self.edges[-1]), self.edges[1:-1])
        return np.concatenate([s.diagonal(p) for s, p in zip(self.sectors, parts, strict=True)])

    def generator(self, g: float) -> Banded:
        """The sectors' generators, block-diagonally."""
        return stacked([sector.generator(g) for sector in self.sectors])


class Entry(NamedTuple):
    """The element of L from `column` in each block to `row` in the block `shift` higher."""

    shift: int
    row: int
    column: int
    values: Array


def _entries(equation: Equation, k: int) -> list[Entry]:
    """The elements of -i (K rho - rho K^+) + sum L rho L^+, with K = H - i/2 sum L^+ L."""
    hamiltonian, jumps = equation
    ones, eye = np.ones(len(hamiltonian[0][0])), np.eye(len(hamiltonian[0][1]))
    minus_iK = [(weight, -1j * matrix) for weight, matrix in hamiltonian]
    sandwiches = []  # (shift, A, B) stands for A rho B^+
    for shift, terms in jumps:
        sandwiches += [(shift, a, b) for a in terms for b in terms]
        minus_iK += [(v.conj() * w, -a.conj().T @ b / 2) for v, a in terms for w, b in terms]
    for term in minus_iK:
        sandwiches += [(0, term, (ones, eye)), (0, (ones, eye), term)]

    width = eye.size
    summed: dict[tuple[int, int, int], Array] = {}
    for shift, (v, a), (w, b) in sandwiches:
        weight = v[k:] * w[: ones.size - k].conj()
        block = np.einsum("ij,kl->ikjl", a, b.conj()).reshape(width, width)
        if k == 0:
            # Imaginary parts cancel between each sandwich and its mirror image.
            weight, block = weight.real, (TO_REAL @ block @ FROM_REAL if width > 1 else block).real
        if shift:
            weight[-1 if shift > 0 else 0] = 0
        for row, column in zip(*(x.tolist() for x in block.nonzero()), strict=True):
            key = shift, row, column
            summed[key] = summed.get(key, 0.0 if k == 0 else 0j) + block[row, column] * weight
    return [Entry(*key, values) for key, values in summed.items()]


def _pack(entries: list[Entry], width: int, blocks: int) -> Banded:
    offsets = [x.shift * width + x.row - x.column for x in entries]
    lower, upper = max([0, *offsets]), -min([0, *offsets])
    dtype = np.result_type(float, *{x.values.dtype for x in entries})
    bands = np.zeros((lower + upper + 1, blocks * width), dtype=dtype)
    for offset, entry in zip(offsets, entries, strict=True):
        bands[upper + offset, entry.column :: width] += entry.values
    used = np.append(np.flatnonzero(bands.any(axis=1)), upper)
    return Banded(
        bands[used.min() : used.max() + 1], int(used.max() - upper), int(upper - used.min())
    )
