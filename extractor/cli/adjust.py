"""adjust."""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from extractor.adjustment.core import AdjustmentError
from extractor.adjustment.matching import symbols_for
from extractor.adjustment.preparing import RefusedError, prepared
from extractor.cli.options import (
    FILE,
    analyses,
    assignments,
    counted,
    date_options,
    format_of,
    opened,
    reading_options,
    tell,
)
from extractor.history.merged import MergedEvent
from extractor.history.merging import merge_records
from extractor.model.showing import shown
from extractor.outputs.escaping import printable
from extractor.outputs.files import whole_file
from extractor.pipeline import Options
from extractor.positions.book import PositionsFile
from extractor.positions.columns import PositionsError
from extractor.positions.rows import Tally
from extractor.positions.sheets import XlsxSheet

_FORMATS = ("csv", "xlsx", "json", "jsonl")
_MOST_SHARES_NAMED = 10
_FLAGS = {
    "tie": "rounded up from an exact tie; IDEM's rule for ties is unconfirmed",
    "class_mismatch": "class left blank, as the notice contradicts itself on it",
    "class_not_listed": "class kept, as the notice's class table does not list it",
    "suffix_unknown": "series code kept, as its next suffix is not known",
    "exercised_while_suspended": "adjusted, though exercised after the last day for the old terms",
}


