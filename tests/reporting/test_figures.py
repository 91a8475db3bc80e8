"""McCabe-Thiele diagrams, the plots of sweeps, and the display of figures in a notebook."""

import random

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

from oxysep.reporting import figures, pages

INPUTS = dict.fromkeys(("label", "a", "b", "c", "d", "e", "f"), "")
UNITS = INPUTS | {"purity": ""}


def test_a_figure_displays_in_a_notebook_that_has_no_matplotlib_backend():
    shown, _ = DisplayFormatter().format(figures.plot_parity({"purity": ([1, 2], [1, 2])}))
    assert "image/png" in shown


def test_the_mccabe_thiele_diagram_of_a_rectifier_follows_the_textbook_construction():
    # The stages are stepped off for a constant relative volatility and constant molar overflow.
    volatility, reflux, top = 3.0, 2.0, 0.98
    y, x = [top], []
    for _ in range(5):
        x.append(y[-1] / (volatility - (volatility - 1) * y[-1]))
        y.append((reflux * x[-1] + top) / (reflux + 1))
    liquid, vapour = 1 - np.array(x), 1 - np.array(y[:-1])
    profile = pd.DataFrame(
        {"liquid O2": liquid, "vapour O2": vapour, "equilibrium vapour O2": vapour},
        index=pd.Index(range(1, 6), name="stage"),
    )
    composition, diagram = figures.plot_profiles({"column": profile}).axes
    assert len(composition.lines) == 2
    lines = {line.get_label(): line for line in diagram.lines}
    x, y = lines["operating line"].get_data()
    assert np.polyfit(x, y, 1) == pytest.approx([reflux / (reflux + 1), top / (reflux + 1)])
    x, y = lines["equilibrium"].get_data()
    assert y == pytest.approx(volatility * x / (1 + (volatility - 1) * x))
    corners = lines["stages"].get_path().vertices
    assert corners[1::2] == pytest.approx(lines["operating line"].get_xydata())
    older = profile.drop(columns="equilibrium vapour O2")
    assert len(figures.plot_columns({"column": older})) == 1


@pytest.fixture
def cases():
    chance = random.Random(0)
    rows = [{name: chance.random() for name in UNITS} | {"status": "converged"} for _ in range(12)]
    for n, row in enumerate(rows):
        row["label"] = f"北京 {n}" if n % 2 else f"clinic ${n}$ with a long name in the mountains"
    rows[3] |= {"status": "failed", "purity": None}
    return rows


def test_the_report_of_a_table_of_cases_has_a_bar_for_each_label(cases):
    request = {"asked": {"flowsheet": "permeator", "goal": None, "pareto": None}}
    request |= {"columns": INPUTS, "count": 12}
    page = pages.sweep_page(request, UNITS, {"converged": 11, "failed": 1}, cases)
    assert "<h1>Single membrane module: study of 12 cases</h1>" in page
    assert page.count('class="bar"') == 11
    assert "<td>北京 3</td><td>no result</td>" in page


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("swept", [list(INPUTS), list(INPUTS)[1:]])
def test_cases_are_plotted_as_bars_with_no_warning_and_nothing_clipped(cases, swept):
    figure = figures.plot_sweep(cases, swept, ["purity"], UNITS)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert [bar.get_width() for bar in axes.patches] == [k["purity"] for k in cases if k["purity"]]
    assert all(figure.bbox.contains(*corner) for corner in axes.get_tightbbox().corners())


def test_the_legend_of_a_sweep_does_not_cover_its_plot():
    rows = [
        {"a": a, "b": b, "purity": a / b, "status": "converged"}
        for a in range(9)
        for b in range(1, 8)
    ]
    figure = figures.plot_sweep(rows, ["a", "b"], ["purity"], UNITS)
    figure.draw_without_rendering()
    assert len(figure.axes[0].lines) == 7
    assert not figure.legends[0].get_window_extent().overlaps(figure.axes[0].get_tightbbox())
