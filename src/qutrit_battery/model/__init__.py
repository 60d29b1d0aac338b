"""The paper's physics, with hbar = E_B = 1. It needs no other folder. Read it in this order:

1. `charger`: the qutrit, its drive and its three decays.
2. `battery`: the ladder. `schedule`: their coupling in time.
3. `equation`: Eqs. (3) and (4), which join the two. `form` tells what has been added to them.
4. `ergotropy`: the work that the battery holds, Eqs. (19) and (20).
5. `effective`: the weak-drive theory in closed form, Eqs. (5) to (17).
6. `elimination`: the appendix's method, for any system, which `partition` reads and
   `elimination_checks` vets.
7. `captions`: the values behind the figures.

`system` chooses between the full and the effective equation. `custom` goes beyond the paper: it
puts any other charger in the qutrit's place, `conserved_charge` finds its Q, and `reachable`
leaves out its dark states. `strong_coupling` warns where the rotating wave approximation ends.
"""