@click.command("adjust", short_help="Adjust a positions file for the events in notices or the archive.")
@click.argument("positions", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.argument("more_notices", metavar="", nargs=-1)
@click.option("--notice", "notices", metavar="FILE...", multiple=True, help="Notices to apply; may be repeated.")
@click.option(
    "--archive",
    type=FILE,
    is_flag=False,
    flag_value="-",
    help="Apply the archive's events instead; alone, the default archive's.",
)
@date_options
@click.option("--symbol", "ties", metavar="[NAME=]SYMBOL", multiple=True, help="What the file calls the underlying.")
@click.option("--k", metavar="K", help="K, where the notice gives only its formula.")
@click.option(
    "--set",
    "inputs",
    metavar="NAME=VALUE",
    multiple=True,
    help="An input of K, such as price_cum=3.98, or a rounding that the notice lacks, such as rounding.strike=2.",
)
@click.option("--accept-review", is_flag=True, help="Apply an event that is in review.")
@click.option("--condition-met", is_flag=True, help="Apply an event that awaited an approval.")
@click.option("--decimal-mark", type=click.Choice([".", ","]), help="The file's, where its numbers do not show it.")
@click.option("--format", "form", type=click.Choice(_FORMATS), help="Default: by the name of --output, else CSV.")
@click.option("--output", "-o", type=FILE, help="Default: standard output.")
@reading_options
def adjust_command(
    positions: Path,
    more_notices: tuple[str, ...],
    notices: tuple[str, ...],
    archive: Path | None,
    start: datetime | None,
    end: datetime | None,
    ties: tuple[str, ...],
    k: str | None,
    inputs: tuple[str, ...],
    accept_review: bool,
    condition_met: bool,
    decimal_mark: str | None,
    form: str | None,
    output: Path | None,
    **reading: Any,
) -> None:
    """Adjust POSITIONS, a CSV or xlsx file, and write it back with the old values beside the new.

    Its columns are series, type (call, put, future), strike, lot, price and quantity, and optionally underlying, class,
    expiry and exercised_on, in English or Italian.
    """
    if bool(notices) == bool(archive) or (more_notices and not notices):
        raise click.UsageError("give either --notice FILE... or --archive FILE")
    form = form or format_of(output, _FORMATS)
    if form == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError("xlsx needs --output")
    given_k = None if k is None else _decimal(k, "--k")
    given = {name: _decimal(value, f"--set {name}") for name, value in assignments(inputs, "--set").items()}
    events = _from_archive(archive) if archive else _from_notices((*notices, *more_notices), Options(**reading))
    first, last = (start or datetime.min).date(), (end or datetime.max).date()
    events = [event for event in events if not event.effective_date or first <= event.effective_date <= last]
    if not events:
        raise click.ClickException("there is no event to apply" + " between those dates" * bool(start or end))
    try:
        with _rereadable(positions) as path:
            file, symbols = PositionsFile(path, decimal_mark), symbols_for(events, ties)
            # An event on a share that the file does not hold needs neither its K nor anyone's word.
            held = file.events_held(events, symbols)
            ready = (
                prepared(held, k=given_k, inputs=given, accept_review=accept_review, condition_met=condition_met)
                if held
                else []
            )
            with whole_file(output) as stream:
                tally = file.write(ready, symbols, form, stream)
                _check_some_row_matched(tally, events)
    except RefusedError as refusal:
        for finding in (f for event in held for f in event.findings if f.severity == "error" and not accept_review):
            tell(f"{finding.code}: {finding.message}")
        raise click.ClickException(printable(str(refusal))) from None
    except AdjustmentError as cause:
        raise click.UsageError(printable(str(cause))) from None
    except PositionsError as cause:
        raise click.ClickException(printable(f"{positions}: {cause}")) from None
    _report(tally, ready, file)
    moved = {event.id for event in ready if event.new_underlying}
    if unmatched := [event for event in events if event.id not in tally.matched | moved]:
        tell(f"No row is on {_shares(unmatched)}. If the file holds it under a symbol, give that with --symbol")


def _decimal(text: str, option: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,12}(?:[.,][0-9]{1,18})?", text):
        raise click.UsageError(printable(f"{option} takes a number such as 0.25, not {text}"))
    return Decimal(text.replace(",", "."))


def _from_archive(path: Path) -> list[MergedEvent]:
    with opened(None if str(path) == "-" else path) as archive:
        return archive.events()


def _from_notices(paths: tuple[str, ...], options: Options) -> list[MergedEvent]:
    records = [analysis.record for analysis, _ in analyses(paths, options)]
    for record in records:
        if record.status == "unreadable":
            raise click.ClickException(printable(record.findings[0].message))
        if record.status == "skipped":
            tell(f"{record.source.label}: skipped: {record.findings[0].message}")
    return merge_records(records)


@contextmanager
def _rereadable(path: Path) -> Iterator[Path]:
    """The file is read in several passes, which a pipe does not allow."""
    if path.is_file() and str(path) != "-":
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "positions"
        with click.open_file(path, "rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield copy


def _check_some_row_matched(tally: Tally, events: list[MergedEvent]) -> None:
    if tally.adjusted or tally.adjusted_before or tally.on_the_underlying:
        return
    if not tally.left:
        raise PositionsError("there are no positions below the header")
    raise PositionsError(
        f"no row is on {_shares(events)}. The file has {', '.join(sorted(tally.underlyings_seen))}. "
        "If one of those is the share, name it with --symbol"
    )


def _shares(events: list[MergedEvent]) -> str:
    shares = list(dict.fromkeys(shown(event.underlying) for event in events))
    unnamed = len(shares) - _MOST_SHARES_NAMED
    return " or ".join(shares[:_MOST_SHARES_NAMED]) + (f" or {unnamed} more" if unnamed > 0 else "")


def _report(tally: Tally, events: list[MergedEvent], file: PositionsFile) -> None:
    for event in events:
        tell(f"{event.id}: {shown(event.underlying)}" + (f", K {shown(event.k.value)}" if event.k.value else ""))
    before = f", {tally.adjusted_before:,} adjusted before" if tally.adjusted_before else ""
    tell(f"{counted(tally.adjusted, 'row')} adjusted{before}, {tally.left.total():,} left alone")
    for reason, count in tally.left.most_common():
        tell(f"  {count:,} left: {reason}")
    for flag, count in tally.flags.most_common():
        tell(f"  {count:,} flagged {flag}: {_FLAGS.get(flag, _FLAGS['tie'])}")
    if isinstance(file.sheet, XlsxSheet) and file.sheet.formulas:
        tell(f"{counted(file.sheet.formulas, 'formula')} in the workbook gave way to saved values or text")
