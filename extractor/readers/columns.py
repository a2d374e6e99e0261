"""Tables laid out with spaces."""

import re

_CELL = re.compile(r"\S+(?: \S+)*")
_FEWEST_COLUMNS = 3
_MOST_EMPTY_CELLS = 3


def with_tabs(lines: list[str]) -> list[str]:
    """`lines`, with tabs between the cells of each such table. One whose cells wrap is left as it is."""
    result: list[str] = []
    run: list[str] = []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if _has_columns(line) or (run and (_is_filler(line) and (line.strip() or _carries_on(following)))):
            run.append(line)
            continue
        # A line that is indented under the table carries on one of its cells.
        is_whole = not line.strip() or not line.startswith("  ")
        result += [*((is_whole and _table(run)) or run), line]
        run = []
    return result + _last_table(run)


def _last_table(lines: list[str]) -> list[str]:
    """A file's last row stays as short as it is, since it may have been cut."""
    if table := _table(lines):
        return [*table[:-1], table[-1].rstrip("\t")]
    if len(lines) > 1 and len(_CELL.findall(lines[-1])) < len(_CELL.findall(lines[0])) - 1 and _is_heading(lines[0]):
        return ["\t".join(_CELL.findall(line)) for line in lines]
    return lines


def _is_heading(line: str) -> bool:
    return len(_CELL.findall(line)) > _FEWEST_COLUMNS and not re.search(r"[0-9]", line)


def _has_columns(line: str) -> bool:
    return "  " in line.strip() and "\t" not in line and "|" not in line


def _carries_on(line: str) -> bool:
    """A row after a blank line, and not the heading of another table."""
    return _has_columns(line) and re.search(r"[0-9]", line) is not None


def _is_filler(line: str) -> bool:
    return not line.strip("-=_ ")


def _table(lines: list[str]) -> list[str] | None:
    if len(lines) > 2 and len(_CELL.findall(lines[0])) < _FEWEST_COLUMNS:  # a heading over groups of columns
        below = _table(lines[1:3]) and _table(lines[1:])
        return [lines[0], *below] if below else None
    rows = [list(_CELL.finditer(line)) for line in lines if not _is_filler(line)]
    if (
        len(rows) < 2
        or len(rows[0]) < _FEWEST_COLUMNS
        or any(re.search(r"=|^[^A-Za-z]+$", cell[0]) for cell in rows[0])
    ):
        return None
    heading = rows[0]
    table = []
    for row in rows:
        if not max(_FEWEST_COLUMNS, len(heading) - _MOST_EMPTY_CELLS) <= len(row) <= len(heading):
            return None
        columns = range(len(row)) if len(row) == len(heading) else [_column_under(cell, heading) for cell in row]
        cells = dict(zip(columns, row, strict=True))
        if len(cells) < len(row) or -1 in cells:
            return None
        table.append("\t".join(cells[column][0] if column in cells else "" for column in range(len(heading))))
    return table


def _column_under(cell: re.Match[str], heading: list[re.Match[str]]) -> int:
    above = [index for index, title in enumerate(heading) if title.start() < cell.end() and cell.start() < title.end()]
    return above[0] if len(above) == 1 else -1
