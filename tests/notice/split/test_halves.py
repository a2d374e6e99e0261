from scripts.specimens import Figures
from tests.material import codes, read

COVER, BODY = Figures().fill().split("Disposizioni della Borsa\n")
AT = BODY.index("REVERSE SPLIT")
ITALIAN, ENGLISH = BODY[:AT], BODY[AT:]


def test_either_order():
    assert read(COVER + ENGLISH + "\n" + ITALIAN).events == read(COVER + BODY).events


def test_italian_alone_can_be_ok():
    record = read(COVER + ITALIAN)
    assert (record.status, record.notice.languages) == ("ok", ["it"])


def test_english_alone_is_review():
    record = read(COVER + ENGLISH)
    assert (codes(record), record.notice.languages, record.events[0].k.value) == ({"english_only"}, ["en"], 8)


def test_a_disclaimer_is_no_half():
    disclaimer = (
        "This page is provided as it is. The publisher will not be held to any of the statements that it makes.\n"
    )
    assert read(COVER + ITALIAN + disclaimer).notice.languages == ["it"]


def test_announced_half_that_is_absent():
    assert codes(read(COVER + "English version follows\n\n" + ITALIAN)) == {"half_missing"}
