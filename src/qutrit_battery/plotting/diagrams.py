"""Level diagrams. Double arrows are coherent couplings; dashed arrows are decays."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from .style import COLOURS

Point = tuple[float, float]
DRIVE, COUPLING, USEFUL = COLOURS[1], COLOURS[0], COLOURS[2]
WASTE = "0.3"


def _level(ax: Axes, at: Point, label: str, below: bool = False, half: float = 0.55) -> None:
    ax.hlines(at[1], at[0] - half, at[0] + half, color="black", linewidth=2)
    ax.text(at[0], at[1] + (-0.3 if below else 0.26), label, ha="center", va="center")


def _arrow(ax: Axes, tail: Point, head: Point, label: str, label_at: Point, colour: str) -> None:
    coherent = colour in (DRIVE, COUPLING)
    style = {
        "arrowstyle": "<|-|>" if coherent else "-|>",
        "linestyle": "-" if coherent else (0, (3, 1.5)),
        "color": colour,
        "linewidth": 1.5,
    }
    ax.annotate("", head, tail, arrowprops=style)
    ax.text(*label_at, label, color=colour, ha="center", va="center", fontsize=12)


def _detuning(ax: Axes, x: float, dotted: Point, y: Point, label: str) -> None:
    """A dotted line at y[0] over the range `dotted`, and at x its distance to the level at y[1]."""
    ax.hlines(y[0], *dotted, color="0.45", linewidth=1, linestyle=":")
    style = {"arrowstyle": "|-|,widthA=0.2,widthB=0.2", "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x, y[0]), (x, y[1]), arrowprops=style)
    ax.text(x + 0.12, sum(y) / 2, label, va="center_baseline", fontsize=11)


def _frame(ax: Axes, x: Point, y: Point) -> None:
    ax.set(xlim=x, ylim=y)
    ax.set_axis_off()


def schematic(ax: Axes) -> None:
    """Source, charger and battery."""
    drive, step = 3.0, 1.0  # omega_L and E_B
    h, e = drive + 0.45, drive - step + 0.25
    box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": DRIVE}
    ax.text(-1.9, 1.5, "drive at\n$\\omega_L$", ha="center", va="center", bbox=box)
    ax.annotate("", (-0.8, 1.5), (-1.35, 1.5), arrowprops={"arrowstyle": "-|>", "color": DRIVE})
    _level(ax, (0.2, 0), r"$|g\rangle$", below=True, half=0.8)
    _level(ax, (1.0, h), r"$|h\rangle$", half=1.6)
    _level(ax, (1.75, e), "", half=0.85)
    ax.text(0.7, e, r"$|e\rangle$", ha="center", va="center")
    _detuning(ax, 2.75, (-0.6, 2.75), (drive, h), r"$\Delta$")
    _detuning(ax, 2.75, (1.9, 2.75), (drive - step, e), r"$\delta$")
    _arrow(ax, (-0.35, 0), (-0.35, drive), r"$\Omega$", (-0.58, 1.5), DRIVE)
    _arrow(ax, (0.1, h), (0.1, 0), r"$\gamma_{hg}$", (0.4, 1.4), WASTE)
    _arrow(ax, (1.2, h), (1.2, e), r"$\gamma_{he}$", (1.5, 2.7), WASTE)
    _arrow(ax, (1.4, e), (0.7, 0), r"$\gamma_{eg}$", (1.4, 1.0), USEFUL)
    _arrow(ax, (2.2, drive), (2.2, drive - step), "", (0, 0), COUPLING)
    _arrow(ax, (2.35, 2.65), (4.15, 2.0), r"$gA_n$", (3.55, 2.55), COUPLING)
    _arrow(ax, (4.3, 1.3), (4.3, 1.3 + step), r"$E_B$", (4.6, 1.8), COUPLING)
    for y, name in [(0, "0"), (0.7, ""), (1.3, "n"), (1.3 + step, "n+1"), (2.9, ""), (h, "N")]:
        if name:
            ax.hlines(y, 4.0, 5.1, color="black", linewidth=2)
            ax.text(5.2, y, rf"$|{name}\rangle$", va="center")
        else:
            ax.text(4.55, y - 0.05, r"$\vdots$", ha="center", va="center")
    for x, name in [(-1.9, "source"), (0.9, "charger"), (4.55, "battery")]:
        ax.text(x, -0.85, name, ha="center", fontweight="bold")
    _frame(ax, (-2.7, 6.1), (-1, 3.95))


def cycle(ax: Axes) -> None:
    """The three stages of one cycle, with no symbols but the levels' names."""
    step = 0.75  # of the battery, and from h to e
    _level(ax, (0.5, 0), "$g$", below=True, half=0.9)
    _level(ax, (1.2, 3), "$h$", half=1.6)
    _level(ax, (2.2, 3 - step), "$e$", below=True, half=0.6)
    steps = [
        ((0, 0), (0, 3), "1. the drive\nlifts it", (-0.8, 1.5), DRIVE),
        ((2.5, 3), (2.5, 3 - step), "2. a quantum goes\nto the battery", (3.9, 2.6), COUPLING),
        ((1.8, 3 - step), (1.0, 0), "3. a photon\nleaves", (2.15, 0.9), USEFUL),
    ]
    for tail, head, words, at, colour in steps:
        ax.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.5})
        ax.text(*at, words, color=colour, ha="center", va="center")
    ax.hlines([step * n for n in range(5)], 5.1, 6.1, color="black", linewidth=2)
    rise = {"arrowstyle": "-|>", "color": COUPLING, "lw": 1.5}
    ax.annotate("", (5.6, 2 * step), (5.6, step), arrowprops=rise)
    for x, name in [(1.2, "charger"), (5.6, "battery")]:
        ax.text(x, -0.85, name, ha="center", fontweight="bold")
    _frame(ax, (-1.6, 6.3), (-1, 3.5))


