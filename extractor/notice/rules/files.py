"""Reads rule files: TOML in, a grammar out."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import msgspec
import tomli  # compiled, and so quicker than tomllib

from extractor.model.characters import fold
from extractor.model.record import Language
from extractor.notice.rules.fields import FIELDS
from extractor.notice.rules.grammar import LANGUAGES, Constant, Grammar, GrammarError, Rule
from extractor.notice.rules.patterns import Pattern, compile_pattern
from extractor.notice.rules.phrases import Phrases
from extractor.notice.rules.syntax import Parser, PhraseError, suggestion
from extractor.notice.rules.vocabulary import Vocabulary

Texts = str | list[str]
# The lists that are matched as a phrase's words are, and so may hold stems.
_MATCHED_LISTS = (
    "filler",
    "changes",
    "narrowing",
    "negations",
    "links",
    "of_the_field",
    "in_any_clause",
    "in_a_formula",
    "in_a_table",
    "in_a_heading",
)
_ALWAYS_SPELLED = ("%", "/", ":", ";", "=")


class _File(msgspec.Struct, forbid_unknown_fields=True):
    language: Language | None = None
    wordings: dict[str, Texts] = {}
    parts: dict[str, str] = {}
    words: dict[str, Texts] = {}
    rule: list[dict[str, Any]] = []


class _RuleText(msgspec.Struct, forbid_unknown_fields=True):
    """One `[[rule]]`, as written. `phrases` may be a table, with the phrases for each value."""

    name: str
    field: str
    phrases: Texts | dict[str, Texts] | None = None
    pattern: str | None = None
    value: Constant | None = None
    language: Language | None = None
    when: Texts | None = None
    unless: Texts | None = None
    given: Texts | None = None
    not_before: Texts | None = None
    also: str = ""
    not_across: str = ""
    title: bool = False
    weak: bool = False
    free: bool = False
    examples: dict[str, Constant] | list[str] = {}
    counterexamples: list[str] = []


def read_rule_files(paths: Iterable[Path], version: str) -> Grammar:
    """The rules of an earlier file take precedence. Wordings and word lists of one name add up."""
    files = [(path, _read(path)) for path in paths]
    lists: dict[str, list[str]] = {}
    for _, file in files:
        for name, words in file.words.items():
            lists.setdefault(name, []).extend(fold(words).split() if isinstance(words, str) else map(fold, words))
    vocabulary = Vocabulary(lists["qualifiers"], lists["no_qualifiers"])
    vocabulary.spelled.update(_ALWAYS_SPELLED, *(lists[name] for name in _MATCHED_LISTS))
    builders = {language: _Builder(files, language, vocabulary) for language in (*LANGUAGES, None)}
    for path, file in files:
        for name in file.wordings:
            builders[file.language].check_wording(name, file.wordings[name], path)
    rules: list[Rule] = []
    for path, file in files:
        for number, table in enumerate(file.rule, 1):
            try:
                text = msgspec.convert(table, _RuleText)
                rules += builders[text.language or file.language].rules(text, str(path))
            except (ValueError, msgspec.ValidationError) as cause:
                raise GrammarError(f"{path}: rule '{table.get('name', number)}': {cause}") from None
    return Grammar(rules, lists, vocabulary, version)


def _read(path: Path) -> _File:
    try:
        return msgspec.convert(tomli.loads(path.read_text(encoding="utf-8-sig")), _File)
    except (OSError, UnicodeError, tomli.TOMLDecodeError, msgspec.ValidationError) as cause:
        raise GrammarError(f"{path}: {cause}") from None


def _listed(texts: Texts) -> list[str]:
    return [texts] if isinstance(texts, str) else texts


class _Builder:
    """Makes the rules of one language. Those for both languages may use the wordings of either."""

    def __init__(self, files: list[tuple[Path, _File]], language: Language | None, vocabulary: Vocabulary) -> None:
        self._language = language
        self._parts: dict[str, str] = {}
        wordings: dict[str, list[str]] = {}
        for _, file in files:
            if None in (language, file.language) or file.language == language:
                self._parts = {**file.parts, **self._parts}
                for name, texts in file.wordings.items():
                    wordings.setdefault(fold(name), []).extend(_listed(texts))
        self._parser = Parser(wordings, vocabulary)
        self._conditions: dict[tuple[str, ...], Phrases] = {}

    def check_wording(self, name: str, texts: Texts, path: Path) -> None:
        try:
            self._parser.phrase(f"<{name}>")
        except PhraseError as cause:
            # The mistake may be in another file's wording, which is then named in its turn.
            if not texts or any(f'"{text}"' in str(cause) for text in _listed(texts)):
                raise GrammarError(f"{path}: wording '{name}': {cause}") from None

    def rules(self, text: _RuleText, origin: str) -> Iterator[Rule]:
        if text.field not in FIELDS:
            raise ValueError(f"unknown field '{text.field}'{suggestion(text.field, FIELDS)}")
        if text.free and text.field != "harmless":
            raise ValueError("only a rule for a harmless sentence can be free")
        when, unless, given = (self._condition(each, text) for each in (text.when, text.unless, text.given))
        not_before = self._phrases(text.not_before) if text.not_before else None
        also, not_across = self._parser.words(text.also), self._parser.words(text.not_across)
        for value, wording in self._wordings_by_value(text):
            _check_reading(text.field, value, wording)
            yield Rule(
                *(text.name, origin, self._language, text.field, value, wording, when, unless, given, not_before),
                *(also, not_across, text.title, text.weak, text.free, _examples(text, value), text.counterexamples),
            )

    def _wordings_by_value(self, text: _RuleText) -> Iterator[tuple[Constant | None, Phrases | Pattern]]:
        allowed = FIELDS[text.field].values
        value = allowed[0] if text.value is None and allowed == (True,) else text.value
        if text.pattern is not None and text.phrases is None:
            yield value, compile_pattern(text.pattern, self._parts, reads=True)
        elif not text.phrases or text.pattern is not None:
            raise ValueError("it needs either phrases or a pattern")
        elif isinstance(text.phrases, dict):
            by_key = {str(each).lower().replace(" ", "_"): each for each in allowed}
            yield from ((by_key.get(key.lower(), key), self._phrases(each)) for key, each in text.phrases.items())
        else:
            yield value, self._phrases(text.phrases)

    def _phrases(self, texts: Texts) -> Phrases:
        parts = [self._parser.phrase(text) for text in _listed(texts)]
        for text, part in zip(_listed(texts), parts, strict=True):
            if not part.needs:
                raise PhraseError(f'everything can be left out of "{text}"')
        return Phrases(parts)

    def _condition(self, texts: Texts | None, rule: _RuleText) -> Phrases | Pattern | None:
        """A condition is written as its rule is. Equal ones are one object, so that a text is searched once."""
        if not texts:
            return None
        key = tuple(_listed(texts))
        if rule.pattern is not None:
            return compile_pattern("|".join(key), self._parts, reads=False)
        if key not in self._conditions:
            self._conditions[key] = self._phrases(texts)
        return self._conditions[key]


def _check_reading(field: str, value: Constant | None, wording: Phrases | Pattern) -> None:
    allowed = FIELDS[field].values
    if value is not None and value not in allowed and not (field == "harmless" and isinstance(value, str)):
        raise ValueError(f"'{field}' cannot be {value!r}; it takes {list(allowed) or 'a slot'}")
    if isinstance(wording, Pattern):
        slots = [(slot, target) for _, slot, target in wording.slots]
    else:
        slots = [(slot.name, slot.target) for slot in wording.slots() if slot.target != "_"]
    if value is None and not slots:
        raise ValueError("it reads nothing: give it a slot, such as {date}, or a value")
    for slot, named in slots:
        target = "ratio" if named in ("new", "old") else named or field
        if target not in FIELDS or slot not in FIELDS[target].slots:
            raise ValueError(f"{{{slot}}} cannot fill '{target}'")


def _examples(text: _RuleText, value: Constant | None) -> dict[str, Constant]:
    """A plain list is of examples that give the rule's one value."""
    if isinstance(text.examples, dict):
        return text.examples
    if value is None or isinstance(text.phrases, dict):
        raise ValueError('each example needs its result, as in examples = { "text" = "result" }')
    return dict.fromkeys(text.examples, value)
