import csv
import io
import json

import openpyxl
import pytest

from scripts.specimens import Figures
from tests.material import CORPUS, changed, run, specimen, write
from tests.positions.books import AVVISO, MERGER, adjusted, rows

HEADER = "series,type,strike,lot,price,quantity"
ITALIAN = (
    "Posizioni al 31 marzo\r\n\r\nSERIE;Tipo;Prezzo di esercizio;Lotto;Prezzo;Quantità;Sottostante;Classe;Scadenza\r\n"
    "RCV3F4;Call;4,60;1.000;;-5;RCV;RCV;16/06/2023\r\n\r\nRCV3F;FUTURE;;500;2,30;3;RCV;2RCV;giu-23\r\n"
    "=1+1;put;1.000;500;;1;ZZZ;ZZZ;\r\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_file_keeps_its_dialect_and_a_second_run_changes_nothing(encoding, tmp_path):
    first, second, third = (tmp_path / f"{n}.csv" for n in range(3))
    first.write_bytes(ITALIAN.encode(encoding))
    assert run("adjust", first, "--notice", MERGER, "--output", second).exit_code == 0
    lines = second.read_bytes().decode(encoding).split("\r\n")
    assert lines[:2] == ["Posizioni al 31 marzo", ""]
    assert lines[3].startswith(
        "RCV3F4X;Call;4,0000;1150;;-5;Energie Montauro ordinary;EMT1;16/06/2023;RCV3F4;4,60;1.000;"
    )
    assert lines[5].startswith("RCV3FX;FUTURE;;575;2,0000;3;Energie Montauro ordinary;2EMT1;")
    assert lines[6].startswith("'=1+1;put;1.000;500;")
    assert lines[6].endswith(";another underlying")
    assert run("adjust", second, "--notice", MERGER, "--output", third).exit_code == 0
    assert third.read_bytes() == second.read_bytes()


def test_without_an_underlying_column_every_row_is_on_the_notices(tmp_path):
    call, future = rows(adjusted(tmp_path, f"{HEADER}\nA,call,0.25,5000,,1\nB,future,,5000,0.3,1\n"))
    assert (call["strike"], call["lot"], call["old_lot"], call["k"]) == ("5.0000", "250", "5000", "20")
    assert (future["lot"], future["reason"]) == ("5000", "the notice does not cover futures")


def test_number_in_scientific_notation(tmp_path):
    assert rows(adjusted(tmp_path, f"{HEADER}\nA,call,2.5E-01,5000,,1\n"))[0]["strike"] == "5.0000"


def test_rows_adjusted_with_another_k_stop_the_run(tmp_path):
    notice = CORPUS / "rights-issue-options.txt"
    provisional = adjusted(tmp_path, f"{HEADER}\nA,call,4,500,,1\n", "--k", "0.8", notice=notice).stdout
    assert adjusted(tmp_path, provisional, "--k", "0.80", notice=notice).stdout == provisional
    result = adjusted(tmp_path, provisional, "--k", "0.9", notice=notice)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "with K 0.8, but K is now 0.9" in result.stderr


def test_event_that_matches_no_row_is_named(tmp_path):
    text = f"{HEADER},underlying\nA,call,4.6,500,,1,RCV\nB,call,1,5000,,1,CMG\n"
    result = adjusted(tmp_path, text, "--notice", MERGER)
    assert result.exit_code == 0
    assert "No row is on Cartiere Morlengo ordinary." in result.stderr


def test_figures_of_a_csv_file_are_numbers_in_xlsx(tmp_path):
    assert adjusted(tmp_path, ITALIAN, "--output", tmp_path / "out.xlsx", notice=MERGER).exit_code == 0
    row = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[3]
    assert (row[2], row[3], row[5], row[10], row[11]) == (4, 1150, -5, 4.6, 1000)


def test_symbol_ties_the_file_to_an_avviso(tmp_path):
    text = f"{HEADER},underlying\nA,call,0.25,5000,,1,CMG\nB,call,1,100,,1,CMGR\n"
    result = adjusted(tmp_path, text)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "CMG, CMGR" in result.stderr
    assert [row["lot"] for row in rows(adjusted(tmp_path, text, "--symbol", "cmg"))] == ["250", "100"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,call,2,1.000,,1", 'line 2: lot "1.000" could be 1 or 1000'),
        ("A,call,1.000,500,,1", 'strike "1.000" could be'),
        ("A,call,2,5,500,,1", "more cells than the header"),
        ("A,call,,500,,1", "needs its strike"),
        ("A,cal,2,500,,1", "is not call, put"),
        ("A,call,-2,500,,1", "no positive number"),
        ('A,call,"2,500,,1', "near line 2"),
    ],
)
def test_bad_row_stops_the_run_and_leaves_the_output_alone(row, message, tmp_path):
    output = write(tmp_path / "out.csv", "as it was")
    result = adjusted(tmp_path, f"{HEADER}\n{row}\n", "--output", output)
    assert (result.exit_code, output.read_text()) == (1, "as it was")
    assert "positions.csv" in result.stderr
    assert message in result.stderr
    assert len(list(tmp_path.iterdir())) == 2


def test_decimal_mark_settles_an_ambiguous_number(tmp_path):
    assert rows(adjusted(tmp_path, f"{HEADER}\nA,call,2,1.000,,1\n", "--decimal-mark", ","))[0]["lot"] == "50"


def test_review_is_refused_unless_accepted(tmp_path):
    notice = write(tmp_path / "notice.txt", changed(Figures().fill(), "lot of 400", "lot of 450"))
    text = f"{HEADER}\nA,call,2,800,,1\n"
    refused = adjusted(tmp_path, text, notice=notice)
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "language_mismatch" in refused.stderr
    assert rows(adjusted(tmp_path, text, "--accept-review", notice=notice))[0]["lot"] == "100"


def test_contradicted_class_is_left_blank_and_flagged(tmp_path):
    notice = write(tmp_path / "notice.txt", changed(specimen(MERGER.name), "| 2EMT1 | 500/K", "| 2EMT2 | 500/K"))
    (row,) = rows(adjusted(tmp_path, f"{HEADER},class\nA,future,,500,2.3,1,2RCV\n", notice=notice))
    assert (row["class"], row["old_class"], row["flags"], row["lot"]) == ("", "2RCV", "class_mismatch", "575")


def test_futures_notice_after_the_options_notice(tmp_path):
    text = f"{HEADER}\nA,call,4,500,,1\nB,future,,1000,3,1\n"
    for name in ("options", "futures-different-lot"):
        text = adjusted(tmp_path, text, "--k", "0,8", notice=CORPUS / f"rights-issue-{name}.txt").stdout
    assert [(row["lot"], row["reason"]) for row in csv.DictReader(io.StringIO(text))] == [("625", ""), ("1250", "")]


def test_earlier_event_is_not_applied_after_a_later_one(tmp_path):
    later = write(tmp_path / "later.txt", Figures(name="Cartiere Morlengo").fill())
    result = adjusted(tmp_path, adjusted(tmp_path, f"{HEADER}\nA,call,4,800,,1\n", notice=later).stdout)
    assert result.exit_code == 1
    assert "already applied" in result.stderr


def test_standard_input_to_json():
    result = run("adjust", "-", "--notice", AVVISO, "--format", "json", stdin=f"{HEADER}\nA,call,0.25,5000,,1\n")
    assert json.loads(result.stdout)[0]["value_after"] == "1250.0000"
