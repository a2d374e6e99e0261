"""Several notices in one file."""

import io
from itertools import pairwise

import pypdfium2
import pytest

import extractor
from scripts.scoring import expected_record
from scripts.specimens import UNRELATED, Figures
from tests.material import CORPUS, SPECIMENS, write
from tests.readers.pdf.making import column, pdf

TEXTS = [path for path in SPECIMENS if path.suffix == ".txt" and expected_record(path)["status"] == "ok"]


def joined(*pdfs):
    document, stream = pypdfium2.PdfDocument.new(), io.BytesIO()
    for each in pdfs:
        document.import_pages(pypdfium2.PdfDocument(each))
    document.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("paths", list(pairwise(TEXTS)), ids=lambda paths: paths[1].stem)
def test_two_texts_give_the_records_of_each(paths):
    records = extractor.parse_all(b"\n\n".join(path.read_bytes() for path in paths))
    alone = [extractor.parse(path) for path in paths]
    assert [(each.notice, each.events) for each in records] == [(each.notice, each.events) for each in alone]
    assert [record.source.part for record in records] == [1, 2]


def test_joined_pdf_says_which_pages_and_ingest_looks_past_the_first(tmp_path):
    unrelated = pdf(column(72, 700, *Figures().fill(UNRELATED).splitlines()))
    notices = [
        (CORPUS / f"{name}.pdf").read_bytes() for name in ("reverse-split-options", "rights-issue-clearing-bilingual")
    ]
    length = len(pypdfium2.PdfDocument(notices[0]))
    (tmp_path / "all.pdf").write_bytes(joined(unrelated, *notices))
    records = extractor.parse_all(tmp_path / "all.pdf")
    assert [(r.status, r.source.pages[0]) for r in records] == [("skipped", 1), ("ok", 2), ("ok", 2 + length)]
    with extractor.Archive(tmp_path / "archive") as archive:
        assert archive.ingest(tmp_path / "all.pdf", jobs=1).added == {"skipped": 1, "ok": 2}
        assert (archive.reparse(jobs=1), len(archive.events())) == ([], 2)
        assert archive.content(records[2].source.sha256) == (tmp_path / "all.pdf").read_bytes()
        assert archive.ingest(tmp_path / "all.pdf", jobs=1).known == 1


def test_running_header_and_page_number_after_the_last_sentence(tmp_path):
    italian, english = Figures().fill().split("\nREVERSE SPLIT", 1)
    text = "\f".join(
        f"Mercati Derivati\n{page}\n{n}\n" for n, page in enumerate((italian, f"REVERSE SPLIT{english}", ""), 1)
    )
    assert extractor.parse(write(tmp_path / "a.txt", text)).findings == []
