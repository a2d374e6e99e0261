"""Whole notices: both engines, and three producers, give the record that the text gives."""

from functools import cache

import pytest

import extractor
from extractor.model.document import UnreadableError
from scripts.typeset import PROGRAMS, Style, typeset_all
from tests.material import CORPUS, needs_program, shared_files
from tests.readers.pdf.making import read

SPECIMENS = sorted(CORPUS.glob("*.txt"))
# Each specimen meets a different one of these with each producer.
STYLES = [
    Style(),
    Style("none", centred=True, justified=True, sans=True, size=10, margin_mm=25, label_percent=36),
    Style("horizontal", justified=True, size=12, label_percent=38),
    Style("vertical", centred=True, sans=True, label_percent=35),
    Style("full", centred=True, justified=True, sans=True, size=12, margin_mm=28, label_percent=40),
    Style("frame", size=10, margin_mm=15),
    Style("none", label_percent=34),
]


def essence(record):
    return record.notice, record.events, record.status


@pytest.mark.parametrize("path", shared_files("notices/**/*.pdf"))
def test_both_engines_give_the_same_record(path):
    if ".scan." in path.name:
        pytest.skip("a scan is read by Tesseract, whichever engine is asked for")
    fast, slow = (extractor.parse(path, pdf_engine=name, password="idem") for name in ("pdfium", "pdfplumber"))
    assert fast.events
    assert essence(fast) == essence(slow)


@pytest.mark.parametrize("path", shared_files("other-pdfs/*.pdf"))
def test_other_pdfs_are_read_or_refused_in_silence(path, engine, capfd, monkeypatch):
    monkeypatch.setenv("PATH", "")
    try:
        assert read(path.read_bytes(), engine).blocks
    except UnreadableError as problem:
        assert problem.code in ("password_required", "ocr_unavailable")
    assert capfd.readouterr().err == ""


@cache
def typeset_corpus(producer):
    offset = 2 * list(PROGRAMS).index(producer)
    jobs = [(path.read_text("utf-8"), STYLES[(i + offset) % len(STYLES)]) for i, path in enumerate(SPECIMENS)]
    return dict(zip(SPECIMENS, typeset_all(jobs, producer), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("specimen", SPECIMENS, ids=lambda path: path.stem)
@pytest.mark.parametrize("producer", [pytest.param(name, marks=needs_program(PROGRAMS[name])) for name in PROGRAMS])
def test_a_typeset_specimen_gives_the_record_of_its_text(producer, specimen, engine):
    typeset = extractor.parse(typeset_corpus(producer)[specimen], pdf_engine=engine)
    assert essence(typeset) == essence(extractor.parse(specimen))
