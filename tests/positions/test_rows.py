"""Which rows and columns are adjusted, and each stop with its way through."""

from datetime import date

import pytest

from extractor.model.dates import typed_day
from extractor.positions.cells import read_day
from scripts.specimens import Figures
from tests.material import CORPUS, changed, run, specimen, write
from tests.positions.books import MERGER, adjusted, column, rows, stop

HEADER = "underlying,series,type,strike,lot,price"


def merged(tmp_path, text, *options):
    return adjusted(tmp_path, text, *options, notice=MERGER)


@pytest.mark.parametrize(
    "name",
    [
        "RCV IM",
        "rcv im equity",
        "RCV.MI",
        "BIT:RCV",
        "2RCV",
        "Reti Calvenna S.p.A.",
        "RETI CALVENNA ORD",
        "IT0005917536",
    ],
)
def test_names_of_the_share(name, tmp_path):
    assert column(merged(tmp_path, f"{HEADER}\n{name},A,call,4.6,500,\nZZZ,B,call,1,500,\n"), "lot") == ["575", "500"]


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("RCV,ZZZ3F4.6,call,4.6,500,", "disagreement"),
        ("ZZZ,RCV3F4.6,call,4.6,500,", "disagreement"),
        ("Reti Calvenna RNC,RCV3F4.6,call,4.6,500,", "disagreement"),
        ("Calvenna,B,call,4.6,500,", "look_alike"),
        ("RCV XX,B,call,4.6,500,", "look_alike"),
        (",1,call,4.6,500,", "unnamed"),
        ("RCV,RCV3F4.6X,call,4,575,", "already_adjusted"),
    ],
)
def test_doubt_stops_and_either_option_settles_it(row, doubt, tmp_path):
    text = f"{HEADER}\nRCV,A,put,4.6,500,\n{row}\n"
    message = stop(merged(tmp_path, text))
    assert all(part in message for part in ("line 3", "--adjust-rows 3", doubt))
    for named in ("3", doubt):
        assert [bool(k) for k in column(merged(tmp_path, text, "--adjust-rows", named), "k")] == [True, True]
        assert [bool(k) for k in column(merged(tmp_path, text, "--leave-rows", named), "k")] == [True, False]


def test_expiry_too_far_for_the_event_stops(tmp_path):
    assert "far_expiry" in stop(merged(tmp_path, f"{HEADER},expiry\nRCV,A,put,4.6,500,,2028-06-16\n"))


def test_series_adjusted_for_an_earlier_event_is_adjusted_again(tmp_path):
    call, put = rows(merged(tmp_path, f"{HEADER}\nRCV,AX,call,4.6,1000,\nRCV,RCV3RX,future,,600,\n"))
    assert (call["flags"], put["series"], put["lot"], put["flags"]) == ("lot_unusual", "RCV3RY", "690", "")


def test_codes_alone_tell_the_shares_apart(tmp_path):
    text = "series,type,strike,lot\nCML6F0.25,call,0.25,5000\nZZZ6F2,call,2,500\n"
    assert "The file has CML, ZZZ" in stop(adjusted(tmp_path, text))
    assert column(adjusted(tmp_path, text, "--symbol", "CML"), "lot") == ["250", "500"]
    assert "no row is on" in stop(adjusted(tmp_path, text.replace("CML", "ZZZ")))
    vendor = "series,type,strike,lot\nCML 06/16 C0.25,call,0.25,5000\nZZZ 06/16 C2,call,2,500\n"
    assert column(adjusted(tmp_path, vendor, "--symbol", "CML"), "lot") == ["250", "500"]


def test_unknown_heading_is_settled_by_its_cells_or_by_the_user(tmp_path):
    text = "Chi,Tipo,Strike,Lotto\nCML,call,0.25,5000\nZZZ,call,2,500\n"
    assert '--column "underlying=Chi"' in stop(adjusted(tmp_path, text))
    assert column(adjusted(tmp_path, text, "--symbol", "CML"), "Lotto") == ["250", "500"]


def test_column_that_could_be_a_futures_price(tmp_path):
    text = "Titolo,Tipo,Strike,Lotto,Fixing,Conto\nRCV,future,,500,2.30,77\n"
    assert 'line 2: this is a future, and the column "Fixing"' in stop(merged(tmp_path, text))
    assert column(merged(tmp_path, text, "--column", "price=fixing"), "Fixing") == ["2.0000"]
    result = merged(tmp_path, text, "--column", "ignore=Fixing")
    assert (column(result, "Fixing"), "Ignored: Fixing, Conto" in result.stderr) == (["2.30"], True)


def test_missing_column_is_named(tmp_path):
    text = "Titolo,Tipo,Strike,Taglio\nRCV,call,4.6,500\n"
    assert "--column lot=HEADING" in stop(merged(tmp_path, text))
    assert column(merged(tmp_path, text, "--column", "lot=Taglio"), "Taglio") == ["575"]
    assert 'no column is headed "Misura"' in stop(merged(tmp_path, text, "--column", "lot=Misura"))


def test_ditto_mark_stays_only_where_it_means_the_same(tmp_path):
    text = f"{HEADER}\nRCV,A,call,4.6,500,\nidem,B,idem,4.6,idem,\nZZZ,C,idem,1,idem,\nidem,D,put,1,idem,\n"
    result = merged(tmp_path, text)
    assert (column(result, "lot"), column(result, "type")[1]) == (["575", "575", "500", "idem"], "idem")


