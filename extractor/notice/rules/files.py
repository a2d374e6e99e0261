"""Reads rule files: TOML in, rules with their parts and slots filled in out."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import msgspec

from extractor.model.characters import fold, without_accents
from extractor.model.record import Language
from extractor.notice.rules.fields import FIELDS, SLOTS
from extractor.notice.rules.rules import LANGUAGES, Grammar, GrammarError, Rule, RuleText

_PLACEHOLDER = re.compile(r"(?<!\\[pPN])\{([a-z_]+)(?::([a-z_.]+))?\}")
_MAX_PART_DEPTH = 10


class _File(msgspec.Struct, forbid_unknown_fields=True):
    language: Language | None = None
    parts: dict[str, str] = {}
    words: dict[str, str | list[str]] = {}
    rule: list[dict[str, object]] = []


def read_rule_files(paths: Iterable[Path], version: str) -> Grammar:
    """The rules and parts of an earlier file take precedence."""
    files = [(path, _read(path)) for path in paths]
    parts: dict[Language, dict[str, str]] = {language: {} for language in LANGUAGES}
    lists: dict[str, list[str]] = {}
    for _, file in reversed(files):
        for language in [file.language] if file.language else LANGUAGES:
            parts[language].update(file.parts)
        for name, words in file.words.items():
            lists.setdefault(name, []).extend(map(fold, words.split() if isinstance(words, str) else words))
    rules = [rule for path, file in files for rule in _rules(path, file, parts)]
    return Grammar(rules, lists, version)


def _read(path: Path) -> _File:
    try:
        return msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8-sig")), _File)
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
