"""ISINs, and the names of shares and companies."""

from collections.abc import Iterator

from extractor.model.characters import fold
from extractor.model.record import Event, Finding, error, warning
from extractor.model.share_names import CLASS_WORD, alike, name_key, share_class
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage
from extractor.notice.rules.fields import ISIN

_ISIN_SIDES = ("underlying_before", "underlying_after")
_CHANGES_THE_ISIN = {"split", "reverse_split"}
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
        for side in _ISIN_SIDES:
            if getattr(event.isin_change, side) == code:
                return f"events.{index}.isin_change.{side}"
    return "notice"


def no_stranger_is_named(case: EventCase) -> Iterator[Finding]:
    """Another company's share is a slip, unless the action involves two companies and both halves name it."""
    event, facts = case.event, case.facts
    known = [name for each in case.whole.events for name in _names(each)] + facts.values("symbol")
    companies = [fact.value.name for fact in facts["company"] if not fact.weak]
    for fact in [*facts["share"], *facts["new_underlying"]] if event.underlying.name else ():
        name = fact.value.name
        if name is None or any(alike(name, other) for other in known):
            continue
        message = f'"{fact.excerpt}" names {name}, but the underlying is {event.underlying.name}'
        if not fact.in_title and not all(_has_name(other, name) for other in _other_halves(fact, case)):
            yield error("language_mismatch", "underlying.name", f"{message}, and the other half has no {name}")
        elif _is_about_one_company(case) and not any(alike(name, company) for company in companies):
            yield error("title_mismatch" if fact.in_title else "conflicting_mentions", "underlying.name", message)
    old, new = event.underlying.name, event.new_underlying and event.new_underlying.name
    if old and new and _is_about_one_company(case) and not alike(old, new):
        yield error(
            "conflicting_mentions", "new_underlying.name", f"shares of {old} are converted into shares of {new}"
        )


def ratio_gives_for_the_underlying(case: EventCase) -> Iterator[Finding]:
    """In "so many of one share for each of another", contracts are on the second."""
    underlying = case.event.underlying
    offered = {fact.statement: fact for fact in case.facts["new_underlying"] if fact.rule == "share_offered"}
    for held in case.facts["underlying"] if underlying.name and len(case.whole.events) == 1 else ():
        given, name = offered.get(held.statement), underlying.name
        if held.weak and given and alike(given.value.name, name) and not alike(held.value.name or name, name):
            message = f'"{given.excerpt}" gives {name} for {held.value.name}, yet contracts are on {name}'
            yield error("conflicting_mentions", "underlying.name", message)


def underlying_is_the_share_that_contracts_are_on(case: EventCase) -> Iterator[Finding]:
    """Only words about the time after a move may put contracts on another share."""
    old, new = case.event.underlying, case.event.new_underlying
    firm = [fact for fact in case.facts["underlying"] if not fact.weak and fact.value.name and not fact.in_title]
    moves = [fact for fact in case.facts["new_underlying"] if firm and fact.passage is firm[0].passage]
    known = [event.underlying for event in case.whole.events]
    if not firm or any(alike(fact.value.name, share.name) for fact in firm for share in known):
        return
    if not (new and moves and moves[0].statement.start <= firm[0].statement.start):
        message = f'"{firm[0].quote}" says what contracts are on, but other words point to {old.name}'
        yield error("conflicting_mentions", "underlying.name", message)


def underlying_is_borne_out(case: EventCase) -> Iterator[Finding]:
    """A share that a notice names just once, and not in a title that names others, is likely a slip."""
    name, passages = case.event.underlying.name, [reading.passage for reading in case.whole.readings]
    titled = [fact for field in ("company", "underlying") for fact in case.whole.facts[field] if fact.in_title]
    titled = [fact for fact in titled if fact.value.name]
    if not name or not titled or any(_share_a_word(fact.value.name, name) for fact in titled):
        return
    if all(sum(_share_a_word(name, other.text) for other in passage.names.values()) < 2 for passage in passages):
        message = f'the text names {name} only once, and "{titled[0].excerpt}" names {titled[0].value.name}'
        yield error("title_mismatch", "underlying.name", message)


