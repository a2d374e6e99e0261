"""Fractions, scripts, footnote marks, and formulas that are only pictures."""

import pytest

from tests.readers.pdf.making import (
    codes,
    line,
    pdf,
    picture,
    read,
    stacked,
    text,
    thin,
    width,
    words,
)


@pytest.mark.parametrize("draw", [line, thin])
def test_a_stacked_fraction_in_a_sentence(engine, draw):
    content = (
        text(72, 700, "vale K =") + stacked(113, 700, "azioni vecchie", "V + N", draw) + text(183, 700, "per tutti")
    )
    assert words(read(pdf(content), engine)) == ["vale K = (azioni vecchie)/(V + N) per tutti"]


def test_a_nested_fraction(engine):
    inner = text(93, 685, "1 +") + stacked(110, 685, "N", "V")
    content = text(72, 700, "K =") + text(103, 707, "1") + line(92, 703, 121, 703) + inner
    assert words(read(pdf(content), engine)) == ["K = 1/(1 + N/V)"]


def test_equation_glyphs_out_of_reading_order(engine):
    pieces = [text(115, 700, "= 0,5"), text(95, 693, "20"), text(72, 700, "K"), text(95, 707, "10"), text(82, 700, "=")]
    assert words(read(pdf(line(93, 703, 108, 703) + "".join(pieces)), engine)) == ["K = 10/20 = 0,5"]


@pytest.mark.parametrize("gap", ["[(K = 12) -278 (75 circa)] TJ", "(K = 12 75 circa) Tj"])
def test_a_decimal_comma_drawn_out_of_turn(engine, gap):
    content = text(72 + width("K = 12"), 700, ",") + text(72, 600, "Fine.") + f"BT /H 10 Tf 72 700 Td {gap} ET"
    assert words(read(pdf(content), engine)) == ["K = 12,75 circa", "Fine."]


def test_an_underline_is_no_fraction_bar(engine):
    content = text(72, 700, "Lotto 500") + line(72, 698.5, 72 + width("Lotto 500"), 698.5) + text(80, 688, "azioni")
    assert words(read(pdf(content), engine)) == ["Lotto 500 azioni"]


def test_subscripts(engine):
    content = text(72, 700, "P") + text(78.7, 698, "ex", 7) + text(89, 700, "= P") + text(104.3, 698, "cum", 7)
    assert words(read(pdf(content), engine)) == ["P_ex = P_cum"]


def test_a_decimal_comma_set_as_punctuation(engine):
    content = "BT /H 10 Tf 72 700 Td [(K = 1) -120 (,) -160 (25 e commi 1, 2)] TJ ET"
    assert words(read(pdf(content), engine)) == ["K = 1,25 e commi 1, 2"]


@pytest.mark.parametrize(
    "mark",
    [
        text(117.1, 704, "2", 6.5),
        text(117.1, 704, "2"),
        text(117.1, 700, "²"),
        "4 Ts " + text(117.1, 700, "2", 6) + "0 Ts ",
    ],
    ids=["small and raised", "raised", "superscript character", "text rise"],
)
def test_a_footnote_mark_against_a_number(engine, mark):
    note = text(72, 104, "2", 6) + text(90, 100, "Prima della rettifica.", 9)
    document = read(pdf(text(72, 700, "lotto 1000") + mark + text(126, 700, "azioni") + note), engine)
    assert words(document) == ["lotto 1000 azioni", "Prima della rettifica."]
    assert [(block.role, block.cells[0][0].marks) for block in document.blocks] == [
        ("paragraph", ("2",)),
        ("footnote", ("2",)),
    ]


def test_a_footnote_numbered_on_the_baseline(engine):
    body = text(72, 700, "Posizioni aperte") + text(143, 704, "1", 6) + text(72, 680, "restano come sono state finora.")
    assert words(read(pdf(body + text(72, 100, "1 Salvo esercizio.", 8)), engine), "footnote") == ["Salvo esercizio."]


def test_an_ordinal_stays_in_the_text(engine):
    content = text(72, 700, "June 3") + text(72 + width("June 3"), 704, "rd", 6) + text(107.5, 700, ", 2031")
    assert words(read(pdf(content), engine)) == ["June 3rd, 2031"]


OUTLINES = "".join(f"{x} 660 m {x + 3} 672 {x + 6} 672 {x + 8} 660 c f\n" for x in (200, 212, 224))


@pytest.mark.parametrize("drawn", [picture(200, 655, 90, 28), OUTLINES], ids=["image", "outlines"])
def test_a_formula_that_is_a_picture_is_reported(engine, drawn):
    document = read(pdf(text(72, 700, "secondo la formula:") + drawn + text(72, 635, "dove V vale 3.")), engine)
    assert words(document) == ["secondo la formula:", "[picture]", "dove V vale 3."]
    assert codes(document) == {"formula_picture": "warning"}


def test_a_logo_is_not_a_formula(engine):
    document = read(pdf(picture(72, 770, 120, 40) + text(72, 740, "Avviso ai partecipanti")), engine)
    assert (words(document), codes(document)) == (["Avviso ai partecipanti"], {})
