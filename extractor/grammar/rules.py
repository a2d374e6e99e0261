"""Rules and word lists, as loaded from TOML."""

import hashlib
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import msgspec
import regex

from extractor.grammar.characters import fold, without_accents
from extractor.grammar.fields import FIELDS, SLOTS
from extractor.record import Language

LANGUAGES: tuple[Language, ...] = ("it", "en")
_PLACEHOLDER = re.compile(r"(?<!\\[pPN])\{([a-z_]+)(?::([a-z_.]+))?\}")
_MAX_PART_DEPTH = 10


class GrammarError(Exception):
    """A faulty rule file. The message names the file and the rule."""


class RuleText(msgspec.Struct, forbid_unknown_fields=True):
    """One `[[rule]]`, as written."""

    name: str
    field: str
    pattern: str
    examples: dict[str, str | int | bool] = {}
    value: str | int | bool | None = None
    language: Language | None = None
    when: str | None = None
    unless: str | None = None
    given: str | None = None
    title: bool = False
    weak: bool = False


class _File(msgspec.Struct, forbid_unknown_fields=True):
    language: Language | None = None
    parts: dict[str, str] = {}
    words: dict[str, str | list[str]] = {}
    rule: list[dict[str, object]] = []


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule for one language, with its parts filled in. `slots` gives each group's name, slot and field."""

    text: RuleText
    origin: str
    language: Language
    pattern: str
    slots: tuple[tuple[str, str, str], ...]
    when: str | None
    unless: str | None
    given: str | None

    def fault(self, problem: str) -> GrammarError:
        return GrammarError(f"{self.origin}: rule '{self.text.name}': {problem}")


@cache
def compiled(pattern: str) -> regex.Pattern[str]:
    """Compiling is most of the start-up time, so a pattern is compiled when it is first needed."""
    return regex.compile(pattern, regex.MULTILINE)


@dataclass(frozen=True, eq=False)
class Grammar:
    """Every rule in order of precedence, the word lists, and a digest of the files that they came from."""

    rules: tuple[Rule, ...]
    lists: dict[str, list[str]]
    version: str
    _sets: dict[str, frozenset[str]] = field(default_factory=dict)

    def words(self, name: str) -> frozenset[str]:
        if name not in self._sets:
            self._sets[name] = frozenset(self.lists[name])
        return self._sets[name]

    @cached_property
    def _by_field(self) -> dict[str, list[Rule]]:
        rules: dict[str, list[Rule]] = {}
        for rule in self.rules:
            rules.setdefault(rule.text.field, []).append(rule)
        return rules

    def look_up(self, field_name: str, folded: str) -> str | None:
        """The value of the first rule, in either language, that matches a short phrase."""
        for rule in self._by_field[field_name]:
            if compiled(rule.pattern).search(folded[:300]):
                return str(rule.text.value)
        return None


def built_in_folder() -> Path:
    package = Path(__file__).resolve().parent.parent
    return next(folder for folder in (package / "grammars", package.parent / "grammars") if folder.is_dir())


def load_folders(folders: Iterable[Path]) -> Grammar:
    """The rules of `folders`; those of an earlier folder, and then of an earlier file, take precedence."""
    files = [(path, *_read(path)) for folder in folders for path in _rule_files(folder)]
    parts: dict[Language, dict[str, str]] = {language: {} for language in LANGUAGES}
    lists: dict[str, list[str]] = {}
    for _, _, file in reversed(files):
        for language in [file.language] if file.language else LANGUAGES:
            parts[language].update(file.parts)
        for name, words in file.words.items():
            lists.setdefault(name, []).extend(map(fold, words.split() if isinstance(words, str) else words))
    rules = tuple(rule for path, _, file in files for rule in _rules(path, file, parts))
    return Grammar(rules, lists, hashlib.sha256(b"".join(data for _, data, _ in files)).hexdigest()[:12])


def _rule_files(folder: Path) -> list[Path]:
    paths = sorted((path for path in folder.rglob("*.toml") if not path.name.startswith(".")), key=lambda p: p.name)
    if not paths:
        raise GrammarError(f"{folder}: no folder with .toml rule files")
    return sorted(paths, key=lambda path: path.parent.parts)


def _read(path: Path) -> tuple[bytes, _File]:
    try:
        data = path.read_bytes()
        return data, msgspec.convert(tomllib.loads(data.decode("utf-8-sig")), _File)
    except (OSError, UnicodeError, tomllib.TOMLDecodeError, msgspec.ValidationError) as cause:
        raise GrammarError(f"{path}: {cause}") from None


def _rules(path: Path, file: _File, parts: dict[Language, dict[str, str]]) -> Iterator[Rule]:
    for number, table in enumerate(file.rule, 1):
        try:
            text = msgspec.convert(table, RuleText)
            only = text.language or file.language
            for language in [only] if only else LANGUAGES:
                yield _rule(text, str(path), language, parts[language])
        except (ValueError, msgspec.ValidationError) as cause:
            raise GrammarError(f"{path}: rule '{table.get('name', number)}': {cause}") from None


def _rule(text: RuleText, origin: str, language: Language, parts: dict[str, str]) -> Rule:
    if text.field not in FIELDS:
        raise ValueError(f"unknown field '{text.field}'; the fields are {', '.join(FIELDS)}")
    slots: list[tuple[str, str, str]] = []

    def expand(pattern: str, captured: bool, depth: int = 0) -> str:
        def fill(placeholder: re.Match[str]) -> str:
            name, target = placeholder[1], placeholder[2] or text.field
            wanted = captured and target != "_"
            if name in SLOTS and wanted:
                slots.append((f"s{len(slots)}", name, target))
                return f"(?P<{slots[-1][0]}>{SLOTS[name]})"
            if name in SLOTS:
                return f"(?:{SLOTS[name]})"
            if name not in parts or depth == _MAX_PART_DEPTH:
                raise ValueError(f"{{{name}}} is no slot or part, or refers to itself")
            return f"(?:{expand(parts[name], wanted, depth + 1)})"

        return _PLACEHOLDER.sub(fill, _folded_pattern(pattern))

    pattern = expand(text.pattern, True)
    _check_slots(text, slots)
    when, unless, given = (test and expand(test, False) for test in (text.when, text.unless, text.given))
    return Rule(text, origin, language, pattern, tuple(slots), when, unless, given)


def _check_slots(text: RuleText, slots: list[tuple[str, str, str]]) -> None:
    allowed = FIELDS[text.field].values
    if text.value is not None and text.value not in allowed:
        raise ValueError(f"'{text.field}' cannot be {text.value!r}; it takes {list(allowed) or 'a slot'}")
    if text.value is None and not slots:
        raise ValueError("it reads nothing: give the pattern a slot, such as {date}, or the rule a value")
    for _, slot, target in slots:
        if target not in ("new", "old") and (target not in FIELDS or slot not in FIELDS[target].slots):
            raise ValueError(f"{{{slot}}} cannot fill '{target}'")


@cache
def _folded_pattern(pattern: str) -> str:
    """Patterns meet folded text, so their own capitals and accents are folded too. A long one may wrap."""
    unwrapped = without_accents(re.sub(r"(?:^ {2}|\n)\s*", "", pattern))
    return re.sub(r"\\[pP]\{\w+\}|\\.|\(\?P|([A-Z])", lambda part: part[1].lower() if part[1] else part[0], unwrapped)
