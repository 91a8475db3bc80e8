"""Matplotlib figures. They are made without pyplot, so no window opens and no state is shared."""

import re
from typing import Any

from oxysep.reporting.measures import Measures

_QUANTITIES = {"K": "temperature", "Pa": "pressure", "mol/s": "flow", "mol/kg": "loading"}
_QUANTITIES |= {"m/s": "velocity", "mole fraction": "composition"}
_PANEL = (4.8, 3.2)  # inches
_MOST_LINES = 8
_OPEN = "open"  # the unit of a valve's opening


def _by_unit(columns: list[str]) -> dict[str, list[str]]:
    """Columns that share the unit in their brackets share an axis; the rest are mole fractions."""
    groups: dict[str, list[str]] = {}
    for column in columns:
        unit = re.search(r"\[(.*)\]$", column)
        groups.setdefault(unit[1] if unit else "mole fraction", []).append(column)
    return groups


def _plot_cycle(frame: Any, groups: dict[str, list[str]], measures: Measures) -> Any:
    """A timing chart of the valves, and below it a panel for each unit."""
    from oxysep.reporting.canvas import NotebookFigure

    figure = NotebookFigure(figsize=(2 * _PANEL[0], 2.3 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    for axes, (unit, names) in zip(panels, groups.items(), strict=True):
        labels = [name.partition(" [")[0] for name in names]
        lines, shown = _converted(frame[names], _heading(unit), measures)
        for n, (name, label) in enumerate(zip(names, labels, strict=True)):
            if unit == _OPEN:
                opening = [frame[name].iloc[0], *frame[name]]
                axes.fill_between([0, *frame.index], -n, [0.8 * x - n for x in opening], step="pre")
            else:
                axes.plot(frame.index, lines[name], ["-", "--", ":"][n // 10 % 3], label=label)
        if unit == _OPEN:
            axes.set_yticks([0.4 - n for n in range(len(names))], labels)
        else:
            axes.legend(
                fontsize="small",
                frameon=False,
                loc="upper left",
                bbox_to_anchor=(1, 1),
                ncols=-(-len(names) // 10),
            )
        axes.set_ylabel(shown or unit)
    panels[-1].set(xlabel=frame.index.name, xlim=(0, frame.index[-1]))
    return figure


def plot_profiles(profiles: dict[str, Any], measures: Measures | None = None) -> Any:
    """A row of panels for each DataFrame, against its index. `measures` serve a timing chart."""
    from oxysep.reporting.canvas import NotebookFigure

    groups = {name: _by_unit(list(frame.columns)) for name, frame in profiles.items()}
    if len(groups) == 1 and _OPEN in (only := next(iter(groups.values()))):
        return _plot_cycle(next(iter(profiles.values())), only, measures or Measures("si"))
    rows, columns = max(len(groups), 1), max(map(len, groups.values()), default=1)
    figure = NotebookFigure(figsize=(_PANEL[0] * columns, _PANEL[1] * rows), layout="constrained")
    for row, (name, frame) in enumerate(profiles.items()):
        for column, (unit, names) in enumerate(groups[name].items()):
            axes = figure.add_subplot(rows, columns, row * columns + column + 1)
            for line in names:
                axes.plot(frame.index, frame[line], label=line.partition(" [")[0])
            axes.set(title=name, xlabel=frame.index.name, ylabel=unit)
            axes.legend(fontsize="small", frameon=False)
    return figure


def _heading(si: str) -> str:
    return "fraction []" if si == "mole fraction" else f"{_QUANTITIES.get(si, si)} [{si}]"


def _converted(values: Any, label: str, measures: Measures) -> tuple[Any, str]:
    """A column or an index in readable units, and their name."""
    name, _, si = label.partition(" [")
    unit = measures.unit(name if si else "", si.rstrip("]"), float(abs(values.to_numpy()).max()))
    return unit(values), unit.name


def plot_main_profiles(
    profiles: dict[str, Any], measures: Measures, count: int
) -> list[tuple[Any, str]]:
    """Up to `count` large figures and their titles: each profile's first, before any second."""
    from oxysep.reporting.canvas import NotebookFigure

    panels = [
        (rank, name, si, columns)
        for name, frame in profiles.items()
        for rank, (si, columns) in enumerate(_by_unit(list(frame.columns)).items())
    ]
    found = []
    for _, name, si, columns in sorted(panels, key=lambda panel: panel[0])[:count]:
        frame, figure = profiles[name], NotebookFigure(figsize=(8, 4), layout="constrained")
        axes, what = figure.add_subplot(), _QUANTITIES.get(si, si)
        x, x_unit = _converted(frame.index, frame.index.name, measures)
        lines, unit = _converted(frame[columns], _heading(si), measures)
        for column in columns:
            axes.plot(x, lines[column], label=column.partition(" [")[0])
        title = f"{what.capitalize()}: {name.replace('_', ' ')}"
        x_name = frame.index.name.partition(" [")[0]
        axes.set(
            title=title,
            xlabel=labelled(x_name, {x_name: x_unit}),
            ylabel=labelled(what, {what: unit}),
        )
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        axes.grid(color="0.92")
        found.append((figure, title))
    return found


def labelled(name: str, units: dict[str, str]) -> str:
    return f"{name} [{units[name]}]" if units.get(name) else name


def _plain(entry: Any) -> Any:
    """Matplotlib reads text between dollar signs as mathematics."""
    return entry if type(entry) in (int, float) else str(entry)[:30].replace("$", r"\$")


def plot_sweep(
    rows: list[dict[str, Any]], swept: list[str], shown: list[str], units: dict[str, str]
) -> Any:
    """Lines against the input with the most values, or a map if a second has many too."""
    from oxysep.reporting.canvas import NotebookFigure

    rows = [row for row in rows if row["status"] == "converged"]
    spread = {key: len({str(row[key]) for row in rows}) for key in swept}
    numeric = {key: all(type(row[key]) in (int, float) for row in rows) for key in swept}
    x, *others = sorted(swept, key=lambda key: (not numeric[key], -spread[key]))
    others = [
        key for key in others if spread[key] > 1 and (numeric[key] or spread[key] < len(rows))
    ]
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(
            ", ".join(f"{k} = {_plain(row[k])} {units.get(k, '')}".rstrip() for k in others), []
        ).append(row)
    is_map = len(groups) > _MOST_LINES and numeric[others[0]]
    height, width = -(-len(shown) // 2), min(len(shown), 2)
    figure = NotebookFigure(figsize=(width * _PANEL[0], height * _PANEL[1]), layout="constrained")
    for n, name in enumerate(shown, start=1):
        axes = figure.add_subplot(height, width, n, title=name.replace("_", " ").capitalize())
        axes.set(xlabel=labelled(x, units), ylabel=labelled(others[0] if is_map else name, units))
        if is_map:
            known = [row for row in rows if row[name] is not None]
            columns = [[row[key] for row in known] for key in (x, others[0], name)]
            dots = axes.scatter(columns[0], columns[1], c=columns[2], marker="s")
            figure.colorbar(dots, label=labelled(name, units))
            continue
        for label, group in groups.items():
            line = sorted(group, key=lambda row: row[x]) if numeric[x] else group
            places = [row[x] if numeric[x] else str(_plain(row[x])) for row in line]
            axes.plot(places, [row[name] for row in line], ".-" if numeric[x] else "o", label=label)
        if n == 1 and 1 < len(groups) <= _MOST_LINES:
            axes.legend(fontsize="small", frameon=False)
    return figure


def plot_parity(pairs: dict[str, tuple[list[float], list[float]]]) -> Any:
    """A panel for each quantity, from its measured and its fitted values."""
    from oxysep.reporting.canvas import NotebookFigure

    figure = NotebookFigure(figsize=(_PANEL[0] * len(pairs), _PANEL[0]), layout="constrained")
    for n, (name, (measured, fitted)) in enumerate(pairs.items(), start=1):
        axes = figure.add_subplot(1, len(pairs), n)
        axes.axline((measured[0], measured[0]), slope=1, color="0.7")
        axes.plot(measured, fitted, "o")
        axes.set(title=name, xlabel="measured", ylabel="fitted")
    return figure


def plot_sizes(
    designs: dict[str, tuple[float, float, bool]], most_mass: float, most_volume: float
) -> Any:
    """Each design's mass and volume beside their limits. Those not pure enough are pale."""
    from oxysep.reporting.canvas import NotebookFigure

    figure = NotebookFigure(
        figsize=(2 * _PANEL[0], 1.3 + 0.25 * len(designs)), layout="constrained"
    )
    panels = figure.subplots(1, 2, sharey=True)
    colours = ["C0" if pure else "lightgrey" for *_, pure in designs.values()]
    limits = {"mass [kg]": most_mass, "volume [m3]": most_volume}
    for n, (axes, (label, limit)) in enumerate(zip(panels, limits.items(), strict=True)):
        axes.barh(list(map(_plain, designs)), [d[n] for d in designs.values()], color=colours)
        axes.axvline(limit, color="C3")
        axes.set(xscale="log", xlabel=label)
        axes.tick_params(which="minor", labelbottom=False)
    panels[0].invert_yaxis()
    figure.suptitle("Favourable bounds. Red is the limit, and grey cannot reach the purity.")
    return figure


def plot_comparison(candidates: list[dict[str, Any]], units: dict[str, str]) -> Any:
    """Plot each candidate's cost and energy with their ranges, and the energy of sold machines."""
    from matplotlib.ticker import LogLocator, NullFormatter

    from oxysep.reporting.canvas import NotebookFigure

    rows = sorted(candidates, key=lambda entry: entry["maturity"] != "commercial")
    figure = NotebookFigure(figsize=(2 * _PANEL[0], 1.4 + 0.4 * len(rows)), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, name in zip(panels, ("cost", "energy"), strict=True):
        for n, entry in enumerate(rows):
            middle, (low, high) = entry["figures"][name], entry["ranges"][name]
            colour = "C0" if entry["maturity"] == "commercial" else "0.6"
            if name == "energy" and entry["sold"]:
                # Machines are rated per tonne of added oxygen, and the axis is per tonne demanded.
                share = middle / entry.get("per_added_oxygen", entry["figures"])["energy"]
                sold = [share * end for end in entry["sold"]["energy"]]
                axes.plot(sold, [n + 0.25] * 2, "|-", color="C1", linewidth=3)
            axes.plot([max(low, middle / 10), high], [n, n], color=colour)
            axes.plot(middle, n, "o", color=colour)
        axes.set_xlabel(f"{name} [{units[name]} of O2 in the demand]")
        least, most = axes.dataLim.intervalx
        if most > 10 * least > 0:  # a shorter logarithmic axis may have only one label
            axes.set_xscale("log")
            ticks = (1,) if most > 300 * least else (1, 3) if most > 40 * least else (1, 2, 5)
            axes.xaxis.set_major_locator(LogLocator(subs=ticks))
        axes.xaxis.set_major_formatter(lambda x, _: f"{x:,g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(axis="x", color="0.9")
    panels[0].set_yticks(range(len(rows)), [entry["label"] for entry in rows])
    panels[0].set_ylim(len(rows) - 0.4, -0.6)
    figure.suptitle(
        "Blue is on sale and grey is not. Orange is what sold machines take at full flow."
    )
    return figure