@pytest.mark.parametrize("text", ["16SEP22", "16-set-22", "09/22", "220916", "160922", 220916, "SEP22", "202209"])
def test_expiry(text):
    assert read_day(text, False, is_expiry=True) == date(2022, 9, 16)


def test_correction_given_alone_does_not_apply_its_event_again(tmp_path):
    notice = write(tmp_path / "a.txt", Figures().fill())
    moved = write(tmp_path / "b.txt", Figures(number=9000, effective=date(2020, 3, 13)).fill())
    once = adjusted(tmp_path, "series,type,strike,lot\nA,call,4,800\n", notice=notice).stdout
    assert "repeated" in stop(adjusted(tmp_path, once, notice=moved))


def test_basket_is_scaled_only_from_a_known_lot(tmp_path):
    text = """Borsa Italiana
AVVISO n.1200 10 Maggio 2010 Idem
CONTRATTI OGGETTO DI RETTIFICA\tOpzioni su azioni ordinarie Alfa Mare.
DATA DI EFFICACIA\tChiusura del 21 maggio 2010.
TERMINI DELL'OPERAZIONE\tScissione parziale di Alfa Mare.
Il nuovo sottostante è un paniere di 300 azioni ordinarie Alfa Mare e 100 azioni ordinarie Beta Monte.
"""
    notice, book = write(tmp_path / "a.txt", text), "series,type,strike,lot\nA,call,4,400\nAX,call,4,200\n"
    assert "--set lot.before=N" in stop(adjusted(tmp_path, book, notice=notice))
    baskets = column(adjusted(tmp_path, book, "--set", "lot.before=400", notice=notice), "deliverable")
    assert [basket.split()[0] for basket in baskets] == ["300", "150"]


def test_event_picks_one_for_its_k(tmp_path):
    first = CORPUS / "rights-issue-options.txt"
    second = write(
        tmp_path / "b.txt",
        changed(specimen(first.name), "Valdorsa", "Montebruno", "VALDORSA", "MONTEBRUNO", "20316", "20999"),
    )
    text = f"{HEADER}\nCredito di Valdorsa,A,call,4,500,\nCredito di Montebruno,B,call,4,500,\n"
    assert "--event" in adjusted(tmp_path, text, second, "--k", "0.8", notice=first).stderr
    for event, k in (("20210611-CREDITODIV", "0.8"), ("20210611-creditodim", "0.5")):
        text = adjusted(tmp_path, text, second, "--event", event, "--k", k, notice=first).stdout
    assert [line.split(",")[4] for line in text.splitlines()[1:]] == ["625", "1000"]


def test_list_of_series_fills_in_codes_and_isins_and_reports_differences(tmp_path):
    book = f"{HEADER},ISIN\n" + "".join(f"RCV,RCV3F{n},call,{n},500,,IT00000000{n[0]}0\n" for n in ("4.6", "5", "6"))
    listed = write(
        tmp_path / "list.csv",
        "Serie rettificate\nVecchia serie;Nuova serie;Vecchio ISIN;Nuovo ISIN;Nuovo strike;Nuovo lotto\n"
        "RCV3F4.6;EMT3F4X;IT0000000040;IT0000000041;4,0000;575\nRCV3F5;EMT3F4.35X;IT0000000050;IT0000000051;4,35;575\n",
    )
    assert column(merged(tmp_path, book), "flags") == ["code_stale isin_stale"] * 3
    result = merged(tmp_path, book, "--series", listed)
    assert [(row["series"], row["ISIN"], row["strike"], row["flags"]) for row in rows(result)] == [
        ("EMT3F4X", "IT0000000041", "4.0000", ""),
        ("EMT3F4.35X", "IT0000000051", "4.3478", "strike_differs"),
        ("RCV3F6X", "IT0000000060", "5.2174", "not_in_list code_stale isin_stale"),
    ]
    assert "line 3: RCV3F5 has strike 4.3478, but 4.35 in the list" in result.stderr
    assert merged(tmp_path, result.stdout, "--series", listed).stdout == result.stdout


def test_table_shows_old_and_new_then_the_rows_left(tmp_path):
    result = merged(tmp_path, f"{HEADER}\nRCV,RCV3F4.6,call,4.6,500,\nZZZ,ZZZ3F1,put,1,100,\n", "--format", "table")
    words = [line.split() for line in result.stdout.splitlines()]
    assert ["2", "RCV3F4.6", "RCV3F4.6X", "4.6", "4.0000", "500", "575"] in [line[:7] for line in words]
    assert ["3", "ZZZ3F1", "another", "underlying"] in words
    assert max(map(len, result.stdout.splitlines())) <= 80


@pytest.mark.parametrize("text", ["2023-03-31", "31/03/2023", "31/3/23", "31.03.2023", "31-03-2023", "31 marzo 2023"])
def test_day_as_typed(text):
    assert typed_day(text) == date(2023, 3, 31)


def test_ex_date_in_place_of_the_last_cum_day_gets_a_hint(tmp_path):
    message = stop(merged(tmp_path, f"{HEADER}\nRCV,A,call,4.6,500,\n", "--from", "03/04/2023"))
    assert "give its last cum day, 2023-03-31" in message
    assert run("list", "--from", "31/02/2023").exit_code == 2
