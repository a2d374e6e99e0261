from datetime import date, timedelta

import pytest

from extractor.model.trading_days import is_trading_day, next_trading_day, previous_trading_day
from tests.material import shared_files


@pytest.mark.parametrize("path", shared_files("figures/closed-weekdays.txt"))
def test_closed_weekdays(path):
    days = (date(2000, 1, 1) + timedelta(n) for n in range((date(2036, 1, 1) - date(2000, 1, 1)).days))
    assert [str(day) for day in days if day.weekday() < 5 and not is_trading_day(day)] == path.read_text().split()


def test_steps_over_easter_and_new_year():
    assert next_trading_day(date(2024, 3, 28)) == date(2024, 4, 2)
    assert previous_trading_day(date(2025, 1, 2)) == date(2024, 12, 30)
