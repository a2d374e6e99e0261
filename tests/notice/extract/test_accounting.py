"""Every word is read, harmless, filler or unread."""

import pytest

from scripts import plant_words
from tests.material import CORPUS, changed, codes, read, specimen

NOTICE = specimen("reverse-split-options.txt")
ORDERS = {"it": "I long order ancora", "en": "Long orders still"}


def with_sentence(sentence, language="it"):
    return read(changed(NOTICE, ORDERS[language], f"{sentence}\n\n{ORDERS[language]}"))


@pytest.mark.parametrize(
    "sentence",
    [
        "Le put seguono regole proprie.",
        "Agli azionisti spetta un conguaglio in denaro.",
        "Gli importi sono espressi in franchi svizzeri.",
        "Il numero di contratti in posizione raddoppia.",
        "I prezzi sono troncati.",
        "Tutto è saltato.",
    ],
)
def test_sentence_that_no_rule_reads_is_quoted_once_and_the_values_stay(sentence):
    record = with_sentence(sentence)
    assert record.status == "review"
    assert [sentence in finding.message for finding in record.findings] == [True]
    assert (record.events[0].k.value, record.events[0].lot.after) == (20, 250)


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        ("Tutte le serie quotate", "Tutte le serie settimanali quotate", "settimanali"),
        ("saranno cancellati.", "saranno cancellati, salvo diverso avviso.", "salvo"),
        ("arrotondato all'unità", "arrotondato per difetto all'unità", "difetto"),
        ("All series listed", "All series except the weekly ones listed", "except"),
        ("Si veda allegato.", "Si veda allegato, in bozza.", "bozza"),
    ],
)
def test_word_added_to_a_known_sentence_is_named(old, new, word):
    record = read(changed(NOTICE, old, new))
    assert any(word in each.message.partition(' in "')[0] for each in record.findings if each.code == "unread_clause")


@pytest.mark.parametrize(
    ("sentence", "language"),
    [
        ("Per ulteriori informazioni è possibile contattare il servizio clienti.", "it"),
        ("In caso di divergenze prevale il testo italiano.", "it"),
        ("L'assemblea ha approvato l'operazione il 28 aprile 2016.", "it"),
        ("Si invitano gli intermediari a informare la propria clientela.", "it"),
        ("Cordiali saluti.", "it"),
        ("This document is not an offer or a recommendation.", "en"),
    ],
)
def test_harmless_sentence_changes_nothing(sentence, language):
    record = with_sentence(sentence, language)
    assert (record.findings, record.events) == ([], read(NOTICE).events)


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("ANTICIPATO\t13 maggio 2016", "ANTICIPATO\t13 maggio 2016 e 20 maggio 2016", "review"),
        ("ANTICIPATO\t13 maggio 2016", "ANTICIPATO\tDal 13 maggio 2016 al 20 maggio 2016", "ok"),
        ("ANTICIPATO\t13 maggio 2016", "ANTICIPATO\t13 maggio 2016 e 16 maggio 2016", "ok"),
        ("Tutte le serie", "Le serie con scadenza giugno 2016 e dicembre 2016", "review"),
        ("Tutte le serie", "Le serie con scadenza giugno 2016 e luglio 2016", "ok"),
    ],
)
def test_list_with_a_gap_is_no_range(old, new, status):
    italian = NOTICE[: NOTICE.rindex("REVERSE SPLIT OF")]
    assert read(changed(italian, old, new)).status == status


def test_digits_in_a_name_are_no_figure():
    record = read(changed(NOTICE, "Cartiere Morlengo", "Cartiere 2000", "CARTIERE MORLENGO", "CARTIERE 2000"))
    assert (record.findings, record.events[0].underlying.name) == ([], "Cartiere 2000")


def test_footnotes_and_tables_are_accounted_for():
    tables = specimen("merger-euronext-clearing-tables.txt")
    assert codes(read(changed(tables, "Class Group", "Class Group (provisional)"))) == {"unread_clause"}
    assert codes(read(f"{NOTICE}\n<sup>1</sup> Does not apply to market makers.\n")) == {"unread_clause"}


def test_worked_example_gives_no_value():
    formula_only = specimen("rights-issue-options.txt")
    example = "Ad esempio, con K pari a 0,8 il lotto rettificato è di 625 azioni."
    record = read(changed(formula_only, "Alle serie rettificate", f"{example} Alle serie rettificate"))
    assert (record.events[0].k.value, record.events[0].lot.after) == (None, None)
    assert "example_left_out" in codes(record, "warning")


def test_estimate_gives_no_value():
    estimate = "Il valore indicativo del coefficiente K è pari a 0,8."
    record = read(
        changed(specimen("rights-issue-options.txt"), "Alle serie rettificate", f"{estimate} Alle serie rettificate")
    )
    assert record.events[0].k.value is None


def test_avviso_that_ends_before_its_series_gets_a_warning():
    record = read(NOTICE[: NOTICE.index("SERIE RETTIFICATE")])
    assert (record.status, codes(record, "warning")) == ("ok", {"ends_early"})


def test_planted_sentences_and_clauses():
    results = plant_words.run(CORPUS / "reverse-split-options.txt", plant_words.insertions()[::4])
    assert [result for result in results if result.insertion.changes and result.unnoticed] == []
    harmless = [result.is_ok for result in results if not result.insertion.changes]
    assert sum(harmless) > 0.8 * len(harmless)