def level_diagram(charging: Axes, discharging: Axes) -> None:
    """The path up the ladder, and the path down that gamma_he opens."""
    drive, h, e = 2.3, 3.1, 2.6
    ax = charging
    _level(ax, (0, 0), r"$|g,n\rangle$", below=True)
    _level(ax, (0, h), r"$|h,n\rangle$")
    _level(ax, (3, e), r"$|e,n+1\rangle$")
    _level(ax, (3, 0), r"$|g,n+1\rangle$", below=True)
    _detuning(ax, -0.5, (-0.55, 3.7), (drive, h), r"$\Delta$")
    _detuning(ax, 3.7, (3.7, 3.7), (drive, e), r"$\delta$")
    _arrow(ax, (-0.25, 0), (-0.25, drive), r"1. $\Omega$", (-0.62, 1.2), DRIVE)
    _arrow(ax, (0.25, h), (0.25, 0), r"$\gamma_{hg}$", (0.62, 1.2), WASTE)
    _arrow(ax, (0.6, h), (2.4, e), r"2. $gA_n$", (1.55, 3.2), COUPLING)
    _arrow(ax, (3, e), (3, 0), r"3. $\gamma_{eg}$", (3.55, 1.2), USEFUL)
    _arrow(ax, (0.6, 0), (2.4, 0), "charging", (1.5, 0.3), "black")

    ax = discharging
    _level(ax, (3.2, 0), r"$|g,n\rangle$", below=True)
    _level(ax, (3.2, h), r"$|h,n\rangle$")
    _level(ax, (1.6, e), r"$|e,n\rangle$", below=True, half=0.4)
    _level(ax, (-0.1, h), r"$|h,n-1\rangle$")
    _level(ax, (-0.1, 0), r"$|g,n-1\rangle$", below=True)
    ax.hlines(drive, 3.1, 3.75, color="0.45", linewidth=1, linestyle=":")
    _arrow(ax, (3.45, 0), (3.45, drive), r"1. $\Omega$", (3.85, 1.2), DRIVE)
    _arrow(ax, (2.7, h), (1.9, e), r"2. $\gamma_{he}$", (2.0, 3.2), WASTE)
    _arrow(ax, (1.95, e), (3.0, 0), r"$\gamma_{eg}$", (2.15, 1.2), USEFUL)
    _arrow(ax, (1.25, e), (0.4, h), r"3. $gA_{n-1}$", (0.5, 2.35), COUPLING)
    _arrow(ax, (-0.25, h), (-0.25, 0), r"4. $\gamma_{hg}$", (0.3, 1.2), WASTE)
    _arrow(ax, (2.6, 0), (0.5, 0), "discharging", (1.55, 0.3), "black")
    for ax in (charging, discharging):
        _frame(ax, (-1.0, 4.2), (-0.6, 3.7))


