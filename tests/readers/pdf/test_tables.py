"""Tables with every kind of rule, and what page breaks do to them."""

from itertools import pairwise

import pytest

from tests.readers.pdf.making import (
    column,
    grid,
    line,
    pdf,
    read,
    text,
    thin,
    width,
    words,
)

ROWS = [
    (["CONTRATTI DA", "RETTIFICARE"], ["Opzioni su azioni Alfa."]),
    (["DATA"], ["Alla chiusura del giorno", "3 marzo 2031, dopo la", "fine della seduta."]),
    (["CODICE"], ["Nuovo per ogni serie."]),
]
EXPECTED = [f"{' '.join(label)}|{' '.join(value)}" for label, value in ROWS]
XS, YS = [70, 200, 500], [720, 690, 648, 630]
RULES = {
    "full": grid(XS, YS),
    "thin rectangles": grid(XS, YS, thin),
    "a box for each cell": "".join(
        f"{x + 1} {low + 1} {right - x - 2} {high - low - 2} re S\n"
        for x, right in pairwise(XS)
        for high, low in pairwise(YS)
    ),
    "horizontal": "".join(line(70, y, 500, y) for y in YS),
    "vertical": "".join(line(x, 630, x, 720) for x in XS),
    "inner only": line(200, 630, 200, 720) + line(70, 690, 500, 690) + line(70, 648, 500, 648),
    "frame and walls": grid(XS, [720, 630]),
    "frame": grid([70, 500], [720, 630]),
    "none": "",
}


def labelled(centred, by_line):
    placed = []
    for top, (label, value) in zip(YS, ROWS, strict=False):
        for x, lines in ((75, label), (205, value)):
            drop = 6 * (max(len(label), len(value)) - len(lines)) if centred else 0
            placed += [(top - 12 - drop - 12 * index, x, words) for index, words in enumerate(lines)]
    if by_line:
        placed.sort(key=lambda item: (-item[0], item[1]))
    return "".join(text(x, y, words) for y, x, words in placed)


@pytest.mark.parametrize("by_line", [False, True], ids=["drawn by cell", "drawn by line"])
@pytest.mark.parametrize("centred", [False, True], ids=["top", "centred"])
@pytest.mark.parametrize("rules", RULES)
def test_labels_and_values(engine, rules, centred, by_line):
    document = read(
        pdf(text(72, 740, "Titolo") + labelled(centred, by_line) + RULES[rules] + text(72, 600, "Fine.")), engine
    )
    assert words(document) == ["Titolo", *EXPECTED, "Fine."]


WIDE_XS = [70, 140, 210, 280, 350, 420]
HEADING = "Class|Multiplier|Share|Straddle|Option"
WIDE = [HEADING, "ALF|100|EX||20%", "2ALF|100|EX|40|", "ALF1|125||40|20%"]


def wide(rows, top=720, ruled=True):
    content = grid(WIDE_XS, [top - 16 * index for index in range(len(rows) + 1)]) if ruled else ""
    for index, row in enumerate(rows):
        content += "".join(
            text(x + 4, top - 12 - 16 * index, cell) for x, cell in zip(WIDE_XS, row.split("|"), strict=False) if cell
        )
    return content


@pytest.mark.parametrize("ruled", [True, False])
def test_empty_cells_are_kept(engine, ruled):
    assert words(read(pdf(wide(WIDE, ruled=ruled)), engine), "row") == WIDE


@pytest.mark.parametrize("ruled", [True, False])
def test_a_repeated_heading_is_dropped(engine, ruled):
    document = read(pdf(wide(WIDE[:3], 130, ruled), wide([HEADING, WIDE[3]], 790, ruled)), engine)
    assert words(document, "row") == WIDE


@pytest.mark.parametrize("ruled", [True, False])
def test_rows_on_the_next_page_keep_their_columns(engine, ruled):
    rest = ["3ALF|100|EX||20%", "4ALF|100|EX||20%"]
    assert words(read(pdf(wide(WIDE, 150, ruled), wide(rest, 790, ruled)), engine), "row") == WIDE + rest


def test_a_heading_split_by_the_page_is_joined(engine):
    document = read(pdf(wide([HEADING], 100), wide(["|||Margin|Adjustment", WIDE[1]], 790)), engine)
    assert words(document) == ["Class|Multiplier|Share|Straddle Margin|Option Adjustment", WIDE[1]]


def test_a_spanning_cell_is_in_its_first_column(engine):
    spanning = grid([70, 210, 420], [736, 720]) + text(120, 724, "Before") + text(300, 724, "After")
    assert words(read(pdf(spanning + wide(WIDE)), engine)) == ["Before||After||", *WIDE]


def test_a_heading_without_walls_keeps_its_columns(engine):
    heading = grid([70, 420], [736, 720]) + wide([HEADING], 736, ruled=False)
    assert words(read(pdf(heading + wide(WIDE[1:])), engine)) == WIDE


def test_one_string_across_cells_is_parted_at_the_rule(engine):
    content = grid([70, 75 + width("100") + 1.4, 200], [720, 704]) + text(75, 708, "100 25")
    assert words(read(pdf(content), engine)) == ["100|25"]


@pytest.mark.parametrize("label", ["", "NUOVE"])
def test_a_row_left_open_at_the_foot_is_joined(engine, label):
    first = line(70, 120, 500, 120) + "".join(line(x, 90, x, 120) for x in XS) + text(75, 105, "SERIE")
    second = line(70, 760, 500, 760) + "".join(line(x, 760, x, 790) for x in XS) + text(75, 775, label)
    pages = first + text(205, 105, "Il lotto vale") + text(290, 40, "1"), second + text(205, 775, "250 azioni.")
    document = read(pdf(*pages), engine)
    assert words(document, "row") == [f"SERIE {label}".strip() + "|Il lotto vale 250 azioni."]
    assert [line.page for line in document.blocks[0].cells[1]] == [1, 2]


def test_list_items_and_justified_lines_are_no_table(engine):
    items = (
        text(72, 700, "a)")
        + text(100, 700, "i prezzi cambiano;")
        + text(72, 680, "b)")
        + text(100, 680, "il lotto cambia.")
    )
    assert not words(
        read(pdf(items + "14 Tw " + column(72, 640, "una riga molto larga", "una riga molto larga")), engine), "row"
    )


def test_running_heads_are_margin_but_the_notices_own_heading_counts_once(engine):
    pages = [
        text(72, 800, "AVVISO n. 4821")
        + text(72, 700, f"Testo {name}.")
        + text(72, 52, "Alfa Mercati")
        + text(72, 40, f"Pagina {n} di 3")
        for n, name in enumerate(("uno", "due", "tre"), 1)
    ]
    assert words(read(pdf(*pages), engine), "paragraph") == ["AVVISO n. 4821", "Testo uno.", "Testo due.", "Testo tre."]


def test_a_sentence_runs_on_over_a_page_number(engine):
    document = read(pdf(text(72, 90, "alla chiusura del") + text(290, 40, "1"), text(72, 780, "3 marzo 2031.")), engine)
    assert words(document) == ["alla chiusura del 3 marzo 2031.", "1"]
