"""One planted fault for each finding."""

import pytest

from scripts.specimens import Figures
from tests.material import changed, codes, read, specimen

AVVISO = Figures().fill()
ITALIAN = AVVISO[: AVVISO.rindex("REVERSE SPLIT OF")]
CLEARING = specimen("merger-euronext-clearing-tables.txt")
DIVIDEND = specimen("extraordinary-dividend-2009-conditional-near-expiries.txt")

ERRORS = [
    ("language_mismatch", AVVISO, "At the end of trading on March 6", "At the end of trading on March 5"),
    ("language_mismatch", AVVISO, "no. 4403", "no. 4408"),
    ("language_mismatch", AVVISO, "O = number of old", "O = number of new", "N = number of new", "N = number of old"),
    ("language_mismatch", AVVISO, r"\frac{1}{K} = 250$ <p>A_{ex} = adjusted", r"K = 250$ <p>A_{ex} = adjusted"),
    ("language_mismatch", AVVISO, "receives a new ISIN", "receives no new ISIN"),
    ("language_mismatch", AVVISO, "will be deleted", "will not be deleted"),
    ("language_mismatch", AVVISO, "Stock options on Alfa Mare", "Stock options on Beta Monte"),
    ("language_mismatch", AVVISO, "Stock options on", "Stock futures on"),
    ("language_mismatch", AVVISO, "four decimal", "three decimal"),
    ("language_mismatch", AVVISO, "EXERCISE\tMarch 6, 2020.", "EXERCISE\tNone."),
    ("unread_figure", ITALIAN, "Gli uffici", "I 12 uffici"),
    (
        *("figure_mismatch", AVVISO, "Gli uffici", "L'assemblea si è tenuta il 2 marzo 2020. Gli uffici"),
        *("The market's offices", "The meeting was held on 3 March 2020. The market's offices"),
    ),
    ("conflicting_mentions", ITALIAN, "quotata alla chiusura del 6", "quotata alla chiusura del 5"),
    ("title_mismatch", ITALIAN, "RAGGRUPPAMENTO DELLE", "FRAZIONAMENTO DELLE"),
    ("title_mismatch", ITALIAN, "Avviso : ALFA MARE", "Avviso : BETA MONTE"),
    ("k_arithmetic", ITALIAN, "{8}{1} = 8", "{8}{1} = 9"),
    ("k_arithmetic", CLEARING, "0,869565", "0,869566"),
    ("ratio_mismatch", ITALIAN, "ogni 8 esistenti", "ogni 9 esistenti"),
    ("k_direction", ITALIAN, "Raggruppamento", "Frazionamento", "RAGGRUPPAMENTO", "FRAZIONAMENTO", "REVERSE ", ""),
    ("k_direction", DIVIDEND, "P_{cum} - D", "P_{cum} + D"),
    ("division_by_zero", ITALIAN, "{8}{1}", "{8}{0}"),
    ("lot_arithmetic", ITALIAN, "= 250$", "= 260$"),
    ("rule_unexpected", ITALIAN, r"E_{cum} \times K", "E_{cum} / K"),
    (
        "rule_unexpected",
        ITALIAN,
        "E_{cum} = prezzo di esercizio originario",
        "E_{cum} = prezzo di esercizio rettificato",
    ),
    ("formula_unreadable", ITALIAN, r"\frac{V}{N}", r"\frac{V}{\sqrt{N}}"),
    ("formula_unreadable", ITALIAN, r"2000 \times \frac", r"2000 \div \frac"),
    ("table_mismatch", CLEARING, "| Reti Calvenna | 500 | RCV | Energie", "| Reti Calvenna | 600 | RCV | Energie"),
    ("table_mismatch", CLEARING, "| RCVA | 500 | CUM", "| RCVA | 50 | CUM"),
    ("table_unread", CLEARING, "| EMT1 | 500/K | RETT | 12.50%", "| EMT1 | 500/K | RETT | 12 o 13%"),
    ("weekday_mismatch", CLEARING, "Lunedì 3 Aprile", "Martedì 3 Aprile"),
    ("invalid_date", ITALIAN, "n. 4403 del 4 marzo", "n. 4403 del 30 febbraio"),
    ("not_a_trading_day", ITALIAN, "6 marzo", "7 marzo"),
    ("date_order", ITALIAN, "Dal 9 marzo", "Dal 10 marzo"),
    ("date_order", ITALIAN, "ANTICIPATO\t6 marzo", "ANTICIPATO\t9 marzo"),
    ("date_order", ITALIAN, "n. 4403 del 4 marzo", "n. 4403 del 5 marzo"),
    ("isin_invalid", CLEARING, "IT0005917536", "IT0005917537"),
    ("suffix_unusual", ITALIAN, '"X"', '"W"'),
    ("missing_field", DIVIDEND, r"$K = \frac{P_{cum} - D}{P_{cum}}$", ""),
    ("text_breaks_off", ITALIAN[: ITALIAN.index("la lettera")]),
    ("text_breaks_off", ITALIAN[: ITALIAN.index("Ogni serie rettificata")]),
    ("unread_clause", ITALIAN, "ANTICIPATO\t6 marzo 2020.", "ANTICIPATO\tCome di consueto."),
    (
        "unknown_layout",
        "Ciao, le opzioni IDEM su azioni Alfa Mare saranno rettificate per il frazionamento "
        "con K = 0,5 alla chiusura del 6 marzo 2020.",
    ),
    (
        "ambiguous_date",
        "AVVISO n.4410\t4 marzo 2020\tIdem\n\nFrazionamento: rettifica delle opzioni su azioni Alfa con K = 0,5.\n\n"
        "Decorrenza: 6 marzo 2020.",
    ),
]
WARNINGS = [
    ("class_mismatch", CLEARING, "| 2EMT1 | 500/K", "| 2EMT2 | 500/K"),
    ("formula_repaired", ITALIAN, r"\frac{1}{K}", r"\frac{I}{K}"),
    ("formula_repaired", ITALIAN, r"\frac{1}{K}", "1"),
    ("formula_unusual", DIVIDEND, "- D}{P_{cum}}", "- D}{P_{cum} + D}"),
    ("loose_wording", ITALIAN, "CONTRATTI DI OPZIONE\n", "CONTRATTI DI OPZIONE E FUTURES\n"),
]


