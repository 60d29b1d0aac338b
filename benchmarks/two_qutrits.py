"""Time a `CustomCharger` against `mesolve`, and rewrite that line of the book's solver page."""

import sys
from functools import partial
from itertools import product

import qutip
import rivals
from run import METHODS, PAGES, peak_megabytes, timed

import qutrit_battery as qb

SPAN = 1e5
PART = 0.01  # of the span, on which mesolve is timed; its steps are short and even throughout


def mesolve(options, storage, end):
    H, c_ops = qb.to_qutip(rivals.two_qutrits(), qb.Battery.uniform(50), 0.035)
    H, *c_ops = (operator.to(storage) for operator in [H, *c_ops])
    start, settings = qutip.basis([3, 3, 51], [0, 0, 0]).proj(), options | {"nsteps": 10**9}
    return partial(qutip.mesolve, H, start, [0, end], c_ops, options=settings)


def main():
    entrants = [
        ({"method": method, "matrix_form": form}, storage)
        for method, form, storage in product(METHODS, (False, True), ("csr", "dia"))
    ]
    entrants.sort(key=lambda entrant: timed(mesolve(*entrant, 200), 0.1)[1])
    finalists = [(timed(mesolve(*entrant, PART * SPAN), 1)[1], entrant) for entrant in entrants[:4]]
    seconds, (options, storage) = min(finalists, key=lambda finalist: finalist[0])

    ours = timed(partial(rivals.ours_with_two, 50, SPAN))[1]
    small, large = (timed(partial(rivals.ours_with_two, N, 1000 * N), 8) for N in (50, 500))
    assert small[0] > 0.99 * 50 and large[0] > 0.99 * 500
    memory = ""
    if sys.platform == "linux":
        memory = f", and peaks at {peak_megabytes('ours_with_two(500, 5e5)'):.0f} MB"
    text = (
        f"Two of Fig. 6's qutrits at N = 50 and g = 0.035, with 201 times up to t = {SPAN:,.0f}, "
        f"take {ours:.2f} s. The best `mesolve` ({options['method']}, {storage}"
        f"{', matrix form' * options['matrix_form']}) takes {seconds:.2f} s for the first "
        f"{PART:.0%} of that span, so it is about {seconds / PART / ours:.0f} times slower. "
        f"Charged to full, N = 500 takes {large[1]:.1f} s, {large[1] / small[1]:.1f} times as "
        f"long as N = 50{memory}."
    )
    print(text)
    (PAGES / "two-qutrits-benchmark.txt").write_text(text + "\n")


if __name__ == "__main__":
    main()
