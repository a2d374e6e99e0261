from typing import get_args

import pytest
from lxml import etree
from msgspec.structs import replace

import extractor
from extractor.history.merging import merge_records
from extractor.model.record import Action
from extractor.outputs.iso20022 import notification
from tests.material import SPECIMENS, run, shared_files

EVENTS = merge_records(map(extractor.parse, SPECIMENS))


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
    merger = texts(event_of("Reti Calvenna"), "UndrlygScty/FinInstrmId/ISIN", "SctyDtls/FinInstrmId/ISIN", "FctvDt/Dt")
    assert merger == ["IT0005917536", "IT0005977316", "2023-04-03"]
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
