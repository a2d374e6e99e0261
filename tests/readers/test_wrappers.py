"""However a notice is wrapped, it has its record or is reported."""

import base64
import gzip
import io
import tarfile
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import extractor
from tests.material import CORPUS, codes, specimen
from tests.readers import wrapping

PDF = (CORPUS / "reverse-split-options.pdf").read_bytes()
TEXT = specimen("conversion-clearing-italian-only.txt")
UNRELATED = b"Il pranzo di Natale si terra' in mensa."


def found(content):
    return [(r.status, r.events[0].underlying.name) for r in extractor.parse_all(content) if r.status != "skipped"]


@pytest.mark.parametrize("wrap", wrapping.WRAPPERS)
def test_wrapper_gives_up_every_notice(wrap):
    records = found(wrap({"a.pdf": PDF, "b.txt": TEXT.encode(), "c.txt": UNRELATED}))
    assert sorted(records) == [("ok", "Cartiere Morlengo"), ("ok", "Cementi Brenzago")]


@pytest.mark.parametrize("wrap", [wrapping.mail, wrapping.pec, wrapping.outlook])
def test_notice_in_the_body(wrap):
    assert found(wrap({}, TEXT)) == found(wrap({"c.txt": UNRELATED}, TEXT)) == [("ok", "Cementi Brenzago")]


def test_signature_is_said_to_be_unverified():
    assert codes(extractor.parse(wrapping.signed({"a": PDF})), "warning") == {"signature_unverified"}


@pytest.mark.parametrize(
    "frame",
    [
        "Il 20/06/2013 09:12, Ufficio Titoli ha scritto:",
        "-----Messaggio originale-----\nDa: Ufficio Titoli\nInviato: 20 giugno 2013\nA: Desk\nOggetto: Avviso",
        "From: desk@example.com\nDate: 20 June 2013\nSubject: notice\nTo: office@example.com",
    ],
)
def test_lines_of_a_forwarded_message_are_not_the_notices(frame):
    record = extractor.parse(wrapping.mail({}, f"Per conoscenza.\n\n{frame}\n\n{TEXT}"))
    assert (record.status, str(record.notice.date)) == ("ok", "2013-06-19")


def test_every_part_of_a_saved_page():
    page = wrapping.message({}, "<html><iframe src='cid:frame'></iframe></html>")
    page.add_related(f"<html><pre>{TEXT}</pre></html>", "html")
    page.add_related("p { color: red }", "css")
    assert found(page.as_bytes()) == [("ok", "Cementi Brenzago")]


def tarred(content):
    stream, entry = io.BytesIO(), tarfile.TarInfo("a.pdf")
    entry.size = len(content)
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (tarred(PDF), "a tar archive"),
        (gzip.compress(PDF), "a gzip file"),
        (b"7z\xbc\xaf\x27\x1c" + PDF, "a 7z archive"),
        (wrapping.zipped({"a": PDF}).replace(b"\x00\x00\x08\x00", b"\x01\x00\x63\x00"), "encrypted with AES"),
        (wrapping.zipped({"word/document.xml": ""}), "a Word document"),
        (wrapping.compound_file({"WordDocument": b"text"}), "a Word document"),
        (wrapping.signed({"a": PDF})[:900], "a damaged signed file"),
        (b"Vedi sotto.\n\n" + base64.encodebytes(PDF), "another file is encoded"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_opened_is_named(content, words):
    record = extractor.parse(content)
    assert (record.status, words in record.findings[0].message) == ("unreadable", True)


def test_pdf_inside_other_bytes_is_not_the_whole_file():
    assert [record.status for record in extractor.parse_all(bytes(range(200)) + PDF)] == ["ok", "unreadable"]
    assert found(PDF + (CORPUS / "rights-issue-clearing-bilingual.pdf").read_bytes())[1] == (
        "ok",
        "Credito di Valdorsa",
    )


@settings(max_examples=30)
@given(
    notice=st.sampled_from([PDF, TEXT.encode()]),
    layers=st.lists(st.tuples(st.sampled_from(wrapping.WRAPPERS), st.integers(0, 2), st.booleans()), max_size=4),
)
def test_nested_notice_has_its_record_or_a_report(notice, layers):
    content = notice
    for wrap, others, is_first in layers:
        files = [("inner", content), *((f"other-{n}.txt", UNRELATED + b" " * n) for n in range(others))]
        content = wrap(dict(files if is_first else files[::-1]))
    records = [record for record in extractor.parse_all(content) if record.status != "skipped"]
    assert [record.events or codes(record) for record in records] in (
        [extractor.parse(notice).events],
        [{"limit_exceeded"}],
    )
    with tempfile.TemporaryDirectory() as folder, extractor.Archive(Path(folder) / "archive") as archive:
        (Path(folder) / "file").write_bytes(content)
        archive.ingest(Path(folder) / "file", jobs=1)
        assert (len(archive.events()), len(archive.unreadable())) == ((1, 0) if records[0].events else (0, 1))
