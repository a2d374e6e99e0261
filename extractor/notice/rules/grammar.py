"""A grammar: its rules and its word lists."""

from dataclasses import dataclass
from functools import lru_cache

from extractor.model.record import Language
from extractor.notice.rules.fields import LOOKUPS
from extractor.notice.rules.patterns import Pattern
from extractor.notice.rules.phrases import Phrases
from extractor.notice.rules.tokens import Tokens
from extractor.notice.rules.vocabulary import Terms, Vocabulary

LANGUAGES: tuple[Language, ...] = ("it", "en")
Constant = str | int | bool
_LONGEST_LOOKUP = 300
_LOOKUP_SECONDS = 5.0


class GrammarError(Exception):
    """A faulty rule file. The message names the file and the rule."""


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    """A rule, or that part of it which gives one value. `language` is None if it is for both."""

    name: str
    origin: str
    language: Language | None
    field: str
    value: Constant | None
    wording: Phrases | Pattern
    when: Phrases | Pattern | None
    unless: Phrases | Pattern | None
    given: Phrases | Pattern | None
    not_before: Phrases | None
    also: Terms
    not_across: Terms
    title: bool
    weak: bool
    free: bool
    examples: dict[str, Constant]
    counterexamples: list[str]

    def fault(self, problem: str) -> GrammarError:
        return GrammarError(f"{self.origin}: rule '{self.name}': {problem}")


class Grammar:
    """Every rule in order of precedence, the word lists, and a digest of the files that they came from."""

    def __init__(self, rules: list[Rule], lists: dict[str, list[str]], vocabulary: Vocabulary, version: str) -> None:
        self.rules = rules
        self.lists = lists
        self.vocabulary = vocabulary
        self.version = version
        self._words = {name: frozenset(words) for name, words in lists.items()}
        self._lookups = {name: [rule for rule in rules if rule.field == name] for name in LOOKUPS}
        searched = [rule for rule in rules if rule.field not in LOOKUPS]
        # The cover is read with the rules of both languages. Either half may have a harmless line in the other's.
        self.searched: dict[Language | None, list[Rule]] = {
            language: [rule for rule in searched if rule.language in (language, None) or rule.field in _EITHER_HALF]
            for language in LANGUAGES
        }
        self.searched[None] = searched
        self.look_up = lru_cache(maxsize=10_000)(self._look_up)

    def words(self, name: str) -> frozenset[str]:
        return self._words[name]

    def _look_up(self, field: str, folded: str) -> str | None:
        """The value of the first rule, in either language, that matches a short phrase."""
        rule = self.first_to_match(field, folded)
        return str(rule.value) if rule else None

    def first_to_match(self, field: str, folded: str) -> Rule | None:
        folded = folded[:_LONGEST_LOOKUP]
        tokens = Tokens(folded, self.vocabulary)

        def has(wording: Phrases | Pattern) -> bool:
            if isinstance(wording, Pattern):
                return wording.compiled.search(folded, timeout=_LOOKUP_SECONDS) is not None
            return wording.starts(tokens) != 0

        for rule in self._lookups[field]:
            if has(rule.wording) and (not rule.when or has(rule.when)) and not (rule.unless and has(rule.unless)):
                return rule
        return None


_EITHER_HALF = ("harmless", "filler")
