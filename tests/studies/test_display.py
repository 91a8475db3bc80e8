"""The results of studies display in a notebook, and each has a plot."""

import json

import pytest

import oxysep
from oxysep.reporting.text import Table
from oxysep.studies.solving.sensitivity import Sensitivities

MARKUP = "<b>$x^$</b>"


def is_picture(figure):
    return figure._repr_png_().startswith(b"\x89PNG")


def bar_lengths(axes):
    return [bar.get_width() for bar in axes.patches]


def result_with(**parts):
    return oxysep.Result("mine", "converged", "", {}, {"purity": 0.9}, {"purity": ""}, **parts)


def stored_sweep(folder, statuses):
    asked = {"flowsheet": "mine", "goal": None, "pareto": None}
    request = {"format": 1, "asked": asked, "count": len(statuses), "columns": {"pressure": "Pa"}}
    (folder / "sweep.json").write_text(json.dumps(request))
    points = [
        {"index": n, "inputs": {"pressure": (n + 1) * 1e5}, "status": status, "warnings": []}
        | (
            {"results": {"purity": 0.3 + n / 100}, "units": {"purity": ""}, "message": ""}
            if status == "converged"
            else {"results": {}, "units": {}, "message": MARKUP}
        )
        for n, status in enumerate(statuses)
    ]
    (folder / "points.jsonl").write_text("".join(json.dumps(point) + "\n" for point in points))
    return oxysep.read_sweep(folder)


def test_a_result_without_profiles_plots_its_power_and_costs():
    bill = {"fan": {"cost": 10.0}, MARKUP: {"cost": 30.0}}
    figure = result_with(waterfall={"separation": 1e3, "valve": 4e3}, bill=bill).plot()
    power, costs = figure.axes
    assert (power.get_xlabel(), bar_lengths(power)) == ("power [kW]", [1, 4])
    assert bar_lengths(costs) == [30, 10]
    assert is_picture(figure)


def test_a_result_without_power_or_costs_plots_its_flows():
    (axes,) = result_with(streams={"feed": {"flow": 2.0}, "product": {"flow": 0.5}}).plot().axes
    feed, product = bar_lengths(axes)
    assert feed == pytest.approx(4 * product)


def test_a_sweep_plots_its_converged_points(tmp_path):
    sweep = stored_sweep(tmp_path, ["converged", "failed", "converged"])
    line = sweep.plot().axes[0].lines[0]
    assert line.get_xydata().tolist() == [[1, 30], [3, 32]]
    with pytest.raises(KeyError, match="purity"):
        sweep.plot("purty")


def test_a_sweep_that_failed_is_listed_but_not_plotted(tmp_path):
    sweep = stored_sweep(tmp_path, ["failed"] * 30)
    page = sweep._repr_html_()
    assert "0 of 30 points converged" in page
    assert page.count("&lt;b&gt;") == 20
    assert MARKUP not in page
    with pytest.raises(oxysep.SolveError, match="No point"):
        sweep.plot()


def test_a_fit_shows_its_parameters_and_warnings_as_text():
    page = oxysep.Fit(
        Table([{"parameter": "k", "value": 1.23456}]), warnings=[MARKUP]
    )._repr_html_()
    assert "<td>1.235</td>" in page
    assert "&lt;b&gt;" in page
    assert MARKUP not in page


def test_sensitivities_plot_the_strongest_input_first():
    table = Sensitivities(
        {"result": "purity", "input": name, "elasticity": elasticity}
        for name, elasticity in {"a": 0.1, "b": -2.0, "c": None, "d": 1e-16}.items()
    )
    assert bar_lengths(table.plot().axes[0]) == [-2.0, 0.1]
