"""Whole notices against their expected records."""

from datetime import date
from typing import get_args

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import extractor
from extractor.model.paths import flatten
from extractor.model.record import Action
from extractor.model.trading_days import is_trading_day, next_trading_day
from scripts import fuzz, plant_errors
from scripts.scoring import REAL_NOTICES, expected_record, misses
from scripts.specimens import Figures
from tests.material import CORPUS, SPECIMENS, codes, needs_program, needs_shared, read, shared_files

GIVEN_UP_IN_COPIED_TEXT = ("events.0.classes", "events.0.margins", "events.0.lot.new_series", "findings")


@pytest.mark.parametrize("path", shared_files("notices/*.txt") + shared_files("notices/*.pdf"))
def test_real_notice(path):
    record = extractor.parse(path)
    assert misses(record.to_dict(), expected_record(path)) == []
    assert codes(record, "warning") <= {"class_mismatch", "loose_wording", "formula_repaired"}


@pytest.mark.parametrize("path", shared_files("notices/forms/*"))
def test_real_notice_in_another_form(path):
    if ".scan." in path.name:
        pytest.skip("the scan has a test of its own")
    record, expected = extractor.parse(path, password="idem"), expected_record(path)
    if "table_unread" in codes(record, "warning"):
        assert path.suffix == ".txt"
        expected = {key: value for key, value in expected.items() if key not in GIVEN_UP_IN_COPIED_TEXT}
    assert misses(record.to_dict(), expected) == []


@needs_program("tesseract")
@pytest.mark.parametrize("path", shared_files("notices/forms/*.scan.pdf"))
def test_scan_is_in_review_with_the_right_dates_and_underlying(path):
    record = extractor.parse(path)
    wanted = {key: value for key, value in expected_record(path).items() if key.endswith(("_date", "underlying.name"))}
    assert (record.status, misses(record.to_dict(), wanted)) == ("review", [])


@pytest.mark.parametrize("path", shared_files("other-pdfs/*.pdf"))
def test_other_pdf_gives_no_event_and_no_noise(path, capfd):
    record = extractor.parse(path)
    assert record.events == []
    assert "internal_error" not in codes(record)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("path", SPECIMENS, ids=lambda path: path.name)
def test_specimen(path):
    assert misses(extractor.parse(path).to_dict(), expected_record(path)) == []


@pytest.mark.parametrize("path", shared_files("cases/wordings/*.txt"))
def test_wording_that_once_misled(path):
    record, expected = extractor.parse(path), expected_record(path)
    is_allowed_in_review = record.status == "review" and "review" in expected["status"]
    assert is_allowed_in_review or misses(record.to_dict(), expected) == []


def test_corpus_has_every_action_and_a_label_for_every_file():
    assert {expected_record(path).get("events.0.action") for path in SPECIMENS} >= set(get_args(Action))
    assert {path.name for path in CORPUS.glob("*.*") if path not in SPECIMENS and path.suffix != ".json"} == {
        "README.md"
    }
    assert {path.suffix for path in SPECIMENS} == {".txt", ".html", ".pdf"}


@pytest.mark.parametrize("path", [*SPECIMENS, *shared_files("notices/*.pdf")], ids=lambda path: path and path.name)
def test_every_value_has_evidence(path):
    record = extractor.parse(path)
    plain = {part: record.to_dict()[part] for part in ("notice", "events")}
    for key, value in flatten(plain):
        if (value or value == 0) and value is not False and not key.endswith("status"):
            assert any(f"{key}.".startswith(f"{known}.") for known in record.evidence), key
    quotes = [entry for entries in record.evidence.values() for entry in entries if entry.rule != "computed"]
    assert all(entry.quote and entry.language and (entry.page or path.suffix != ".pdf") for entry in quotes)


words = st.from_regex(r"[BCFGMPTVZ](?:[aeiou][bcglmnrstvz]){3}[aio]", fullmatch=True)
issuers = st.builds("{}{}{}".format, words, st.sampled_from([" ", " di ", " dei ", " & ", " dell'"]), words)


@given(
    name=issuers,
    day=st.dates(date(2003, 1, 1), date(2035, 12, 1))
    | st.builds(date, st.integers(2004, 2034), st.just(1), st.just(2)),
    old=st.integers(1, 100),
    new=st.integers(1, 100),
    lot=st.integers(100, 50_000),
    lot_new=st.integers(1, 50_000),
)
def test_record_follows_the_figures(name, day, old, new, lot, lot_new):
    assume(old != new)
    effective = day if is_trading_day(day) else next_trading_day(day)
    figures = Figures(name, 4410, effective, old, new, lot, lot_new)
    record = read(figures.fill())
    event = record.events[0]
    assert (record.status, record.findings) == ("ok", [])
    assert (event.underlying.name, event.action) == (name, "reverse_split" if old > new else "split")
    assert (event.effective_date, event.ex_date, event.suspension.end) == (
        effective,
        next_trading_day(effective),
        effective,
    )
    assert (event.k.inputs, event.k.value) == ({"old_shares": old, "new_shares": new}, figures.k)
    assert (event.lot.before, event.lot.after, event.lot.new_series) == (lot, figures.lot_after, lot_new)


@pytest.mark.parametrize("folder", [CORPUS, pytest.param(REAL_NOTICES, marks=needs_shared)], ids=["corpus", "real"])
def test_no_planted_error_leaves_as_ok(folder):
    results = [result for path in plant_errors.sound_notices([folder]) for result in plant_errors.run(path, sample=25)]
    assert [description for _, verdict, description in results if verdict == "wrong"] == []
    assert sum(verdict == "caught" for _, verdict, _ in results) > len(results) / 2


def test_short_fuzzing_run():
    assert fuzz.fuzz(seed=1, keep_going=lambda rounds: rounds < 150) == 600
