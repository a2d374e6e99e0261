"""Weekdays, trading days, and the order of a notice's dates."""

from collections.abc import Iterator
from datetime import timedelta

from extractor.model.record import Finding, error
from extractor.model.trading_days import is_trading_day, next_trading_day, previous_trading_day
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.rules.masks import DATE

_LONGEST_NOTICE = timedelta(days=270)
_LONGEST_SUSPENSION = timedelta(days=60)


def dates_exist_on_their_weekdays(case: Case) -> Iterator[Finding]:
    for reading in case.readings:
        passage = reading.passage
        for mention in passage.dates.values():
            if passage.folded[mention.start] != DATE:
                continue
            day, text = mention.resolve(passage.anchor), passage.text[mention.start : mention.end]
            if day is None:
                problem = (
                    "has no year, and the notice no date" if not (mention.year or passage.anchor) else "is no date"
                )
                yield error("invalid_date", "notice", f'"{text}" {problem}')
            elif mention.weekday not in (None, day.weekday()):
                yield error("weekday_mismatch", "notice", f'the notice says "{text}", but {day} is a {day:%A}')


def cited_notices_come_first(case: Case) -> Iterator[Finding]:
    issued = case.notice.date
    for index, cited in enumerate(case.notice.references):
        if issued and cited.date and cited.date > issued:
            message = f"the notice is dated {issued}, before n. {cited.number} of {cited.date}, which it cites"
            yield error("date_order", f"notice.references.{index}.date", message)


def days_are_trading_days(case: EventCase) -> Iterator[Finding]:
    event = case.event
    days = {
        "effective_date": event.effective_date,
        "ex_date": event.ex_date,
        "unadjusted_through": event.unadjusted_through,
    }
    if event.suspension:
        days |= {"suspension.start": event.suspension.start, "suspension.end": event.suspension.end}
    for path, day in days.items():
        if day and not is_trading_day(day):
            yield error("not_a_trading_day", path, f"the exchange is closed on {day:%A} {day}")


def ex_date_follows_close(case: EventCase) -> Iterator[Finding]:
    event = case.event
    if not event.effective_date:
        return
    expected = next_trading_day(event.effective_date)
    if event.ex_date != expected:
        yield error("date_order", "ex_date", f"trading resumes on {expected}, but the notice says {event.ex_date}")
    for fact in case.facts["event_date"]:
        kinds = {each.value for each in case.facts["contract"] if each.statement is fact.statement}
        if fact.value not in (event.effective_date, event.ex_date):
            message = f'"{fact.excerpt}" is neither the last cum day, {event.effective_date}, nor the ex date'
            yield error("date_order", "effective_date", message)
        elif fact.value != event.effective_date and kinds and kinds < set(event.contracts):
            yield error("date_order", "effective_date", f'"{fact.excerpt}" gives some contracts a day of their own')


def notice_comes_before_the_event(case: EventCase) -> Iterator[Finding]:
    notice, effective = case.whole.notice, case.event.effective_date
    if not notice.date or not effective:
        return
    if notice.date > effective and notice.kind != "correction":
        yield error(
            "date_order", "effective_date", f"the notice is dated {notice.date}, after the adjustment on {effective}"
        )
    elif abs(effective - notice.date) > _LONGEST_NOTICE:
        yield error(
            "date_order", "effective_date", f"{effective} is far from the notice's date, {notice.date}: check the year"
        )


def exercise_stops_at_the_close(case: EventCase) -> Iterator[Finding]:
    event = case.event
    effective, suspension, through = event.effective_date, event.suspension, event.unadjusted_through
    if not effective:
        return
    if suspension:
        start, end = suspension.start, suspension.end
        covers = start <= effective <= end or event.ex_date == start < end
        issued = case.whole.notice.date if case.whole.notice.kind == "adjustment" else None
        if not covers or end - start > _LONGEST_SUSPENSION or (issued and start < previous_trading_day(issued)):
            message = f"early exercise is suspended from {start} to {end}, but the last cum day is {effective}"
            yield error("date_order", "suspension", message)
    earliest = previous_trading_day(min(effective, suspension.start) if suspension else effective)
    if through and not earliest <= through <= effective:
        yield error(
            "date_order",
            "unadjusted_through",
            f"exercises up to {through} keep the old terms, but the last cum day is {effective}",
        )


def expiries_are_open(case: EventCase) -> Iterator[Finding]:
    expiries, effective = case.event.expiries, case.event.effective_date
    if not expiries:
        return
    if expiries.first and expiries.last and expiries.first > expiries.last:
        yield error("date_order", "expiries", f"the expiries run backwards, from {expiries.first} to {expiries.last}")
    for month in (expiries.first, expiries.last):
        if month and effective and month < f"{effective:%Y-%m}":
            yield error("date_order", "expiries", f"the {month} expiry is past by the adjustment on {effective}")


ON_THE_NOTICE = (dates_exist_on_their_weekdays, cited_notices_come_first)
ON_AN_EVENT = (
    days_are_trading_days,
    ex_date_follows_close,
    notice_comes_before_the_event,
    exercise_stops_at_the_close,
    expiries_are_open,
)
