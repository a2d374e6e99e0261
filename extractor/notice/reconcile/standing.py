"""Whether the adjustment stands: a notice may withdraw it, put it off, or say that there is none."""

from collections.abc import Iterator
from datetime import date

from extractor.model.record import CalledOff, Contract, Method, Share
from extractor.model.share_names import same_share
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.ledger import Ledger

_DATES = ("effective_date", "ex_date", "event_date")


def settle_called_off(
    facts: Facts, underlying: Share, contracts: list[Contract], method: Method | None, ledger: Ledger
) -> CalledOff | None:
    mentions = [fact for fact in facts["called_off"] if not gives_a_new_date(fact, facts)]
    if method in ("none", "close_out"):  # there, "not adjusted" is the method itself
        mentions = [fact for fact in mentions if fact.value != "not_adjusted"]
    else:
        mentions += _left_alone(facts, underlying, contracts, ledger)
    if not mentions:
        return None
    first = min(mentions, key=lambda fact: (fact.language == "en", fact.weak, fact.in_title))
    called_off: CalledOff = first.value
    ledger.enter("called_off", called_off, [fact for fact in mentions if fact.value == called_off])
    sentence = first.statement.sentence.text.replace("\t", " | ")
    if called_off == "withdrawn":
        ledger.error("withdrawn", "called_off", f'the adjustment is withdrawn: "{sentence}"')
    elif called_off == "postponed":
        ledger.error("postponed", "called_off", f'the adjustment is put off, with no new date: "{sentence}"')
    else:
        ledger.error("not_adjusted", "called_off", f'the contracts are not adjusted: "{sentence}"')
    return called_off


def gives_a_new_date(mention: Fact, facts: Facts) -> bool:
    """A postponement is only a correction where its sentence has the date, or the text sets the old one aside."""
    if mention.value != "postponed" or not mention.weak:
        return False
    dates = [fact for field in _DATES for fact in facts[field]]
    replaces_one = any(isinstance(value, date) for value in facts.values("superseded"))
    return any(replaces_one or fact.statement is mention.statement for fact in dates)


def _left_alone(facts: Facts, underlying: Share, contracts: list[Contract], ledger: Ledger) -> Iterator[Fact]:
    """Leaving other contracts alone changes nothing; leaving these alone is no adjustment."""
    for fact in facts["left_alone"]:
        kinds, shares = fact.value
        if shares and not any(same_share(share, underlying) for share in shares):
            continue
        if not kinds or set(contracts) <= set(kinds):
            yield fact.recast("called_off", "not_adjusted")
        elif both := [kind for kind in kinds if kind in contracts]:
            mention = next(each for each in (*facts["contract"], *facts["row_contract"]) if each.value == both[0])
            code = "conflicting_mentions" if mention.language == fact.language else "language_mismatch"
            ledger.error(code, "contracts", f'"{fact.quote}" leaves out what "{mention.excerpt}" names')
