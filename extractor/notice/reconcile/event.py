"""One event from the facts about one underlying."""

from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from extractor.model.record import BasketPart, Contract, Event, IsinChange, Notice, Rounding, Share
from extractor.model.share_names import CLASS_WORD, name_key, same_share, share_class
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.action import MOVES_THE_UNDERLYING, settle_action, settle_method
from extractor.notice.reconcile.coefficient import settle_coefficient
from extractor.notice.reconcile.contracts import settle_contracts
from extractor.notice.reconcile.dates import settle_days, settle_expiries, settle_suspension
from extractor.notice.reconcile.ledger import Ledger, by_half
from extractor.notice.reconcile.lots import contract_scopes, settle_classes, settle_lots, settle_margins
from extractor.notice.reconcile.standing import settle_called_off
from extractor.notice.reconcile.subjects import Subject
from extractor.notice.reconcile.underlyings import settle_new_underlying, settle_underlying


def settle_event(subject: Subject, notice: Notice, ledger: Ledger) -> Event:
    facts, issued = subject.facts, notice.date
    underlying = settle_underlying(subject, ledger)
    action = settle_action(facts, ledger)
    method = settle_method(facts, action, ledger)
    moves = action in MOVES_THE_UNDERLYING and method not in ("close_out", "basket")
    new_underlying = settle_new_underlying(facts, underlying, ledger) if moves else None
    contracts = settle_contracts(facts, ledger)
    effective, ex = settle_days(facts, method, issued, ledger)
    suspension = settle_suspension(facts, effective, issued, ledger)
    rounding = _rounding(facts, contracts, ledger)
    if subject.is_one_of_several and contracts == ["option"]:
        rounding = replace(rounding, futures_price=None)
    k, terms = settle_coefficient(facts, action, rounding.k, ledger)
    lot, lots = settle_lots(facts, contracts, Decimal(1) if method == "none" else k.value, ledger)
    ledger.derive("idem_defaults", "the publisher")
    return Event(
        underlying=underlying,
        new_underlying=new_underlying,
        action=action,
        method=method,
        contracts=contracts,
        effective_date=effective,
        ex_date=ex,
        suspension=suspension if "option" in contracts or not subject.is_one_of_several else None,
        k=k,
        terms=terms,
        rounding=rounding,
        lot=lot,
        lots=lots,
        expiries=settle_expiries(facts, effective, ledger),
        isin_change=_isin_change(facts, underlying, new_underlying, ledger),
        basket=_basket(facts["basket"], ledger) if method == "basket" else [],
        classes=settle_classes(facts, k.value, ledger),
        margins=settle_margins(facts, k.value, ledger),
        unadjusted_through=ledger.settle("unadjusted_through", facts["unadjusted_through"]),
        conditional=bool(ledger.settle("conditional", facts["conditional"])),
        orders_cancelled=bool(ledger.settle("orders_cancelled", facts["orders_cancelled"])),
        called_off=settle_called_off(facts, underlying, contracts, method, ledger),
        idem_defaults=notice.publisher != "euronext",
    )


def _basket(parts: list[Fact], ledger: Ledger) -> list[BasketPart]:
    """A company that is split off may bear its parent's name and more, so names that one half lists are distinct."""
    listed = [{name_key(fact.value.name) for fact in half} for half in by_half(parts)]

    def is_same(first: BasketPart, second: BasketPart) -> bool:
        keys = {name_key(first.name), name_key(second.name)}
        if first.shares != second.shares or (len(keys) > 1 and any(keys <= names for names in listed)):
            return False
        return same_share(*(Share(part.name, part.share_class) for part in (first, second)))

    return ledger.settle_list("basket", parts, is_same)


def _rounding(facts: Facts, contracts: list[Contract], ledger: Ledger) -> Rounding:
    """ "Prices", with no more said, are those of the kinds of contract spoken of there."""
    mentions: dict[str, list[Fact]] = {name: list(facts[f"rounding.{name}"]) for name in Rounding.__struct_fields__}
    scopes = contract_scopes(facts, contracts)
    for fact in facts["rounding.price"]:
        for kind in scopes.owners(fact, [fact]) or contracts:
            mentions["strike" if kind == "option" else "futures_price"].append(fact)
    if contracts and "option" not in contracts:
        # E_ex and E_cum are a future's prices too.
        mentions["futures_price"] += mentions.pop("strike")
    places: dict[str, Any] = {name: ledger.settle(f"rounding.{name}", said) for name, said in mentions.items()}
    return Rounding(**places)


def _isin_change(facts: Facts, old: Share, new: Share | None, ledger: Ledger) -> IsinChange:
    before, after = list(facts["isin_change.underlying_before"]), list(facts["isin_change.underlying_after"])
    placed = {fact.value for fact in before + after}
    named = [*facts["underlying"], *facts["new_underlying"], *facts["share"], *facts["company"]]
    for isin in facts["isin"]:
        owners = [fact for fact in named if fact.statement is isin.statement and fact.at < isin.at]
        nearest = max(owners, key=lambda fact: fact.at, default=None)
        owner = nearest and nearest.value
        # "... in place of the preferred ones (ISIN ...)"
        if classes := CLASS_WORD.findall(
            isin.passage.folded, nearest.span.end if nearest else isin.statement.start, isin.at
        ):
            owner = Share(None, share_class(classes[-1]))
        if isin.value in placed:
            continue
        if same_share(owner, old) if owner else any(later.statement is isin.statement for later in after):
            before.append(isin)
        elif owner and new and same_share(owner, new):
            after.append(isin)
    return IsinChange(
        series=ledger.settle("isin_change.series", facts["isin_change.series"]),
        suffixes=sorted(ledger.settle_list("isin_change.suffixes", facts["isin_change.suffixes"])),
        underlying_before=ledger.settle("isin_change.underlying_before", before),
        underlying_after=ledger.settle("isin_change.underlying_after", after),
    )
