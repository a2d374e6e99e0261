"""Finds the tables whose columns are drawn with rules."""

from bisect import bisect
from itertools import pairwise

from extractor.readers.pdf.model import Glyphs, Rule, Run
from extractor.readers.pdf.rows import Row, Table, split_rows
from extractor.readers.pdf.rules import joined

# Rules this close are one border: doubled lines, or the boxes of two cells with spacing between them.
_NEAR = 3.5
# More rules than this are a chart or a map.
_MAX_RULES = 1500


def crossings(glyphs: Glyphs, runs: list[Run], spans: list[range], down: list[Rule]) -> set[int]:
    """The spaces at which a run passes through a vertical rule, from one cell into the next."""
    places = [rule.at for rule in down]
    found: set[int] = set()
    for run, span in zip(runs, spans, strict=True):
        for rule in down[bisect(places, run.left + 1) : bisect(places, run.right - 1)]:
            if rule.start < run.top + 1 and run.base < rule.end:
                found.update(
                    i for i in span if glyphs.text[i] == " " and glyphs.left[i] - 1 < rule.at < glyphs.right[i] + 1
                )
    return found


def ruled_tables(runs: list[Run], across: list[Rule], down: list[Rule]) -> tuple[list[Table], list[Run]]:
    """The tables, and the runs that are in none."""
    if not down or len(across) + len(down) > _MAX_RULES:
        return [], runs
    tables = []
    grids = _grids(
        joined(across, _NEAR, _NEAR), [rule for rule in joined(down, _NEAR, _NEAR) if rule.end - rule.start > 6]
    )
    # The smallest first, so that a table keeps its text from a frame around it.
    for floors, walls in sorted(grids, key=lambda grid: max(rule.end - rule.start for rule in grid[1])):
        xs = _distinct(
            [wall.at for wall in walls], min(rule.start for rule in floors), max(rule.end for rule in floors)
        )
        ys = _distinct(
            [floor.at for floor in floors], min(rule.start for rule in walls), max(rule.end for rule in walls)
        )
        if len(xs) < 3 or len(ys) < 2:
            continue
        inside: list[Run] = []
        outside: list[Run] = []
        for run in runs:
            within = ys[0] < run.base - 0.3 * run.size < ys[-1] and xs[0] - _NEAR < run.left < xs[-1]
            (inside if within else outside).append(run)
        if inside:
            runs = outside
            tables.append(_table(inside, xs, ys, floors, walls))
    return tables, runs


def _grids(across: list[Rule], down: list[Rule]) -> list[tuple[list[Rule], list[Rule]]]:
    """The horizontal and vertical rules of each group that touch one another."""
    grids: list[tuple[list[Rule], set[Rule]]] = []
    for floor in across:
        at, start, end = floor.at, floor.start - _NEAR, floor.end + _NEAR
        walls = {wall for wall in down if start < wall.at < end and wall.start - _NEAR < at < wall.end + _NEAR}
        # An underline may come close to one wall; a border joins two, or is crossed.
        if len(walls) > 1 or any(floor.start + _NEAR < wall.at < floor.end - _NEAR for wall in walls):
            floors = [floor]
            for grid in [grid for grid in grids if not walls.isdisjoint(grid[1])]:
                grids.remove(grid)
                floors += grid[0]
                walls |= grid[1]
            grids.append((floors, walls))
    return [(floors, sorted(walls)) for floors, walls in grids]


def _distinct(places: list[float], low: float, high: float) -> list[float]:
    """The places in order, with the two extremes added where no rule marks them."""
    kept: list[float] = []
    for place in sorted(places):
        if not kept or place - kept[-1] > _NEAR + 1:
            kept.append(place)
    return [low] * (low < kept[0] - 2 * _NEAR) + kept + [high] * (high > kept[-1] + 2 * _NEAR)


def _table(runs: list[Run], xs: list[float], ys: list[float], floors: list[Rule], walls: list[Rule]) -> Table:
    bands: list[list[Run]] = [[] for _ in ys[1:]]
    for run in runs:
        bands[bisect(ys, run.base - 0.3 * run.size) - 1].append(run)
    column_of_wall = [(bisect(xs, wall.at + 0.1) - 1, wall) for wall in walls]
    rows: list[Row] = []
    # For each column, the row that its current cell began in: a cell without a floor runs on into the next band.
    began = [0] * (len(xs) - 1)
    # Such a cell holds for each row of figures that it spans.
    spanned: dict[tuple[int, int], int] = {}
    for (top, bottom), band in zip(pairwise(ys), bands, strict=True):
        middle = (top + bottom) / 2
        firsts = sorted(
            {0} | {column for column, wall in column_of_wall if wall.start < middle < wall.end and column < len(began)}
        )
        if len(firsts) < len(began) and _keeps_to_columns(band, xs, firsts):
            firsts = list(range(len(began)))
        edges = [xs[column] for column in firsts[1:]]
        ceilings = [floor for floor in floors if abs(floor.at - top) <= _NEAR + 1]
        for column in range(len(began)):
            centre = (xs[column] + xs[column + 1]) / 2
            if any(rule.start < centre < rule.end for rule in ceilings):
                began[column] = len(rows)
            elif began[column] < len(rows):
                spanned[len(rows), column] = began[column]
        rows.append([[] for _ in began])
        for run in band:
            column = firsts[bisect(edges, run.left + min(2.0, (run.right - run.left) / 2))]
            rows[began[column]][column].append(run)
    for (row, column), origin in spanned.items():
        if sum(map(bool, rows[row])) > 1 and _has_figures(rows[row]) and _has_figures(rows[origin]):
            rows[row][column] = rows[origin][column]
    if len(rows) <= 3 and len(began) > 1:
        rows = [part for row in rows for part in _unruled_rows(row)]
    heights = [floor.at for floor in floors]
    open_top, open_foot = ys[0] < min(heights), ys[-1] > max(heights)
    return Table(ys[0], xs[1:-1], [row for row in rows if any(row)], True, open_top, open_foot)


def _has_figures(row: Row) -> bool:
    return any(run.text[0].isdigit() for cell in row for run in cell)


def _keeps_to_columns(band: list[Run], xs: list[float], firsts: list[int]) -> bool:
    """Whether a row without its walls, as a shaded heading often is, still has a text in each of its columns."""
    filled = set()
    for run in band:
        column = bisect(xs, run.left - 0.2 * run.size) - 1
        if column != bisect(xs, run.right + 0.2 * run.size) - 1:
            return False
        filled.add(column)
    return len(filled) > len(firsts)


def _unruled_rows(row: Row) -> list[Row]:
    """A table may rule only its frame and heading, and then one band holds many rows."""
    if sum(len(cell) > 1 for cell in row) < 2:
        return [row]
    parts = split_rows(row, [])
    full = sum(sum(map(bool, part)) > 1 for part in parts)
    return parts if full > 1 else [row]
