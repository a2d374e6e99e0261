from typing import get_args

import pytest
from lxml import etree
from msgspec.structs import replace

import extractor
from extractor.history.settling import merge_records
from extractor.model.record import Action
from extractor.outputs.iso20022 import notification
from scripts.specimens import Figures
from tests.material import CORPUS, SPECIMENS, run, shared_files, write

EVENTS = merge_records(map(extractor.parse, SPECIMENS))


def movements(event):
    found = etree.fromstring(notification(event)).iterfind(".//{*}SctiesMvmntDtls")
    return [(each.findtext("{*}CdtDbtInd"), each.findtext(".//{*}ISIN")) for each in found]


def event_of(name):
    return next(event for event in EVENTS if event.underlying.name == name)


def texts(event, *paths):
    root = etree.fromstring(notification(event))
    return [root.findtext(".//" + "/".join(f"{{*}}{name}" for name in path.split("/"))) for path in paths]


@pytest.mark.parametrize("schema", shared_files("iso20022/*.xsd"))
@pytest.mark.parametrize("action", get_args(Action))
def test_every_action_is_valid_with_markup_and_accents_in_a_name(action, schema):
    name = "Città & <Mare> d'Èlite"
    events = [
        replace(event, underlying=replace(event.underlying, name=name)) for event in EVENTS if event.action == action
    ]
    assert events
    for event in events:
        etree.XMLSchema(etree.parse(schema)).assertValid(etree.fromstring(notification(event)))
        assert texts(event, "UndrlygScty/FinInstrmId/Desc")[0].startswith(name)


def test_mapping():
    assert texts(event_of("Cartiere Morlengo"), "EvtTp/Cd", "NewToOd/QtyToQty/Qty1", "NewToOd/QtyToQty/Qty2") == [
        "SPLR",
        "1",
        "20",
    ]
    merger = texts(event_of("Reti Calvenna"), "UndrlygScty/FinInstrmId/ISIN", "FctvDt/Dt")
    assert merger == ["IT0005917536", "2023-04-03"]
    assert texts(event_of("Idroelettrica Sarnea"), "EvtTp/Cd", "DvddTp/Cd") == ["DVCA", "SPEC"]
    assert b'<Field name="lot.after">250</Field>' in notification(event_of("Cartiere Morlengo"))


def test_unconfirmed_and_incomplete():
    sound = event_of("Cartiere Morlengo")
    events = (sound, replace(sound, status="review"), replace(sound, conditional=True), event_of("Cantieri Puntalba"))
    statuses = [texts(event, "EvtCmpltnsSts", "EvtConfSts") for event in events]
    assert statuses == [["COMP", "CONF"], ["COMP", "UCON"], ["COMP", "UCON"], ["INCO", "CONF"]]


def test_one_file_for_each_event(tmp_path):
    run("ingest", *SPECIMENS)
    assert run("export", "--format", "seev031", "--output", tmp_path / "messages").exit_code == 0
    assert sorted(path.name for path in (tmp_path / "messages").iterdir()) == sorted(
        f"{event.id}.xml" for event in EVENTS
    )


def test_an_exchange_has_its_debit():
    assert movements(event_of("Reti Calvenna")) == [("DBIT", "IT0005917536"), ("CRDT", "IT0005977316")]


@pytest.mark.parametrize("event", EVENTS, ids=lambda event: event.id)
def test_a_movement_is_true_of_the_share_and_complete(event):
    rights, option, price, cash, rate = texts(
        event, "IntrmdtScty", "CorpActnOptnDtls", "PricVal", "CshMvmntDtls", "GrssDstrbtnRate/Amt"
    )
    assert (rights is not None) == (event.action == "rights_issue")
    assert (cash is None) == (rate is None)
    if event.action == "rights_issue":
        assert bool(movements(event)) == bool(price)
    if event.action == "tender_offer":
        assert (option, texts(event, "MndtryVlntryEvtTp/Cd")) == (None, ["VOLU"])


def exported(folder):
    result = run("export", "--format", "seev031", "--output", folder)
    return result, {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_changed_event_replaces_its_message_and_an_unchanged_one_repeats_it(tmp_path):
    run("ingest", CORPUS / "rights-issue-options.txt")
    first = exported(tmp_path / "out")[1]
    assert exported(tmp_path / "elsewhere")[1] == first
    run("ingest", CORPUS / "rights-issue-k-announcement.txt")
    second = exported(tmp_path / "out")[1]
    assert second.keys() == first.keys()
    old, new = (etree.fromstring(*messages.values()) for messages in (first, second))
    assert [root.findtext(".//{*}NtfctnTp") for root in (old, new)] == ["NEWM", "REPL"]
    assert new.findtext(".//{*}PrvsNtfctnId/{*}Id") == old.findtext(".//{*}NtfctnId")


def test_an_event_keeps_the_id_under_which_it_was_sent(tmp_path):
    run("ingest", CORPUS / "split-correction-postponed.txt")
    first = exported(tmp_path / "out")[1]
    run("ingest", CORPUS / "split-futures-copied-text.txt")
    assert exported(tmp_path / "out")[1].keys() == first.keys()


def test_an_event_that_was_sent_and_then_dismissed_is_reported(tmp_path):
    run("ingest", write(tmp_path / "notice.txt", Figures().fill()))
    exported(tmp_path / "out")
    run("resolve", "Alfa", "--dismiss", "--reason", "void")
    result, left = exported(tmp_path / "out")
    assert (result.exit_code, left) == (1, {})
    assert "has been dismissed" in result.stderr
