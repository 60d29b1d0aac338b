"""A figure's PDF and its layout for a phone, drawn at once or by another process.

Each takes about a third of a second, which a chapter need not wait for.
"""

import pickle
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .style import picture, stack, use_style


def write(figure: Figure, stem: Path) -> None:
    """Draw it now."""
    stem.with_suffix(".pdf").write_bytes(picture(figure, "pdf"))


def write_narrow(figure: Figure, stem: Path) -> None:
    """Draw it for a phone. This moves its panels, so it comes last."""
    stack(figure)
    stem.with_suffix(".svg").write_bytes(picture(figure, "svg"))


def postpone(figure: Figure, stem: Path) -> None:
    """Leave the figure, with its style, for `catch_up`."""
    from joblib import wrap_non_picklable_objects

    style = {name: matplotlib.rcParams[name] for name in matplotlib.rcParams if name != "backend"}
    # The wrapper carries along any function or class that a notebook has defined.
    job = wrap_non_picklable_objects((figure, style), keep_wrapper=False)
    stem.with_suffix(".part").write_bytes(pickle.dumps(job))
    stem.with_suffix(".part").replace(stem.with_suffix(".figure"))


@cache
def warm_up() -> None:
    """Load what drawing needs, before there is a figure to wait for."""
    with matplotlib.rc_context():
        use_style()
        figure = Figure()
        figure.add_subplot(xlabel=r"$\gamma_{eg}$")
        picture(figure, "pdf")


def catch_up(folder: Path, narrow: bool = False) -> None:
    """Draw what has been left in `folder`, and with `narrow` for a phone as well."""
    for path in folder.glob("*.figure"):
        figure, style = pickle.loads(path.read_bytes())
        with matplotlib.rc_context(style):
            write(figure, path)
            if narrow:
                write_narrow(figure, path)
        path.unlink()
