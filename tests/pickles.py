"""Pickle the public objects. Run it with a release's src/ on PYTHONPATH, and name the file."""

import pickle
import sys

import numpy as np
import qutip

import qutrit_battery as qb


def objects():
    charger, battery = qb.Charger(Omega=0.01, gamma_he=0.01), qb.Battery.spin(1.5, loss=1e-5)
    schedule, times = qb.Schedule([0, 2e3], [0.02, 0.015]), [0, 1e3, 5e3]
    ket = np.array([[0.6], [0.8j], [0], [0]])
    found = {
        "charger": charger,
        "battery": battery,
        "schedule": schedule,
        "run": qb.charge(charger, battery, schedule, times),
        "coherent run": qb.charge(charger, battery, schedule, times, initial=ket),
        "steady state": qb.steady_state(charger, battery, schedule),
        "photons": qb.count_photons(charger, battery, schedule, times),
        "operators": qb.effective_operators(charger, battery, 0.02),
        "rates": qb.fourth_order_rates(charger, battery, 0.02),
        "error": qb.ToleranceError("too tight"),
        "function": qb.charging_time,
    }
    if hasattr(qb, "Arrival"):
        found["arrival"] = qb.arrival_time(charger, battery, 0.02)
        found["units"] = qb.Units(3.1)
        found["other error"] = qb.NotUniqueError("two ends")
        found["other function"] = qb.quench_time
    if hasattr(qb, "CustomCharger"):
        pump, decay = 0.1 * qutip.create(2), 0.03 * qutip.destroy(2)
        atom = qb.CustomCharger(0.01 * qutip.num(2), [pump, decay], qutip.destroy(2))
        found["custom charger"] = atom
        found["custom run"] = qb.charge(atom, battery, 0.002, times)
    if hasattr(qb, "EnergyBalance"):
        found["balance"] = qb.energy_balance(charger, battery, schedule, times, 3.0)
        found["watched run"] = qb.charge(atom, battery, 0.002, times, e_ops=[qutip.num(2)])
    return found


if __name__ == "__main__":
    with open(sys.argv[1], "wb") as file:
        pickle.dump(objects(), file)
