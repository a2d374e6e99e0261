"""What lies over a page, and pages that are not what they seem."""

import pytest

from tests.readers.pdf.making import codes, column, line, pdf, read, text, width, words

LINES = ["La rettifica delle opzioni avviene alla chiusura", "del 3 marzo 2031 con un lotto di 250 azioni."]
PAGE = column(72, 700, *LINES)


def body(document):
    return " ".join(each.text for block in document.blocks if block.role != "margin" for each in block.cells[0])


def test_struck_out_words_are_left_out_and_quoted(engine):
    left = 72 + width("del 3 marzo 2031 con un lotto di ")
    document = read(pdf(PAGE + line(left, 691, left + width("250"), 691)), engine)
    assert (codes(document), "250" in body(document)) == ({"struck_out": "error"}, False)
    assert '"250"' in document.findings[0].message


def test_underline_strikes_nothing(engine):
    assert codes(read(pdf(PAGE + line(72, 687, 150, 687)), engine)) == {}


@pytest.mark.parametrize(("rect", "found"), [("70 680 99 699", {"written_over": "error"}), ("70 80 99 99", {})])
def test_note_is_an_error_over_the_text_and_read_beside_it(rect, found, engine):
    entries = f"/MediaBox [0 0 595 842] /Annots [<< /Subtype /FreeText /Rect [{rect}] /Contents (Bozza) >>]"
    document = read(pdf(PAGE, entries=entries), engine)
    assert (codes(document), "Bozza" in str(document)) == (found, True)


def test_level_watermark_is_set_apart_from_what_is_under_it(engine):
    document = read(pdf(PAGE + "0.8 g " + text(80, 685, "COPIA", 40)), engine)
    assert (body(document), document.blocks[-1].role) == (" ".join(LINES), "margin")


def test_protocol_stamp_loses_its_date(engine):
    document = read(pdf(PAGE + text(72, 800, "Prot. n. 77 del 09/03/2031")), engine)
    assert (codes(document), "09/03" in str(words(document))) == ({"annotations": "warning"}, False)


def test_two_pages_to_a_sheet(engine):
    sheet = column(40, 500, *LINES) + column(461, 500, "Le serie rettificate ricevono", "un nuovo codice.")
    document = read(pdf(sheet, entries="/MediaBox [0 0 842 595]"), engine)
    assert body(document) == " ".join([*LINES, "Le serie rettificate ricevono un nuovo codice."])
    assert document.blocks[-1].cells[0][-1].box.left > 0.5
