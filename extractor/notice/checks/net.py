"""A net under the grammar, so that a gap in the rules shows."""

from collections.abc import Iterator
from datetime import date

from extractor.model.record import Finding, error, warning
from extractor.model.showing import shown
from extractor.model.trading_days import is_trading_day
from extractor.notice.checks.case import Case
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.reading import PassageReading

_LISTS = ("suspension", "suspension.end", "basket", "expiries", "expiries.first", "expiries.last")
_WIDE_ROW = 4
_MOST_NAMED = 6


def _kind(figure: Fact) -> str:
    if isinstance(figure.value, str):
        return "month" if "-" in figure.value else "ISIN"
    return "date" if isinstance(figure.value, date) else "number"


def _operative(reading: PassageReading) -> list[Fact]:
    return [figure for figure in reading.figures if not figure.in_title]


def halves_have_the_same_figures(case: Case) -> Iterator[Finding]:
    """A figure outside the record that only one half has is an omission, unless the other has one in its place."""
    if len(case.halves) < 2:
        return
    italian, english = case.halves
    only = []
    for own, other in ((italian, english), (english, italian)):
        elsewhere = {figure.value for figure in other.figures}
        only.append([f for f in _operative(own) if f.value not in elsewhere and f.statement.role != "table"])
    for kind in ("date", "month", "ISIN", "number"):
        in_italian, in_english = ([figure for figure in figures if _kind(figure) == kind] for figures in only)
        if in_italian and in_english and any(figure.field != "read" for figure in in_italian + in_english):
            first, second = (min(figures, key=lambda f: f.field == "read") for figures in (in_italian, in_english))
            yield error(
                "figure_mismatch",
                "notice",
                f'only the Italian has "{first.excerpt}", and only the English "{second.excerpt}"',
            )


def figures_are_read(case: Case) -> Iterator[Finding]:
    understood = {figure.value for reading in case.readings for figure in reading.figures if figure.field != "unread"}
    understood |= {day for event in case.events for day in (event.effective_date, event.ex_date)}
    # A day on which the exchange is closed can be none of the record's.
    days = {figure.value for reading in case.halves for figure in reading.figures if isinstance(figure.value, date)}
    understood |= {day for day in days if not is_trading_day(day)}
    for reading in case.halves:
        unread = [figure for figure in _operative(reading) if figure.field == "unread"]
        statements = {figure.statement for figure in unread}
        rows = {statement for statement in statements if statement.sentence.text.count("\t") >= _WIDE_ROW}
        for row in sorted(rows, key=lambda statement: statement.start)[:1]:
            cells = row.sentence.text.replace("\t", " | ")
            yield error("table_unread", "notice", f'cannot read the table row "{cells}"')
        strange = [figure for figure in unread if figure.value not in understood and figure.statement not in rows]
        # What was not read may be the very thing that a correction corrects, or one more item of a list.
        listing = {fact.statement for field in _LISTS for fact in reading.facts[field]}
        for figure in list({figure.value: figure for figure in reversed(strange)}.values())[::-1][:_MOST_NAMED]:
            report = error if case.notice.kind == "correction" or figure.statement in listing else warning
            yield report(
                "unread_figure", "notice", f'no rule read {shown(figure.value or figure.quote)} in "{figure.excerpt}"'
            )


def topics_are_read(case: Case) -> Iterator[Finding]:
    """The notice raises a subject that the record has a field for, and no rule made anything of it."""
    read = {fact.field for fact in case.facts.all}
    for topic in case.facts["topic"]:
        if topic.value == "rounding":
            covered = any(f.statement is topic.statement for f in case.facts.all if f.field.startswith("rounding."))
        elif topic.value == "isin":
            covered = any(field.startswith(("isin_change.series", "isin_change.underlying")) for field in read)
        elif topic.value == "unadjusted_through":
            covered = any(fact.statement is topic.statement for fact in case.facts[topic.value])
        else:
            covered = any(field.startswith(topic.value) for field in read)
        if not covered and not topic.in_title:
            yield error(
                "unread_clause",
                f"events.0.{topic.value}" if len(case.events) == 1 else "notice",
                f'no rule understood "{topic.statement.sentence.text[:200]}"',
            )


ON_THE_NOTICE = (halves_have_the_same_figures, figures_are_read, topics_are_read)
