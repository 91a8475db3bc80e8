"""Plots the results of a sweep: as lines, as a map, or as a bar for each case."""

from functools import cache
from textwrap import fill
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row = dict[str, Any]
LABEL = "label"  # the column in which a table of cases names each case
_WIDTH, _HEIGHT = 4.8, 3.2  # inches, of one panel
_MOST_LINES, _MOST_BARS, _LONGEST_LABEL = 8, 40, 30
# Matplotlib's own font has no Chinese, Japanese or Korean. These fonts are used if installed.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "PingFang SC",
    "Hiragino Sans GB",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)


def labelled(name: str, units: dict[str, str]) -> str:
    """Return a name followed by its unit in brackets, if it has a unit."""
    return f"{name} [{units[name]}]" if units.get(name) else name


@cache
def _fonts() -> tuple[list[str], set[int]]:
    """Return the installed fonts to use for a user's text, and the characters that they have."""
    from matplotlib import font_manager

    paths = {font.name: font.fname for font in font_manager.fontManager.ttflist}
    names = [name for name in ("DejaVu Sans", *_FALLBACK_FONTS) if name in paths]
    return names, {code for k in names for code in font_manager.get_font(paths[k]).get_charmap()}


def plain_text(entry: object, substitute: str = "") -> str:
    """Return a user's text in a form that matplotlib draws literally and without a warning.

    If no installed font has one of its characters, return `substitute`, or else the text with
    escape codes for those characters.
    """
    text = f"{entry:.6g}" if isinstance(entry, float) else " ".join(str(entry).split())
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL - 1]}…"
    if not text.isascii() and not set(map(ord, text)) <= _fonts()[1]:
        text = substitute or text.encode("ascii", "backslashreplace").decode()
    return text.replace("$", r"\$")  # matplotlib reads text between dollar signs as mathematics


def _is_numeric(rows: list[Row], key: str) -> bool:
    return all(type(row[key]) in (int, float) for row in rows)


def _lines(rows: list[Row], swept: list[str]) -> tuple[str, list[str], list[list[Row]]]:
    """Return the input for the x axis, the other inputs that vary, and the rows of each line."""
    spread = {key: len({str(row[key]) for row in rows}) for key in swept}
    x, *others = sorted(swept, key=lambda key: (not _is_numeric(rows, key), -spread[key]))
    others = [key for key in others if spread[key] > 1 and key != LABEL]
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(str(row[key]) for key in others), []).append(row)
    return x, others, list(groups.values())


def case_names(rows: list[Row], swept: list[str]) -> list[str]:
    """Return a name for each row if the sweep is best shown as separate cases, or else nothing.

    That is so for a short table whose rows have labels, or differ in too many inputs to form lines.
    """
    solved = [row for row in rows if row["status"] == "converged"]
    if not solved or len(rows) > _MOST_BARS:
        return []
    if swept and LABEL not in swept:
        _, others, groups = _lines(solved, swept)
        if not others or (
            2 * len(groups) <= len(solved) and (len(others) == 1 or len(groups) <= _MOST_LINES)
        ):
            return []
    return [str(row.get(LABEL) or f"case {n}") for n, row in enumerate(rows, start=1)]


def _draw_bars(axes: "Axes", rows: list[Row], names: list[str], result: str) -> None:
    solved = {n: row[result] for n, row in enumerate(rows) if row.get(result) is not None}
    bars = axes.barh(list(solved), list(solved.values()))
    axes.bar_label(bars, fmt="%.4g", padding=2, fontsize="small")
    labels = [plain_text(name, f"case {n}") for n, name in enumerate(names, start=1)]
    axes.set_yticks(range(len(rows)), labels, fontfamily=_fonts()[0], fontsize="small")
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.margins(x=0.25)


def plot_sweep(
    rows: list[Row], swept: list[str], shown: list[str], units: dict[str, str]
) -> "Figure":
    """Return a figure with a panel for each result of a sweep.

    Results are drawn as lines against the input that has the most values, as a coloured map if
    there would be too many lines, or as bars if the rows are separate cases.

    Args:
        rows: The inputs, the results and the `status` of each point.
        swept: The names of the inputs that were varied.
        shown: The names of the results to plot.
        units: The unit of each input and result.
    """
    from oxysep.reporting.canvas import NotebookFigure

    down, across = -(-len(shown) // 2), min(len(shown), 2)
    if names := case_names(rows, swept):
        size = (across * _WIDTH, down * (1.2 + 0.25 * len(rows)))
        figure = NotebookFigure(figsize=size, layout="constrained")
        for n, name in enumerate(shown, start=1):
            axes = figure.add_subplot(down, across, n, xlabel=fill(labelled(name, units), 30))
            _draw_bars(axes, rows, names, name)
        return figure
    rows = [row for row in rows if row["status"] == "converged"]
    x, others, groups = _lines(rows, swept)
    numeric, has_legend = _is_numeric(rows, x), 1 < len(groups) <= _MOST_LINES
    is_map = len(groups) > _MOST_LINES and _is_numeric(rows, others[0])
    legend_rows = -(-len(groups) // (2 if len(others) == 1 else 1)) + len(others)
    size = (across * _WIDTH, down * _HEIGHT + 0.2 * legend_rows * has_legend)
    figure = NotebookFigure(figsize=size, layout="constrained")
    for n, name in enumerate(shown, start=1):
        title = fill(name.replace("_", " ").capitalize(), 36)
        axes = figure.add_subplot(down, across, n, title=title)
        y_label = fill(labelled(others[0] if is_map else name, units), 32)
        axes.set(xlabel=labelled(x, units), ylabel=y_label)
        if is_map:
            known = [row for row in rows if row[name] is not None]
            columns = [[row[key] for row in known] for key in (x, others[0], name)]
            dots = axes.scatter(columns[0], columns[1], c=columns[2], marker="s")
            figure.colorbar(dots, label=labelled(name, units))
            continue
        for group in groups:
            line = sorted(group, key=lambda row: row[x]) if numeric else group
            places = [row[x] if numeric else plain_text(row[x]) for row in line]
            label = ", ".join(plain_text(group[0][key]) for key in others)
            axes.plot(places, [row[name] for row in line], ".-" if numeric else "o", label=label)
        axes.grid(color="0.92")
        if not numeric:
            axes.tick_params(axis="x", labelrotation=30, labelfontfamily=_fonts()[0])
    if has_legend:
        figure.legend(
            handles=figure.axes[0].lines,
            title=",\n".join(labelled(key, units) for key in others),
            loc="outside lower center",
            ncols=2 if len(others) == 1 else 1,
            frameon=False,
            prop={"family": _fonts()[0]},
        )
    return figure
