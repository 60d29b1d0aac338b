"""A figure's PDF, drawn at once or by another process.

Embedding the fonts takes about half a second a figure, which a chapter need not wait for.
"""

import pickle
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .style import picture


def write(figure: Figure, stem: Path) -> None:
    """Draw it now."""
    stem.with_suffix(".pdf").write_bytes(picture(figure, "pdf"))


def postpone(figure: Figure, stem: Path) -> None:
    """Leave the figure, with its style, for `catch_up`."""
    from joblib import wrap_non_picklable_objects

    style = {name: matplotlib.rcParams[name] for name in matplotlib.rcParams if name != "backend"}
    # The wrapper carries along any function or class that a notebook has defined.
    job = wrap_non_picklable_objects((figure, style), keep_wrapper=False)
    stem.with_suffix(".part").write_bytes(pickle.dumps(job))
    stem.with_suffix(".part").replace(stem.with_suffix(".figure"))


def catch_up(folder: Path) -> None:
    """Draw what has been left in `folder`."""
    for path in folder.glob("*.figure"):
        figure, style = pickle.loads(path.read_bytes())
        with matplotlib.rc_context(style):
            write(figure, path)
        path.unlink()
