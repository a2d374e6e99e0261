"""Decisions, as notices go on arriving."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extractor import Archive, ArchiveError
from scripts.specimens import Figures
from tests.material import CORPUS, ROOT, changed, codes, run, write

SIGNED = {"by": "back office", "reason": "checked"}
DISPUTED = changed(Figures().fill(), "lot of 400", "lot of 450")


@pytest.fixture
def archive(tmp_path):
    with Archive(tmp_path / "archive.sqlite") as opened:
        yield opened


def arrive(archive, text):
    archive.ingest(write(archive.path.with_name(f"{abs(hash(text))}.txt"), text), jobs=1)
    return archive.events(dismissed=None)


def follow_up(number, words):
    return f"AVVISO n.{number}\t5 marzo 2020\tIdem\n\nERRATA CORRIGE\n\n{words}"


def correction_of_the_lot(number, lot):
    return follow_up(
        number,
        "L'Avviso n. 4410 del 4 marzo 2020 è corretto come segue.\n\n"
        f"Le nuove serie di opzioni su azioni ordinarie Alfa Mare avranno un lotto pari a {lot} azioni.",
    )


def with_sentence(sentence, **figures):
    return changed(Figures(**figures).fill(), "Gli uffici", f"{sentence} Gli uffici")


@pytest.mark.parametrize(("k", "status"), [("0.8", "review"), ("0.882193", "ok")])
def test_a_later_notice_reopens_the_event_only_if_it_differs(archive, k, status):
    archive.ingest(CORPUS / "rights-issue-options.txt")
    assert archive.resolve("Valdorsa", values={"k.value": k}, **SIGNED).status == "ok"
    archive.ingest(CORPUS / "rights-issue-k-announcement.txt")
    event = archive.event("Valdorsa")
    assert (event.status, event.k.value) == (status, Decimal("0.882193"))
    assert [lot.after for lot in event.lots] == [567, 1134]


def test_a_confirmed_date_does_not_hide_a_postponement(archive):
    archive.ingest(CORPUS / "split-futures-copied-text.txt")
    (event,) = archive.events()
    archive.resolve(event.id, values={"effective_date": event.effective_date}, **SIGNED)
    archive.ingest(CORPUS / "split-correction-postponed.txt")
    (event,) = archive.events()
    assert (event.effective_date, codes(event)) == (date(2015, 4, 24), {"decision_outdated"})


def test_a_value_that_is_set_is_checked(archive):
    (event,) = arrive(archive, DISPUTED)
    assert archive.resolve(event.id, values={"lot.after": 2500, "lot.new_series": 400}, **SIGNED).status == "review"


def test_undoing_and_dismissing_add_to_the_trail(archive):
    arrive(archive, DISPUTED)
    assert archive.resolve("Alfa", accept=True, **SIGNED).status == "ok"
    assert archive.resolve("Alfa", undo=True, **SIGNED).status == "review"
    assert archive.resolve("Alfa", dismiss=True, **SIGNED).dismissed
    assert archive.events() == []
    event = archive.resolve("Alfa", undo=True, **SIGNED)
    assert (event.dismissed, len(event.decisions)) == (False, 4)
    with pytest.raises(ArchiveError, match="no decision to take back"):
        archive.resolve("Alfa", undo=True, **SIGNED)


def test_a_decision_on_an_event_that_has_changed_since_is_refused(archive):
    (seen,) = arrive(archive, DISPUTED)
    arrive(archive, correction_of_the_lot(4500, 300))
    with pytest.raises(ArchiveError, match="has changed"):
        archive.resolve(seen.id, accept=True, seen=seen.digest, **SIGNED)


@pytest.mark.parametrize(
    "words",
    [
        "L'Avviso n. 4410 del 4 marzo 2020, relativo alla rettifica delle opzioni su azioni Alfa Mare, è revocato.",
        "La rettifica dei contratti di opzione su azioni ordinarie Alfa Mare è rinviata a data da destinarsi.",
        "La rettifica dei contratti di opzione su azioni ordinarie Alfa Mare è rinviata al 20 marzo 2020.",
        "Il raggruppamento delle azioni ordinarie Alfa Mare è rinviato: le opzioni saranno rettificate alla"
        " chiusura del 20 marzo 2020.",
    ],
)
def test_a_withdrawal_or_postponement_puts_the_event_in_review(archive, words):
    (event,) = arrive(archive, Figures().fill())
    arrive(archive, f"AVVISO n.4500\t5 marzo 2020\tIdem\n\n{words}")
    assert archive.event(event.id).status == "review"


def test_ingest_names_what_is_new_and_what_changed():
    assert "new" in run("ingest", CORPUS / "rights-issue-options.txt").output
    assert "0.882193" in run("ingest", CORPUS / "rights-issue-k-announcement.txt").output


def test_a_harmless_sentence_is_settled_in_past_and_future_notices(archive):
    sentence = "I contratti su {} seguono la prassi della casa."
    for number, name in enumerate(("Alfa Mare", "Beta Monte")):
        arrive(archive, with_sentence(sentence.format(name), name=name, number=100 + number))
    (unread,) = archive.unread()
    assert unread.notices == 2
    archive.declare_harmless(unread.id, **SIGNED)
    events = arrive(archive, with_sentence(sentence.format("Gamma Lago"), name="Gamma Lago", number=300))
    assert ([event.status for event in events], len(archive.harmless())) == (["ok"] * 3, 1)
    archive.declare_harmless(unread.id, undo=True, **SIGNED)
    assert {event.status for event in archive.events()} == {"review"}


def test_a_sentence_with_a_figure_is_not_settled_for_notices_to_come(archive):
    sentence = "I contratti seguono la prassi per 3 sedute."
    arrive(archive, with_sentence(sentence))
    archive.declare_harmless(archive.unread()[0].id, **SIGNED)
    events = arrive(archive, with_sentence(sentence, name="Beta Monte", number=300))
    assert [event.status for event in events] == ["ok", "review"]


def test_backup_has_what_is_still_in_the_log(archive, tmp_path):
    (event,) = arrive(archive, Figures().fill())
    assert run("backup", tmp_path / "copy.sqlite", "--archive", archive.path).exit_code == 0
    with Archive(tmp_path / "copy.sqlite") as copy:
        assert copy.events() == [event]
    assert run("backup", write(tmp_path / "notes", "mine"), "--archive", archive.path).exit_code == 1


def test_an_older_archive_is_backed_up_and_said_to_be_old(tmp_path):
    path = shutil.copy(ROOT / "tests/released/archive-1.sqlite", tmp_path)
    assert "--reparse" in run("list", "--archive", path).stderr
    with closing(sqlite3.connect(next(tmp_path.glob("*.bak")))) as copy:
        assert copy.execute("PRAGMA user_version").fetchone() == (1,)
    run("ingest", "--reparse", "--archive", path)
    assert "--reparse" not in run("list", "--archive", path).stderr


LOTS = st.sampled_from([300, 400, 500])
STEPS = st.tuples(st.sampled_from(["notice", "correction", "set", "accept", "dismiss", "undo"]), LOTS)


@settings(max_examples=30)
@given(st.lists(STEPS, min_size=3, max_size=7))
def test_no_ok_event_contradicts_the_latest_notice_unless_a_later_decision_says_so(steps):
    with tempfile.TemporaryDirectory() as folder, Archive(Path(folder) / "archive.sqlite") as archive:
        (event,) = arrive(archive, Figures().fill())
        # What the latest notice says, and for each decision in force whether it came after that notice.
        latest, is_later = 400, []
        for number, (step, lot) in enumerate(steps, 4500):
            if step in ("notice", "correction"):
                again = changed(Figures(number=number).fill(), "400", str(lot))
                arrive(archive, again if step == "notice" else correction_of_the_lot(number, lot))
                latest, is_later = lot, [False] * len(is_later)
            else:
                with suppress(ArchiveError):
                    decision = {"values": {"lot.new_series": lot}} if step == "set" else {step: True}
                    archive.resolve(event.id, **decision, **SIGNED)
                    is_later = is_later[:-1] if step == "undo" else [*is_later, True]
            (event,) = archive.events(dismissed=None)
            assert event.status == "review" or event.lot.new_series == latest or any(is_later)
