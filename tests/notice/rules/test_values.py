from datetime import date
from decimal import Decimal

import pytest

from extractor.model import numbers
from extractor.model.characters import clean, fold
from extractor.model.dates import find_dates
from extractor.notice.rules.loading import load_grammar
from extractor.notice.rules.names import find_names


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("venerdì 1° marzo 2019", ["2019-03-01"]),
        ("il primo marzo 2019", ["2019-03-01"]),
        ("Monday, March 2 nd , 2020", ["2020-03-02"]),
        ("the 2nd of March 2020", ["2020-03-02"]),
        ("23 dicembre p.v.", ["2019-12-23"]),
        ("lunedì 6 gennaio", ["2020-01-06"]),
        ("18 dicembre u.s.", ["2019-12-18"]),
        ("dal 2 al 6 marzo 2020", ["2020-03-02", "2020-03-06"]),
        ("dal 30 dicembre al 3 gennaio 2020", ["2019-12-30", "2020-01-03"]),
        ("March 2-6, 2020", ["2020-03-02", "2020-03-06"]),
        ("02/03/20, 2.3.2020, 2020-03-02, 2-mar-2020", ["2020-03-02"] * 4),
        ("Notice no. 21 of March 2, 2020", ["2020-03-02"]),
        ("31 aprile 2020, 2 marzo 3020", ["None", "None"]),
        ("art. IA.9.1.12", []),
    ],
)
def test_dates(text, days):
    assert [str(mention.resolve(date(2019, 12, 20))) for mention in find_dates(fold(clean(text)))] == days


@pytest.mark.parametrize(
    ("text", "amount", "lot"),
    [
        ("1,25", "1.25", None),
        ("1.25", "1.25", None),
        ("1.250", "1.250", 1250),
        ("1,250", "1.250", 1250),
        ("0,125", "0.125", None),
        ("1.250,50", "1250.50", None),
        ("1,250,000", "1250000", 1_250_000),
        ("2 500", "2500", 2500),
    ],
)
def test_numbers(text, amount, lot):
    assert (numbers.read_decimal(text), numbers.read_whole(text)) == (Decimal(amount), lot)


def test_malformed_number_is_none():
    assert numbers.read_decimal("1.25.0") is None


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("su azioni ordinarie Banca delle Tre Valli S.p.A. in essere", ["Banca delle Tre Valli"]),
        ("Le Azioni Ordinarie Cassa di Risparmio di Alfa Cum", ["Cassa di Risparmio di Alfa"]),
        ("su azioni La Valdorsa, iBeta e B2X", ["La Valdorsa", "iBeta e B2X"]),
        ("FUSIONE DI ALFA MARE IN BETA: IMPATTO SULLE OPZIONI", ["ALFA MARE", "BETA"]),
        ("azioni Alfa e Beta; azioni Alfa; azioni Beta", ["Alfa", "Beta", "Alfa", "Beta"]),
    ],
)
def test_names(text, names):
    assert [name.text for name in find_names(text, fold(text), load_grammar())] == names
