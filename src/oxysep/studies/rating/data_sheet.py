"""The `DataSheet` of a rated plant: its curves as data, and as a table, a plot and a report."""

from dataclasses import asdict, dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

from oxysep.inputs.files import RESULT_FORMAT
from oxysep.reporting import files, pages
from oxysep.reporting.folder import OutputFolder
from oxysep.reporting.measures import Measures, Unit, figures
from oxysep.reporting.text import Table, bulleted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CURVES = ("flow", "altitude", "temperature")
FILES = (
    *(f"data_sheet.{ending}" for ending in ("json", "html", "png")),
    *(f"data_sheet_{name}.csv" for name in CURVES),
)
_UNITS = {
    "altitude": "m",
    "temperature": "K",
    "share": "",
    "product_flow": "mol/s",
    "purity": "",
    "power": "W",
    "heat": "W",
    "specific_energy": "kWh/t",
}
_PANELS = (
    ("flow", "product_flow", "purity"),
    ("flow", "product_flow", "power"),
    ("altitude", "altitude", "product_flow"),
    ("temperature", "temperature", "product_flow"),
)


@dataclass(repr=False)
class DataSheet:
    """The performance of a plant that is built, over its range of flow and of site conditions.

    Each curve is a list of rows in SI units. A row has the flow as a `share` of the design flow,
    the `product_flow`, `purity`, `power`, `specific_energy` and `balance_error`, and the `limit`
    that applies there, if any. A row at which the plant cannot run has only its `limit`.

    Attributes:
        flowsheet: The name of the flowsheet.
        purity: The purity that the greatest and the least flow must have, or None.
        control: The control of each machine.
        flow: The performance against flow, in the rated conditions.
        altitude: The performance at the greatest flow, against the `altitude`.
        temperature: The performance at the greatest flow, against the ambient `temperature`.
        greatest: The row for the greatest flow in the rated conditions, or None if none was sought.
        turndown: The row for the least flow that the plant makes, or None likewise.
        start_up_time: The time from a stop to the purity in s, or None if it is not known.
        notes: The method behind these figures, and the warnings of the rated plant.
        flow_input: The input of which `share` is a fraction, such as `feed.flow` for a membrane.

    Example:
        ```python
        sheet = oxysep.data_sheet("permeator", altitudes=[], temperatures=[])
        print(sheet.table("flow").to_pandas())
        ```
    """

    flowsheet: str
    purity: float | None
    control: dict[str, str]
    flow: list[dict[str, Any]]
    altitude: list[dict[str, Any]] = field(default_factory=list)
    temperature: list[dict[str, Any]] = field(default_factory=list)
    greatest: dict[str, Any] | None = None
    turndown: dict[str, Any] | None = None
    start_up_time: float | None = None
    notes: list[str] = field(default_factory=list)
    flow_input: str = "product.flow"

    def table(self, curve: str = "flow") -> Table:
        """Tabulate one curve in SI units.

        Args:
            curve: `flow`, `altitude` or `temperature`.

        Returns:
            The rows of that curve.

        Raises:
            KeyError: There is no such curve.
        """
        return Table({name: getattr(self, name) for name in CURVES}[curve])

    def _unit(self, name: str) -> Unit:
        rows = [row for curve in CURVES for row in getattr(self, curve)]
        most = max((row[name] for row in rows if name in row), default=1.0)
        own = {"altitude": Unit("m"), "share": Unit("%", 0.01)}.get(name)
        return own or Measures().unit(name, _UNITS[name], most)

    def _shown(self, rows: list[dict[str, Any]], title: str) -> Table:
        names = [name for name in _UNITS if any(name in row for row in rows)]
        units = {name: self._unit(name) for name in names}
        return Table(
            (
                {
                    f"{name} [{unit.name}]".removesuffix(" []"): figures(unit(row[name]))
                    if name in row
                    else ""
                    for name, unit in units.items()
                }
                | ({"limit": row["limit"]} if row.get("limit") else {})
                for row in rows
            ),
            title,
        )

    def _tables(self) -> list[Table]:
        needed = f" with at least {100 * self.purity:g} % purity" if self.purity else ""
        titles = {name: f"Greatest flow{needed}, against {name}" for name in CURVES}
        titles["flow"] = "Performance against flow"
        return [self._shown(rows, titles[name]) for name in CURVES if (rows := getattr(self, name))]

    def _headline(self) -> list[str]:
        found = [f"Control: {', '.join(f'{x} for {k}' for k, x in self.control.items())}."]
        found *= bool(self.control)
        basis = "flow" if self.flow_input == "product.flow" else "feed flow"
        for label, row in (("Greatest flow", self.greatest), ("Turndown limit", self.turndown)):
            if row and "product_flow" in row:
                flow = self._unit("product_flow").text(row["product_flow"])
                share = f"{row['share']:.0%} of the design {basis}"
                found.append(f"{label}: {flow} ({share}), set by {row['limit']}.")
            elif row:
                found.append(f"{label}: none. {row['limit']}")
        time = self.start_up_time
        shown = "not known" if time is None else f"{figures(time / 60, 2)} min"
        found += [f"Each share in the tables is that of {self.flow_input}."] * (basis != "flow")
        return [*found, f"Start-up time: {shown}."]

    def plot(self) -> "Figure":
        """Plot the purity and the power against flow, and the greatest flow against the site.

        Returns:
            A matplotlib figure with a panel for each curve that has points.
        """
        from oxysep.reporting.canvas import NotebookFigure

        lines = {
            (across, up): [row for row in getattr(self, curve) if up in row]
            for curve, across, up in _PANELS
        }
        lines = {names: rows for names, rows in lines.items() if rows}
        height = (len(lines) + 1) // 2
        figure = NotebookFigure(figsize=(8.4, 3.0 * max(height, 1)), layout="constrained")
        for n, (names, rows) in enumerate(lines.items(), start=1):
            axes, units = figure.add_subplot(height, 2, n), [self._unit(name) for name in names]
            points = [
                [unit(row[name]) for row in rows] for name, unit in zip(names, units, strict=True)
            ]
            axes.plot(*points, "o-")
            labels = [
                f"{k.replace('_', ' ')} [{u.name}]" for k, u in zip(names, units, strict=True)
            ]
            is_derating = names[1] == "product_flow"
            axes.set(xlabel=labels[0], ylabel="greatest " * is_derating + labels[1])
            if names[1] != "purity":
                axes.set_ylim(0, 1.1 * max(points[1]) or 1)
            axes.grid(color="0.92")
        return figure

    def as_dict(self) -> dict[str, Any]:
        """Convert the data sheet to plain Python data.

        Returns:
            The dict that the command line prints with `--json`.
        """
        return {"format": RESULT_FORMAT, **asdict(self)}

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the data sheet into a folder as JSON, HTML and PNG, with a CSV file for each curve.

        Args:
            folder: The folder, which is made if it does not exist.

        Raises:
            InputError: The folder cannot be written to, or a file of the user's is in the way.
        """
        figure = self.plot()
        sections = {"Summary": pages.bullets(self._headline())}
        sections["Curves"] = pages.image(figure, "The plant's performance against flow and site")
        sections |= {table.title: pages.html(Table(table)) for table in self._tables()}
        sections["Notes"] = pages.bullets(self.notes)
        lead = "These figures are calculated for fixed hardware. They are not measurements."
        with OutputFolder(folder, "data sheet") as out:
            data, page, picture = map(out.file, FILES[:3])
            files.write_json(data, self.as_dict())
            files.write_text(page, pages.page(f"Data sheet of {self.flowsheet}", lead, sections))
            with files.explained_write_errors(picture):
                figure.savefig(picture, dpi=150, metadata={"Software": None})
            for curve, name in zip(CURVES, FILES[3:], strict=True):
                if rows := getattr(self, curve):
                    files.write_csv(out.file(name), Table(map(_with_units, rows)))

    def __repr__(self) -> str:
        parts = [f"Data sheet of {self.flowsheet}\n{bulleted(self._headline())}"]
        parts += map(str, self._tables())
        return "\n\n".join([*parts, *[f"Notes\n{bulleted(self.notes)}"] * bool(self.notes)])

    def _repr_html_(self) -> str:
        tables = "".join(table._repr_html_() for table in self._tables())
        return pages.bullets(self._headline()) + tables + pages.bullets(self.notes)


def _with_units(row: dict[str, Any]) -> dict[str, Any]:
    return {f"{key} [{_UNITS[key]}]" if _UNITS.get(key) else key: x for key, x in row.items()}
