"""What one notice states about an event, as a flat map that can be laid beside another's, and the way back."""

from collections.abc import Mapping
from typing import Any

import msgspec

from extractor.model.exact import lot_over_k, places_for_k, round_half_up, trimmed
from extractor.model.paths import flatten
from extractor.model.record import Event, Lot, Record
from extractor.model.trading_days import next_trading_day, previous_trading_day
from extractor.notice.formula.expression import names, parse
from extractor.notice.formula.usual import k_from_terms

LOTS = Lot.__struct_fields__
_WHOLE = ("basket",)
_KEYED = {"classes": ("role", "after"), "margins": ("symbol",)}
_SETS = ("contracts", "isin_change.suffixes")
# A flag has this value in a notice that says nothing of it.
UNSAID = {"conditional": False, "orders_cancelled": False, "idem_defaults": True}


def stated(record: Record, index: int) -> dict[str, Any]:
    """Leaves out what was only computed, so that it is computed again from what all the notices say."""
    event = record.events[index]
    plain = msgspec.to_builtins(event)

    def is_computed(path: str) -> bool:
        return any(entry.rule == "computed" for entry in record.evidence.get(f"events.{index}.{path}", ()))

    values = {name: plain.pop(name) for name in _WHOLE}
    for name, keys in _KEYED.items():
        values |= {f"{name}.{'/'.join(row[key] for key in keys)}": row for row in plain.pop(name)}
    common = plain.pop("lot")
    for number, lot in enumerate(plain.pop("lots") or [{"contract": "any", **common}]):
        own = (name for name in LOTS if not is_computed(f"lots.{number}.{name}") and not is_computed(f"lot.{name}"))
        values |= {f"lots.{lot['contract']}.{name}": lot[name] for name in own}
    del plain["status"], plain["k"]["inputs"]
    for path, value in flatten(plain):
        if path in _SETS:
            values |= {f"{path}.{member}": True for member in value}
        elif not (path == "k.value" and is_computed(path)) and value is not UNSAID.get(path):
            values[path] = value
    return {path: value for path, value in values.items() if value is not None and value != []}


def assembled(values: Mapping[str, Any]) -> Event:
    """The event that `values` state, with what follows from them. Raises msgspec.ValidationError on a bad value."""
    plain: dict[str, Any] = {name: [] for name in _KEYED}
    for path, value in values.items():
        parent, _, last = path.rpartition(".")
        if value is None or path.startswith("lots."):
            continue
        if parent in _KEYED:
            plain[parent].append(value)
        elif parent in _SETS:
            _container(plain, parent).setdefault(parent.rpartition(".")[2], []).append(last)
        else:
            _container(plain, path)[last] = value
    if stop := plain.get("suspension"):
        stop.update(start=stop.get("start", stop.get("end")), end=stop.get("end", stop.get("start")))
    kinds = [kind for kind in ("option", "future", "dividend_future") if kind in plain.get("contracts", ())]
    plain["contracts"] = kinds
    plain["lots"] = [
        {"contract": kind, **{n: values.get(f"lots.{kind}.{n}", values.get(f"lots.any.{n}")) for n in LOTS}}
        for kind in kinds
    ]
    return _completed(msgspec.convert(plain, Event))


def _container(plain: dict[str, Any], path: str) -> dict[str, Any]:
    for key in path.split(".")[:-1]:
        plain = plain.setdefault(key, {})
    return plain


def _completed(event: Event) -> Event:
    replace = msgspec.structs.replace
    k = event.k
    if k.formula:
        formula = parse(k.formula)
        exact = k_from_terms(formula, event.action, event.terms) if k.value is None else None
        places = places_for_k(event.rounding.k)
        k = replace(
            k,
            inputs={name: event.terms[name] for name in names(formula) if name in event.terms},
            value=k.value if exact is None else trimmed(round_half_up(exact, places)),
        )
    lots = []
    for lot in event.lots:
        after = lot.before if event.method == "none" else lot.before and k.value and lot_over_k(lot.before, k.value)
        lots.append(replace(lot, after=lot.after or int(after or 0) or None))
    known = ({getattr(lot, name) for lot in lots} - {None} for name in LOTS)
    effective, ex = event.effective_date, event.ex_date
    return replace(
        event,
        k=k,
        lots=lots,
        lot=Lot(*(sizes.pop() if len(sizes) == 1 else None for sizes in known)),
        effective_date=effective or (ex and previous_trading_day(ex)),
        ex_date=ex or (effective and next_trading_day(effective)),
    )
