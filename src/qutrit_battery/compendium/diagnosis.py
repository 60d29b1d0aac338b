"""Sentences that tell a user what goes wrong in their run, and why."""

from dataclasses import replace

import numpy as np

from ..analysis.outcomes import (
    backward_rungs,
    held,
    never_settles,
    searched_couplings,
    with_higher_cuts,
)
from ..analysis.steady_state import SteadyState, steady_state
from ..model.battery import Battery
from ..model.charger import Charger
from ..model.equation import AnyCharger
from ..model.form import form_of
from ..model.schedule import Schedule, as_schedule

NEGLIGIBLE = 1e-3  # of a full charge


def is_cut(battery: Battery) -> bool:
    """Whether the ladder would go on above its level N."""
    return battery.kind in ("uniform", "oscillator")


def cut_decides(charger: Charger, battery: Battery, g: float) -> bool:
    """Whether a longer ladder would hold something else, or might."""
    return is_cut(battery) and not _cut_is_harmless(*with_higher_cuts(charger, battery, g))


def _cut_is_harmless(ends: dict[int, SteadyState], converged: bool) -> bool:
    own, highest = ends[min(ends)], ends[max(ends)]
    shifts = highest.energy - own.energy, highest.ergotropy - own.ergotropy
    return converged and bool(np.abs(shifts).max() < NEGLIGIBLE * min(ends))


def beyond_the_cut(charger: Charger, battery: Battery, g: float) -> str:
    """A sentence on whether the top level decides what a uniform ladder or an oscillator holds."""
    if not is_cut(battery):
        return "This battery's top level is its own, and not a cut."
    ends, converged = with_higher_cuts(charger, battery, g)
    highest, cut = ends[max(ends)], f"The cut at $N = {battery.N}$"
    if _cut_is_harmless(ends, converged):
        return f"{cut} does not decide what it holds."
    if converged:
        enough = np.flatnonzero(highest.populations > 1e-7)[-1] // 10 * 10 + 10
        return (
            f"**{cut} decides this result.** Without it, the energy "
            f"settles at {highest.energy:.3f} and the ergotropy at {highest.ergotropy:.3f}. "
            f"The populations end below $N = {enough}$, so a cut there would do."
        )
    if len(ends) == 1 or any(np.isnan(end.energy) for end in ends.values()):
        return "Whether the cut decides this result is not known."
    return (
        f"**{cut} decides this result.** With $N = {max(ends)}$ the energy would be "
        f"{highest.energy:.1f}."
    )


def name_of_the_fullest(charger: Charger, battery: Battery, g: float) -> str:
    """What may be said of the g that `fullest_coupling` has found, as the name of a table's row."""
    found = held(charger, battery, g).ergotropy
    if np.isnan(found):
        return "Another $g$ (which holds most is unknown)"
    at_ends = [held(charger, battery, x).ergotropy for x in searched_couplings(charger, battery)]
    if np.allclose(at_ends, found, rtol=0, atol=1e-9 * battery.N):
        return "Another $g$ (no one coupling holds most)"
    if max(at_ends) >= found:
        return "The $g$ that holds most, at the edge of our search"
    return "The $g$ that holds most"


def trouble(charger: AnyCharger, battery: Battery, g: float | Schedule) -> str:
    """What goes wrong in this run and why, or nothing if the scheme works."""
    if isinstance(charger, Charger):
        # Otherwise a bath or a new term may put energy in.
        is_plain = form_of(charger.operators, replace(battery, phase_diffusion=0)).is_plain
        if is_plain and not charger.Omega and not charger.imperfections:
            return "**This battery does not charge**, because there is no drive."
        if is_plain and not as_schedule(g).couplings[-1]:
            return "**This battery does not charge**, because the coupling $g$ is zero."
        if never_settles(charger, battery, g):
            return (
                "**The battery fills, but the qutrit never settles.** Its level $h$ does not "
                "decay, so beside a full battery it swings between $g$ and $h$ for ever."
            )
        if sentence := backwards(charger, battery, g):
            return sentence
    if battery.loss:
        with_loss, without = (held(charger, x, g) for x in (battery, replace(battery, loss=0)))
        settles_below_the_cut = is_cut(battery) and with_loss.populations[-1] < NEGLIGIBLE
        if settles_below_the_cut and NEGLIGIBLE < with_loss.ergotropy < 0.9 * without.ergotropy:
            return "The battery's own loss limits what it holds. Without that it would hold more."
        if with_loss.ergotropy < without.ergotropy / 2:
            return "**This battery stays far from full**, because its own loss outruns the charger."
    if battery.phase_diffusion:
        quiet = replace(battery, phase_diffusion=0)
        if held(charger, battery, g).ergotropy < 0.9 * held(charger, quiet, g).ergotropy:
            return "Without the battery's phase diffusion, it would hold more at this coupling."
    return why_not_held(charger, battery, g)


def why_not_held(charger: AnyCharger, battery: Battery, g: float | Schedule) -> str:
    """A sentence on why there is no one steady state, or nothing where there is."""
    try:
        steady_state(charger, battery, g)
    except ValueError as error:
        return f"T{str(error)[1:]}."
    return ""


def backwards(charger: Charger, battery: Battery, g: float | Schedule) -> str:
    """A sentence on the rungs that the charger itself drives downwards, if there are any."""
    down = backward_rungs(charger, battery, g)
    if not down.any():
        return ""
    ways = {r"the leak $\gamma_{he}$": charger.gamma_he, "a warm bath": charger.n_eg}
    cause = " and ".join(name for name, size in ways.items() if size)
    return (
        f"**The ratchet runs backwards** on {down.sum()} of {battery.N} rungs, first above level "
        f"{down.argmax()}. The battery discharges there, because the way down through {cause} is "
        "faster than the way up. The effective rate, Eq. (15), leaves that way out."
    )
