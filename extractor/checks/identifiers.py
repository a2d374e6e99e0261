"""ISINs, and the names of shares and companies."""

from collections.abc import Iterator

from extractor.checks.case import Case, EventCase
from extractor.grammar.fields import ISIN
from extractor.grammar.names import alike, name_key
from extractor.record import Event, Finding, error, warning

_ONE_COMPANY = {"split", "reverse_split", "rights_issue", "bonus_issue", "conversion"}


def isins_have_their_check_digit(case: Case) -> Iterator[Finding]:
    for reading in case.readings:
        passage = reading.passage
        for start, end in passage.codes.values():
            if passage.folded[start] == ISIN:
                from stdnum import isin

                code = passage.text[start:end].upper()
                if not isin.is_valid(code):
                    yield error(
                        "isin_invalid", _path_of_isin(code, case), f"{code} is no valid ISIN: a character is wrong"
                    )


def _path_of_isin(code: str, case: Case) -> str:
    for index, event in enumerate(case.events):
        for side in ("underlying_before", "underlying_after"):
            if getattr(event.isin_change, side) == code:
                return f"events.{index}.isin_change.{side}"
    return "notice"


def no_stranger_is_named(case: EventCase) -> Iterator[Finding]:
    """A share that is none of the event's: a slip, unless the action involves a second company and both halves name it."""
    if case.event.underlying.name is None:
        return
    known = [name for event in case.whole.events for name in _names(event)] + case.facts.values("symbol")
    companies = [fact.value.name for fact in case.facts["company"] if not fact.weak]
    for fact in [*case.facts["share"], *case.facts["new_underlying"], *case.facts["company"]]:
        name = fact.value.name
        if name is None or any(alike(name, other) for other in known):
            continue
        others = [half.passage for half in case.whole.halves if fact.language not in (None, half.passage.language)]
        unechoed = any(name_key(name) not in name_key(other.text) for other in others)
        message = f'"{fact.excerpt}" names {name}, but the underlying is {case.event.underlying.name}'
        if fact.field == "company":
            in_text = any(name_key(name) in name_key(half.passage.text) for half in case.whole.halves)
            shares_a_word = any(set(name_key(name).split()) & set(name_key(other).split()) for other in known)
            if not fact.weak and not shares_a_word and not (in_text and case.event.action not in _ONE_COMPANY):
                yield warning("loose_wording", "underlying.name", message)
        elif unechoed and not fact.in_title:
            yield error("language_mismatch", "underlying.name", f"{message}, and the other half has no {name}")
        elif case.event.action in _ONE_COMPANY and not any(alike(name, company) for company in companies):
            if not case.facts["action"] or all(other.value != "name_change" for other in case.facts["action"]):
                yield error("title_mismatch" if fact.in_title else "conflicting_mentions", "underlying.name", message)


def suffixes_are_usual(case: EventCase) -> Iterator[Finding]:
    if strange := set(case.event.isin_change.suffixes) - set("XYZ"):
        yield error(
            "suffix_unusual",
            "isin_change.suffixes",
            f"adjusted series take X, Y or Z, not {', '.join(sorted(strange))}",
        )


def _names(event: Event) -> Iterator[str]:
    for share in (event.underlying, event.new_underlying, *event.basket):
        if share and share.name:
            yield share.name


ON_THE_NOTICE = (isins_have_their_check_digit,)
ON_AN_EVENT = (no_stranger_is_named, suffixes_are_usual)
