import io
import re
import tempfile

import pytest

from extractor import Archive
from extractor.desk.app import create_app
from extractor.desk.state import Desk
from extractor.pipeline import Options
from scripts.specimens import Figures
from tests.material import CORPUS, changed, write

DISPUTED = changed(Figures().fill(), "lot of 400", "lot of 450")
EVENT = "/event/20200306-ALFAMARE"
BOOK = b"series,type,strike,lot,underlying\nA1,call,0.25,2000,ALM\n"


@pytest.fixture
def desk(tmp_path):
    with Archive(tmp_path / "archive.sqlite") as archive:
        archive.ingest(write(tmp_path / "notice.txt", DISPUTED), jobs=1)
    return Desk(tmp_path / "archive.sqlite", Options())


@pytest.fixture
def client(desk):
    client = create_app(desk).test_client()
    cookie = client.get(f"/?token={desk.token}").headers["Set-Cookie"]
    assert "SameSite=Strict" in cookie
    assert "HttpOnly" in cookie
    return client


def seen(response):
    return re.search(r'name="seen" value="(\w+)"', response.text)[1]


def acceptance(desk, client):
    return {"form_key": desk.form_key, "seen": seen(client.get(EVENT)), "verb": "accept", "by": "a", "reason": "b"}


@pytest.mark.parametrize("address", ["/", "/?token=wrong", "/?token=é", EVENT, "/adjust", "/static/desk.js", "/none"])
def test_nothing_is_shown_without_the_token(desk, address):
    response = create_app(desk).test_client().get(address)
    assert response.status_code == 403
    assert desk.form_key not in response.text


def test_a_foreign_host_is_refused_even_with_the_token(desk, client):
    assert client.get(f"/?token={desk.token}", headers={"Host": "desk.example"}).status_code == 403


@pytest.mark.parametrize("origin", ["http://site.example", "http://localhost:1", "null"])
def test_a_change_from_another_site_is_refused(desk, client, origin):
    form = acceptance(desk, client)
    assert client.post(EVENT, data=form, headers={"Origin": origin}).status_code == 403
    assert client.post(EVENT, data=form | {"form_key": ""}).status_code == 403
    assert client.post(EVENT, data=form, headers={"Origin": "http://localhost"}).status_code == 303


def test_a_decision_from_a_stale_page_is_refused(desk, client):
    form = acceptance(desk, client)
    client.post(EVENT, data=form | {"verb": "correct", "field": "rounding.strike", "value": "3"})
    response = client.post(EVENT, data=form)
    assert (response.status_code, "has changed since" in response.text) == (409, True)


def test_markup_in_a_notice_a_name_and_a_search_stays_text(desk, client):
    text = changed(Figures(name="Beta").fill(), "Gli uffici", "I contratti <img src=x> seguono. Gli uffici")
    files = [(io.BytesIO(text.encode()), "../../<img src=x>.txt"), (io.BytesIO(), "..")]
    responses = [client.post("/ingest", data={"form_key": desk.form_key, "files": files}, follow_redirects=True)]
    responses += [client.get(address) for address in ("/event/Beta", "/?q=<img src=x>", "/event/<img src=x>")]
    for response in responses:
        assert "<img" not in response.text
        assert "&lt;" in response.text
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]


def test_every_specimen_has_a_page(desk, client):
    with Archive(desk.path) as archive:
        archive.ingest([path for path in CORPUS.iterdir() if path.suffix in (".txt", ".html", ".pdf")])
        assert {client.get(f"/event/{event.id}").status_code for event in archive.events()} == {200}


def test_a_stop_names_its_control_and_no_book_is_kept(desk, client, tmp_path, monkeypatch):
    def send(**form):
        book = (io.BytesIO(BOOK), "book.csv")
        return client.post("/adjust", data={"form_key": desk.form_key, "book": book, "symbol": "ALM", **form})

    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    assert "“Apply an event in review”" in send().text
    earlier = seen(send(**{"accept-review": "on"}))
    client.post(EVENT, data=acceptance(desk, client))
    assert send(download="", seen=earlier).status_code == 409
    assert b",call,2.0000,250," in send(download="", seen=seen(send())).data
    assert list((tmp_path / "temporary").iterdir()) == []


def test_a_typed_value_is_not_lost_by_accepting(desk, client):
    form = acceptance(desk, client) | {"field": "lot.new_series"}
    assert client.post(EVENT, data=form | {"value": "450"}).status_code == 409
    assert client.post(EVENT, data=form | {"value": "400"}).status_code == 303
