"""Whether a system's jumps allow its excited states to be eliminated.

A driven ground state psi is really psi - R psi, with a small excited part. The elimination assumes
that each jump takes such a dressed state to another. What it leaves over is a real excitation,

    M psi = R (L_gg - L_ge R) psi - L_ee R psi,

which is harmless only if it is rare and soon gone.
"""

import numpy as np
import scipy

from .. import validation as check
from ..validation import Array
from .partition import ZERO, present

SMALL = 0.1  # our reading of "weak" and of "slow"
MAX_CASCADE = 100  # jumps in a row among the excited states


class Neglected:
    """What the elimination leaves out. `slow` and `decays` map places in c_ops to whole matrices.

    Each check refuses, or warns, if its part matters. R has the shape (excited, ground).
    """

    def __init__(
        self, H_tilde: Array, R: Array, slow: dict[int, Array], decays: dict[int, Array]
    ) -> None:
        self.R, self.slow, self.decays = R, slow, decays
        self.g, self.e = g, e = slice(R.shape[1]), slice(R.shape[1], None)
        # An excited state has a small ground part too, by which a slow jump can empty it.
        for L in slow.values():
            emptying = L[g, g] @ R.conj().T - R.conj().T @ L[e, e]
            H_tilde = H_tilde - 0.5j * emptying.conj().T @ emptying
        T, self._U = scipy.linalg.schur(H_tilde, output="complex")
        # An undamped state gets the width of a rounding error.
        self._T = T - 1j * ZERO * np.abs(T).max() * np.eye(len(T))

    def check_cascades(self, V: Array, gap: float) -> None:
        """Nearly all that decays must go straight back to the ground states."""
        g, e, R = self.g, self.e, self.R
        excited = np.linalg.norm(R, 2) ** 2
        returned = sum(np.linalg.norm(L[g, e] @ R) ** 2 for L in self.decays.values())
        for index, L in self.decays.items():
            # A cavity's jump from 2 to 1 is harmless: reaching level 2 takes a higher order.
            dropped, driven = np.linalg.norm(L[e, e] @ R) ** 2, present(L[e, e] @ V, L[:, e] @ V)
            allowed = max(excited / SMALL, ZERO) * returned + ZERO**2 * excited * gap
            if driven or dropped > allowed:
                raise ValueError(
                    f"c_ops[{index}] jumps between excited states, and the second-order operators "
                    "would drop what follows it; use dyson_series"
                )

    def check_slow_jumps(self, gap: float) -> None:
        """They must be slow beside the linewidth, unless they leave the excited part intact."""
        if not self.slow:
            return
        g, e = self.g, self.e
        rates = {index: np.linalg.norm(L, 2) ** 2 for index, L in self.slow.items()}
        fastest = max(rates, key=rates.__getitem__)
        cause = f"c_ops[{fastest}] acts on the ground states at a rate that is not small beside"
        if rates[fastest] > SMALL * gap:
            raise ValueError(f"{cause} {gap:.3g}, their complex distance from the excited ones")

        # For each ground state: how often it is shaken out of its dressing, and the jumps kept.
        shaken = sum(_weights(self._excitation(L)) for L in self.slow.values())
        scattered = sum(_weights(L[g, e] @ self.R) for L in self.decays.values())
        moved = sum(_weights(L[g, g] - np.diag(L[g, g].diagonal())) for L in self.slow.values())
        rounding = ZERO**1.5 * rates[fastest]
        # Where nothing scatters there is no rate to get wrong, and `check_what_gathers` warns.
        if np.any((shaken > SMALL * (scattered + moved) + rounding) & (scattered > rounding)):
            raise ValueError(
                f"{cause} the linewidth of the excited ones. It would add transitions that the "
                "second-order operators lack"
            )

    def check_what_gathers(self) -> None:
        """However rarely an excited state is entered, it fills up if it lives long enough."""
        fed = [L[self.e, self.e] @ self.R for L in self.decays.values()]
        long_lived = (
            "an excited state is so long-lived that it could gather a tenth of the population"
        )
        if any(M.any() for M in fed) and np.linalg.eigvalsh(self._held(fed))[-1] > SMALL:
            raise ValueError(f"{long_lived} or more, although the jumps into it are rare")
        # Any jump may shake a state out of its dressing. That matters only if the jumps go on.
        held = self._held([self._excitation(L) for L in (self.slow | self.decays).values()])
        if np.linalg.eigvalsh(held)[-1] > SMALL:
            check.warn(f"{long_lived} after very many jumps. The result holds only before that")
        for index in self._outweighed(held):
            check.warn(
                f"c_ops[{index}] is so rare at second order in the drive that what is left out "
                "adds more than a tenth to its rate"
            )

    def check_light_shifts(self, shifted_R: Array) -> None:
        """`shifted_R` is the response of ground states that have the energies of H_eff."""
        for index, L in self.decays.items():
            bare, shifted = (_weights(L[self.g, self.e] @ R).sum() for R in (self.R, shifted_R))
            if abs(shifted - bare) > 3 * SMALL * bare + ZERO**2:  # a weak drive gives 2 SMALL
                check.warn(
                    f"the light shifts are not small beside the line that c_ops[{index}] decays "
                    f"from. They change its rate from {bare:.2g} to about {shifted:.2g}"
                )

    def _excitation(self, L: Array) -> Array:
        """M, shape (excited, ground)."""
        g, e, R = self.g, self.e, self.R
        return np.asarray(R @ (L[g, g] - L[g, e] @ R) - L[e, e] @ R)

    def _held(self, excitations: list[Array]) -> Array:
        """The density matrix X of the real excitations that these M keep up.

        Between jumps it obeys H~ X - X H~^+ = -i flux, which is triangular in the basis U.
        """
        U, T = self._U, self._T
        narrowest = -2 * T.diagonal().imag.max()
        flux = sum((M @ M.conj().T for M in excitations), 0 * T)
        onward = [L[self.e, self.e] for L in self.decays.values()]
        held = np.zeros_like(T)
        for _ in range(MAX_CASCADE):
            source = -1j * U.conj().T @ flux @ U
            X, scale, _ = scipy.linalg.lapack.ztrsyl(T, T, source, tranb="C", isgn=-1)
            X = U @ X @ U.conj().T / scale
            held += X
            flux = sum((L @ X @ L.conj().T for L in onward if L.any()), 0 * T)
            if np.trace(flux).real <= SMALL**2 * narrowest:  # too little to matter anywhere
                break
        return np.asarray(held)

    def _outweighed(self, held: Array) -> list[int]:
        """The decays to whose rate these excitations add more than a small share."""
        back = {index: L[self.g, self.e] for index, L in self.decays.items()}
        kept = {index: np.linalg.norm(L @ self.R) ** 2 for index, L in back.items()}
        rounding = ZERO * sum(kept.values()) + ZERO**2
        added = {index: np.vdot(L, L @ held).real for index, L in back.items()}
        return [index for index in back if added[index] > SMALL * kept[index] + rounding]


def _weights(amplitudes: Array) -> Array:
    """For each ground state, summed over where it goes."""
    return np.asarray((np.abs(amplitudes) ** 2).sum(axis=0))
