"""Adjusts an uploaded book in a worker that can be killed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from extractor.adjustment.core import AdjustmentError
from extractor.archive.workers import Lost, Pool
from extractor.history.merged import MergedEvent
from extractor.model import limits
from extractor.positions.book import Book
from extractor.positions.report import Report
from extractor.positions.stops import Choices, DoubtError, PositionsError
from extractor.positions.workbook import Workbook

# A book of a million rows is sound, and takes longer than any notice may.
_MOST_SECONDS = 10 * limits.MAX_SECONDS


@dataclass
class Outcome:
    """It has a `report` or a `stop`. `doubt` is the name and the place of one that a person can settle."""

    columns: dict[str, str | None] = field(default_factory=dict)
    held: list[MergedEvent] = field(default_factory=list)
    form: str = "csv"
    report: Report | None = None
    stop: str | None = None
    doubt: tuple[str, str] | None = None


def adjusted(path: Path, events: Sequence[MergedEvent], choices: Choices, series: Path | None, output: Path) -> Outcome:
    pool: Pool[Path] = Pool(partial(_adjust, events, choices, series, output), 1, _MOST_SECONDS)
    result, *_ = (result for _, result in pool.run(iter([path])))
    return Outcome(stop=result.cause) if isinstance(result, Lost) else result


def _adjust(
    events: Sequence[MergedEvent], choices: Choices, series: Path | None, output: Path, path: Path
) -> Iterator[Outcome]:
    outcome, book = Outcome(), None
    try:
        book = Book(path, events, choices)
        outcome.columns = dict(column for block in book.blocks for column in block.layout.own_columns())
        outcome.form = "xlsx" if isinstance(book.file, Workbook) else "csv"
        with output.open("wb") as stream:
            book.adjust(outcome.form, stream, series)
        outcome.report = book.report
    except (AdjustmentError, PositionsError, OSError) as cause:
        outcome.stop = str(cause).replace(f"{path.parent}/", "")
        outcome.doubt = (cause.doubt, cause.place) if isinstance(cause, DoubtError) else None
    outcome.held = book.held if book else []
    yield outcome
