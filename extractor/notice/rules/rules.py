"""A grammar: its rules, its word lists, and their compiled patterns."""

import pickle
from typing import Any, NamedTuple

import msgspec
import regex

from extractor.model.record import Language
from extractor.notice.rules.fields import LOOKUPS
from extractor.notice.rules.triggers import Index

LANGUAGES: tuple[Language, ...] = ("it", "en")
_LONGEST_PHRASE = 300
_MOST_PHRASES = 10_000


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


class Rule(NamedTuple):
    """A rule for one language, with its parts filled in. `slots` gives each group's name, slot and field."""

    text: RuleText
    origin: str
    language: Language
    pattern: str
    slots: tuple[tuple[str, str, str], ...]
    when: str | None
    unless: str | None
    given: str | None

    @property
    def patterns(self) -> list[str]:
        return [pattern for pattern in (self.pattern, self.when, self.unless, self.given) if pattern]

    def fault(self, problem: str) -> GrammarError:
        return GrammarError(f"{self.origin}: rule '{self.text.name}': {problem}")


class Patterns(dict[str, "regex.Pattern[str]"]):
    """Each pattern compiled when it is first needed, or restored from `stored`, which is fifty times quicker."""

    def __init__(self, stored: dict[str, bytes] | None = None) -> None:
        super().__init__()
        self.stored = stored or {}

    def __missing__(self, pattern: str) -> "regex.Pattern[str]":
        stored = self.stored.get(pattern)
        self[pattern] = pickle.loads(stored) if stored else regex.compile(pattern, regex.MULTILINE)
        return self[pattern]

    def __reduce__(self) -> tuple[Any, ...]:
        return Patterns, ({pattern: pickle.dumps(compiled) for pattern, compiled in self.items()},)


class Grammar:
    """Every rule in order of precedence, the word lists, and a digest of the files that they came from."""

    def __init__(self, rules: list[Rule], lists: dict[str, list[str]], version: str) -> None:
        self.rules = rules
        self.lists = lists
        self.version = version
        self.has_own_rules = False
        self.patterns = Patterns()
        self.index = Index()
        self._words = {name: frozenset(words) for name, words in lists.items()}
        self._lookups = {name: [rule for rule in rules if rule.text.field == name] for name in LOOKUPS}
        self._looked_up: dict[tuple[str, str], str | None] = {}
        searched = [rule for rule in rules if rule.text.field not in LOOKUPS]
        tests = dict.fromkeys(pattern for rule in searched for pattern in rule.patterns)
        self.triggers = {pattern: self.index.add(pattern) for pattern in tests}
        self.searched = {each: [rule for rule in searched if rule.language == each] for each in LANGUAGES}
        # The cover is read with the rules of both languages.
        self.searched_on_cover = list({(rule.text.name, *rule.patterns): rule for rule in searched}.values())

    def words(self, name: str) -> frozenset[str]:
        return self._words[name]

    def look_up(self, field: str, folded: str) -> str | None:
        """The value of the first rule, in either language, that matches a short phrase."""
        key = field, folded[:_LONGEST_PHRASE]
        if key not in self._looked_up:
            if len(self._looked_up) > _MOST_PHRASES:
                self._looked_up.clear()
            matching = (rule for rule in self._lookups[field] if self.patterns[rule.pattern].search(key[1]))
            self._looked_up[key] = next((str(rule.text.value) for rule in matching), None)
        return self._looked_up[key]