@pytest.mark.parametrize("case", ERRORS, ids=lambda case: case[0])
def test_error(case):
    code, *edit = case
    record = read(changed(*edit))
    assert code in codes(record)
    assert record.status == record.events[0].status == "review"


@pytest.mark.parametrize("case", WARNINGS, ids=lambda case: case[0])
def test_warning(case):
    code, *edit = case
    record = read(changed(*edit))
    assert (record.status, codes(record, "warning")) == ("ok", {code})


def test_italian_prevails_and_the_message_shows_both():
    record = read(changed(AVVISO, "lot of 400", "lot of 450"))
    (finding,) = record.findings
    assert (record.events[0].lot.new_series, finding.field) == (400, "events.0.lot.new_series")
    assert "Italian says 400" in finding.message
    assert "English says 450" in finding.message


def test_what_one_half_omits_is_no_conflict():
    record = read(changed(AVVISO, "SOSPENSIONE ESERCIZIO ANTICIPATO\t6 marzo 2020.\n", ""))
    assert (record.status, str(record.events[0].suspension.start)) == ("ok", "2020-03-06")


def test_formulas_that_differ_only_in_form_agree():
    assert (
        read(
            changed(
                AVVISO, r"2000 \times \frac{1}{K} = 250$ <p>A_{ex} = adjusted", "2000/K = 250$ <p>A_{ex} = adjusted"
            )
        ).findings
        == []
    )


def test_negation_in_both_halves_is_read():
    record = read(changed(AVVISO, "receives a new", "receives no new", "riceve un nuovo", "non riceve un nuovo"))
    assert (record.status, record.events[0].isin_change.series) == ("ok", False)


def test_error_on_one_underlying_leaves_the_other_ok():
    record = read(changed(specimen("bonus-issue-two-underlyings.txt"), "| 1.100 |", "| 1.200 |"))
    assert [record.status, *(event.status for event in record.events)] == ["review", "ok", "review"]
