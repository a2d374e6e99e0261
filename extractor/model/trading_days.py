"""Borsa Italiana's calendar."""

from datetime import date, timedelta

_CLOSED_EVERY_YEAR = {(1, 1), (5, 1), (8, 15), (12, 24), (12, 25), (12, 26), (12, 31)}
_GOOD_FRIDAY, _EASTER_MONDAY = -2, 1
_DAY = timedelta(days=1)


def is_trading_day(day: date) -> bool:
    return (
        day.weekday() < 5
        and (day.month, day.day) not in _CLOSED_EVERY_YEAR
        and (day - _easter(day.year)).days not in (_GOOD_FRIDAY, _EASTER_MONDAY)
    )


def next_trading_day(day: date) -> date:
    return _step(day, _DAY)


def previous_trading_day(day: date) -> date:
    return _step(day, -_DAY)


def _step(day: date, step: timedelta) -> date:
    day += step
    while not is_trading_day(day):
        day += step
    return day


def _easter(year: int) -> date:
    """Easter Sunday by the Gregorian computus."""
    century = year // 100
    epact = (century - century // 4 - (8 * century + 13) // 25 + 19 * (year % 19) + 15) % 30
    full_moon = epact - (epact // 28) * (1 - (29 // (epact + 1)) * ((21 - year % 19) // 11))
    weekday = (year + year // 4 + full_moon + 2 - century + century // 4) % 7
    return date(year, 3, 28) + timedelta(days=full_moon - weekday)
