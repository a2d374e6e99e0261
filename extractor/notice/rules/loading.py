"""The built-in grammar, with a user's own rules in front of it."""

import hashlib
from functools import cache
from pathlib import Path

import tomli

from extractor.notice.rules.files import read_rule_files
from extractor.notice.rules.grammar import Grammar, GrammarError

_PACKAGE = Path(__file__).resolve().parents[2]


def built_in_folder() -> Path:
    """Inside the package when installed, and beside it in a checkout."""
    return next(folder for folder in (_PACKAGE / "grammars", _PACKAGE.parent / "grammars") if folder.is_dir())


@cache
def load_grammar(folders: tuple[Path, ...] = ()) -> Grammar:
    paths = [path for folder in folders for path in _own_files(folder)] + _built_in_files()
    return read_rule_files(paths, _digest(paths))


def _built_in_files() -> list[Path]:
    folder = built_in_folder()
    return [folder / name for name in tomli.loads((folder / "order.toml").read_text(encoding="utf-8"))["files"]]


def _own_files(folder: Path) -> list[Path]:
    """By name, those of a folder before those of its subfolders."""
    paths = [path for path in folder.rglob("*.toml") if not path.name.startswith(".")]
    if not paths:
        raise GrammarError(f"{folder}: no folder with .toml rule files")
    return sorted(paths, key=lambda path: (path.parent.parts, path.name))


def _digest(paths: list[Path]) -> str:
    try:
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]
    except OSError as cause:
        raise GrammarError(f"{cause.filename}: {cause.strerror}") from None
