"""Lots for each kind of contract, and the clearing house's class and margin tables."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec.structs import replace

from extractor.model.exact import lot_over_k
from extractor.model.record import ClassChange, Contract, ContractLot, Lot, Margin
from extractor.notice.extract.facts import Fact, Facts, distinct
from extractor.notice.extract.tables import ClassRow, TableLot
from extractor.notice.reconcile.ledger import Ledger
from extractor.notice.reconcile.scopes import Pointer, Scopes

_PREFIXES: dict[str, Contract] = {"2": "future", "3": "option"}


def contract_scopes(facts: Facts, contracts: list[Contract]) -> Scopes[Contract]:
    mentions = [*facts["contract"], *facts["row_contract"]]
    # "Strikes and futures prices" speaks of options too.
    strikes = {fact.statement: fact for fact in facts["subject"] if fact.value == "strike"}
    for fact in facts["subject"]:
        if fact.value == "futures_price" and (strike := strikes.pop(fact.statement, None)):
            named = {mention.value for mention in mentions if mention.statement is fact.statement}
            mentions += [strike.recast("contract", "option")] if named == {"future"} else []
    return Scopes(Pointer(fact.passage, fact.at, fact.value) for fact in mentions if fact.value in contracts)


def settle_lots(
    facts: Facts, contracts: list[Contract], k: Decimal | None, ledger: Ledger
) -> tuple[Lot, list[ContractLot]]:
    scopes = contract_scopes(facts, contracts)
    _place_by_arithmetic(facts, k, ledger)
    by_kind: dict[Contract | None, dict[str, int | None]] = {kind: {} for kind in contracts} or {None: {}}
    common: dict[str, int | None] = {}
    for name in Lot.__struct_fields__:
        stated = facts[f"lot.{name}"]
        from_tables = list(_from_class_table(facts, name, scopes, contracts))
        owners = {fact: scopes.owners(fact, stated) for fact in stated}
        mentions = {
            kind: [fact for fact in stated if not owners[fact] or kind in owners[fact]]
            or [fact for fact, kinds in from_tables if kind in kinds]
            for kind in by_kind
        }
        if len({frozenset(distinct(each)) for each in mentions.values() if each}) > 1:
            for index, kind in enumerate(by_kind):
                by_kind[kind][name] = ledger.settle(f"lots.{index}.{name}", mentions[kind])
            common[name] = None
        else:
            pooled = list(dict.fromkeys(fact for each in mentions.values() for fact in each))
            common[name] = ledger.settle(f"lot.{name}", pooled)
            for kind in by_kind:
                by_kind[kind][name] = common[name] if mentions[kind] else None
    if k:
        _compute_after(by_kind, common, k, ledger)
    if contracts:
        ledger.derive("lots", "the kinds of contract, each with its own lot or the common one")
    return Lot(**common), [ContractLot(kind, **lots) for kind, lots in by_kind.items() if kind]


def _place_by_arithmetic(facts: Facts, k: Decimal | None, ledger: Ledger) -> None:
    """Where the wording does not say which lot a figure is, K does; and without K only the old lot can be known."""
    loose = facts.values("lot")
    befores, afters = facts.values("lot.before"), facts.values("lot.after")
    befores += [fact.value.lot_before for fact in facts["class_row"] if fact.value.lot_before]
    for fact in facts["lot"]:
        if fact.value in facts.values("lot.new_series") and fact.value not in befores + afters and (befores or not k):
            continue
        if fact.value in befores or not k or k == 1 or lot_over_k(fact.value, k) in afters + loose:
            facts.add([fact.recast("lot.before", fact.value)])
        elif fact.value in afters or any(lot_over_k(before, k) == fact.value for before in befores + loose):
            facts.add([fact.recast("lot.after", fact.value)])
        elif fact.value not in facts.values("lot.new_series"):
            ledger.error("unread_clause", "lot", f'cannot tell which lot {fact.value} is in "{fact.excerpt}"')


def _compute_after(
    by_kind: dict[Contract | None, dict[str, int | None]], common: dict[str, int | None], k: Decimal, ledger: Ledger
) -> None:
    open_kinds = [(i, lots, lots["before"]) for i, lots in enumerate(by_kind.values()) if lots["after"] is None]
    for index, lots, before in open_kinds:
        if before:
            lots["after"] = lot_over_k(before, k)
            if common["before"] is None:
                ledger.computed(f"lots.{index}.after", lots["after"], f"{before} over K")
    afters = {lots["after"] for lots in by_kind.values()} - {None}
    if len(afters) != 1:
        common["after"] = None
    elif common["after"] is None:
        common["after"] = ledger.computed("lot.after", afters.pop(), f"{common['before']} over K")


def row_kinds(row: Fact, scopes: Scopes[Contract], contracts: list[Contract]) -> set[Contract]:
    """The kinds of contract that a class may hold, by its description, else by its symbol's first character."""
    change = row.value.change
    described = scopes.named_in(row)
    by_prefix = _PREFIXES.get((change.before or change.after)[0])
    if described:
        return described
    if by_prefix in contracts:
        return {by_prefix}
    return set(contracts) - {"dividend_future"} or set(contracts)


def _from_class_table(
    facts: Facts, name: str, scopes: Scopes[Contract], contracts: list[Contract]
) -> Iterator[tuple[Fact, set[Contract]]]:
    """The table's lots, to fill what the text leaves out. A class of one kind alone speaks for that kind."""
    found = []
    for fact in facts["class_row"]:
        row: ClassRow = fact.value
        role = row.change.role
        lot = {
            "before": (row.lot_before or row.lot.before) if role != "new_series" else None,
            "after": row.lot.result if role == "adjusted" else None,
            "new_series": row.lot.result if role == "new_series" else None,
        }[name]
        if lot:
            found.append((fact.recast(f"lot.{name}", lot), row_kinds(fact, scopes, contracts)))
    has_own_class = {kind for _, kinds in found if len(kinds) == 1 for kind in kinds}
    for fact, kinds in found:
        yield fact, kinds if len(kinds) == 1 else kinds - has_own_class


def settle_classes(facts: Facts, k: Decimal | None, ledger: Ledger) -> list[ClassChange]:
    rows = [
        fact.recast("class", replace(fact.value.change, lot=_worked_out(fact.value.lot, k)))
        for fact in facts["class_row"]
    ]
    return ledger.settle_list("classes", rows)


def settle_margins(facts: Facts, k: Decimal | None, ledger: Ledger) -> list[Margin]:
    rows = [
        fact.recast("margin", replace(fact.value.margin, multiplier=_worked_out(fact.value.multiplier, k)))
        for fact in facts["margin_row"]
    ]
    return ledger.settle_list("margins", rows)


def _worked_out(lot: TableLot, k: Decimal | None) -> int | None:
    return lot_over_k(lot.before, k) if lot.result is None and lot.before and k else lot.result
