import numpy as np
import pytest
from matplotlib.figure import Figure

from qutrit_battery import plotting
from qutrit_battery.compendium import figure_data


@pytest.mark.parametrize("rungs", [1, 4])
def test_rate_map_gives_each_rung_a_column_at_its_own_values(rungs):
    figure, levels, couplings = Figure(), np.arange(rungs) - 0.5, np.linspace(0, 1, 3)
    ax = figure.subplots()
    plotting.rate_map(ax, levels, couplings, np.ones((3, rungs)), np.ones(rungs))
    assert np.ptp(ax.collections[0].get_coordinates()[..., 0]) == rungs
    drawn = list(figure_data.series(figure))[-1].columns
    np.testing.assert_allclose(drawn, [(n, g, 1) for g in couplings for n in levels])
