"""Where the tests find notices, how they skip without them, and what they do with them."""

import ast
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import extractor
from extractor.cli import main
from scripts.scoring import labelled_notices

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT / "corpus"
SPECIMENS = labelled_notices(CORPUS)
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real notices are in ../shared, which is absent")


def shared_files(pattern):
    """Parameters for the files under ../shared that match, or one that skips."""
    paths = sorted(SHARED.glob(pattern))
    return [pytest.param(path, id=path.name) for path in paths] or [pytest.param(None, marks=needs_shared)]


def needs_program(name):
    return pytest.mark.skipif(shutil.which(name) is None, reason=f"{name} is not installed")


def specimen(name):
    return (CORPUS / name).read_text(encoding="utf-8")


def changed(text, *pairs):
    """`text` with each old string, which must be there, replaced by the new one after it."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new)
    return text


def read(text):
    return extractor.parse(text.encode())


def codes(record, severity="error"):
    return {finding.code for finding in record.findings if finding.severity == severity}


def run(*arguments, stdin=None):
    """The command line, in this process. A traceback fails the test."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], input=stdin, catch_exceptions=False)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def finding_codes():
    """Every code that the source gives to a finding or a refusal."""
    found = set()
    for path in (ROOT / "extractor").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            called = (
                isinstance(node, ast.Call) and node.args and re.sub(r"^(?:ledger|self)\.", "", ast.unparse(node.func))
            )
            if called in ("error", "warning", "report", "note", "UnreadableError", "troubles.setdefault"):
                found.update(re.findall(r"'([a-z]+(?:_[a-z]+)*)'", ast.unparse(node.args[0])))
            elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "code":
                found.update(re.findall(r"'([a-z]+(?:_[a-z]+)+)'", ast.unparse(node.value)))
    return found
