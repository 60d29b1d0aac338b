"""Sentences and tables whose numbers come from the run."""

import inspect
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from IPython.display import Markdown, display

NOISE = 1e-12
NUDGE = 1.0000003  # moves numbers such as 0.3125 off the point where rounding flips
SCIENTIFIC = re.compile(r"(?<![\w.])([-+]?\d(?:\.\d+)?)e([-+]\d+)\b")
PARTS = re.compile(
    r"(?P<code>(`+).*?\2|<pre.*?</pre>|<[a-z][^<>$]*>|\]\(\S*\)|\\\$)"
    rf"|(?P<formula>(\$\$?).*?\4)|{SCIENTIFIC.pattern}",
    re.DOTALL,
)


def say(text: str) -> None:
    """Show prose whose numbers come from this run."""
    display(Markdown(with_powers_of_ten(inspect.cleandoc(text))))


def with_powers_of_ten(markdown: str) -> str:
    r"""With powers of ten in place of a program's e, except in code.

    Example:
        >>> print(with_powers_of_ten("1.9e+08 and $k = 1e-05$, but `1e-05`"))
        $1.9\times10^{8}$ and $k = 10^{-5}$, but `1e-05`
    """

    def power(number: re.Match[str]) -> str:
        factor = {"1": "", "-1": "-"}.get(number[1], rf"{number[1]}\times")
        return f"{factor}10^{{{int(number[2])}}}"

    def part(found: re.Match[str]) -> str:
        if found["code"]:
            return found[0]
        typeset = SCIENTIFIC.sub(power, found[0])
        return typeset if found["formula"] else f"${typeset}$"

    return PARTS.sub(part, markdown)


def caption(text: str, kind: str = "figure") -> str:
    """Markdown that sets the caption of a figure or a table off from the running text."""
    opening = f'<div class="qb-{kind}-caption" style="font-size: 0.88em">'
    return f"{opening}\n\n{inspect.cleandoc(text)}\n\n</div>"


def breakable(name: str) -> str:
    """The HTML of a name in code, with places to break a line if it is long.

    Example:
        >>> breakable("analysis.quench.quench_time"), breakable("--force")
        ('analysis.<wbr>quench.<wbr>quench_<wbr>time', '--force')
    """
    return re.sub(r"(?<=\w[_./(=])(?=\w\w)", "<wbr>", name) if len(name) > 12 else name


def anchor(heading: str) -> str:
    """What follows the # in a link to this heading, as Jupyter spells it."""
    return heading.replace(" ", "-")


def num(value: float, spec: str = ".4g", noise: float = NOISE) -> str:
    """A number for prose. Rounding `noise` reads as 0, inf as never, and nan as undefined."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "never"
    text = format(value * NUDGE if abs(value) > noise else 0.0, spec)
    if "g" in spec and 1e3 <= abs(float(text)) < 1e7:
        return f"{float(text):.0f}"
    return text.lstrip("-") if float(text.rstrip("%")) == 0 else text


def rate(value: float, spec: str = ".4g") -> str:
    """A rate for prose. However small, it is not rounding noise."""
    return num(value, spec, noise=0)


def share(value: float, spec: str = ".4f") -> str:
    """A held share for a table, where nan means that the steady state could not be given."""
    return "unknown" if math.isnan(value) else num(value, spec)


def percent(value: float) -> str:
    """An efficiency for prose. However small it is, it keeps two digits."""
    if not math.isfinite(value) or value == 0 or abs(value) >= 0.01:
        return num(value, ".1%")
    return with_powers_of_ten(f"{100 * value * NUDGE:#.2g}%")


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Show a table under its caption `title`. Floats get four digits."""
    say(table_text(header, rows, title))


def table_text(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> str:
    """The Markdown of `table`."""
    lines = [header, ["---"] * len(header), *rows]
    cells = [[num(x) if isinstance(x, float) else str(x) for x in line] for line in lines]
    text = "\n".join(
        "| " + " | ".join(x.replace("|", "\\|") for x in line) + " |" for line in cells
    )
    return f"{caption(title, 'table')}\n\n{text}" if title else text


def listing(numbers: Mapping[str, float | str]) -> str:
    """Plain text with a line for each named number."""
    width = max(map(len, numbers), default=0)
    return "\n".join(f"{name:{width}}  {float(x) * NUDGE:.5g}" for name, x in numbers.items())
