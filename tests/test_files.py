"""The files of ../shared/cases, with the results that its README gives."""

import pytest

import extractor
from scripts.scoring import REAL_NOTICES, expected_record, misses
from tests.material import CORPUS, SHARED, codes, needs_shared

pytestmark = needs_shared
FILES = SHARED / "cases" / "files"
AVVISO, CREVAL = REAL_NOTICES / "2014-bmps-reverse-split.txt", REAL_NOTICES / "2017-creval-reverse-split.txt"
CLEARING = REAL_NOTICES / "2022-bmps-clearing-reverse-split.txt"
CONVERSION = CORPUS / "conversion-clearing-italian-only.txt"
SOUND = {
    "unrelated-avviso-first.pdf": [AVVISO],
    "rule-change-first.pdf": [AVVISO],
    "options-then-futures.pdf": [
        CORPUS / "rights-issue-options.txt",
        CORPUS / "rights-issue-futures-different-lot.txt",
    ],
    "portfolio.pdf": [AVVISO, CREVAL],
    "two-messages.mbox": [AVVISO, CREVAL],
    "winmail.eml": [AVVISO, CREVAL],
    "base64.pdf.p7m": [AVVISO],
    "streamed.pdf.p7m": [AVVISO],
    "pec-body.eml": [CONVERSION],
    "quoted-forward.eml": [CONVERSION],
    "pec-daticert.eml": [CORPUS / "reverse-split-options.txt"],
    "level-watermark.pdf": [CLEARING],
    "two-up.pdf": [CLEARING],
    "protocol-stamp.pdf": [AVVISO],
    "k-cell-spans-two-rows.pdf": [CORPUS / "rights-issue-k-announcement.txt"],
    "sheared-italics.pdf": [CONVERSION],
}


@pytest.mark.parametrize("name", SOUND)
def test_file_gives_the_records_of_its_notices(name, tmp_path):
    records = [record for record in extractor.parse_all(FILES / name) if record.status != "skipped"]
    for record, notice in zip(records, SOUND[name], strict=True):
        expected = {path: value for path, value in expected_record(notice).items() if value or path != "findings"}
        assert misses(record.to_dict(), {path: value for path, value in expected.items() if "source" not in path}) == []
    with extractor.Archive(tmp_path / "archive") as archive:
        assert archive.ingest(FILES / name, jobs=1).added["ok"] == len(records)


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("struck-out-lot.pdf", "struck_out", '"500"'),
        ("corrected-by-annotation.pdf", "written_over", '"100"'),
        ("stamped-annullato.pdf", "withdrawn", '"ANNULLATO"'),
        ("ligature-as-digit.pdf", "unreadable_glyphs", "Car5ere"),
    ],
)
def test_file_is_reported(name, code, words):
    record = extractor.parse(FILES / name)
    assert record.status == "review"
    assert any(finding.code == code and words in finding.message for finding in record.findings)


@pytest.mark.parametrize("name", ["scan-with-text-footer.pdf", "no-character-map.pdf"])
def test_page_that_needs_ocr_is_never_skipped(name, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert codes(extractor.parse(FILES / name)) == {"ocr_unavailable"}
    with extractor.Archive(tmp_path / "archive") as archive:
        assert archive.ingest(FILES / name, jobs=1).added == {"unreadable": 1}
