"""ISINs, names and suffixes."""

import re
from collections.abc import Iterator

from extractor.model.record import Finding, error
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.rules.masks import ISIN

_DIGIT_IN_A_WORD = re.compile(r"[a-z][0-9][a-z]|[a-z]{3}[0-9]\b|\b[0-9][a-z]{3}")
_ISIN_SIDES = ("underlying_before", "underlying_after")
_CHANGES_THE_ISIN = {"split", "reverse_split"}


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


def own_isins_are_valid(case: EventCase) -> Iterator[Finding]:
    for side in _ISIN_SIDES:
        if code := getattr(case.event.isin_change, side):
            from stdnum import isin

            if not isin.is_valid(code):
                yield error("isin_invalid", f"isin_change.{side}", f"{code} is no valid ISIN: a character is wrong")


def _path_of_isin(code: str, case: Case) -> str:
    for index, event in enumerate(case.events):
        for side in _ISIN_SIDES:
            if getattr(event.isin_change, side) == code:
                return f"events.{index}.isin_change.{side}"
    return "notice"


def isins_of_the_share_are_placed(case: EventCase) -> Iterator[Finding]:
    """In a split, any ISIN is the share's old or new one."""
    placed = {getattr(each.isin_change, side) for each in case.whole.events for side in _ISIN_SIDES}
    for fact in case.facts["isin"] if case.event.action in _CHANGES_THE_ISIN else ():
        if fact.value not in placed:
            yield error("unread_clause", "isin_change", f'cannot tell which ISIN is meant in "{fact.excerpt}"')


def names_are_spelled(case: EventCase) -> Iterator[Finding]:
    """A font may give the ligature of `ti` the code of a digit."""
    event = case.event
    for path, share in (("underlying", event.underlying), ("new_underlying", event.new_underlying)):
        if share and share.name and _DIGIT_IN_A_WORD.search(share.name):
            yield error("unreadable_glyphs", f"{path}.name", f"a digit stands inside a word of {share.name}")


def suffixes_are_usual(case: EventCase) -> Iterator[Finding]:
    if strange := set(case.event.isin_change.suffixes) - set("XYZ"):
        yield error(
            "suffix_unusual",
            "isin_change.suffixes",
            f"adjusted series take X, Y or Z, not {', '.join(sorted(strange))}",
        )


ON_THE_NOTICE = (isins_have_their_check_digit,)
ON_AN_EVENT = (isins_of_the_share_are_placed, names_are_spelled, suffixes_are_usual)
