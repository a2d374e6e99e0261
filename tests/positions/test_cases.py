"""The books of ../shared/cases, with the results that its README gives."""

import json
from decimal import Decimal

import pytest

from tests.material import CORPUS, SHARED, needs_shared, run
from tests.positions.books import stop

pytestmark = needs_shared
BOOKS = SHARED / "cases" / "books"
CLEARING = ("--notice", SHARED / "notices" / "2022-bmps-clearing-reverse-split.txt")
CONVERSION = ("--notice", SHARED / "notices" / "2018-intesa-clearing-conversion.txt")
AVVISO = ("--notice", SHARED / "notices" / "2014-bmps-reverse-split.txt", "--symbol", "BMPS")
SPECIMEN = ("--notice", CORPUS / "reverse-split-options.txt", "--symbol")
WHOLE_BOOK = {"Strike": "40 35 45 12.5 - -", "Lotto": "1 1 1 500 1 500", "Prezzo": "0.0215 0.03 0.01 0.2 31.05 11.2"}


def figure(text):
    return text and Decimal(text.replace(",", "."))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("no-underlying-column.csv", CLEARING, {"prezzo di esercizio": "40 12.5 11", "lotto": "1 500 500"}),
        ("unknown-underlying-heading.csv", CLEARING, {"Strike": "40 12.5"}),
        ("unknown-price-heading.csv", CLEARING, {"Prezzo di mercato": "0.0215 31.05"}),
        ("two-header-blocks.csv", CLEARING, {"Strike": "40 -", "Prezzo": "- 31.05", "Lotto": "1 1"}),
        ("two-prices.csv", CLEARING, {"Prezzo": "0.02 45", "Prezzo di regolamento": "0.03 31"}),
        ("merged-cells.xlsx", CLEARING, WHOLE_BOOK),
        ("class-symbols.csv", CONVERSION, {"Lotto": "1040 1040 1040"}),
        ("share-names.csv", CONVERSION, {"lot": "1000 1040 1040 1040 1040 1000"}),
        ("expired.csv", CLEARING, {"Lotto": "100"}),
        ("opened-after-ex-date.csv", AVVISO, {"strike": "25 25", "lotto": "50 50"}),
        ("two-sheets.xlsx", CLEARING, WHOLE_BOOK),
        ("hidden-sheet.xlsx", CLEARING, WHOLE_BOOK),
        ("plain.xls", CLEARING, WHOLE_BOOK),
        ("plain.ods", CLEARING, WHOLE_BOOK),
        ("kind-and-side.csv", CLEARING, {"Strike": "40 -", "Prezzo": "0.02 31"}),
        ("blank-side-for-futures.csv", CLEARING, {"Strike Price": "40 -", "Settlement Price": "0.02 31"}),
        ("symbol-is-series.csv", CLEARING, {"Strike": "40 12"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_figures(name, options, expected):
    result = run("adjust", BOOKS / name, *options, "--format", "json")
    positions = [row for row in json.loads(result.stdout) if row["event"] or row["reason"]]
    for heading, figures in expected.items():
        assert [figure(row.get(heading)) for row in positions] == [
            figure(n.strip("-") or None) for n in figures.split()
        ]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("wrong-symbol.csv", (*CONVERSION, "--symbol", "ISP"), "which says ISPR"),
        ("already-adjusted.csv", (*SPECIMEN, "CML"), "line 2: the suffix"),
        ("sorted-after-adjusting.xlsx", (*SPECIMEN, "CM"), "another row's"),
    ],
)
def test_stop(name, options, words):
    assert words in stop(run("adjust", BOOKS / name, *options))


def test_own_cells_stay_as_they_were():
    assert ";-900,00 €;-3,5%;" in run("adjust", BOOKS / "negative-amounts.csv", *SPECIMEN, "CM").stdout
    own = json.loads(run("adjust", BOOKS / "own-reason-column.csv", *CLEARING, "--format", "json").stdout)[1]
    assert (own["Reason"], own["Flags"], own["idem_reason"]) == ("hedge", "OTC", "another underlying")


def test_hidden_sheet_is_named():
    assert "hidden sheet Ieri is left" in run("adjust", BOOKS / "hidden-sheet.xlsx", *CLEARING).stderr
