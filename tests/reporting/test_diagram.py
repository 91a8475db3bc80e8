"""Flow diagrams of any topology, checked on the geometry of the SVG that is drawn."""

import random
import re
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pytest

from oxysep.reporting.diagram import flow_diagram


def link(stream, start, end):
    kinds = {
        "from_type": "Feed" if start.endswith("_source") else "Mixer",
        "to_type": "Product" if end.endswith("_sink") else "Mixer",
    }
    return {"stream": stream, "from": start, "to": end} | kinds


def random_flowsheet(seed):
    """Return streams with recycles, parallel streams, self-loops and unconnected parts."""
    chance = random.Random(seed)
    units = [f"{'long_name_' * chance.randrange(3)}u{n}" for n in range(chance.randint(1, 18))]
    ends = [pair for pair in pairwise(units) if chance.random() < 0.8]
    starts, finishes = [*units, "air_source"], [*units, "waste_sink"]
    ends += [(chance.choice(starts), chance.choice(finishes)) for _ in range(len(units) + 2)]
    chance.shuffle(ends)
    return [link(f"s{n}", *pair) for n, pair in enumerate(ends)]


def sheets(html):
    return [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", html)]


def boxes(sheet):
    """Yield the kind, the text and the left, top, right and bottom edges of each box."""
    for group in sheet.findall("g"):
        shape = group[0]
        if shape.tag == "rect":
            x, y, width, height = (float(shape.get(k)) for k in ("x", "y", "width", "height"))
        else:
            x, y, body, tip, half = map(float, re.findall(r"[\d.]+", shape.get("d"))[:5])
            width, height = body + tip, 2 * half
        words = " ".join(text.text for text in group.findall("text"))
        yield group.get("class"), words, (x, y, x + width, y + height)


def segments(path):
    points = [tuple(map(float, pair.split(","))) for pair in path.get("d")[1:].split(" L")]
    for (x1, y1), (x2, y2) in pairwise(points):
        yield min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def overlap(a, b, margin=0.3):
    return all(a[n] < b[n + 2] - margin and b[n] < a[n + 2] - margin for n in (0, 1))


def coincide(a, b):
    """Tell whether two horizontal or two vertical segments run along each other."""
    return any(
        max(a[n], a[n + 2], b[n], b[n + 2]) - min(a[n], b[n]) < 1
        and min(a[3 - n], b[3 - n]) - max(a[1 - n], b[1 - n]) > 1
        for n in (0, 1)
    )


@pytest.mark.parametrize("seed", range(30))
def test_nothing_overlaps_in_a_random_flowsheet(seed):
    links = random_flowsheet(seed)
    html = flow_diagram(links, {k["stream"]: "1,234 Nm3/h, 1.013 bar, 20.9 % O2" for k in links})
    assert html.count("marker-end") == len(links)
    for sheet in sheets(html):
        found = list(boxes(sheet))
        _, _, width, height = map(float, sheet.get("viewBox").split())
        edges = [box for *_, box in found]
        assert all(min(box) >= 0 and box[2] <= width and box[3] <= height for box in edges)
        assert not any(overlap(a, b) for a, b in combinations(edges, 2))
        lines = {path: list(segments(path)) for path in sheet.findall("path")}
        for path, parts in lines.items():
            own = path.find("title").text
            others = [box for _, words, box in found if words.split()[0] != own]
            assert not any(overlap(part, box) for part in parts for box in others)
        for first, second in combinations(lines.values(), 2):
            assert not any(coincide(a, b) for a in first for b in second)


def test_the_flow_runs_left_to_right_even_if_the_recycle_is_listed_first():
    links = [
        link("recycle", "module", "mixer"),
        link("compressed", "pump", "module"),
        link("mixed", "mixer", "pump"),
        link("feed", "air_source", "mixer"),
        link("product", "module", "product_sink"),
    ]
    (sheet,) = sheets(html := flow_diagram(links))
    left = {words: box[0] for kind, words, box in boxes(sheet) if kind != "stream"}
    assert sorted(left, key=left.get) == ["feed", "mixer", "pump", "module", "product"]
    dashed = [k.find("title").text for k in sheet.findall("path") if k.get("stroke-dasharray")]
    assert dashed == ["recycle"]
    assert not re.search("source|sink", html)


def test_a_long_flowsheet_continues_on_a_second_sheet():
    links = [link(f"s{n}", f"u{n}", f"u{n + 1}") for n in range(9)]
    first, second = ([words for _, words, _ in boxes(k)] for k in sheets(flow_diagram(links)))
    assert "s4 to sheet 2" in first
    assert "s4 from sheet 1" in second


def test_names_stay_text():
    assert "<b>" not in flow_diagram([link("<b>", "<b>", "<b>2")], {"<b>": "<b>"})
