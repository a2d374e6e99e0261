"""Dates and months in folded Italian or English text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from extractor.model.characters import fold

_MONTH_NAMES = (
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "january february march april may june july august september october november december",
)
_WEEKDAY_NAMES = (
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "monday tuesday wednesday thursday friday saturday sunday",
)
_FULL_MONTHS = {name: number for names in _MONTH_NAMES for number, name in enumerate(names.split(), 1)}
_MONTHS = {**_FULL_MONTHS, **{name[:3]: number for name, number in _FULL_MONTHS.items()}, "sett": 9, "sept": 9}
_WEEKDAYS = {name[:3]: number for names in _WEEKDAY_NAMES for number, name in enumerate(names.split())}

_MONTH = "(?:" + "|".join(sorted(_MONTHS, key=len, reverse=True)) + r")\b"
_WEEKDAY = "(?:" + "|".join([*" ".join(_WEEKDAY_NAMES).split(), *_WEEKDAYS, "tues", "thurs"]) + r")\b"
_DAY = r"(?:[0-9]{1,2}(?![0-9])(?: ?(?:st|nd|rd|th)\b|[°o^])?|primo)"
_YEAR = r"(?:[0-9]{4}|'[0-9]{2})(?![0-9]|[.,][0-9])"
_DATE = re.compile(
    rf"(?:(?P<weekday>{_WEEKDAY})\.?,? (?:the )?)?(?:"
    r"(?P<iso>(?:19|20)[0-9]{2}[-/.][01]?[0-9][-/.][0-3]?[0-9])(?![0-9])"
    r"|(?P<numeric>[0-3]?[0-9](?P<mark>[-/.])[0-3]?[0-9](?P=mark)(?:[0-9]{2}){1,2})(?![0-9]|[.,][0-9])"
    rf"|(?P<day>{_DAY})(?: of | |-|/)?(?P<month>{_MONTH})(?! [0-3]?[0-9](?:st|nd|rd|th)?,? [0-9]{{4}})"
    rf"(?:(?:\.?,? ?| del )(?P<year>{_YEAR})|[-/](?P<yy>[0-9]{{2,4}}))?"
    rf"|(?P<month_first>{_MONTH})\.? (?:the )?(?P<day_last>{_DAY})(?![.,][0-9]{{1,3}}\b)"
    rf"(?: ?,? ?(?P<year_last>{_YEAR}))?"
    rf"|(?P<month_only>{_MONTH})\.? (?:del )?(?P<month_year>{_YEAR})"
    r"|(?:(?<=del )|(?<=il )|(?<=al )|(?<=l')|(?<=on )|(?<=of )|(?<=di ))(?P<day_month>[0-3][0-9]/[01][0-9])(?![0-9/])"
    r"|(?<!n\. )(?<!o\. )(?<!n° )(?<!n\.)(?P<numeric_month>[01][0-9]/20[0-9]{2})(?![0-9])"
    rf")(?: \((?P<weekday_last>{_WEEKDAY})\))?(?P<relative> p\. ?v\b\.?| u\. ?s\b\.?| c\. ?a\b\.?)?"
)
# Where a date can start. Searching for these words is many times cheaper than trying the whole pattern everywhere.
_OPENING = re.compile(rf"(?<![a-z0-9])(?:[0-9]|primo|(?:{'|'.join({*_WEEKDAYS, *(m[:3] for m in _MONTHS)})}))")
_JOINING = r"(?:,| e| ed| and| al| a| to| until| through| fino al| ?-) ?(?:il |the |del |di )?(?:giorno )?"
_DAY_BEFORE = re.compile(rf"(?<![\w.,/])(?:(?P<weekday>{_WEEKDAY}),? )?(?P<day>{_DAY}){_JOINING}(?:all')?$")
_DAY_AFTER = re.compile(rf"{_JOINING}(?P<day>{_DAY})(?! {_MONTH})(?=[,.;]|$| and| \()(?:,? (?P<year>{_YEAR}))?")
_MONTH_BEFORE = re.compile(rf"\b(?P<month>{'|'.join(_FULL_MONTHS)}){_JOINING}$")
_YEARS = range(1990, 2100)


class DateMention(NamedTuple):
    """A day, or with `day` None a month. `weekday` is the one named beside it, Monday being 0."""

    start: int
    end: int
    year: int | None
    month: int
    day: int | None
    weekday: int | None = None

    def resolve(self, anchor: date | None) -> date | None:
        """The day meant. Without a year it is the nearest to `anchor`, leaning forward, as notices do."""
        if self.day is None:
            return None
        if self.year is not None:
            return _real_date(self.year, self.month, self.day)
        if anchor is None:
            return None
        days = (_real_date(anchor.year + offset, self.month, self.day) for offset in (-1, 0, 1))
        return min(filter(None, days), key=lambda day: abs((day - anchor).days - 60), default=None)


def _real_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in _YEARS else None
    except ValueError:
        return None


def find_dates(folded: str) -> list[DateMention]:
    """Every date and month, with those that borrow a month or year from a neighbour: `dal 2 al 6 maggio`."""
    mentions: list[DateMention] = []
    position = 0
    for opening in _OPENING.finditer(folded):
        start = opening.start()
        if start < position or (start > 1 and folded[start - 1] in ".,/" and folded[start - 2].isalnum()):
            continue
        match = _DATE.match(folded, start)
        if match:
            found = [_mention(match)]
            if match["month_first"] and not match["year_last"]:
                found = _with_days_after(folded, found[0])
            mentions += [*reversed(list(_leading(folded, position, found[0]))), *found]
            position = found[-1].end
    return mentions


def _mention(match: re.Match[str]) -> DateMention:
    weekday = _weekday(match["weekday"] or match["weekday_last"])
    year: int | None
    day: int | None
    if match["iso"]:
        year, month, day = map(int, re.split(r"\D", match["iso"]))
    elif match["numeric"]:
        *first_two, last = re.split(r"\D", match["numeric"])
        day, month = map(int, first_two)
        day, month = (month, day) if month > 12 >= day else (day, month)
        year = _year(last)
    elif match["day_month"]:
        (day, month), year = map(int, match["day_month"].split("/")), None
    elif match["numeric_month"]:
        (month, year), day = map(int, match["numeric_month"].split("/")), None
    else:
        month = _MONTHS[match["month"] or match["month_first"] or match["month_only"]]
        day = None if match["month_only"] else _day(match["day"] or match["day_last"])
        year = _year(match["year"] or match["yy"] or match["year_last"] or match["month_year"])
    end = match.end() - (match[0].endswith(".") and match.string[match.end() : match.end() + 1] in "\n")
    return DateMention(match.start(), end, year, month, day, weekday)


def _leading(folded: str, limit: int, mention: DateMention) -> Iterator[DateMention]:
    pattern = _MONTH_BEFORE if mention.day is None else _DAY_BEFORE
    while before := pattern.search(folded, max(limit, mention.start - 32), mention.start):
        if mention.day is None:
            month = _MONTHS[before["month"]]
            year = mention.year and mention.year - (month > mention.month)
            mention = DateMention(before.start(), before.end("month"), year, month, None)
        elif _day(before["day"]) < mention.day and not re.search(r"(?:n\.|comm[ai]) $", folded[: before.start()][-7:]):
            day, weekday = _day(before["day"]), _weekday(before["weekday"])
            mention = mention._replace(start=before.start(), end=before.end("day"), day=day, weekday=weekday)
        else:
            return
        yield mention


def _with_days_after(folded: str, first: DateMention) -> list[DateMention]:
    found = [first]
    while found[-1].year is None and (after := _DAY_AFTER.match(folded, found[-1].end)):
        found.append(
            DateMention(after.start("day"), after.end(), _year(after["year"]), first.month, _day(after["day"]))
        )
    return [mention._replace(year=found[-1].year) for mention in found]


def _weekday(text: str | None) -> int | None:
    return _WEEKDAYS[text[:3]] if text else None


def _day(text: str) -> int:
    return 1 if text == "primo" else int(re.sub(r"\D", "", text))


def _year(text: str | None) -> int | None:
    if text is None:
        return None
    number = int(text.lstrip("'"))
    return number if len(text) > 3 else number + (1900 if number >= 90 else 2000)


def typed_day(text: str) -> date:
    """A day as a person types it: in ISO's order, day first, in words, or as `oggi`. Raises ValueError."""
    folded = fold(text.strip())
    for words, days in (("ieri yesterday", -1), ("oggi today", 0), ("domani tomorrow", 1)):
        if folded in words.split():
            return date.today() + timedelta(days)
    with suppress(ValueError):
        return datetime.strptime(folded, "%Y-%m-%d").date()
    for mention in find_dates(re.sub(r"^([0-3][0-9])([01][0-9])(20[0-9]{2})$", r"\1/\2/\3", folded)):
        if mention.year and mention.end - mention.start >= len(folded) and (day := mention.resolve(None)):
            return day
    raise ValueError(f"{text} is no date; write it as 2022-09-23 or 23/09/2022")
