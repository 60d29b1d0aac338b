import numpy as np
import pytest
from matplotlib.figure import Figure

import qutrit_battery as qb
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


def test_a_run_plots_its_own_numbers():
    run = qb.charge(qb.Charger(), qb.Battery.uniform(2), 0.035, [0, 1e3, 1e4])
    drawn = [each.columns.T for each in figure_data.series(run.plot(Figure().subplots()).figure)]
    np.testing.assert_array_equal(drawn, [[run.times, run.energy], [run.times, run.ergotropy]])


def test_the_summary_changes_with_the_time_axis_and_the_order():
    def summary(x, y):
        (figure := Figure()).subplots().plot(x, y)
        return figure_data.summary(figure)

    x, y = np.arange(4), np.array([1, 2, 3, 4])
    assert len({summary(x, y), summary(100 * x, y), summary(x, y[[0, 2, 1, 3]])}) == 3


def test_small_numbers_keep_their_power_of_ten():
    plotting.use_style()
    figure, (ax,) = plotting.panels(1)
    bar = figure.colorbar(ax.pcolormesh([0, 3e7], [0, 2e-4], [[5e-6]], vmin=0))
    plotting.picture(figure, "png")
    shown = [axis.get_offset_text().get_text() for axis in (ax.xaxis, ax.yaxis, bar.ax.yaxis)]
    assert shown == [rf"$\times10^{{{power}}}$" for power in ("7", "−4", "−6")]


def test_a_picture_keeps_the_tick_format_that_its_author_chose():
    plotting.use_style()
    figure, (plain, shifted) = plotting.panels(2)
    plain.set_ylim(0, 3e7)
    plain.ticklabel_format(style="plain")
    shifted.set_ylim(1, 1 + 3e-6)
    shifted.ticklabel_format(useOffset=True)
    plotting.picture(figure, "png")
    assert [ax.yaxis.get_offset_text().get_text() for ax in (plain, shifted)] == ["", "1e−6+1"]


def test_a_maps_data_are_its_grid_points_on_a_log_axis_too():
    x, y = np.geomspace(0.01, 100, 3), np.linspace(-1, 1, 4)
    figure, (ax,) = plotting.panels(1)
    plotting.colour_map(ax, x, y, np.ones((4, 3)), "z", (0, 1))
    ax.set(xscale="log")
    (drawn,) = figure_data.series(figure)
    np.testing.assert_allclose(drawn.columns[:, :2], [(a, b) for b in y for a in x])


def test_a_pdf_with_a_calligraphic_letter_is_written_without_a_complaint(caplog):
    plotting.use_style()
    figure, (ax,) = plotting.panels(1)
    ax.set_ylabel(r"$\mathcal{E}\,\left(\sum\right)\langle\prime\hbar$")
    assert plotting.picture(figure, "pdf").startswith(b"%PDF") and not caplog.records
