"""Draws a flow diagram in SVG, from the streams that join a flowsheet's units.

The flow runs from left to right. Feeds and products are labelled arrows, and a stream that returns
to an earlier unit is dashed. A long flowsheet is split into sheets that each fit a page's width.
"""

from bisect import bisect_right
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise
from textwrap import wrap
from unicodedata import east_asian_width

from oxysep.reporting.layout import Box, Line, arrange
from oxysep.reporting.symbols import symbol

Link = dict[str, str]  # `stream`, `from` and `to`, and their `from_type` and `to_type` if known
_UNITS_ACROSS = 6  # on one sheet
_FONT, _LEADING, _PADDING, _SYMBOL_HEIGHT, _TIP = 12, 14, 5, 40, 10  # pixels
_LINE_LENGTH = 12  # characters
_LEAST_SCALE = 0.75  # on a narrower screen, the diagram scrolls sideways
_MOST_SCALE = 1.2
_MAIN_WEIGHT = 4.0  # keeps the way to the product straight


@dataclass(eq=False)
class _Label(Box):
    """A box with text. `kind` is "unit", "stream", "terminal" or "continuation"."""

    kind: str = "stream"
    name: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    unit_type: str = ""

    def __post_init__(self) -> None:
        widths = [*(1.08 * _text_width(k) for k in self.name), *map(_text_width, self.details)]
        self.width = max([46, *widths]) + 2 * _PADDING + _TIP * self.is_arrow
        self.height = _LEADING * len(widths) + 2 * _PADDING + _SYMBOL_HEIGHT * (self.kind == "unit")

    @property
    def is_arrow(self) -> bool:
        return self.kind in ("terminal", "continuation")


def _text_width(text: str) -> float:
    """Return a generous estimate of the width of a line of text in a sans-serif font."""

    def share(letter: str) -> float:
        if letter in "mwMW%@" or east_asian_width(letter) in "WF":
            return 1.0
        return 0.34 if letter in "fijlrt.,/() " else 0.75 if letter.isupper() else 0.57

    return _FONT * sum(map(share, text))


def _wrapped(name: str) -> list[str]:
    words = name.replace("_", " ").replace(".", ": ")
    return wrap(words, max([_LINE_LENGTH, *(min(len(k), 20) for k in words.split())]))


def _is_feed(link: Link) -> bool:
    kind = link.get("from_type")
    return kind == "Feed" if kind else link["from"].endswith("_source")


def _is_outlet(link: Link) -> bool:
    kind = link.get("to_type")
    return kind == "Product" if kind else link["to"].endswith("_sink")


def _ranks(links: list[Link]) -> tuple[dict[str, int], set[str]]:
    """Return each unit's place from the left, and the units on the way from feed to product."""
    import networkx as nx

    graph = nx.DiGraph()
    for link in links:
        graph.add_nodes_from([link["from"]] * (not _is_feed(link)))
        graph.add_nodes_from([link["to"]] * (not _is_outlet(link)))
    fed = [link["to"] for link in links if _is_feed(link) and not _is_outlet(link)]
    waiting, reached = [k for k in links if not (_is_feed(k) or _is_outlet(k))], set(fed[:1])
    while waiting:
        # Streams are followed from the first feed. One that would close a loop is a recycle.
        onward = (k for known in (reached, fed) for k in waiting if k["from"] in known)
        link = next(onward, waiting[0])
        waiting.remove(link)
        start, end = link["from"], link["to"]
        reached |= {start, end}
        if not nx.has_path(graph, end, start):
            graph.add_edge(start, end)
    layers = list(nx.topological_generations(graph))
    ranks = {unit: n for n, layer in enumerate(layers) for unit in layer}
    for unit in (unit for layer in reversed(layers) for unit in layer):
        if graph.out_degree(unit) >= max(1, graph.in_degree(unit)):  # shortens a side branch
            ranks[unit] = min(ranks[after] for after in graph.successors(unit)) - 1
    last = [k["from"] for k in links if k["stream"] == "product" and k["from"] in graph]
    main = {unit for end in last for unit in (end, *nx.ancestors(graph, end))}
    return {unit: ranks[unit] for unit in graph}, main


