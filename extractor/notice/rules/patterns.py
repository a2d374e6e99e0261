"""A user's `pattern` rules: regular expressions with parts and slots, matched against masked text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple, Protocol

from extractor.model.characters import without_accents
from extractor.model.limits import Deadline
from extractor.model.numbers import FIGURE, NUMBER_WORD, PLACES
from extractor.model.share_names import CLASS
from extractor.notice.rules.masks import ARTICLE, DATE, ISIN, MONTH, NAME, PADDING

if TYPE_CHECKING:
    import regex

_FIGURE = rf"(?=[0-9])(?<![\w.,/])(?>{FIGURE})(?![\w/]| ?%)"
_SLOTS = {
    "date": f"{DATE}{PADDING}*+",
    "month": f"{MONTH}{PADDING}*+",
    "isin": f"{ISIN}{PADDING}*+",
    "article": f"{ARTICLE}{PADDING}*+",
    "name": f"{NAME}{PADDING}*+",
    "symbol": f"{NAME}{PADDING}{{0,7}}+(?!{PADDING})",
    "integer": _FIGURE,
    "number": _FIGURE,
    "count": rf"\m(?:{_FIGURE}|{NUMBER_WORD}\b)",
    "percent": rf"(?=[0-9])(?<![\w.,])(?>{FIGURE})(?= ?(?:%|per ?cent))",
    "serial": r"(?<![0-9])(?:[0-9]{1,2}\.[0-9]{3}|[0-9]{1,6})(?:/[0-9]{2,4})?(?![0-9])",
    "places": rf"\m(?<![.,]){PLACES}(?!\w|[.,][0-9])",
    "letter": r"(?<![\w'])[a-z](?!\w)",
    "class": CLASS,
}
_NO_FIGURE = rf"(?:[^\n{DATE}{MONTH}0-9]|(?<=[a-z])[0-9])"
_PARTS = {
    "gap": rf"[^\n{DATE}]{{0,90}}?",
    "near": rf"[^\n{DATE}]{{0,35}}?",
    "words": f"{_NO_FIGURE}{{0,90}}?",
    "few_words": f"{_NO_FIGURE}{{0,35}}?",
    "no_name": rf"[^\n{NAME}]{{0,60}}?",
    "is": r"[ .]?[:\t=]\s?",
    "no": r"\b(?:n[or]?s?|nn|num|numero|numeri|numbers?)(?:[.°]+ ?| )|#",
    "money": r"(?:€|\beuro?) ?{number}|{number} ?(?:€|euro?s?\b)",
    "amount": r"{money}|(?=[0-9]+[.,][0-9]){number}(?! (?:azion|nuov|share|new))",
    "k": r"\bk\b",
}
_PLACEHOLDER = re.compile(r"(?<!\\[pPN])\{([a-z_]+)(?::([a-z_.]+))?\}")
_MAX_PART_DEPTH = 10


class Stretch(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


class Pattern(NamedTuple):
    """`slots` gives each group's name, its slot, and the field that it names if any."""

    compiled: "regex.Pattern[str]"
    slots: tuple[tuple[str, str, str | None], ...]

    def matches(self, text: str, sentences: Iterable[Stretch], deadline: Deadline) -> Iterator["regex.Match[str]"]:
        """Raises TimeoutError once the deadline has passed."""
        for sentence in sentences:
            yield from self.compiled.finditer(text, sentence.start, sentence.end, timeout=deadline.remaining())


def compile_pattern(source: str, own_parts: Mapping[str, str], *, reads: bool) -> Pattern:
    """Raises ValueError for a faulty one. The slots of a condition, which `reads` nothing, are not captured."""
    import regex

    parts = {**_PARTS, **own_parts}
    slots: list[tuple[str, str, str | None]] = []

    def expand(pattern: str, captured: bool, depth: int = 0) -> str:
        def fill(placeholder: re.Match[str]) -> str:
            name, target = placeholder.groups()
            wanted = captured and target != "_"
            if name in _SLOTS and wanted:
                slots.append((f"s{len(slots)}", name, target))
                return f"(?P<{slots[-1][0]}>{_SLOTS[name]})"
            if name in _SLOTS:
                return f"(?:{_SLOTS[name]})"
            if name not in parts or depth == _MAX_PART_DEPTH:
                raise ValueError(f"{{{name}}} is no slot or part, or refers to itself")
            return f"(?:{expand(parts[name], wanted, depth + 1)})"

        return _PLACEHOLDER.sub(fill, _folded(pattern))

    try:
        return Pattern(regex.compile(expand(source, reads), regex.MULTILINE), tuple(slots))
    except regex.error as cause:
        raise ValueError(f"not a valid pattern: {cause.msg}") from None  # type: ignore[attr-defined]


def _folded(pattern: str) -> str:
    """Patterns meet folded text, so their own capitals and accents are folded too. A long one may wrap."""
    unwrapped = without_accents(re.sub(r"(?:^ {2}|\n)\s*", "", pattern))
    return re.sub(r"\\[pP]\{\w+\}|\\.|\(\?P|([A-Z])", lambda part: part[1].lower() if part[1] else part[0], unwrapped)
