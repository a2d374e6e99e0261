"""Takes out of the record's way what a clause gives as an example, as another market's, or as left alone."""

from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.record import Contract, Share
from extractor.notice.extract.equations import Steps
from extractor.notice.extract.facts import Fact
from extractor.notice.formula.expression import names

_FIGURES = ("k.value", "terms.", "lot", "ratio", "rounding")
_CORRECTABLE = ("lot.", "k.value", "terms.", "effective_date", "ex_date", "suspension", "isin_change.underlying")
_NO_VALUES = {"sign", "kind", "relation", "reference", "publisher", "harmless", "filler", "void", "set_aside"}


class LeftAlone(NamedTuple):
    """Contracts that a notice does not adjust. Either list is empty where the words do not narrow them down."""

    kinds: tuple[Contract, ...] = ()
    shares: tuple[Share, ...] = ()


def with_asides(found: list[Fact]) -> list[Fact]:
    cues = [fact for fact in found if fact.field == "set_aside"]
    for cue in cues:
        if cue.value is not False:
            inside = set(_governed(cue, cues, found))
            found = [fact for fact in found if fact not in inside] + list(_recast(cue, sorted(inside, key=_place)))
    found += [
        fact.recast("left_alone", LeftAlone((fact.value,))) for fact in found if fact.field == "contract_excluded"
    ]
    found += [fact.recast("left_alone", LeftAlone()) for fact in found if fact.field == "adjusted" and not fact.value]
    return _without_recounted_errors(found)


def _place(fact: Fact) -> tuple[int, str]:
    return fact.at, fact.field


def _governed(cue: Fact, cues: list[Fact], found: list[Fact]) -> Iterator[Fact]:
    """The facts of a cue's clause, and those under it if it stands in a label, a heading or a lead-in."""
    statement, text = cue.statement, cue.passage.folded
    turns = [other.at for other in cues if other.value is False and other.statement is statement]
    start = max(statement.start, text.rfind(";", 0, cue.at), *(at for at in turns if at < cue.at))
    end = min(statement.end, text.find(";", cue.at) % (len(text) + 1), *(at for at in turns if at > cue.at))
    if cue.value == "superseded":
        start = cue.at
    elif cue.value == "left alone":
        start, end = cue.span
    for fact in found:
        is_under = cue.value != "left alone" and any(a <= cue.at < b for a, b in fact.statement.context)
        if fact.field not in _NO_VALUES and (start <= fact.at < end or (is_under and fact.statement is not statement)):
            yield fact


def _recast(cue: Fact, inside: list[Fact]) -> Iterator[Fact]:
    if cue.value == "left alone":
        kinds = tuple(fact.value for fact in inside if fact.field == "contract")
        shares = tuple(fact.value for fact in inside if fact.field in ("underlying", "share", "class"))
        yield cue.recast("left_alone", LeftAlone(kinds, shares))
        yield from (fact for fact in inside if fact.field not in ("contract", "underlying", "share", "class"))
        return
    for fact in inside:
        if fact.field == "k.steps" and cue.value != "superseded" and names(fact.value.steps[0]):
            yield fact.recast(fact.field, Steps(fact.value.steps[:1]))
        elif cue.value == "superseded":
            yield fact.recast("superseded", fact.value)
        elif fact.field.startswith((*_FIGURES, "k.steps")) and fact.field != "lot_rule":
            yield fact.recast("aside", fact.value)
        else:
            yield fact


def _without_recounted_errors(found: list[Fact]) -> list[Fact]:
    """A correction tells what was wrong and then restates the terms: the restated ones count."""
    if not any(fact.field == "kind" and fact.value == "correction" for fact in found):
        return found
    recounting = {fact.statement for fact in found if fact.value == "recounts_error"}
    restated = {
        fact.field for fact in found if fact.statement not in recounting and fact.field.startswith(_CORRECTABLE)
    }
    restated |= {"lot"} if "lot.after" in restated else set()
    restated |= {"ex_date", "effective_date", "event_date"} if restated & {"ex_date", "effective_date"} else set()
    return [
        fact.recast("superseded", fact.value) if fact.statement in recounting and fact.field in restated else fact
        for fact in found
    ]
