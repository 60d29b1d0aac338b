"""A sweep from Python."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import xarray
from tqdm import tqdm

from .. import validation as check
from ..one_writer import sole_writer
from ..parameters.spelling import InputError, shown
from .cases import Cases, from_list
from .checkpoint import Checkpoint
from .executors import locally, on_dask
from .grid import Grid
from .point import units_of


def sweep(
    values: Mapping[str, Any] | Sequence[Mapping[str, Any]],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: bool | None = None,
    wait: float = 20,
) -> xarray.Dataset:
    """Charging time and steady state of the full model, at every combination of `values`.

    Args:
        values: Parameters of the chapter `custom`, or those of `device`. That chapter supplies
            the defaults. A list makes an axis, and a single value is fixed. For `ladder`, a list
            of lists makes an axis. For `gamma_eg_tau`, a list scans one quench and a list of
            lists several. Or give a list of dicts, for single cases on the axis `case`.
            A key `label` then names each case, and becomes a coordinate. As in a table, an empty
            value (None or nan) takes the default, with a note.
        workers: The number of local processes. The default is one per core.
        scheduler: The address of a Dask scheduler to use instead (the extra `dask`).
        checkpoint: A file that keeps finished points, so that the same call resumes. If other code
            made some of them, a note and the result's attribute `resumed_from` say so.
            While one sweep uses the file, another is refused.
        progress: Whether to show a bar. By default, on a terminal only.
        wait: The seconds for which a cluster may be without workers.

    Returns:
        `charging_time` (in 1/E_B, inf for never), `steady_ergotropy` and `steady_energy` on
        the named axes. Where one fails it is nan, and `error` gives the reason. The fixed
        parameters are attributes. With the names of `device`, the time is `charging_time_us`.

    Example:
        >>> result = qb.sweep({"gamma_he": [0, 0.01], "N": 50}, workers=1)
        >>> result.steady_ergotropy.round(2).values
        array([50.  , 49.89])
    """
    return sweep_points(_points(values), workers, scheduler, checkpoint, progress, wait)


def _points(values: Any) -> Grid | Cases:
    if isinstance(values, list | tuple):
        return from_list(values)
    if not hasattr(values, "items"):
        raise InputError(f"values = {shown(values)}: must be a dict, or a list of dicts")
    if getattr(values, "ndim", 0) == 2 and min(values.shape) > 1:
        message = "each column of a DataFrame is an axis of a grid; for one case to a row, pass "
        warnings.warn(message + 'table.to_dict("records")', stacklevel=3)
    return Grid(values.items())


def sweep_points(
    grid: Grid | Cases,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: bool | None = None,
    wait: float = 20,
) -> xarray.Dataset:
    """`sweep`, for points that have been read already."""
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both")
    workers = joblib.cpu_count() if workers is None else check.whole("workers", workers, 1, 1024)
    wait = check.number("wait", wait, 0)
    with sole_writer(Path(checkpoint)) if checkpoint else nullcontext():
        saved = Checkpoint(checkpoint, grid)
        _finish(saved, grid, workers, scheduler, progress, wait)

    columns = zip(*(saved.rows[index] for index in range(len(grid))), strict=True)
    units = units_of(grid.defaults)
    variables = {
        name: (list(grid.axes), np.reshape(column, grid.shape), {"units": units.get(name, "")})
        for name, column in zip([*units, "error"], columns, strict=True)
    }
    result = xarray.Dataset(variables, grid.coordinates(), copy.deepcopy(grid.constants()))
    if others := saved.other_code():
        result.attrs["resumed_from"] = "; ".join(others)
    return result


def _finish(
    saved: Checkpoint,
    grid: Grid | Cases,
    workers: int,
    scheduler: str | None,
    progress: bool | None,
    wait: float,
) -> None:
    """Compute the points that `saved` lacks, and add them to it."""
    todo = [index for index in range(len(grid)) if index not in saved.rows]
    size = min(10, max(1, len(todo) // (8 * workers)))
    starts = range(0, len(todo), size)
    batches = ([(index, grid[index]) for index in todo[i : i + size]] for i in starts)
    workers = max(1, min(workers, len(starts)))
    results = on_dask(batches, scheduler, wait) if scheduler else locally(batches, workers)
    warned: dict[int, str] = {}
    hidden = None if progress is None else not progress
    with (
        closing(results),
        tqdm(total=len(grid), initial=len(saved.rows), unit="point", disable=hidden) as bar,
    ):
        for finished in results:
            saved.add(finished.rows)
            warned |= finished.warnings
            bar.update(len(finished.rows))
    if warned:
        first = min(warned)
        check.warn(
            f"{len(warned)} of {len(todo)} computed points gave a warning. The first was point "
            f"{first + 1}: {warned[first]}"
        )
