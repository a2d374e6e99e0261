"""Company names in running text: runs of capitalised words that are not the notices' own vocabulary."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.characters import fold
from extractor.model.share_names import LEGAL_FORM, name_key
from extractor.notice.rules.grammar import Grammar

_LEGAL_FORM_AFTER = re.compile(rf",? {LEGAL_FORM}")
_NUMBER_AFTER = re.compile(r" [0-9]{1,4}(?:\.0)?(?![\w/%]|[.,][0-9]| (?:azion|shares|nuov|new|[0-9]))")
_NO_SYMBOLS = ("tfv", "opa", "ops", "opas", "idem", "isin", "lotto", "lot", "mta", "cum", "ex", "eur", "euro", "cc&g")
_CAPITAL = re.compile(r"[A-ZÀ-ÖØ-Þ]")
_WORD = re.compile(
    rf"(?P<legal>(?<=\w ){LEGAL_FORM})"
    r"|(?:[a-z]\.){2,}|[a-jl-w]\.(?= [a-z]{4})|(?<=& )c\."  # initials
    r"|\w+(?:[&.-]\w+)*(?:'(?=\w)|(?:(?<=\b\w\w)|(?<=\b\w\w\w))'(?= \w))?|&"  # a word, with an apostrophe that elides
)


class Name(NamedTuple):
    """`end` takes in quotation marks and a legal form, such as S.p.A., which `text` leaves out."""

    start: int
    end: int
    text: str


class _Word(NamedTuple):
    start: int
    end: int
    folded: str


def find_names(text: str, folded: str, grammar: Grammar) -> list[Name]:
    """`folded` is `text` with its dates and codes masked."""
    never, in_capitals = grammar.words("never_in_a_name"), grammar.words("not_a_name_in_capitals")
    runs = [
        (run, _is_shouted(text, run))
        for run in _capitalised_runs(text, folded, grammar)
        if len(run) > 1 or run[0].folded not in never or _is_bracketed_symbol(text, run)
    ]
    links, openers = grammar.words("name_links"), grammar.words("not_a_name_at_the_start")
    plain = [
        part
        for run, shouted in runs
        if not shouted
        for part in _between(run[run[0].folded in openers and _opens_sentence(text, run[0]) :], never, links)
    ]
    known = {_key(part) for part in plain if len(part) > 1 or part[0].folded not in in_capitals}
    parts = [part for part in plain if _key(part) in known]
    stops = never | in_capitals | openers
    for run in (run for run, shouted in runs if shouted):
        parts += [run] if _is_bracketed_symbol(text, run) else _in_capitals(run, known, stops, links)
    seen = Counter(map(_key, parts))
    names = sorted(_name(text, folded, piece) for part in parts for piece in _unjoined(part, seen, links))
    names = _with_digits(names, text, folded)
    return [name for name in names if name_key(name.text) not in grammar.words("defined_terms")]


def _with_digits(names: list[Name], text: str, folded: str) -> list[Name]:
    """A number that follows a name wherever it stands is part of it, and so is the name that always follows that."""
    numbers = [_NUMBER_AFTER.match(folded, name.end) for name in names]
    if not any(numbers):
        return names
    following: dict[str, list[str | None]] = {}
    for name, number in zip(names, numbers, strict=True):
        following.setdefault(fold(name.text), []).append(number and number[0])
    joined: list[Name] = []
    end = -1  # of the number that the last name took in
    for name, number in zip(names, numbers, strict=True):
        if name.start == end + 1 and end > 0:
            start = joined.pop().start
            name = Name(start, name.end, text[start : name.start] + name.text)
        elif number and len(same := following[fold(name.text)]) > 1 and len(set(same)) == 1:
            end = number.end()
            name = _name(text, folded, [_Word(name.start, end, "")])
        joined.append(name)
    return joined


def _capitalised_runs(text: str, folded: str, grammar: Grammar) -> Iterator[list[_Word]]:
    """Capitalised words that follow each other, with any links such as `di` between and after them."""
    links = grammar.words("name_links")
    position = 0
    while capital := _CAPITAL.search(text, position):
        start = capital.start()
        while start > position and text[start - 1].isalnum():  # as in "iAlfa" or "3A"
            start -= 1
        run: list[_Word] = []
        position = capital.end()
        while (match := _WORD.match(folded, start)) and not match["legal"]:
            end = position = max(position, match.end())
            word = text[start:end]
            if not ((word != word.lower() and "_" not in word) or (run and match[0] in links)):
                break
            run.append(_Word(start, end, match[0]))
            start = end + (folded[end : end + 1] == " ")
        if match and match["legal"]:
            position = match.end()
        if run:
            yield run


def _is_bracketed_symbol(text: str, run: list[_Word]) -> bool:
    """A lone word in capitals and brackets is a symbol, whatever else it spells."""
    start, end, word = run[0]
    is_bracketed = text.endswith("(", 0, start) and text.startswith(")", end)
    return len(run) == 1 and is_bracketed and 1 < len(word) < 6 and _is_shouted(text, run) and word not in _NO_SYMBOLS


def _opens_sentence(text: str, word: _Word) -> bool:
    return not text[max(0, word.start - 3) : word.start].rstrip(" ")[-1:].isalpha()


def _is_shouted(text: str, run: list[_Word]) -> bool:
    return text[run[0].start : run[-1].end].isupper()


def _key(words: list[_Word]) -> tuple[str, ...]:
    return tuple([word.folded for word in words])


def _between(run: list[_Word], stops: frozenset[str], links: frozenset[str]) -> Iterator[list[_Word]]:
    """The stretches of `run` between stop words, without a link such as `di` at either end."""
    part: list[_Word] = []
    for index, word in enumerate([*run, None]):
        savings_bank = word and word.folded == "risparmio" and index > 1 and run[index - 2].folded == "cassa"
        share_letter = word and part and word is run[-1] and word.folded in ("a", "b")
        if word and (word.folded not in stops or word.folded in links or savings_bank or share_letter):
            if part or word.folded not in links:
                part.append(word)
            continue
        while part and part[-1].folded in links:
            part.pop()
        if part and (len(part) > 1 or len(part[0].folded) > 1):
            yield part
        part = []


def _in_capitals(
    run: list[_Word], known: set[tuple[str, ...]], stops: frozenset[str], links: frozenset[str]
) -> Iterator[list[_Word]]:
    """Capitals do not show where a name ends, so a name known from the running text goes first."""
    words, first_words = _key(run), {name[0] for name in known}
    rest = index = 0
    while index < len(run):
        lengths = range(min(8, len(run) - index), 0, -1) if words[index] in first_words else ()
        length = next((n for n in lengths if words[index : index + n] in known), 0)
        if length:
            yield from _between(run[rest:index], stops, links)
            yield run[index : index + length]
            rest = index + length
        index += length or 1
    yield from _between(run[rest:], stops, links)


def _unjoined(part: list[_Word], seen: Counter[tuple[str, ...]], links: frozenset[str]) -> Iterator[list[_Word]]:
    """`Alfa e Beta` is two names where both also stand alone, or the first more often than the pair."""
    for index, word in enumerate(part[:12]):
        left, right = part[:index], part[index + 1 :]
        if word.folded in links and left and right and seen[_key(left)]:
            both = seen[_key(right)] and word.folded in ("e", "ed")
            if both or seen[_key(left)] > seen[_key(part)]:
                yield left
                yield from _between(right, frozenset(), links)
                return
    yield part


def _name(text: str, folded: str, words: list[_Word]) -> Name:
    start, end = words[0].start, words[-1].end
    name = text[start:end]
    if legal := _LEGAL_FORM_AFTER.match(folded, end):
        end = legal.end()
    if text[start - 1 : start] == '"' == text[end : end + 1]:
        start, end = start - 1, end + 1
    return Name(start, end, name)


def with_company(names: list[Name], company: str, text: str, folded: str) -> list[Name]:
    """The company that the cover names is one name wherever it stands, whatever words it is made of."""
    wanted = re.sub(rf",? {LEGAL_FORM}$", "", fold(company))
    if len(wanted) < 3 or not wanted[0].isalnum():
        return names
    for found in re.finditer(rf"(?<!\w){re.escape(wanted)}(?!\w)", folded):
        start, end = found.span()
        overlapping = [name for name in names if name.start < end and start < name.end]
        is_longer = any(name.start < start - 1 or name.start + len(name.text) > end + 1 for name in overlapping)
        if not text[start].islower() and not (is_longer and not text[max(0, start - 9) : end + 9].isupper()):
            names = [name for name in names if name not in overlapping] + [
                _name(text, folded, [_Word(start, end, wanted)])
            ]
    return sorted(names)
