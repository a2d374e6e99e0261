"""The built-in grammar, with a user's own rules in front of it.

Compiling the patterns takes many times as long as reading a notice, so the result is kept in the user's cache folder.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import regex

from extractor.notice.rules.rules import Grammar, GrammarError

_HERE = Path(__file__).resolve().parent


def built_in_folder() -> Path:
    """Inside the package when installed, and beside it in a checkout."""
    return next(folder for folder in (_HERE.parents[1] / "grammars", _HERE.parents[2] / "grammars") if folder.is_dir())


@cache
def load_grammar(folders: tuple[Path, ...] = ()) -> Grammar:
    paths = [path for folder in (*folders, built_in_folder()) for path in _rule_files(folder)]
    version = _digest(paths)
    stamp = f"{version} {_digest(sorted(_HERE.glob('*.py')))} {regex.__version__} {sys.version_info[:2]}\n".encode()
    stored = _cache_file(paths)
    with suppress(Exception):  # a missing or damaged cache is only slower
        if stored and (content := stored.read_bytes()).startswith(stamp):
            cached: Grammar = pickle.loads(content[len(stamp) :])
            return cached
    from extractor.notice.rules.files import read_rule_files

    grammar = read_rule_files(paths, version)
    grammar.has_own_rules = bool(folders)
    if folders or stored:
        _compile(grammar)
    if stored:
        with suppress(OSError):
            draft = stored.with_suffix(f".{os.getpid()}")
            draft.write_bytes(stamp + pickle.dumps(grammar))
            draft.replace(stored)
    return grammar


def _rule_files(folder: Path) -> list[Path]:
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


def _cache_file(paths: list[Path]) -> Path | None:
    """None where there is no folder that this user, and nobody else, can write to."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "idem-extractor"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if not os.access(folder, os.W_OK) or (
        hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    ):
        return None
    places = hashlib.sha256(os.fsencode(f"{Path.cwd() if not paths[0].is_absolute() else ''} {paths}")).hexdigest()[:12]
    return folder / f"grammar-{places}"


def _compile(grammar: Grammar) -> None:
    for rule in grammar.rules:
        for pattern in rule.patterns:
            try:
                grammar.patterns[pattern]
            except regex.error as cause:
                raise rule.fault(f"not a valid pattern: {cause.msg}") from None  # type: ignore[attr-defined]
