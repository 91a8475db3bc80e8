"""Draws the README's picture: python docs/headline.py [comparison.json]"""

import json
import sys
from pathlib import Path

import oxysep
from oxysep.reporting.figures import plot_comparison
from oxysep.studies.comparing.advice import UNITS


def main() -> None:
    if len(sys.argv) > 1:
        candidates = json.loads(Path(sys.argv[1]).read_text("utf-8"))["candidates"]
    else:
        demand = {"flow": "500 L/min", "purity": 0.93, "delivery_pressure": "4 barg"}
        candidates = oxysep.compare(**demand, by="cost").candidates
    figure = plot_comparison([entry for entry in candidates if entry["rank"]], UNITS)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    main()