def paths(ax: Axes) -> None:
    """The lowest terms of the Dyson series, as walks through the elements of rho."""
    names = {"V": ("drive", DRIVE), "hg": (r"$L_{hg}$", WASTE), "eg": (r"$L_{eg}$", USEFUL)}
    names["he"] = r"$L_{he}$", WASTE
    walks = [
        (2, "gg V hg V gg", "level shift"),
        (3, "gg V hg V hh hg gg", "scattering"),
        (3, "gg V hg V hh>ee eg gg", "one level up"),
        (4, "gg V hg V hh he ee eg gg", "dephasing"),
        (4, "gg V hg V hh he ee>hh hg gg", "one level down"),
    ]
    for row, (order, walk, effect) in enumerate(walks):
        elements, steps = walk.split()[::2], walk.split()[1::2]
        ax.text(-0.3, -row, f"order {order}:\n{effect}", ha="right", va="center", fontsize=11)
        for x, element in enumerate(elements):
            shade = "white" if element == "gg" else "0.8"
            box = {"boxstyle": "round,pad=0.2", "facecolor": shade, "edgecolor": "0.4"}
            text = "\n".join(rf"$\rho_{{{part}}}$" for part in element.split(">"))
            ax.text(x, -row, text, ha="center", va="center", bbox=box, fontsize=14)
        for x, (label, colour) in enumerate(names[step] for step in steps):
            style = {"arrowstyle": "-|>", "color": colour, "ls": "-" if colour == DRIVE else "--"}
            ax.annotate("", (x + 0.74, -row), (x + 0.26, -row), arrowprops=style)
            ax.text(x + 0.5, 0.14 - row, label, color=colour, ha="center", fontsize=12)
    _frame(ax, (-1.75, 4.25), (-4.4, 0.55))


def verdict_tiles(ax: Axes, rows: Mapping[str, Mapping[int, str]]) -> None:
    """A numbered tile for each claim, from {section: {number: verdict}}."""
    looks = {
        "reproduced": ("#a6dcc8", "o"),
        "partly": ("#f7d488", "s"),
        "differs": ("#f0a57c", "D"),
        "untestable": ("0.85", "h"),
        "misprint": ("#b5d7f0", "p"),
        "self-check": ("0.94", "8"),
    }
    for verdict, (colour, marker) in looks.items():
        ax.plot([], [], marker, color=colour, markersize=11, label=verdict)
    for y, (section, verdicts) in enumerate(rows.items()):
        ax.text(-0.8, -y, section, ha="right", va="center")
        for x, (number, verdict) in enumerate(verdicts.items()):
            colour, marker = looks.get(verdict, ("red", "X"))
            ax.plot(x, -y, marker, color=colour, markersize=17 if marker == "D" else 20)
            ax.text(x, -y, str(number), ha="center", va="center_baseline", fontsize=9)
    _frame(ax, (-3.6, max(map(len, rows.values())) - 0.4), (0.4 - len(rows), 0.6))
    ax.figure.legend(loc="outside lower center", ncols=3)
