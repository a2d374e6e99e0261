"""Faults in how the characters themselves are drawn."""

from io import BytesIO

import pytest
from PIL import Image, ImageOps

from extractor.readers.pdf import page_images
from extractor.readers.pdf.characters import resolved
from extractor.readers.pdf.model import UNMAPPED, Glyphs, Style
from tests.readers.pdf.making import (
    codes,
    column,
    odd,
    pdf,
    picture,
    read,
    sequence,
    stacked,
    text,
    width,
    words,
)

SENTENCE = "Il lotto passa a 1100 azioni"


@pytest.mark.parametrize("shift", [0, 0.3, 0.6])
def test_a_page_drawn_twice_is_read_once(engine, shift):
    lines = [SENTENCE] + [f"riga numero {n}" for n in range(8)]
    document = read(pdf(column(72, 700, *lines) + column(72 + shift, 700, *lines)), engine)
    assert " ".join(words(document)) == " ".join(lines)


def test_each_glyph_drawn_twice_is_read_once(engine):
    content = "".join(
        text(72 + width(SENTENCE[:index]) + shift, 700, char)
        for index, char in enumerate(SENTENCE)
        for shift in (0, 0.3)
    )
    assert words(read(pdf(content), engine)) == [SENTENCE]


def test_ligatures_are_spelled_out(engine):
    assert words(read(pdf(sequence(72, 700, "la retti", 15, "ca ha e", 16, "etto")), engine)) == [
        "la rettifica ha effetto"
    ]


def test_an_unmapped_ligature_is_guessed_from_its_word(engine):
    document = read(pdf(sequence(72, 700, "il coe", 49, "ciente di retti", 50, "ca")), engine)
    assert words(document) == ["il coefficiente di rettifica"]
    assert not document.findings


@pytest.mark.parametrize(
    "pieces",
    [("lotto di 1", 48, "0 azioni"), ("lotto di ", 53, " azioni"), ("A = lotto", 42, "K"), (53, " maggio 2031")],
)
def test_an_unmapped_glyph_that_may_be_a_digit_or_operator_is_an_error(engine, pieces):
    document = read(pdf(sequence(72, 700, *pieces)), engine)
    assert codes(document) == {"unreadable_glyphs": "error"}
    assert document.unmapped_glyphs


def test_an_accent_drawn_apart_joins_its_letter(engine):
    content = text(72, 700, "avra effetto lunedi") + text(73 + width("avr"), 700, "`")
    assert words(read(pdf(content + odd(72 + width("avra effetto luned") - 1, 700, 4)), engine)) == [
        "avrà effetto lunedì"
    ]


def test_symbol_font_operators(engine):
    assert words(read(pdf(sequence(72, 700, "A ", 11, " 100 ", 12, " K")), engine)) == ["A = 100 × K"]


def test_doubled_mathematical_letters_are_single_but_true_doubles_stay(engine):
    assert words(read(pdf(sequence(72, 700, 13, " = ", 29, " lo", 17, 17, "o")), engine)) == ["K = V lotto"]


@pytest.mark.parametrize(
    "operators",
    [
        "BT /H 10 Tf 72 700 Td [(lotto 10 ) 278 (40 azioni)] TJ ET",
        text(72, 700, "lotto 1040 azioni") + text(72 + width("lotto 10"), 700, " "),
    ],
)
def test_a_space_drawn_over_digits_does_not_part_them(engine, operators):
    assert words(read(pdf(operators), engine)) == ["lotto 1040 azioni"]


def test_wide_letter_spacing_makes_no_spaces(engine):
    assert words(read(pdf("2 Tc " + text(72, 700, "AVVISO DI RETTIFICA 4821")), engine)) == ["AVVISO DI RETTIFICA 4821"]


HIDDEN = {
    "covered": text(72, 700, "lotto 500") + "1 g 70 695 100 16 re f 0 g\n",
    "white": "1 g " + text(72, 700, "lotto 500") + "0 g\n",
    "invisible": "3 Tr " + text(72, 700, "lotto 500") + "0 Tr\n",
    "under a picture": text(72, 700, "lotto 500") + picture(60, 690, 400, 130),
    "off the page": text(72, 900, "lotto 500"),
    "clipped": "q 0 0 10 10 re W n " + text(72, 700, "lotto 500") + "Q\n",
}


@pytest.mark.parametrize("how", HIDDEN)
def test_hidden_text_is_left_out_with_a_warning(engine, how):
    document = read(pdf(HIDDEN[how] + text(72, 700, "lotto 250 azioni")), engine)
    assert words(document) == ["lotto 250 azioni"]
    assert codes(document) == {"hidden_text": "warning"}


def test_one_figure_patched_over(engine):
    x = 72 + width("lotto di ")
    patch = f"1 g {x} 697 {width('5000')} 12 re f 0 g\n" + text(x, 700, "25")
    assert words(read(pdf(text(72, 700, "lotto di 5000 azioni") + patch), engine)) == ["lotto di 25 azioni"]


def test_two_visible_figures_in_one_place_are_an_error(engine):
    document = read(pdf(text(72, 700, "lotto 500") + text(72, 700, "lotto 250")), engine)
    assert codes(document) == {"unreadable_glyphs": "error"}


@pytest.mark.parametrize(
    "content",
    [
        "0 0 0.5 rg 70 695 200 16 re f 1 g " + text(72, 700, SENTENCE),
        text(72, 700, SENTENCE) + "/Faint gs 1 1 0 rg 70 695 200 16 re f",
        text(72, 700, SENTENCE) + "0 0 10 10 re W n 1 g 0 0 595 842 re f",
    ],
    ids=["white on blue", "highlighted", "cover clipped away"],
)
def test_text_that_shows_is_kept(engine, content):
    document = read(pdf(content), engine)
    assert (words(document), codes(document)) == ([SENTENCE], {})


TURNS = ["1 0 0 1 0 0", "0 1 -1 0 842 0", "-1 0 0 -1 842 842", "0 -1 1 0 0 842"]


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("matrix", TURNS)
def test_rotated_pages_and_their_boxes(engine, rotate, matrix):
    content = f"{matrix} cm " + text(72, 700, "K =") + stacked(92, 700, "10", "11")
    data = pdf(content, entries=f"/MediaBox [20 10 842 842] /Rotate {rotate}")
    document = read(data, engine)
    assert words(document) == ["K = 10/11"]
    image = Image.open(BytesIO(page_images(data)[0]))
    ink = [side / size for side, size in zip(ImageOps.invert(image).getbbox(), image.size * 2, strict=True)]
    assert list(document.blocks[0].cells[0][0].box) == pytest.approx(ink, abs=0.005)


def test_a_watermark_stays_out_of_the_text(engine):
    document = read(pdf(text(72, 700, SENTENCE) + "0.8 g .7 .7 -.7 .7 90 660 cm " + text(0, 0, "COPIA 2", 40)), engine)
    assert words(document, "paragraph") == [SENTENCE]


@pytest.mark.parametrize(
    ("codes_used", "expected"),
    [(b"della retti\x1cca delle azioni", "della rettiﬁca delle azioni"), (b"x1", "\ufffd\ufffd")],
)
def test_a_bitmap_font_is_trusted_only_if_its_codes_spell_words(codes_used, expected):
    places = [float(place) for place in range(len(codes_used))]
    styles = [Style(10, 0, "", (0, 0, 0))] * len(places)
    glyphs = Glyphs("".join(chr(UNMAPPED + code) for code in codes_used), places, places, places, styles, places)
    assert resolved(glyphs).text == expected
