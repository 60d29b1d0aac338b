"""The first time at which the ergotropy reaches a target."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .. import validation as check
from ..model.ergotropy import extractable
from ..solver.crossing import SAMPLES, Search, bulges, first_zero, swing, unresolved
from ..solver.exponential import Leap
from ..solver.step import Step
from ..validation import Array, ToleranceError
from .charging import charge
from .race import Race

MAX_FOLLOWED = 4000  # radians of fast swings that we sample one by one in a coherent state


@dataclass
class Populations:
    """What following the populations alone has shown."""

    crossing: float = math.inf
    failure: ToleranceError | None = None  # why they could not be followed to the end
    windows: list[Array] = field(default_factory=list)  # earlier times with enough energy
    followed_until: float = 0.0  # from here to `ringing_until`, the windows skip over swings
    ringing_until: float = 0.0


def first_crossing(race: Race) -> float:
    """The time, or inf. Raises ToleranceError if it cannot be told."""
    populations = follow_populations(race)
    # Coherences only add ergotropy, and never more than the energy allows.
    crossing = min(populations.crossing, crossing_with_coherences(race, populations))
    if populations.failure and crossing == math.inf:
        raise populations.failure
    if populations.followed_until < crossing < populations.ringing_until:
        raise unresolved(crossing)
    return crossing


def follow_populations(race: Race) -> Populations:
    """Step on until they alone reach the target, and note where coherences might do so sooner."""
    found, search = Populations(), Search(_resolution(race))
    try:
        for step in race.hopeful_steps():
            found.crossing = search.within(step, partial(_excess_and_energy, race, step))
            if race.sectors > 1:
                _note_window(race, step, found)
            if found.crossing < math.inf:
                break
    except ToleranceError as error:  # coherences may have reached the target long before
        found.failure = error
    return found


def crossing_with_coherences(race: Race, populations: Populations) -> float:
    """The first crossing of the whole state within the windows, or inf."""
    if not populations.windows:
        return math.inf
    times = np.concatenate([*populations.windows, [populations.crossing]])
    times = times[times <= min(populations.crossing, check.MAX_TIME)]
    if not times.size:
        return math.inf
    system = race.sector.system

    def excess_and_energy(times: Array) -> Array:
        options: dict[str, Any] = {"model": system.model, "tolerance": race.tolerance}
        run = charge(
            system.charger, system.battery, race.schedule, times, initial=race.start, **options
        )
        return np.array([run.ergotropy - race.target, run.energy])

    at_once = check.MAX_OUTPUT // (race.sectors * race.energies.size)
    return first_zero(excess_and_energy, times, _resolution(race), at_once)


def _note_window(race: Race, step: Step, found: Populations) -> None:
    """Add the step's sample times to the windows, if its energy may reach the target."""
    inside = step.start + (step.end - step.start) * SAMPLES[:-1]
    times = np.unique(np.append(inside, step.end))
    _, energy = _excess_and_energy(race, step, times)
    if energy.max() + bulges(times, energy[None]).max() < race.target:
        return
    found.windows.append(times)
    if not isinstance(step, Leap) or times.size < SAMPLES.size:
        return
    if swing(step, energy) > 100 * race.tolerance * race.target:  # it rings between the samples
        radians = step.exponentials.h * np.arange(MAX_FOLLOWED)
        found.windows.append(radians[(step.start < radians) & (radians < step.end)])
        found.followed_until, found.ringing_until = radians[-1], step.end


def _excess_and_energy(race: Race, step: Step, times: Array) -> Array:
    """By how much the populations' ergotropy exceeds the target, and the energy: (2, times)."""
    populations = step.at(times, race.sector.layout.of_battery)
    excess = extractable(populations, populations, race.energies) - race.target
    return np.array([excess, populations @ race.energies])


def _resolution(race: Race) -> float:
    """The ergotropy that the solver's error may hide."""
    return float(race.tolerance * race.energies[-1])
