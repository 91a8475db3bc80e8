"""Reports as single HTML pages, which have no script and fetch nothing."""

import base64
import io
from collections.abc import Iterable
from html import escape
from itertools import accumulate, islice
from typing import Any

from oxysep.reporting import figures, summary, text
from oxysep.reporting.diagram import flow_diagram
from oxysep.reporting.measures import Measures
from oxysep.reporting.rig_diagram import rig_diagram

_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;max-width:70em;margin:2em auto;padding:0 1em;color:#123}
section{overflow-x:auto} img{max-width:100%} caption{text-align:left;font-weight:600}
table{border-collapse:collapse;margin:.8em 0;font-variant-numeric:tabular-nums}
th,td{padding:.15em .8em;text-align:left;border-bottom:1px solid #dde} th{background:#f2f5f9}
.bar{background:#48c;height:.9em;min-width:1px} .bars{width:100%} .bars td:last-child{width:45%}
.bars td:nth-child(2){white-space:nowrap} summary{cursor:pointer;font-weight:600;padding:.3em 0}
.cards{display:grid;grid-template-columns:repeat(auto-fill,minmax(9.5em,1fr));gap:.6em}
.cards div{background:#f2f5f9;border-radius:6px;padding:.5em .7em;overflow-wrap:anywhere}
.cards b{display:block;font-size:1.25em}
.groups{display:flex;flex-wrap:wrap;gap:0 2em;align-items:start}
"""
_MOST_PLOTTED, _MOST_LISTED, _LARGE_PLOTS = 2500, 100, 3
_HEADLINES = ("specific_energy", "purity", "recovery", "oxygen_cost", "mass", "area", "npw")


def page(title: str, lead: str, sections: dict[str, str]) -> str:
    """`sections` maps headings to HTML. Those with none are left out."""
    body = "".join(
        f"<section><h2>{escape(heading)}</h2>{part}</section>"
        for heading, part in sections.items()
        if part
    )
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>"
        f"<body><h1>{escape(title)}</h1><p>{escape(lead)}</p>{body}</body></html>\n"
    )


def image(figure: Any, description: str) -> str:
    drawing = io.BytesIO()
    figure.savefig(drawing, format="png", dpi=100, metadata={"Software": None})
    data = base64.b64encode(drawing.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'


def bullets(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return items and f"<ul>{items}</ul>"


def paragraph(line: str) -> str:
    return f"<p>{escape(line)}</p>"


def folded(heading: str, part: str) -> str:
    return part and f"<details><summary>{escape(heading)}</summary>{part}</details>"


def html(table: text.Table) -> str:
    return table._repr_html_() if table else ""


def bars(
    amounts: dict[str, float], unit: str, *, stacked: bool = False, system: str = "auto"
) -> str:
    """`unit` is SI. With `stacked`, each bar begins where the one above it ends."""
    most = max(map(abs, amounts.values()), default=0)
    scale, shown = (
        100 / ((sum(amounts.values()) if stacked else most) or 1),
        Measures(system).unit("", unit, most),
    )
    starts = accumulate((x * stacked for x in amounts.values()), initial=0.0)
    rows = "".join(
        f"<tr><td>{escape(name)}</td><td>{escape(shown.text(float(f'{amount:.3g}')))}</td>"
        '<td><div class="bar" '
        f'style="width:{scale * abs(amount):.1f}%;margin-left:{scale * start:.1f}%">'
        "</div></td></tr>"
        for (name, amount), start in zip(amounts.items(), starts, strict=False)
    )
    return rows and f'<table class="bars">{rows}</table>'


def _cards(lead: dict[str, str]) -> str:
    parts = ((name.replace("_", " "), *shown.partition(" (")[::2]) for name, shown in lead.items())
    cards = (
        f"<div>{escape(name)}<b>{escape(main)}</b>{escape(more.rstrip(')'))}</div>"
        for name, main, more in parts
    )
    return f'<div class="cards">{"".join(cards)}</div>' if lead else ""


def _stream_values(result: dict[str, Any], measures: Measures) -> dict[str, str]:
    found = {}
    for name, stream in result["streams"].items():
        shown = [
            measures.text(key, si, stream[key])
            for key, si in (("flow", "mol/s"), ("pressure", "Pa"))
        ]
        oxygen = stream["composition"].get("O2")
        found[name] = ", ".join(
            shown + ([f"{100 * oxygen:.1f} % O2"] if oxygen is not None else [])
        )
    return found


def _plots(result: dict[str, Any], profiles: dict[str, Any], measures: Measures) -> dict[str, str]:
    timed = {"history": profiles["history"]} if "layout" in result and "history" in profiles else {}
    others = {name: frame for name, frame in profiles.items() if name not in timed}
    large = figures.plot_main_profiles(others, measures, _LARGE_PLOTS)
    rest = image(figures.plot_profiles(others), "Every profile, in SI") if others else ""
    return {
        "Over a cycle": image(
            figures.plot_profiles(timed, measures), "Valves, pressures, flows and purity"
        )
        if timed
        else "",
        "Profiles": "".join(image(*plot) for plot in large) + folded("Every profile, in SI", rest),
    }


def result_page(
    result: dict[str, Any],
    profiles: dict[str, Any],
    inputs: text.Table,
    system: str = "auto",
    influences: summary.Influences | None = None,
) -> str:
    """`profiles` are DataFrames, and `inputs` has each input's value and source."""
    title, given = (
        f"oxysep: {result['flowsheet']}",
        folded("Inputs and sources, in SI", html(inputs)),
    )
    if not result["results"]:
        return page(title, result["message"], {"Details": given})
    measures, links = Measures.of(result, system), result["connections"]
    loads = {
        n.removesuffix("_power"): x
        for n, x in result["results"].items()
        if n.endswith("_power") and x
    }
    masses = {name: item["mass"] for name, item in result["bill"].items()}
    groups = "".join(map(html, summary.result_groups(result, measures, detail=True)))
    details = {
        "Other results": f'<div class="groups">{groups}</div>',
        "Streams": html(summary.stream_table(result, measures, detail=True)),
        "Equipment": html(summary.bill_table(result, measures)),
        "Mass": bars(masses, "kg", system=system),
    }
    waterfall = bars(result.get("waterfall", {}), "W", stacked=True, system=system)
    sections = {
        "Results": _cards(summary.lead(result, measures)),
        "Needs action": bullets(summary.split_warnings(result)[0]),
        "Optimum": "".join(map(html, summary.optimum_tables(result, measures)))
        if "optimum" in result
        else "",
        "Flow diagram": flow_diagram(links, _stream_values(result, measures)) if links else "",
        "Layout": rig_diagram(result["layout"]) if "layout" in result else "",
        "Energy waterfall": waterfall,
        "Power": "" if waterfall else bars(loads, "W", system=system),
        **_plots(result, profiles, measures),
        "Notes": bullets(summary.notes(result, influences, detail=False)),
        "Details": "".join(folded(*part) for part in details.items()) + given,
    }
    return page(title, result["message"], sections)


def _in_readable_units(
    rows: list[dict[str, Any]], units: dict[str, str]
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    chosen = {}
    for name in rows[0] if rows else ():
        if numbers := [abs(row[name]) for row in rows if type(row[name]) is float]:
            chosen[name] = Measures().unit(name, units.get(name, ""), max(numbers))
    converted = [
        {
            k: float(f"{chosen[k](x):.10g}") if k in chosen and type(x) in (int, float) else x
            for k, x in row.items()
        }
        for row in rows
    ]
    return converted, units | {name: unit.name for name, unit in chosen.items()}


def sweep_page(
    request: dict[str, Any],
    units: dict[str, str],
    counts: dict[str, int],
    rows: Iterable[dict[str, Any]],
) -> str:
    """A large sweep is thinned for its plots. `results.csv` has all of it."""
    goal, front = request["asked"]["goal"] or {}, request["asked"]["pareto"]
    swept = [front[1]] if front else list(request["columns"])
    wanted = (goal.get("minimize"), goal.get("maximize"), *_HEADLINES)
    shown = [name for name in dict.fromkeys(wanted) if name in units and name not in swept][:6]
    stride = (request["count"] // _MOST_PLOTTED) | 1
    kept, failed = [], text.Table()
    for n, row in enumerate(rows):
        if row["status"] != "converged" and len(failed) < _MOST_LISTED:
            failed.append({name: row.get(name) for name in (*request["columns"], "message")})
        if n % stride == 0:
            kept.append({name: row.get(name) for name in (*swept, *shown, "status")})
    varying = [name for name in shown if len({row[name] for row in kept} - {None}) > 1]
    shown = varying or shown
    kept, units = _in_readable_units(kept, units)
    # A picture for each result, so that a phone shows them one under another.
    plots = [
        image(figures.plot_sweep(kept, swept, [name], units), f"{name} against the swept inputs")
        for name in shown
        if counts["converged"]
    ]
    listed = text.Table(
        {
            figures.labelled(k, units): float(f"{x:.4g}") if type(x) is float else x
            for k, x in row.items()
        }
        for row in islice(kept, _MOST_LISTED)
    )
    sections = {
        "Plots": "".join(plots),
        "Failed points": html(failed),
        "Some points": html(listed),
    }
    lead = (
        f"{counts['converged']} of {request['count']} points converged, and {counts['failed']} "
        "failed. results.csv has every point, with its warnings and assumptions."
    )
    return page(f"oxysep: sweep of {request['asked']['flowsheet']}", lead, sections)
