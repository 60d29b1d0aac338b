"""The paths that released notebooks, programs and pickles name, and where their contents are now.

Nothing is loaded until one of them is used.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

PACKAGE = "qutrit_battery"
# Each old module, and the modules in which its names are looked up, in this order.
MOVED = {
    "arrival": "analysis.arrival",
    "closed_form": "analysis.closed_form",
    "commands.typesetting": "compendium.typesetting",
    "compendium.by_inversion": "review.by_inversion",
    "compendium.claims": "review",
    "compendium.cli": "commands.cli",
    "compendium.fluxonium": "analysis.fluxonium",
    "compendium.moments": "review.moments",
    "compendium.outcomes": "analysis.outcomes compendium.diagnosis",
    "compendium.overlay": "commands.overlay commands.distances",
    "compendium.parameters": "parameters.systems",
    "compendium.rivals": "analysis.rivals",
    "compendium.scales": (
        "analysis.outcomes compendium.diagnosis analysis.time_axis analysis.quench"
    ),
    "compendium.sweeps": "sweeps.run",
    "conserved_charge": "model.conserved_charge",
    "dynamics": "analysis.charging analysis.run",
    "effective": "model.effective",
    "elimination": "model.elimination",
    "generator": "model.system model.effective model.equation",
    "optimise": "analysis.best_schedule",
    "parameters.systems": "analysis.quench",
    "partition": "model.partition",
    "photons": "analysis.photons",
    "propagator": "solver.propagator validation",
    "quench": "analysis.quench",
    "reference": "analysis.reference",
    "review.fluxonium": "analysis.fluxonium",
    "states": "model.ergotropy",
    "stationary": "validation",
    "steady": "analysis.steady_state analysis.currents",
    "sweeps.table": "commands.sweep",
    "system": "model.charger model.battery model.schedule",
    "timescales": "analysis.time_axis",
    "timing": "analysis.charging_time",
    "units": "analysis.units",
}
RENAMED = {"Sector": "System"}  # a pickled Arrival holds one


def moved_from(old: str) -> Callable[[str], Any]:
    """The `__getattr__` for the module `old`, which may be gone or may have lost a few names."""

    def find(name: str) -> Any:
        if not name.startswith("__"):
            for new in MOVED[old.removeprefix(f"{PACKAGE}.")].split():
                module = import_module(f"{PACKAGE}.{new}")
                if hasattr(module, RENAMED.get(name, name)):
                    return getattr(module, RENAMED.get(name, name))
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


class _Finder(MetaPathFinder, Loader):
    """Python asks it last, so only about modules that have no file."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == PACKAGE and old in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__)


sys.meta_path.append(_Finder())
