"""A book's report in words, for the terminal and the desk."""

from collections.abc import Iterator

from extractor.adjustment.core import Adjusted
from extractor.model.showing import counted, shown
from extractor.positions.blocks import Block
from extractor.positions.report import FLAGS, Change, Report


def column_lines(blocks: list[Block]) -> Iterator[str]:
    """Blocks with the same columns are told once."""
    told = set()
    for block in blocks:
        columns = tuple(block.layout.own_columns())
        if columns not in told:
            told.add(columns)
            where = f" at line {block.place(block.line)}" if len(blocks) > 1 else ""
            yield f"Columns{where}: " + ", ".join(f"{role}={heading}" for heading, role in columns if role)
            if ignored := [heading for heading, role in columns if not role]:
                yield f"Ignored{where}: {', '.join(ignored)}"


def summary_line(report: Report) -> str:
    before = f", {report.adjusted_before:,} adjusted before" if report.adjusted_before else ""
    return f"{counted(report.adjusted, 'row')} adjusted{before}, {report.left.total():,} left alone"


def count_lines(report: Report) -> Iterator[str]:
    yield from (f"{count:,} left: {reason}" for reason, count in report.left.most_common())
    yield from (f"{count:,} flagged {flag}: {FLAGS[flag]}" for flag, count in report.flags.most_common())


def old_and_new(change: Change) -> list[tuple[str, str]]:
    """The series' code, its strike or its prices, and its lot."""
    before, after = (
        (series.code or series.type, shown(series.strike or series.price or ""), shown(series.lot))
        for series in (change.result.before, change.result.series)
    )
    code, figure, lot = zip(before, after, strict=True)
    if change.prices:
        old, new = ("\n".join(map(shown, side)) for side in zip(*change.prices, strict=True))
        figure = old, new
    return [code, figure, lot]


def remarks(result: Adjusted) -> list[str]:
    before, after = result.before, result.series
    said = {
        f"now on {after.underlying}": after.underlying != before.underlying,
        f"class {after.class_symbol}": after.class_symbol and after.class_symbol != before.class_symbol,
        f"delivers {' + '.join(map(shown, result.deliverable))}": result.deliverable,
        f"closed on {result.closed_on}": result.closed_on,
    }
    return [*(text for text, holds in said.items() if holds), *result.flags]
