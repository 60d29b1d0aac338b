"""The same three results over a grid of parameters, on any number of cores."""

import itertools
import math
from collections.abc import Generator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import xarray
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from .. import validation as check
from ..parameters.defaults import CHAPTERS
from ..parameters.meanings import PARAMETERS
from ..parameters.reading import Pairs, Values, complete, read_names, read_value
from ..parameters.spelling import InputError, shown
from ..parameters.systems import make_system, quench_time
from ..quench import quench_schedule
from ..steady import steady_state
from ..timing import charging_time
from .checkpoint import Checkpoint, Row

MAX_POINTS = 200_000
UNITS = {"charging_time": "1/E_B", "steady_ergotropy": "E_B", "steady_energy": "E_B"}
Batch = list[tuple[int, Values]]


def sweep(
    values: Mapping[str, Any],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: bool | None = None,
) -> xarray.Dataset:
    """Charging time and steady state of the full model, at every combination of `values`.

    Args:
        values: Parameters of the chapter custom, which also supplies the defaults. A list
            makes an axis, and a single value is fixed. For `ladder`, a list of lists makes an
            axis. For `gamma_eg_tau`, a list scans one quench and a list of lists several.
        workers: The number of local processes. The default is one per core.
        scheduler: The address of a Dask scheduler to use instead (the extra `dask`).
        checkpoint: A file that keeps finished points, so that the same call resumes.
        progress: Whether to show a bar. By default, on a terminal only.

    Returns:
        `charging_time` (in 1/E_B, inf for never), `steady_ergotropy` and `steady_energy` on
        the named axes. Where one fails it is nan, and `error` gives the reason. The fixed
        parameters are attributes.

    Example:
        >>> result = qb.sweep({"gamma_he": [0, 0.01], "N": 50}, workers=1)
        >>> result.steady_ergotropy.round(2).values
        array([50.  , 49.89])
    """
    axes, points = grid(values.items())
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both")
    workers = joblib.cpu_count() if workers is None else check.whole("workers", workers, 1, 1024)
    saved = Checkpoint(checkpoint, points)
    todo = [(index, point) for index, point in enumerate(points) if index not in saved.rows]
    size = min(10, max(1, len(todo) // (8 * workers)))
    batches = [todo[start : start + size] for start in range(0, len(todo), size)]
    results = _on_dask(batches, scheduler) if scheduler else _locally(batches, workers)
    hidden = None if progress is None else not progress
    with (
        closing(results),
        tqdm(total=len(points), initial=len(saved.rows), unit="point", disable=hidden) as bar,
    ):
        for rows in results:
            saved.add(rows)
            bar.update(len(rows))

    shape = [len(axis) for axis in axes.values()]
    columns = zip(*(saved.rows[index] for index in range(len(points))), strict=True)
    variables = {
        name: (list(axes), np.reshape(column, shape), {"units": UNITS.get(name, "")})
        for name, column in zip([*UNITS, "error"], columns, strict=True)
    }
    labels = {
        name: axis if all(isinstance(x, int | float) for x in axis) else [str(x) for x in axis]
        for name, axis in axes.items()
    }
    fixed = {n: v for n, v in points[0].items() if n not in axes and all(p[n] == v for p in points)}
    return xarray.Dataset(variables, labels, fixed)


def grid(pairs: Pairs) -> tuple[dict[str, list[Any]], list[Values]]:
    """The axes, and the checked parameters of every point."""
    defaults = dict(CHAPTERS["custom"])
    for name in ("gamma_eg_t_max", "points", "N_check"):  # these shape the chapter's page alone
        del defaults[name]
    axes, fixed = {}, {}
    for name, value in read_names(pairs, defaults).items():
        value = value.tolist() if hasattr(value, "tolist") else value
        items = list(value) if isinstance(value, list | tuple | range) else None
        if items is None or (not items and PARAMETERS[name].items) or _is_one_ladder(name, items):
            fixed[name] = read_value(name, value)
            continue
        axis = [read_value(name, item) for item in items]
        if not axis or len({str(item) for item in axis}) < len(axis):
            raise InputError(f"{name} = {shown(value)}: an axis needs values, each of them once")
        single = name == "gamma_eg_tau" and all(len(item) == 1 for item in axis)
        axes[name] = [item[0] for item in axis] if single else axis
    check.within_limit("points", math.prod(map(len, axes.values())), MAX_POINTS, "a sweep")
    choices = [[(name, read_value(name, x)) for x in axis] for name, axis in axes.items()]
    return axes, [complete(defaults, fixed | dict(p)) for p in itertools.product(*choices)]


def _is_one_ladder(name: str, items: list[Any]) -> bool:
    return name == "ladder" and all(np.isscalar(item) for item in items)


def evaluate(point: Values) -> Row:
    """The results at one point. A failure is kept as text, so that it costs no other point."""
    time = ergotropy = energy = math.nan
    errors = []
    try:
        charger, battery = make_system(point)
        start = None if point["beta"] == math.inf else battery.thermal(point["beta"])
        taus = point["gamma_eg_tau"]
        taus = np.array([quench_time(charger, battery)] if taus == "auto" else taus)
        g = None if point["g"] == "optimal" else point["g"]
        schedule = quench_schedule(charger, battery, taus / charger.gamma_eg, g=g, initial=start)
        try:
            steady = steady_state(charger, battery, schedule)
            ergotropy, energy = steady.ergotropy, steady.energy
        except ValueError as error:
            errors.append(str(error))
        time = charging_time(charger, battery, schedule, point["fraction"], initial=start)
    except Exception as error:
        errors.append(f"{type(error).__name__}: {error}")
    return time, ergotropy, energy, "; ".join(errors)


def _evaluate_batch(batch: Batch) -> dict[int, Row]:
    with threadpool_limits(1):  # the cores are busy with other points
        return {index: evaluate(point) for index, point in batch}


def _locally(batches: list[Batch], workers: int) -> Generator[dict[int, Row], None, None]:
    pool = joblib.Parallel(max(1, min(workers, len(batches))), return_as="generator_unordered")
    yield from pool(joblib.delayed(_evaluate_batch)(batch) for batch in batches)


def _on_dask(batches: list[Batch], address: str) -> Generator[dict[int, Row], None, None]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler = {shown(address)} cannot be reached: {error}") from None
    with client:
        futures = client.map(_evaluate_batch, batches, pure=False)
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
