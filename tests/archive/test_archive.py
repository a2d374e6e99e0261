import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import date

import pytest

from extractor import Archive, ArchiveError
from extractor.archive import ingest, schema
from extractor.model import limits
from scripts.specimens import Figures, random_figures
from tests.material import CORPUS, SPECIMENS, changed, codes, run, write
from tests.test_pipeline import zipped

DISPUTED = changed(Figures().fill(), "lot of 400", "lot of 450")
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs forked workers and POSIX signals")


@pytest.fixture
def archive(tmp_path):
    with Archive(tmp_path / "archive.sqlite") as opened:
        yield opened


def downloads(tmp_path, count):
    folder = tmp_path / "downloads"
    folder.mkdir()
    for seed in range(count):
        write(folder / f"{seed}.txt", random_figures(100 * seed).fill())
    return folder


def start_ingest(folder, path, **options):
    command = [sys.executable, "-m", "extractor", "ingest", folder, "--archive", path, "--jobs", "2"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(sql).fetchone()[0]


def assert_whole_and_finished_by_the_next_run(folder, path, count):
    assert query(path, "PRAGMA integrity_check") == "ok"
    with Archive(path) as archive:
        archive.ingest(folder)
        assert len(archive.events()) == len(list(archive.records())) == count


def test_second_run_and_renamed_copies_add_nothing(archive, tmp_path):
    first = archive.ingest(SPECIMENS)
    shutil.copytree(CORPUS, tmp_path / "copy", ignore=shutil.ignore_patterns("blind", "README.md"))
    again = archive.ingest([*SPECIMENS, tmp_path / "copy"])
    assert (again.added, again.known, again.changed_events) == ({}, 2 * first.added.total(), [])


def test_changed_file_is_read_again_and_the_archive_itself_never(archive, tmp_path):
    write(tmp_path / "notice.txt", "Nothing yet.")
    assert archive.ingest(tmp_path).added == {"skipped": 1}
    write(tmp_path / "notice.txt", Figures().fill())
    assert archive.ingest(tmp_path).added == {"ok": 1}


def test_order_of_arrival_does_not_matter(tmp_path):
    paths = sorted([*CORPUS.glob("rights-*.txt"), *CORPUS.glob("split-*.txt")])
    histories = []
    for name, order in (("forward", paths), ("backward", paths[::-1])):
        with Archive(tmp_path / name) as archive:
            given_out = [event_id for path in order for event_id in archive.ingest(path, jobs=1).changed_events]
            assert all(archive.event(event_id) for event_id in given_out)
            histories.append(archive.events())
    assert histories[0] == histories[1]


def test_filters(archive):
    archive.ingest(SPECIMENS)

    def found(**filters):
        return [event.underlying.name for event in archive.events(**filters)]

    assert (
        found(underlying="calvenna") == found(underlying="rcv") == found(underlying="IT0005917536") == ["Reti Calvenna"]
    )
    assert found(start=date(2016, 5, 13), end=date(2016, 5, 13), action="reverse_split") == ["Cartiere Morlengo"]
    assert found(status="review") == []


def test_decision_keeps_the_extracted_value_and_survives_a_reparse(archive, tmp_path):
    (event_id,) = archive.ingest(write(tmp_path / "notice.txt", DISPUTED)).changed_events
    archive.resolve(event_id, by="desk", reason="asked the exchange", values={"lot.new_series": 450})
    assert archive.reparse() == []
    event = archive.event(event_id)
    (decision,) = event.decisions
    assert (event.status, event.lot.new_series, codes(event, "warning")) == ("ok", 450, {"language_mismatch"})
    assert (decision.by, decision.reason, decision.extracted) == ("desk", "asked the exchange", 400)
    assert next(archive.records()).events[0].lot.new_series == 400


def test_acceptance_does_not_cover_a_later_conflict_or_a_bad_value(archive, tmp_path):
    (event_id,) = archive.ingest(write(tmp_path / "a.txt", DISPUTED)).changed_events
    assert archive.resolve(event_id, by="desk", reason="Italian prevails", accept=True).status == "ok"
    assert codes(archive.resolve(event_id, by="desk", reason="slip", values={"lot.after": 25})) == {"lot_arithmetic"}
    assert archive.resolve(event_id, by="desk", reason="undone", values={"lot.after": 250}).status == "ok"
    archive.ingest(write(tmp_path / "b.txt", Figures(number=4411, old=4).fill()))
    assert "notice_conflict" in codes(archive.event(event_id))


@pytest.mark.parametrize("values", [{"lot.after": "many"}, {"k.value": "0"}, {"colour": "red"}, {"action": "party"}])
def test_bad_decision_is_not_recorded(values, archive, tmp_path):
    (event_id,) = archive.ingest(write(tmp_path / "notice.txt", DISPUTED)).changed_events
    with pytest.raises(ArchiveError):
        archive.resolve(event_id, by="desk", reason="why", values=values)
    assert archive.event(event_id).decisions == []


def test_reparse_reads_the_stored_bytes_and_reports_changes(archive, tmp_path):
    notice = write(tmp_path / "notice.txt", changed(Figures().fill(), "Gli uffici", "Tutto pende dal voto. Gli uffici"))
    archive.ingest(notice)
    notice.unlink()
    write(
        tmp_path / "mine.toml",
        '[[rule]]\nname = "vote"\nfield = "conditional"\nvalue = true\npattern = "pende dal voto"',
    )
    changes = [change[1:] for change in archive.reparse(grammars=[tmp_path])]
    assert ("status", "review", "ok") in changes
    assert ("events.0.conditional", False, True) in changes
    assert archive.events()[0].conditional


@needs_fork
def test_file_that_hangs_or_kills_its_worker_does_not_stop_the_run(archive, tmp_path, monkeypatch):
    analyse = ingest.analyse_member

    def fragile(member, path, options):
        if member.content == b"hang":
            time.sleep(60)
        if member.content.startswith(b"crash"):
            os.kill(os.getpid(), signal.SIGKILL)
        return analyse(member, path, options)

    monkeypatch.setattr(ingest, "analyse_member", fragile)
    monkeypatch.setattr(limits, "MAX_SECONDS", 3)
    monkeypatch.setattr(limits, "GRACE_SECONDS", 0)
    folder = downloads(tmp_path, 12)
    write(folder / "hang", "hang")
    write(folder / "crash", "crash")
    (folder / "both.zip").write_bytes(zipped({"first": "crash too", "second": Figures().fill()}))
    assert archive.ingest(folder, jobs=2).added == {"ok": 13, "unreadable": 3}
    assert {file.code for file in archive.unreadable()} == {"worker_lost"}
    monkeypatch.setattr(ingest, "analyse_member", analyse)
    archive.ingest(folder)
    assert "worker_lost" not in {file.code for file in archive.unreadable()}


@needs_fork
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_run_that_is_stopped(stop, tmp_path):
    folder, path = downloads(tmp_path, 400), tmp_path / "archive.sqlite"
    Archive(path).close()
    process = start_ingest(folder, path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    while not query(path, "SELECT count(*) FROM notices") and process.poll() is None:
        time.sleep(0.02)
    process.send_signal(getattr(signal, stop))
    # The pipes close only when the workers have gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert_whole_and_finished_by_the_next_run(folder, path, 400)


@needs_fork
def test_full_disk(tmp_path):
    import resource

    folder, path = downloads(tmp_path, 60), tmp_path / "archive.sqlite"
    process = start_ingest(
        folder, path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
    )
    message = process.communicate()[1]
    assert (process.returncode, message.count("\n")) == (1, 1)
    assert "archive.sqlite" in message
    assert_whole_and_finished_by_the_next_run(folder, path, 60)


def test_two_ingests_at_once_with_a_reader(tmp_path):
    folder, path = downloads(tmp_path, 120), tmp_path / "archive.sqlite"
    processes = [start_ingest(folder, path) for _ in range(2)]
    while any(process.poll() is None for process in processes):
        with Archive(path) as reader:
            assert len(reader.events()) <= 120
        time.sleep(0.05)
    outputs = [process.communicate() for process in processes]
    assert [process.returncode for process in processes] == [0, 0], outputs
    assert sum(int(output.split()[0]) for output, _ in outputs) == query(path, "SELECT count(*) FROM events") == 120


def test_foreign_and_later_files_are_refused(tmp_path):
    Archive(tmp_path / "later").close()
    for name, sql in (("foreign", "CREATE TABLE t (a)"), ("later", "PRAGMA user_version = 99")):
        with closing(sqlite3.connect(tmp_path / name)) as connection:
            connection.execute(sql)
    write(tmp_path / "text", "not a database at all, but long enough to be taken for one")
    for name, message in (("foreign", "another program"), ("later", "later release"), ("text", "not a database")):
        with pytest.raises(ArchiveError, match=message):
            Archive(tmp_path / name)


def test_migration_runs_once(archive, monkeypatch):
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("CREATE TABLE added (a)",)))
    for _ in range(2):
        Archive(archive.path).close()
    assert query(archive.path, "PRAGMA user_version") == len(schema.MIGRATIONS)


def test_adjust_applies_the_events_of_a_date_range(tmp_path):
    later = Figures(number=9000, effective=date(2020, 6, 5), old=1, new=2)
    run("ingest", *SPECIMENS, write(tmp_path / "a.txt", Figures().fill()), write(tmp_path / "b.txt", later.fill()))
    positions = write(tmp_path / "p.csv", "series,type,strike,lot,underlying\nA,call,2,800,ALM\n")
    for options, lot in (((), "200"), (("--to", "2020-03-31"), "100"), (("--from", "2020-04-01"), "1600")):
        result = run("adjust", positions, "--archive", "--symbol", "Alfa Mare=ALM", "--format", "jsonl", *options)
        assert json.loads(result.stdout)["lot"] == lot
