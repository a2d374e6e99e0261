import csv
import io
import json

import openpyxl
import pytest

import extractor
from scripts.specimens import Figures
from tests.material import CORPUS, SPECIMENS, changed, run, write

NOTICE = Figures().fill()
DISPUTED = changed(NOTICE, "lot of 400", "lot of 450")


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_records_come_in_the_order_given_and_one_bad_file_stops_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    for name in ("b.txt", "a.txt", ".hidden", "a.expected.json"):
        write(tmp_path / "folder" / name, NOTICE)
    result = run("parse", tmp_path / "gone", tmp_path / "folder", "-", stdin="Hello")
    found = [(record["source"]["path"].rpartition("/")[2], record["status"]) for record in lines(result)]
    assert found == [("gone", "unreadable"), ("a.txt", "ok"), ("b.txt", "ok"), ("-", "skipped")]
    assert result.exit_code == 1


def test_formats_agree(tmp_path):
    path = write(tmp_path / "a.txt", NOTICE)
    assert (
        json.loads(run("parse", path, "--format", "json").stdout)
        == lines(run("parse", path))
        == [extractor.parse(path).to_dict()]
    )
    (row,) = csv.DictReader(io.StringIO(run("parse", path, "--format", "csv").stdout))
    assert (row["underlying.name"], row["k.value"], row["lot.after"]) == ("Alfa Mare", "8", "250")


@pytest.mark.parametrize("command", [("parse", "--format", "table"), ("validate",), ("parse", "--explain")])
def test_terminal_views_fit_80_columns(command, monkeypatch):
    monkeypatch.chdir(CORPUS)
    result = run(*command, *(path.name for path in SPECIMENS))
    assert result.exit_code == 0
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_text_stays_text_on_the_terminal_and_in_csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "=[bold]\x1b[31m.txt", NOTICE)
    assert "=[bold]\ufffd[31m.txt" in run("validate", "=[bold]\x1b[31m.txt").stdout
    assert "\n'=[bold]" in run("parse", "=[bold]\x1b[31m.txt", "--format", "csv").stdout


def test_validate_shows_both_halves_and_strict_fails_on_warnings(tmp_path):
    result = run("validate", write(tmp_path / "a.txt", DISPUTED))
    assert result.exit_code == 1
    assert ["lot.new_series", "400", "450", "differ"] in [line.split() for line in result.stdout.splitlines()]
    path = write(tmp_path / "b.txt", NOTICE[: NOTICE.index("SERIE RETTIFICATE")])
    assert [run("validate", path, *strict).exit_code for strict in ((), ("--strict",))] == [0, 1]


def test_explain_names_the_rule_and_what_nothing_read(tmp_path):
    output = run("parse", "--explain", write(tmp_path / "a.txt", changed(NOTICE, "Gli uffici", "I 12 uffici"))).stdout
    assert "effective_date = 2020-03-06  <- last_cum_day" in output
    assert "UNREAD: 12" in output


@pytest.mark.parametrize(
    "call", ["parse", "nonsense", "parse x --format xml", "adjust x", "ingest", "export --format seev031"]
)
def test_wrong_call(call):
    assert run(*call.split()).exit_code == 2


def test_reading_commands_do_not_create_an_archive(tmp_path):
    result = run("list")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "no such archive" in result.stderr


def test_export_takes_its_format_from_the_files_name(tmp_path):
    run("ingest", CORPUS / "reverse-split-options.txt")
    run("export", "--output", tmp_path / "events.csv")
    assert (tmp_path / "events.csv").read_text(encoding="utf-8").startswith("\ufeffid,status,")


def test_the_evening_routine(tmp_path):
    result = run(
        "ingest", write(tmp_path / "a.txt", DISPUTED), CORPUS / "rights-issue-options.txt", write(tmp_path / "b", "")
    )
    assert result.exit_code == 1
    assert all(word in result.stdout for word in ("a.txt", "language_mismatch", "empty_file"))
    (event,) = lines(run("list", "--status", "review"))
    assert [each["action"] for each in lines(run("list", "--awaiting-k"))] == ["rights_issue"]
    assert lines(run("list", "--upcoming")) == []
    assert lines(run("list", "--unreadable"))[0]["code"] == "empty_file"
    assert "waits for K" in run("list", "--format", "table").stdout
    assert "English says 450" in " ".join(
        run("show", event["id"], "--format", "table", "--html", tmp_path / "e.html").stdout.split()
    )
    assert event["id"] in (tmp_path / "e.html").read_text(encoding="utf-8")
    assert run("resolve", event["id"], "--accept", "--reason", "Italian prevails", "--by", "desk").exit_code == 0
    assert [each["status"] for each in lines(run("export"))] == ["ok", "ok"]
    assert [record["status"] for record in lines(run("export", "--notices"))] == ["review", "ok"]
    run("export", "--format", "xlsx", "--output", tmp_path / "events.xlsx")
    heading, first, _ = openpyxl.load_workbook(tmp_path / "events.xlsx").active.values
    assert dict(zip(heading, first, strict=True))["lot.after"] == 250