class _Sheet:
    """One row of the diagram. Units are in the even columns, and streams' labels between them."""

    def __init__(self) -> None:
        self.units: dict[str, _Label] = {}
        self.boxes: list[Box] = []
        self.streams: list[tuple[str, list[Box], list[Line], bool]] = []

    def join(self, name: str, path: list[Box], weight: float, *, has_head: bool = True) -> None:
        """Add a stream that passes through these boxes, which are in neighbouring columns."""
        self.boxes += [box for box in dict.fromkeys(path) if box not in self.boxes]
        lines = [
            Line(a, b, weight) if a.column < b.column else Line(b, a, weight)
            for a, b in pairwise(path)
        ]
        self.streams.append((name, path, lines, has_head))

    def svg(self, title: str) -> str:
        width, height = arrange(self.boxes, [k for _, _, lines, _ in self.streams for k in lines])
        parts = [_stream_svg(*stream) for stream in self.streams]
        parts += [_label_svg(box) for box in self.boxes if isinstance(box, _Label)]
        return (
            f'<svg class="flow" role="img" aria-label="{title}" font-size="{_FONT}" '
            f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="Arial,Helvetica,sans-serif" '
            f'text-anchor="middle" style="width:100%;min-width:{_LEAST_SCALE * width:.0f}px;'
            f'max-width:{_MOST_SCALE * width:.0f}px">'
            '<marker id="tip" markerWidth="6" markerHeight="6" '
            'refX="6" refY="3" orient="auto"><path d="M0,0 L6,3 L0,6z" fill="#345"/></marker>'
            f"{''.join(parts)}</svg>"
        )


def _stream_svg(name: str, path: list[Box], lines: list[Line], has_head: bool) -> str:
    points = [
        point
        for box, line in zip(path, lines, strict=False)
        for point in (line.points if line.left is box else line.points[::-1])
    ]
    returns = path[-1].column <= path[0].column
    style = 'stroke="#a40" stroke-dasharray="5 3"' if returns else 'stroke="#345"'
    head = ' marker-end="url(#tip)"' * has_head
    route = " L".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return (
        f'<path class="line" d="M{route}" fill="none" stroke-width="1.4" {style}{head}>'
        f"<title>{escape(name)}</title></path>"
    )


def _label_svg(box: _Label) -> str:
    left, top, x = box.x - box.width / 2, box.y - box.height / 2, box.x
    fill, stroke = {
        "unit": ("#eef4fb", "#247"),
        "stream": ("#fff", "#d5dbe3"),
        "terminal": ("#e9f5e9", "#363"),
        "continuation": ("#f3f3f3", "#777"),
    }[box.kind]
    paint = f'fill="{fill}" stroke="{stroke}"'
    if box.is_arrow:
        x, half = x - _TIP / 2, box.height / 2
        shape = (
            f'<path d="M{left:.1f},{top:.1f} h{box.width - _TIP:.1f} l{_TIP},{half:.1f} '
            f'l-{_TIP},{half:.1f} H{left:.1f}z" {paint}/>'
        )
    else:
        size = f'width="{box.width:.1f}" height="{box.height:.1f}"'
        shape = f'<rect x="{left:.1f}" y="{top:.1f}" {size} rx="5" {paint}/>'
    y = box.y - _LEADING * len(box.name + box.details) / 2
    if box.kind == "unit":
        place = f'transform="translate({x:.1f},{y:.1f})"'
        shape += f'<g {place} stroke="#247" fill="#cfe0f5">{symbol(box.unit_type)}</g>'
        y += _SYMBOL_HEIGHT / 2
    bold = ' font-weight="bold"' * (box.kind != "stream")
    styled = [(k, f'fill="#123"{bold}') for k in box.name]
    styled += [(k, 'fill="#456"') for k in box.details]
    words = "".join(
        f'<text x="{x:.1f}" y="{y + _LEADING * (n + 0.8):.1f}" {style}>{escape(text)}</text>'
        for n, (text, style) in enumerate(styled)
    )
    return f'<g class="{box.kind}">{shape}{words}</g>'


