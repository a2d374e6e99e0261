"""Ties each rounding to the thing that is rounded."""

import re
from collections.abc import Iterator

from extractor.notice.extract.facts import Fact, Facts

# K is rounded to six places and prices to four, so this many can only be K's where the wording leaves it open.
_PLACES_OF_K = 6
_NAMED_AFTERWARDS = re.compile(
    r",? \(?(?:per|for|quanto a\w*|nel caso de\w+|in the case of|as (?:to|for|regards)) "
    r"(?:il |i |l'|the |quanto riguarda \w+ )?"
)
_FORMULA_OF_K = re.compile(r":\sk ?=")
_JOINED = re.compile(r"(?: [a-z]+){0,4}?(?:,| e| ed| and) (?:per |for )?(?:il |i |the )?")


def tie_roundings(facts: Facts) -> Iterator[Fact]:
    """`rounding.k`, `.strike`, `.futures_price`, `.lot`, or `.price` where the kind of price is not said."""
    roundings = facts["rounding"]
    in_formulas = [
        fact.recast("subject", fact.value)
        for fact in facts["caption"]
        if fact.value != "strike" or "strike" in fact.quote.lower()
    ]
    subjects = sorted([*facts["subject"], *in_formulas], key=lambda fact: fact.at)
    for index, rounding in enumerate(roundings):
        siblings = [
            other for other in roundings[max(0, index - 5) : index + 6] if other.statement is rounding.statement
        ]
        since = max([rounding.statement.start, *(other.span.end for other in siblings if other.at < rounding.at)])
        is_last = not any(other.value for other in siblings if other.at > rounding.at)
        for subject in _named_afterwards(rounding, subjects) or _named_before(rounding, subjects, since, is_last):
            yield rounding.recast(f"rounding.{subject}", rounding.value)


def _named_afterwards(rounding: Fact, subjects: list[Fact]) -> set[str]:
    """As in "four decimals for strikes and futures prices"."""
    text = rounding.passage.folded
    if _FORMULA_OF_K.match(text, rounding.span.end):
        return {"k"}
    link = _NAMED_AFTERWARDS.match(text, rounding.span.end)
    found = set()
    for subject in subjects:
        if link and link.start() < subject.span.start <= link.end():
            found.add(subject.value.removesuffix("_applied"))
            link = _JOINED.match(text, subject.span.end)
    return found


def _named_before(rounding: Fact, subjects: list[Fact], since: int, is_last: bool) -> set[str]:
    if rounding.value == 0:
        return {"lot"}
    statement = rounding.statement
    windows = [(since, rounding.at), (statement.start, rounding.at), *statement.context]
    windows += [(rounding.at, statement.end), (max(0, statement.start - 300), statement.start)]
    for number, (start, end) in enumerate(windows):
        named = [subject.value for subject in subjects if start <= subject.at < end]
        if number == 1 or (number > 1 and rounding.value < _PLACES_OF_K):
            named = [name for name in named if not name.startswith("k")] or named
        if chosen := _choose(named, rounding.value, is_last or number > 0):
            return chosen
    return set()


def _choose(named: list[str], places: int, is_last: bool) -> set[str]:
    prices = {name for name in named if name in ("strike", "futures_price")} or {n for n in named if n == "price"}
    if not named:
        return set()
    if named[-1] == "k" and (places >= _PLACES_OF_K or not prices or not is_last):
        return {"k"}
    if named[-1] == "k_applied" and not is_last and places >= _PLACES_OF_K:
        return {"k"}
    if "k" in named and places >= _PLACES_OF_K:
        return {"k"}
    if prices:
        return prices
    if set(named) == {"k_applied"} and places < _PLACES_OF_K:  # what is rounded is the product, not K
        return {"price"}
    return {"k"} if "k" in named or places >= _PLACES_OF_K else {"lot"} if "lot" in named else set()
