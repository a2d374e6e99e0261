import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import extractor
from extractor import AdjustmentError, Event, Series, adjust
from extractor.model.record import Coefficient, Rounding, Share
from scripts.specimens import Figures
from tests.material import CORPUS, SHARED, codes, needs_shared, read, shared_files

CALL = Series(code="ALM0F4", type="call", strike=Decimal("4.00"), lot=500)
EURONEXT = """CORPORATE ACTION NOTICE
Milan Market
Notice No: CA/2025/204
Issue Date: 2 September 2025
Effective Date: 8 September 2025

Individual Equity Option: Tessiture Sovrana S.p.A. TSV

STOCK SPLIT

1. Background: Tessiture Sovrana has announced a split of each existing share into 4 new shares.
2. Contract adjustments: Ratio Method, after the close of business on 5 September 2025.
Ratio = 1 / 4 = 0.25
Exercise Prices: multiplied by the ratio.
Lot Size: divided by the ratio, from 100 to 400.
"""


def event(k, **fields):
    base = Event(
        underlying=Share("Alfa"),
        action="merger",
        method="ratio",
        contracts=["option", "future"],
        effective_date=date(2020, 3, 6),
    )
    return replace(base, k=Coefficient(value=k and Decimal(k)), **fields)


def notice(name):
    return extractor.parse(CORPUS / name)


def test_strike_times_k_and_lot_over_k():
    result = adjust(event("4.761905"), CALL)
    assert result.series == replace(CALL, code="ALM0F4X", strike=Decimal("19.0476"), lot=105)
    assert (result.value_before, result.value_after, result.new_isin_due) == (2000, Decimal("1999.998"), True)


def test_rounding_as_the_notice_says():
    future = Series(type="future", price=Decimal("3.3333"), lot=100)
    assert adjust(event("0.3", rounding=Rounding(futures_price=2)), future).series.price == Decimal("1.00")


def test_ties_round_up_and_are_reported():
    result = adjust(event("0.5"), replace(CALL, strike=Decimal("1.0001")))
    assert (result.series.strike, result.flags) == (Decimal("0.5001"), ("tie_strike",))
    result = adjust(event("8"), CALL)
    assert (result.series.lot, result.flags) == (63, ("tie_lot",))


@pytest.mark.parametrize(
    ("old", "new", "flags"),
    [("A0F4X", "A0F4Y", ()), ("A0F4Y", "A0F4Z", ()), ("A0F4Z", "A0F4Z", ("suffix_unknown",)), ("A-MAY", "A-MAYX", ())],
)
def test_next_suffix(old, new, flags):
    result = adjust(event("2"), replace(CALL, code=old))
    assert (result.series.code, result.flags) == (new, flags)


@given(
    strike=st.decimals("0.01", "999", places=4), lot=st.integers(100, 100_000), k=st.decimals("0.01", "100", places=6)
)
def test_value_is_kept_within_the_rounding_bound(strike, lot, k):
    result = adjust(event(k), replace(CALL, strike=strike, lot=lot))
    half_tick, half_share = Decimal("0.00005"), Decimal("0.5")
    bound = strike * k * half_share + (lot / k + half_share) * half_tick
    assert abs(result.value_after - result.value_before) <= bound


@pytest.mark.parametrize("path", shared_files("figures/published-k.json"))
def test_published_factors(path):
    for case in json.loads(path.read_text()):
        published = Decimal(case["published_k"])
        pending = event(None, action=case["action"], rounding=Rounding(k=-published.as_tuple().exponent))
        assert adjust(pending, CALL, inputs=case["inputs"]).k == published, case["event"]


@needs_shared
@pytest.mark.parametrize(
    ("pattern", "before", "after"), [("2018-*.pdf", 1000, 1040), ("2022-*.pdf", 100, 1), ("2017-*.pdf", 100, 10)]
)
def test_lots_of_the_real_notices(pattern, before, after):
    record = extractor.parse(next((SHARED / "notices").glob(pattern)))
    assert adjust(record, replace(CALL, lot=before)).series.lot == after


def test_events_apply_in_date_order_each_to_the_rounded_result():
    first, second = (
        read(Figures(old=3, new=1).fill()),
        read(Figures(effective=date(2020, 6, 5), old=1, new=3, number=9000).fill()),
    )
    series = adjust([second, first], replace(CALL, lot=100)).series
    assert (series.lot, series.strike, series.code) == (99, Decimal("4.0000"), "ALM0F4Y")


