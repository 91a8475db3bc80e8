"""Places boxes in columns and joins them with right-angled lines, so that nothing overlaps.

This is Sugiyama's layered method. Each line joins boxes in neighbouring columns and turns only in
the gap between those columns, so a line never passes through a box. Lengths are in pixels.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise
from statistics import fmean

Point = tuple[float, float]
PORT_SPACING = 12.0  # between lines that meet the same side of a box
_ROW_GAP, _TRACK_SPACING, _STUB, _MARGIN = 14.0, 7.0, 11.0, 4.0
_SAME_LEVEL = 4.0  # horizontal lines that are closer than this look like one line
_SWEEPS = 12


@dataclass(eq=False)
class Box:
    """A rectangle in one column of a diagram. `arrange` sets its centre, `x` and `y`."""

    column: int
    width: float = 0.0
    height: float = 0.0
    x: float = 0.0
    y: float = 0.0


@dataclass(eq=False)
class Line:
    """A line from a box to a box in the next column. A larger `weight` keeps it straighter.

    `arrange` sets `points`, and the offsets of the line's ends from the centres of its boxes.
    """

    left: Box
    right: Box
    weight: float = 1.0
    left_offset: float = 0.0
    right_offset: float = 0.0
    points: tuple[Point, ...] = ()

    @property
    def levels(self) -> tuple[float, float]:
        """The vertical positions of the line's left and right ends."""
        return self.left.y + self.left_offset, self.right.y + self.right_offset


def arrange(boxes: list[Box], lines: list[Line]) -> tuple[float, float]:
    """Set the position of each box and the points of each line, and return the width and height."""
    numbers = sorted({box.column for box in boxes})
    columns = [[box for box in boxes if box.column == n] for n in numbers]
    gaps = [[line for line in lines if line.left.column == n] for n in numbers]
    row = _reduce_crossings(columns, gaps)
    _spread_ports(boxes, lines, row)
    _set_levels(columns, lines)
    x = _MARGIN
    for column, gap in zip(columns, gaps, strict=True):
        width = max(box.width for box in column)
        for box in column:
            box.x = x + width / 2
        tracks = _assign_tracks(gap)
        x += width + _STUB
        turns = {line: x + _TRACK_SPACING * track for line, track in tracks.items()}
        x += _TRACK_SPACING * max(tracks.values(), default=0) + _STUB
        for line in gap:
            start, end = line.levels
            # A line with no track crosses the gap directly, which is level or diagonal.
            first, last = (turns[line],) * 2 if line in turns else (column[0].x + width / 2, x)
            line.points = ((line.left.x + line.left.width / 2, start), (first, start), (last, end))
    for line in lines:
        line.points += ((line.right.x - line.right.width / 2, line.levels[1]),)
    return x - 2 * _STUB + _MARGIN, max(box.y + box.height / 2 for box in boxes) + _MARGIN


def _reduce_crossings(columns: list[list[Box]], gaps: list[list[Line]]) -> dict[Box, int]:
    """Sort each column by the mean row of its boxes' neighbours, and return each box's row."""
    row = {box: n for column in columns for n, box in enumerate(column)}
    before: dict[Box, list[Box]] = {box: [] for box in row}
    after: dict[Box, list[Box]] = {box: [] for box in row}
    for line in (line for gap in gaps for line in gap):
        before[line.right].append(line.left)
        after[line.left].append(line.right)

    def crossings() -> int:
        return sum(
            (row[a.left] - row[b.left]) * (row[a.right] - row[b.right]) < 0
            for gap in gaps
            for a, b in combinations(gap, 2)
        )

    fewest, best = crossings(), dict(row)
    for sweep in range(_SWEEPS):
        neighbours, order = (after, columns[::-1]) if sweep % 2 else (before, columns)
        for column in order:
            # A box with no neighbour on this side keeps its row.
            places = [n for n, box in enumerate(column) if neighbours[box]]
            moved = sorted(
                (column[n] for n in places), key=lambda box: fmean(row[k] for k in neighbours[box])
            )
            for n, box in zip(places, moved, strict=True):
                column[n], row[box] = box, n
        if (count := crossings()) < fewest:
            fewest, best = count, dict(row)
    for column in columns:
        column.sort(key=best.__getitem__)
    return best


def _spread_ports(boxes: list[Box], lines: list[Line], row: dict[Box, int]) -> None:
    """Give each line its own place on the side of a box, and make the box tall enough."""
    for box in boxes:
        leaving = sorted((k for k in lines if k.left is box), key=lambda k: row[k.right])
        entering = sorted((k for k in lines if k.right is box), key=lambda k: row[k.left])
        for n, line in enumerate(leaving):
            line.left_offset = PORT_SPACING * (n - (len(leaving) - 1) / 2)
        for n, line in enumerate(entering):
            line.right_offset = PORT_SPACING * (n - (len(entering) - 1) / 2)
        if (most := max(len(leaving), len(entering))) > 1:
            box.height = max(box.height, PORT_SPACING * (most + 1))


def _set_levels(columns: list[list[Box]], lines: list[Line]) -> None:
    """Set each box's `y` by a linear program that minimises the lines' vertical lengths."""
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    boxes = [box for column in columns for box in column]
    index = {box: n for n, box in enumerate(boxes)}
    rows: list[tuple[dict[int, float], float]] = []  # sum of coefficient * variable <= limit
    for column in columns:
        for upper, lower in pairwise(column):
            apart = (upper.height + lower.height) / 2 + _ROW_GAP
            rows.append(({index[upper]: 1, index[lower]: -1}, -apart))
    for n, line in enumerate(lines, start=len(boxes)):
        for sign in (1, -1):
            terms = {index[line.left]: sign, index[line.right]: -sign, n: -1.0}
            rows.append((terms, sign * (line.right_offset - line.left_offset)))
    matrix = lil_array((len(rows), len(boxes) + len(lines)))
    for n, (terms, _) in enumerate(rows):
        for variable, coefficient in terms.items():
            matrix[n, variable] = coefficient
    found = linprog(
        [1e-3] * len(boxes) + [line.weight for line in lines],  # the small cost lifts loose parts
        A_ub=matrix.tocsr(),
        b_ub=[limit for _, limit in rows],
        bounds=[(_MARGIN + box.height / 2, None) for box in boxes] + [(0, None)] * len(lines),
    )
    for box, y in zip(boxes, found.x, strict=False):
        box.y = round(float(y), 2)


def _assign_tracks(gap: list[Line]) -> dict[Line, int]:
    """Number the vertical parts of the lines in one gap from the left, so that none coincide."""

    def precedence(line: Line) -> tuple[bool, float]:
        start, end = line.levels
        return end > start, -start if end > start else start

    waiting = sorted((k for k in gap if abs(k.levels[0] - k.levels[1]) > 1), key=precedence)
    tracks: dict[Line, int] = {}
    while waiting:
        # A line may turn onto its final level only after any line that starts there has left it.
        free = (
            line
            for line in waiting
            if all(k is line or abs(k.levels[0] - line.levels[1]) > _SAME_LEVEL for k in waiting)
        )
        line = next(free, None)
        if line is None:  # the lines swap levels, so one of them is drawn as a diagonal
            waiting.pop(0)
            continue
        waiting.remove(line)
        top, bottom = min(line.levels) - _SAME_LEVEL, max(line.levels) + _SAME_LEVEL
        beside = (n for k, n in tracks.items() if min(k.levels) <= bottom and top <= max(k.levels))
        tracks[line] = max(beside, default=-1) + 1
    return tracks
