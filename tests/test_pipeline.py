import subprocess
import sys

import pytest

import extractor
from extractor.model import limits
from extractor.model.document import Block, Document, Line
from extractor.readers import pdf
from scripts.specimens import Figures
from tests.material import codes, read, write
from tests.readers.wrapping import mail, zipped

NOTICE = Figures().fill()


@pytest.mark.parametrize(
    ("content", "status", "code"),
    [
        (b"", "unreadable", "empty_file"),
        (b" \n\n", "unreadable", "empty_file"),
        (bytes(range(256)) * 9, "unreadable", "unsupported_format"),
        (b"%PDF-1.7\nnothing more", "unreadable", "corrupt_file"),
        (b"PK\x03\x04nothing more", "unreadable", "corrupt_file"),
        (zipped({"[Content_Types].xml": ""}), "unreadable", "unsupported_format"),
        (zipped({}), "unreadable", "empty_file"),
        (b"Shopping list: bread, tomatoes.", "skipped", "not_an_adjustment"),
    ],
    ids=range(8),
)
def test_bad_file_names_its_cause(content, status, code):
    record = extractor.parse(content)
    assert (record.status, record.events, [finding.code for finding in record.findings]) == (status, [], [code])


def test_missing_file_is_named(tmp_path):
    assert "gone.pdf: no such file" in extractor.parse(tmp_path / "gone.pdf").findings[0].message


def test_content_decides_the_format(tmp_path):
    assert extractor.parse(write(tmp_path / "notice.pdf", NOTICE)).source.format == "text"


def test_each_member_of_nested_containers_has_its_record():
    inner = zipped({"a.txt": NOTICE, "b.bin": b"", ".hidden": "x", "__MACOSX/a.txt": "x"})
    records = extractor.parse_all(mail({"inner": inner, "other": b"Hello"}))
    found = [(record.source.member, record.status) for record in records]
    assert found == [("inner/a.txt", "ok"), ("inner/b.bin", "unreadable"), ("other", "skipped")]


def test_notice_in_the_body_of_a_message():
    assert extractor.parse(mail({}, NOTICE)).events == read(NOTICE).events


def test_parse_does_not_pick_one_of_several_notices():
    assert codes(extractor.parse(zipped({"a": NOTICE, "b": Figures(old=4).fill()}))) == {"several_notices"}


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"opzioni " * (limits.MAX_FILE_BYTES // 8 + 1),
        lambda: b"opzioni " * (limits.MAX_CHARACTERS // 8 + 1),
        lambda: zipped({"big": bytes(limits.MAX_FILE_BYTES + 1)}),
        lambda: zipped({str(n): "" for n in range(limits.MAX_MEMBERS + 1)}),
        lambda: zipped({"1": zipped({"2": zipped({"3": zipped({"4": NOTICE})})})}),
        lambda: b"<html>" + b"<div>" * 50_000 + b"opzioni",
        lambda: b"opzioni $K = " + rb"\frac{1}{" * 100 + b"$",
    ],
    ids=["size", "text", "member", "members", "nesting", "elements", "formula"],
)
def test_limit_is_refused_under_a_cap_on_memory(make, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "file").write_bytes(make())
    result = subprocess.run(
        [sys.executable, "-m", "extractor", "parse", tmp_path / "file"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29)),
    )
    assert (result.returncode, result.stderr) == (1, b"")
    assert b"limit_exceeded" in result.stdout
    assert b"more memory" not in result.stdout


def test_time_limit(monkeypatch):
    monkeypatch.setattr(limits.Deadline.__init__, "__defaults__", (0,))
    assert codes(read(NOTICE)) == {"limit_exceeded"}


def test_engines_that_read_different_values_are_an_error(monkeypatch):
    def read_pdf(data, *, engine, **_):
        text = Figures(lot_new=400 if engine == "pdfium" else 480).fill()
        return Document("pdf", extractor.readers.read_markup(text.encode()).blocks, unmapped_glyphs=True)

    monkeypatch.setattr(pdf, "read_pdf", read_pdf)
    record = extractor.parse(b"%PDF-1.7")
    assert (record.status, codes(record)) == ("review", {"engine_mismatch"})


def test_second_engine_is_used_when_the_first_lacks_a_field(monkeypatch):
    def read_pdf(data, *, engine, **_):
        cut = (Block(((Line("IDEM - Raggruppamento Alfa Mare: rettifica delle opzioni"),),)),)
        return Document("pdf", cut if engine == "pdfium" else extractor.readers.read_markup(NOTICE.encode()).blocks)

    monkeypatch.setattr(pdf, "read_pdf", read_pdf)
    assert extractor.parse(b"%PDF-1.7").events[0].k.value == 8
