"""The last cum day, the ex date, the suspension, and the expiries that are adjusted."""

import re
from datetime import date
from itertools import pairwise

from extractor.model.record import Expiries, Method, Suspension
from extractor.model.trading_days import is_trading_day, next_trading_day, previous_trading_day
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.ledger import Ledger, by_half

_SPANS_DAYS = re.compile(r"\b(?:dal|dall|dalla|da|tra|fra|al|all|from|between|to|until|through)\b|-")
# Series expire in each of the next three months, and in every March, June, September and December.
_NEAR_MONTHS = 3


def settle_days(
    facts: Facts, method: Method | None, issued: date | None, ledger: Ledger
) -> tuple[date | None, date | None]:
    """The effective date and the ex date. Either, if not stated, follows from the other."""
    closes = [fact.recast(fact.field, issued) if fact.value == "today" else fact for fact in facts["effective_date"]]
    closes = [fact for fact in closes if fact.value]
    opens = facts["ex_date"]
    if closes:
        opens = [fact for fact in opens if not _is_another_matter(fact.value, closes[0].value, method)]
    elif not opens:
        closes, opens = _placed_by_suspension(facts, ledger)
    effective, ex = ledger.settle("effective_date", closes), ledger.settle("ex_date", opens)
    if effective and not ex:
        ex = ledger.computed("ex_date", next_trading_day(effective), f"the trading day after {effective}")
    if ex and not effective:
        effective = ledger.computed("effective_date", previous_trading_day(ex), f"the trading day before {ex}")
    return effective, ex


def _is_another_matter(day: date, effective: date, method: Method | None) -> bool:
    """A deed can take effect on a holiday, and a share can be delisted days after its contracts are closed."""
    resumes = next_trading_day(effective)
    return (effective < day < resumes and not is_trading_day(day)) or (method == "close_out" and day > resumes)


def _placed_by_suspension(facts: Facts, ledger: Ledger) -> tuple[list[Fact], list[Fact]]:
    """Early exercise stops on the last cum day, which shows what a date with a loose label is."""
    loose = [fact for fact in facts["event_date"] if not fact.weak]
    days = [value for value in facts.values("suspension") if isinstance(value, date)]
    if not loose:
        return [], []
    if days and loose[0].value == min(days):
        return [fact for fact in loose if fact.value == min(days)], []
    if not days or loose[0].value != next_trading_day(min(days)):
        message = f'"{loose[0].excerpt}" does not say whether {loose[0].value} is the last cum day or the ex date'
        ledger.error("ambiguous_date", "ex_date", message)
    return [], loose[:1]


def settle_suspension(facts: Facts, effective: date | None, issued: date | None, ledger: Ledger) -> Suspension | None:
    named = {"effective": effective, "today": issued}
    days = [fact.recast(fact.field, named.get(fact.value, fact.value)) for fact in facts["suspension"]]
    denials = [fact for fact in days if fact.value is False]
    days = [fact for fact in days if fact.value]
    starts, ends = list(facts["suspension.start"]), list(facts["suspension.end"])
    for statement in dict.fromkeys(fact.statement for fact in days):
        stated = [fact for fact in days if fact.statement is statement]
        if _are_separate_days(stated):
            ledger.error("unread_clause", "suspension", f'the days of "{stated[0].excerpt}" are not one period')
        starts.append(min(stated, key=lambda fact: fact.value))
        if not any(end.passage is stated[0].passage for end in facts["suspension.end"]):
            ends.append(max(stated, key=lambda fact: fact.value))
    if denials:
        said = sorted([*denials, *starts], key=lambda fact: (fact.language == "en", fact.at))
        if ledger.settle("suspension", said) is False:
            return None
    start, end = ledger.settle("suspension.start", starts), ledger.settle("suspension.end", ends)
    if (start is None) != (end is None):
        ledger.error("missing_field", "suspension", "only one end of the suspension of early exercise was found")
    return Suspension(start, end) if start and end else None


def _are_separate_days(stated: list[Fact]) -> bool:
    days = sorted({fact.value for fact in stated})
    has_a_gap = any(later > next_trading_day(earlier) for earlier, later in pairwise(days))
    words = stated[0].passage.folded[max(stated[0].statement.start, stated[0].at - 20) : stated[-1].at]
    return has_a_gap and (len(days) > 2 or not _SPANS_DAYS.search(words))


def _skips_an_expiry(listed: list[Fact], effective: date | None) -> bool:
    months = {int(fact.value[:4]) * 12 + int(fact.value[5:]) for fact in listed}
    near = effective.year * 12 + effective.month + _NEAR_MONTHS if effective else max(months)
    return any(month % 3 == 0 or month <= near for month in set(range(min(months), max(months))) - months)


def settle_expiries(facts: Facts, effective: date | None, ledger: Ledger) -> Expiries | None:
    firsts, lasts = list(facts["expiries.first"]), list(facts["expiries.last"])
    # Expiries named after the last adjusted one are those that the notice leaves alone.
    end = min((fact.value for fact in lasts), default="9999")
    firsts = [fact for fact in firsts if fact.value <= end or any(last.statement is fact.statement for last in lasts)]
    for listed in by_half([fact for fact in facts["expiries"] if fact.value <= end]):
        if listed and _skips_an_expiry(listed, effective):
            ledger.error("unread_clause", "expiries", f'the months of "{listed[0].excerpt}" are not one range')
        if listed:
            firsts.append(min(listed, key=lambda fact: fact.value))
            lasts.append(max(listed, key=lambda fact: fact.value))
    if not firsts and not lasts:
        return None
    return Expiries(ledger.settle("expiries.first", firsts), ledger.settle("expiries.last", lasts))
