"""Where a run at one coupling ends, and how far it still is from there."""

import math
from typing import NamedTuple

import numpy as np

from ..model.equation import Operators
from ..model.reachable import traps
from ..model.system import System
from ..validation import TOLERANCE, Array
from .propagator import Propagator, Stats
from .sector import Sector

EMPTY = 1e-14  # a trap with less probability than this holds only rounding errors


class Ending(NamedTuple):
    """The trace distance to a fixed point never grows, so `distance` holds for all later times."""

    populations: Array  # the battery's, in the end
    distance: float  # inf if the end is not known


class _Trap(NamedTuple):
    """A part of a charger that the state never leaves, as a charger of its own."""

    operators: Operators
    reachable: Operators


def ending(propagator: Propagator) -> Ending:
    """From the state that the propagator has reached."""
    limit, certain = propagator.limit
    distance = float(np.abs(propagator.y - limit).sum()) if certain else math.inf
    return Ending(propagator.layout.of_battery(limit), distance)


def ending_by_traps(propagator: Propagator) -> Ending:
    """The same for a charger with dark states, between which rounding errors would leak.

    Each trap keeps its probability, so each is followed to its own end.
    """
    system, joint = propagator.sector.system, propagator.layout.unpack(propagator.y)
    populations, distance = np.zeros(system.battery.N + 1), 0.0
    if system.form.other_terms:  # they might lead out of a trap
        return Ending(populations, math.inf)
    for trap in traps(system.operators):
        sector = Sector(System(_Trap(trap, trap), system.battery))
        y = sector.layout.pack(joint.in_basis(trap.basis))
        if sector.layout.of_battery(y).sum() > EMPTY:
            end = ending(Propagator(sector, y, propagator.g, 0, math.inf, TOLERANCE, Stats()))
            populations, distance = populations + end.populations, distance + end.distance
    # Projecting away the probability w moves a state by at most 2 sqrt(w).
    return Ending(populations, distance + 2 * math.sqrt(abs(1 - populations.sum())))
