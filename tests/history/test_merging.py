from datetime import date
from decimal import Decimal
from itertools import permutations

import extractor
from extractor.history.settling import merge_records
from scripts.specimens import Figures
from tests.material import CORPUS, changed, codes, read, specimen

NOTICE = Figures().fill()
COVER, BODY = NOTICE.split("Disposizioni della Borsa\n")
ITALIAN, ENGLISH = COVER + BODY[: BODY.index("REVERSE SPLIT")], COVER + BODY[BODY.index("REVERSE SPLIT") :]


def merged(*texts):
    return merge_records(map(read, texts))


def test_four_notices_make_one_event_in_any_order():
    records = [
        extractor.parse(CORPUS / f"rights-issue-{name}.txt")
        for name in ("options", "futures-different-lot", "k-announcement", "clearing-bilingual")
    ]
    (event,) = merge_records(records)
    assert all(merge_records(order) == [event] for order in permutations(records))
    assert (event.status, event.k.value, event.lot.after) == ("ok", Decimal("0.882193"), None)
    assert [(lot.contract, lot.before, lot.after) for lot in event.lots] == [
        ("option", 500, 567),
        ("future", 1000, 1134),
    ]
    assert event.sources["k.value"][0] == records[2].source.sha256
    assert {merge_records([record])[0].id for record in records} == {event.id}


def test_correction_supersedes_and_the_id_stays():
    original, correction = specimen("split-futures-copied-text.txt"), specimen("split-correction-postponed.txt")
    (event,) = merged(correction, original)
    assert (event.status, event.effective_date, event.rounding.k) == ("ok", date(2015, 4, 24), 6)
    assert [cited.superseded for cited in event.notices] == [False, True]
    assert event.id == merged(original)[0].id


def test_correction_of_the_date_alone_leaves_a_stale_suspension_in_review():
    correction = (
        "AVVISO n.4500\t5 marzo 2020\tIdem\n\nERRATA CORRIGE\n\n"
        "L'Avviso n. 4410 del 4 marzo 2020 è corretto come segue.\n\n"
        "Le opzioni su azioni ordinarie Alfa Mare saranno rettificate alla chiusura del 13 marzo 2020."
    )
    (event,) = merged(NOTICE, correction)
    assert (event.effective_date, event.ex_date, codes(event)) == (date(2020, 3, 13), date(2020, 3, 16), {"date_order"})


def test_halves_in_separate_files_are_checked_against_each_other():
    assert [event.status for event in merged(ENGLISH) + merged(ENGLISH, ITALIAN)] == ["review", "ok"]
    (event,) = merged(changed(ENGLISH, "lot of 400", "lot of 450"), ITALIAN)
    assert (event.lot.new_series, codes(event)) == (400, {"language_mismatch"})
    (event,) = merged(ENGLISH.replace("Alfa Mare", "Beta").replace("ALFA MARE", "BETA"), ITALIAN)
    assert (event.underlying.name, codes(event)) == ("Alfa Mare", {"language_mismatch"})


def test_notices_that_conflict_put_the_event_in_review():
    for other in (Figures(number=4411, old=4), Figures(number=4411, effective=date(2020, 3, 5))):
        (event,) = merged(NOTICE, other.fill())
        assert "notice_conflict" in codes(event)


def test_a_cut_copy_gives_way_to_a_whole_one():
    assert [event.status for event in merged(NOTICE[: NOTICE.index("la lettera")], NOTICE)] == ["ok"]


def test_a_share_can_have_two_events_in_a_month():
    events = merged(NOTICE, Figures(number=5200, effective=date(2020, 3, 20)).fill())
    assert len({event.id for event in events}) == 2


def test_two_actions_on_one_day_and_two_classes_of_share_stay_apart():
    assert len(merged(NOTICE, Figures(number=4420, old=1, new=2).fill())) == 2
    assert len(merged(specimen("bonus-issue-two-underlyings.txt"))) == 2


def test_companies_with_like_names_stay_apart():
    assert len(merged(NOTICE, Figures(name="Alfa Mare Holding", number=4430).fill())) == 2