def every_class_has_its_event(case: Case) -> Iterator[Finding]:
    shares = [share for event in case.events for share in (event.underlying, event.new_underlying) if share]
    for fact in case.facts["underlying"]:
        is_firm = fact.value.share_class and not fact.weak and fact.statement.role != "footnote"
        if is_firm and not any(share.share_class in (None, fact.value.share_class) for share in shares):
            message = f'"{fact.quote}" speaks of contracts on {fact.value.share_class} shares, which no event is on'
            yield error("title_mismatch" if fact.in_title else "conflicting_mentions", "notice", message)


def _share_a_word(first: str, second: str) -> bool:
    return alike(first, second) or not set(name_key(first).split()).isdisjoint(name_key(second).split())


def isins_of_the_share_are_placed(case: EventCase) -> Iterator[Finding]:
    """In a split, any ISIN is the share's old or new one."""
    placed = {getattr(each.isin_change, side) for each in case.whole.events for side in _ISIN_SIDES}
    for fact in case.facts["isin"] if case.event.action in _CHANGES_THE_ISIN else ():
        if fact.value not in placed:
            yield error("unread_clause", "isin_change", f'cannot tell which ISIN is meant in "{fact.excerpt}"')


def company_is_the_underlyings(case: EventCase) -> Iterator[Finding]:
    """A share's name can differ from its company's, but the cover's company is then named in the text too."""
    words = {word for event in case.whole.events for name in _names(event) for word in name_key(name).split()}
    underlying = case.event.underlying.name
    for fact in case.facts["company"] if underlying else ():
        name = fact.value.name
        if fact.weak or alike(name, underlying) or not words.isdisjoint(name_key(name).split()):
            continue
        message = f'"{fact.excerpt}" names {name}, but the underlying is {underlying}'
        if not any(_has_name(half.passage, name) for half in case.whole.halves):
            yield error("title_mismatch", "underlying.name", message)
        elif _is_about_one_company(case):
            yield warning("loose_wording", "underlying.name", message)


def class_of_share_is_the_same(case: EventCase) -> Iterator[Finding]:
    """A footnote's description of the shares is often loose, and does not count."""
    event = case.event
    classes = {
        share.share_class for each in case.whole.events for share in (each.underlying, each.new_underlying) if share
    }
    for fact in case.facts["share"] if event.underlying.share_class and event.underlying.name else ():
        kind = fact.value.share_class
        if (
            kind is None
            or kind in classes
            or fact.statement.role == "footnote"
            or not alike(fact.value.name, event.underlying.name)
        ):
            continue
        message = (
            f'"{fact.excerpt}" speaks of {kind} shares, but the underlying is the {event.underlying.share_class} ones'
        )
        if fact.in_title and not classes & _classes_in(fact.passage.folded[fact.statement.start : fact.span.end]):
            yield error("title_mismatch", "underlying.share_class", message)
        elif any(kind not in _classes_in(other.folded) for other in _other_halves(fact, case)):
            yield error("language_mismatch", "underlying.share_class", message)


def _classes_in(folded: str) -> set[str | None]:
    return set(map(share_class, CLASS_WORD.findall(folded)))


def _other_halves(fact: Fact, case: EventCase) -> list[Passage]:
    return [half.passage for half in case.whole.halves if fact.language not in (None, half.passage.language)]


def _has_name(passage: Passage, name: str) -> bool:
    return any(alike(name, other.text) for other in passage.names.values()) or fold(name) in passage.folded


def _is_about_one_company(case: EventCase) -> bool:
    return case.event.action in _ONE_COMPANY and "name_change" not in case.facts.values("action")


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


ON_THE_NOTICE = (isins_have_their_check_digit, every_class_has_its_event)
ON_AN_EVENT = (
    no_stranger_is_named,
    ratio_gives_for_the_underlying,
    underlying_is_the_share_that_contracts_are_on,
    underlying_is_borne_out,
    isins_of_the_share_are_placed,
    company_is_the_underlyings,
    class_of_share_is_the_same,
    suffixes_are_usual,
)
