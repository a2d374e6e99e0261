"""The class and margin tables, against the text and each other."""

from collections.abc import Iterator

from extractor.model.class_symbols import contradiction
from extractor.model.exact import lot_over_k
from extractor.model.record import Finding, error, warning
from extractor.notice.checks.case import EventCase
from extractor.notice.extract.tables import ClassRow
from extractor.notice.reconcile.lots import contract_scopes, row_kinds


def class_symbols_agree(case: EventCase) -> Iterator[Finding]:
    event = case.event
    contradicted = False
    for index, change in enumerate(event.classes):
        if reason := contradiction(change, event):
            contradicted = True
            yield warning(
                "class_mismatch",
                f"classes.{index}.after",
                f"the class table turns {change.before} into {change.after}, but {reason}",
            )
        elif change.before and change.after and _prefix(change.before) != _prefix(change.after):
            yield warning(
                "class_mismatch",
                f"classes.{index}.before",
                f"{change.before} and {change.after} are classes of different kinds",
            )
    known = {symbol for change in event.classes for symbol in (change.before, change.after, change.class_group)}
    for index, margin in enumerate(event.margins):
        if known and not contradicted and margin.symbol not in known and len(case.whole.events) == 1:
            yield warning("class_mismatch", f"margins.{index}.symbol", f"the class table has no class {margin.symbol}")
    symbol = event.underlying.symbol
    stems = [change.before for change in event.classes if change.before]
    if symbol and stems and not any(symbol in stem for stem in stems):
        yield error(
            "table_mismatch",
            "underlying.symbol",
            f"the text says {symbol}, but the class table has {', '.join(dict.fromkeys(stems))}",
        )


def _prefix(symbol: str) -> str:
    return symbol[0] if symbol[0].isdigit() else ""


def class_lots_agree_with_the_text(case: EventCase) -> Iterator[Finding]:
    event, k = case.event, case.event.k.value
    scopes = contract_scopes(case.facts, event.contracts)
    for fact in case.facts["class_row"]:
        row: ClassRow = fact.value
        lots = [lot for lot in event.lots if lot.contract in row_kinds(fact, scopes, event.contracts)]
        now = {"adjusted": "after", "exercised": "before", "new_series": "new_series"}[row.change.role]
        old = [] if row.change.role == "new_series" else [("before", row.lot_before), ("before", row.lot.before)]
        for name, printed in [*old, (now, row.lot.result)]:
            stated = {getattr(lot, name) for lot in lots} - {None}
            if printed is not None and stated and printed not in stated:
                message = f"class {row.change.after} has a lot of {printed}, where the text has {_either(stated)}"
                yield error("table_mismatch", f"lot.{name}", message)
        before = row.lot.before or row.lot_before
        if row.change.role == "adjusted" and k and before and row.lot.result not in (None, lot_over_k(before, k)):
            message = f"class {row.change.after} has {row.lot.result}, but {before} over K is {lot_over_k(before, k)}"
            yield error("lot_arithmetic", "classes", message)


def multipliers_are_lots(case: EventCase) -> Iterator[Finding]:
    event = case.event
    if len(case.whole.events) > 1:
        return
    by_class = {change.after: change.lot for change in event.classes if change.lot}
    lots = {size for lot in event.lots for size in (lot.before, lot.after, lot.new_series) if size}
    lots.update(by_class.values())
    for index, margin in enumerate(event.margins):
        expected = {by_class[margin.symbol]} if margin.symbol in by_class else lots
        is_comparable = expected and (by_class or margin.symbol.endswith("1"))
        if is_comparable and margin.multiplier not in (None, *expected):
            message = f"{margin.symbol} has a multiplier of {margin.multiplier}, but a lot of {_either(expected)}"
            yield error("table_mismatch", f"margins.{index}.multiplier", message)
    bases = {lot.before for lot in event.lots if lot.before}
    for fact in case.facts["margin_row"]:
        base = fact.value.multiplier.before
        if base and bases and base not in bases:
            yield error(
                "table_mismatch",
                "margins",
                f"{fact.value.margin.symbol} has a multiplier of {base}/K, which is no lot in the text",
            )


def _either(lots: set[int]) -> str:
    return " or ".join(map(str, sorted(lots)))


ON_AN_EVENT = (class_symbols_agree, class_lots_agree_with_the_text, multipliers_are_lots)
