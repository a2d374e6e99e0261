"""The manual's commands and Python examples run, and print what it shows. `...` stands for anything."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.material import CORPUS, ROOT, finding_codes, needs_program, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:^`(?P<file>[\w./-]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<body>.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_commands(body):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        result = subprocess.run(
            ["bash", "-c", f"{command} 2>&1"], capture_output=True, text=True, env={**os.environ, "PATH": path}
        )
        assert result.returncode == int("REVIEW" in result.stdout), result.stdout
        wanted = re.sub(r"\s*\.\.\.\s*", "...", shown)
        assert doctest.OutputChecker().check_output(wanted, result.stdout, FLAGS), f"{command}\n{result.stdout}"


@needs_program("bash")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(?:console|pycon)", page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "corpus").symlink_to(CORPUS)
    monkeypatch.chdir(tmp_path)
    for block in BLOCK.finditer(page.read_text("utf-8")):
        if block["file"]:
            Path(block["file"]).parent.mkdir(exist_ok=True)
            write(Path(block["file"]), block["body"])
        elif block["kind"] == "console":
            run_commands(block["body"])
        elif block["kind"] == "pycon":
            example = doctest.DocTestParser().get_doctest(block["body"], {}, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(example).failed == 0


def test_findings_page_lists_exactly_the_codes_in_use():
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "findings.md").read_text("utf-8"), re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(first_cells))) == finding_codes()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_is_listed_and_its_links_lead_somewhere(page):
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        content = (page.parent / target).read_bytes().lower()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n".encode() in content
