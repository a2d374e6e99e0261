"""Whether an adjustment stands, and which share it is on."""

from decimal import Decimal

import pytest

import extractor
from tests.material import changed, codes, read, run, specimen, write

NOTICE = specimen("reverse-split-options.txt")
SERIES = extractor.Series(code="CML6F4", type="call", strike=Decimal(4), lot=5000)


def with_sentence(sentence):
    return changed(NOTICE, "I long order ancora", f"{sentence}\n\nI long order ancora")


@pytest.mark.parametrize(
    ("sentence", "meaning"),
    [
        ("Il presente Avviso è da ritenersi privo di effetto.", "withdrawn"),
        ("L'operazione è stata revocata.", "withdrawn"),
        ("La rettifica è rinviata a data da destinarsi.", "postponed"),
        ("Non si procederà ad alcuna rettifica.", "not_adjusted"),
        ("I contratti di opzione non sono rettificati.", "not_adjusted"),
    ],
)
def test_called_off_is_review_with_its_own_code_and_never_applied(sentence, meaning):
    record = read(with_sentence(sentence))
    assert (record.events[0].called_off, codes(record)) == (meaning, {meaning})
    with pytest.raises(extractor.AdjustmentError, match="never applied"):
        extractor.adjust(record, SERIES, accept_review=True)


def test_acceptance_does_not_revive_it_but_clearing_the_field_does(tmp_path):
    with extractor.Archive(tmp_path / "a.sqlite") as archive:
        archive.ingest([write(tmp_path / "a.txt", with_sentence("L'operazione è stata revocata."))], jobs=1)
        (event,) = archive.events()
    options = (event.id, "--archive", archive.path, "--by", "desk", "--reason", "checked")
    book = write(tmp_path / "book.csv", "series,type,strike,lot,quantity\nCML6F4,call,4,5000,1\n")
    run("resolve", *options, "--accept")
    assert "never applied" in run("adjust", book, "--archive", archive.path).stderr
    run("resolve", *options, "--set", "called_off=none")
    assert "CML6F4X,call,80.0000,250" in run("adjust", book, "--archive", archive.path).stdout


@pytest.mark.parametrize(
    "sentence",
    ["I contratti futures non sono rettificati.", "Nulla cambia per le opzioni su azioni ordinarie Vetrerie Solbiate."],
)
def test_contracts_that_are_left_alone_make_no_event_and_are_not_listed(sentence):
    record = read(with_sentence(sentence))
    assert (record.status, record.events) == ("ok", read(NOTICE).events)


def test_second_share_with_contracts_is_a_close_call():
    record = read(with_sentence("Saranno rettificate le opzioni su azioni ordinarie Vetrerie Solbiate."))
    assert (record.status, record.events[0].underlying.name) == ("review", "Cartiere Morlengo")


def test_classes_named_only_by_their_symbols_are_two_underlyings():
    text = specimen("rights-issue-section-for-each-share.txt")
    shares = [event.underlying for event in read(text[: text.index("\n\nA) AZIONI")]).events]
    assert [(share.share_class, share.symbol) for share in shares] == [("ordinary", "ATI"), ("savings", "ATIR")]