def _sheet_starts(links: list[Link], ranks: dict[str, int]) -> list[int]:
    """Return the rank at which each sheet starts.

    The split has the fewest sheets, then cuts the fewest streams, and then is the most even.
    """
    inner = (k for k in links if k["from"] in ranks and k["to"] in ranks)
    spans = [sorted((ranks[k["from"]], ranks[k["to"]])) for k in inner]
    # Entry n is the best split of the first n ranks: its sheets, cuts, unevenness and starts.
    best: list[tuple[int, int, int, list[int]]] = [(0, 0, 0, [])]
    for end in range(1, max(ranks.values(), default=0) + 2):
        options = []
        for start in range(max(0, end - _UNITS_ACROSS), end):
            sheets, cuts, unevenness, starts = best[start]
            cuts += sum(low < start <= high for low, high in spans)
            options.append((sheets + 1, cuts, unevenness + (end - start) ** 2, [*starts, start]))
        best.append(min(options))
    return best[-1][-1]


def _sheets(links: list[Link], values: dict[str, str]) -> list[_Sheet]:
    """Share the units between as few sheets as will hold them, and add every stream."""
    ranks, main = _ranks(links)
    starts = _sheet_starts(links, ranks)
    sheets = [_Sheet() for _ in starts]
    number = {unit: bisect_right(starts, rank) - 1 for unit, rank in ranks.items()}
    types = {k[end]: k.get(f"{end}_type", "") for k in links for end in ("from", "to")}
    for unit, rank in ranks.items():
        box = _Label(2 * rank, kind="unit", name=_wrapped(unit), unit_type=types[unit])
        sheets[number[unit]].units[unit] = box
    boxes = {unit: box for sheet in sheets for unit, box in sheet.units.items()}
    for link in links:
        stream, start, end = link["stream"], link["from"], link["to"]
        name, details = _wrapped(stream), list(filter(None, values.get(stream, "").split(", ")))
        weight = _MAIN_WEIGHT if end in main or stream == "product" else 1.0

        def label(column: int, kind: str, name: list[str] = name, text: list[str] = details) -> Box:
            return _Label(column, kind=kind, name=name, details=text)

        if _is_feed(link) and _is_outlet(link):
            sheets[0].join(stream, [label(-1, "terminal"), Box(0), label(1, "terminal")], weight)
        elif _is_feed(link):
            path = [label(boxes[end].column - 1, "terminal"), boxes[end]]
            sheets[number[end]].join(stream, path, weight)
        elif _is_outlet(link):
            path = [boxes[start], label(boxes[start].column + 1, "terminal")]
            sheets[number[start]].join(stream, path, weight)
        elif number[start] != number[end]:
            onward = [*details, f"to sheet {number[end] + 1}"]
            path = [boxes[start], label(boxes[start].column + 1, "continuation", text=onward)]
            sheets[number[start]].join(stream, path, weight, has_head=False)
            origin = [f"from sheet {number[start] + 1}"]
            path = [label(boxes[end].column - 1, "continuation", text=origin), boxes[end]]
            sheets[number[end]].join(stream, path, weight)
        else:
            first, last = boxes[start].column, boxes[end].column
            step = 1 if last >= first else -1
            between = [Box(n) for n in range(first + 2 * step, last, step)]
            path = [boxes[start], label(first + step, "stream"), *between, boxes[end]]
            sheets[number[start]].join(stream, path, weight if step > 0 else 1.0)
    return sheets


def flow_diagram(links: list[Link], values: dict[str, str] | None = None) -> str:
    """Return a flow diagram as HTML, with one SVG drawing for each sheet.

    Args:
        links: The streams, as in a result's `connections`.
        values: The text to show under each stream's name. A comma and a space start a new line.
    """
    sheets = _sheets(links, values or {}) if links else []
    return "".join(
        f"<h3>Sheet {n} of {len(sheets)}</h3>" * (len(sheets) > 1)
        + f'<div class="wide" style="overflow-x:auto">{sheet.svg("Flow diagram")}</div>'
        for n, sheet in enumerate(sheets, start=1)
    )
