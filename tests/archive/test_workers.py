"""Windows' small pipes, its way of starting processes, and its console, as far as they can be simulated."""

import multiprocessing
import os
import socket
import subprocess
import sys
from multiprocessing.connection import Connection

import pytest

import extractor
from extractor.archive import ingest
from scripts.specimens import Figures
from tests.material import CORPUS, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the simulation needs fork")


def test_small_pipes_and_long_paths_do_not_deadlock(tmp_path, monkeypatch):
    def small_pipe(*_):
        ends = socket.socketpair()
        for end in ends:
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        return [Connection(end.detach()) for end in ends]

    monkeypatch.setattr(multiprocessing.context.BaseContext, "Pipe", small_pipe)
    (folder := tmp_path / ("x" * 130)).mkdir()
    for number in range(30):
        (folder / f"{number}.pdf").write_bytes((CORPUS / "reverse-split-options.pdf").read_bytes() + b"%" * number)
    with extractor.Archive(tmp_path / "archive") as archive:
        assert archive.ingest(folder, jobs=1).added == {"ok": 30}


def test_script_without_a_guard_fails_and_stores_nothing(tmp_path):
    script = f"""
import multiprocessing, types, extractor
from extractor.archive import workers
workers.sys = types.SimpleNamespace(platform="win32")
extractor.Archive("archive").ingest({str(CORPUS / "reverse-split-options.txt")!r})
"""
    result = subprocess.run(
        [sys.executable, write(tmp_path / "a.py", script)], cwd=tmp_path, capture_output=True, text=True
    )
    assert "a worker process could not start" in result.stderr
    with extractor.Archive(tmp_path / "archive") as archive:
        assert archive.unreadable() == []


def test_file_that_failed_for_a_passing_cause_is_tried_again(tmp_path, monkeypatch):
    notice = write(tmp_path / "a.txt", Figures().fill())
    with extractor.Archive(tmp_path / "archive") as archive:
        with monkeypatch.context() as patch:
            patch.setattr(ingest, "analyse_member", lambda *_: os._exit(9))
            assert archive.ingest(notice).added == {"unreadable": 1}
        assert (archive.ingest(notice).added, archive.unreadable()) == ({"ok": 1}, [])


def test_narrow_console_prints_no_question_mark():
    command = [sys.executable, "-m", "extractor", "parse", CORPUS / "reverse-split-options.txt", "--format", "table"]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert b"5000 -> 250" in output
