"""Where the tests find notices, and how they skip without them."""

import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT / "corpus"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real notices are in ../shared, which is absent")


def shared_files(pattern):
    """Parameters for the files under ../shared that match, or one that skips."""
    paths = sorted(SHARED.glob(pattern))
    return [pytest.param(path, id=path.name) for path in paths] or [pytest.param(None, marks=needs_shared)]


def needs_program(name):
    return pytest.mark.skipif(shutil.which(name) is None, reason=f"{name} is not installed")