def test_two_notices_of_one_event_apply_once():
    records = [notice(f"rights-issue-{name}.txt") for name in ("options", "k-announcement", "clearing-bilingual")]
    assert adjust(records, replace(CALL, class_symbol="BVDO")).series == replace(
        CALL, code="ALM0F4X", strike=Decimal("3.5288"), lot=567, class_symbol="BVDO1"
    )


def test_basket_leaves_the_strike():
    result = adjust(notice("demerger-basket-over-new-year.html"), CALL)
    assert (result.series.strike, result.series.lot) == (CALL.strike, 500)
    assert [(part.name, part.shares) for part in result.deliverable] == [
        ("Officine Tavernago", 500),
        ("Tavernago Marine", 200),
    ]


def test_close_out_is_not_priced():
    result = adjust(notice("tender-offer-close-out.txt"), CALL)
    assert (result.series, result.closed_on, result.value_after) == (CALL, date(2018, 10, 16), None)


def test_name_change_changes_no_term():
    result = adjust(notice("name-change-web-page.html"), CALL)
    assert (result.series, result.new_isin_due) == (CALL, False)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"type": "dividend_future"}, "does not cover"),
        ({"expiry": date(2023, 3, 17)}, "expired"),
        ({"exercised_on": date(2023, 3, 30)}, "old terms"),
        ({"class_symbol": "RCVA"}, "exercised"),
        ({"underlying": "EMT"}, "another underlying"),
    ],
)
def test_left_alone(fields, reason):
    result = adjust(notice("merger-euronext-clearing-tables.txt"), replace(CALL, **fields))
    assert result.series == result.before
    assert reason in result.reason


def test_only_some_expiries_and_only_once_the_condition_is_met():
    record = notice("extraordinary-dividend-2009-conditional-near-expiries.txt")
    with pytest.raises(AdjustmentError, match="approval"):
        adjust(record, CALL, k="0.8")
    lots = [
        adjust(record, replace(CALL, expiry=day), k="0.8", condition_met=True).series.lot
        for day in (date(2009, 12, 18), date(2010, 3, 19))
    ]
    assert lots == [625, 500]
    with pytest.raises(AdjustmentError, match="expiry is needed"):
        adjust(record, CALL, k="0.8", condition_met=True)


def test_the_notice_supplies_the_terms_that_it_gives():
    assert adjust(notice("rights-issue-options.txt"), CALL, inputs={"price_cum": "3.148"}).k == Decimal("0.882193")


@pytest.mark.parametrize(
    ("given_", "message"),
    [
        ({}, "--set: price_cum; or price_ex and price_cum"),
        ({"inputs": {"price_ex": "2.7"}}, "--set: price_cum$"),
        ({"inputs": {"price_cum": "3", "new_shares": "3"}}, "contradicts the notice"),
        ({"inputs": {"dividend": "1"}}, "no input"),
        ({"inputs": {"price_ex": "1", "price_cum": "0"}}, "zero"),
        ({"k": "1.2"}, "below 1"),
        ({"k": "0.9", "inputs": {"price_cum": "3.148"}}, "K is 0.9 by --k, but"),
    ],
)
def test_inputs_that_will_not_do(given_, message):
    with pytest.raises(AdjustmentError, match=message):
        adjust(notice("rights-issue-options.txt"), CALL, **given_)


def test_k_that_contradicts_the_notice_is_refused():
    with pytest.raises(AdjustmentError, match="20 by the notice"):
        adjust(notice("reverse-split-options.txt"), CALL, k="10")


def test_idem_rounding_and_suffix_are_not_assumed_in_euronexts_layout():
    record = read(EURONEXT)
    series = extractor.Series(code="TSV5F9", type="call", strike=Decimal("9.10"), lot=100)
    assert codes(record) == {"unknown_layout", "english_only"}
    with pytest.raises(extractor.AdjustmentError, match=r"--set rounding\.strike=N"):
        extractor.adjust(record, series, accept_review=True)
    places = {"rounding.strike": 2, "rounding.lot": 0}
    result = extractor.adjust(record, series, accept_review=True, inputs=places)
    assert (result.series.strike, result.series.lot) == (Decimal("2.28"), 400)
    assert (result.series.code, result.flags) == ("TSV5F9", ("tie_strike", "suffix_unknown"))
