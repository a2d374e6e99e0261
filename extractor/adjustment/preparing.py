"""Makes events ready for the core: cleared for use, each with its K, in date order."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import replace

from extractor.adjustment.core import AdjustmentError, AnyEvent
from extractor.model.exact import K_PLACES, MOST_PLACES, places_for_k, places_of, round_half_up
from extractor.model.record import Event, Rounding
from extractor.notice.formula.expression import Expression, names, parse
from extractor.notice.formula.usual import in_base_terms, k_from_terms, usual_formulas, wrong_side

_ROUNDINGS = Rounding.__struct_fields__
_CALLED_OFF = {
    "withdrawn": "is withdrawn",
    "postponed": "is put off",
    "not_adjusted": "leaves the contracts as they are",
}


class RefusedError(AdjustmentError):
    """An event that may not be applied without the user's word."""


def prepared(
    events: Sequence[AnyEvent],
    *,
    k: Decimal | None = None,
    inputs: Mapping[str, Decimal] | None = None,
    accept_review: bool = False,
    condition_met: bool = False,
) -> list[AnyEvent]:
    """`k` and `inputs` are for the one event that lacks a K; if none does, they must agree with the only event.

    The inputs `lot.before` and `rounding.strike`, and their like, are for every event whose notice leaves them out.
    """
    for event in events:
        _check_usable(event, accept_review, condition_met)
    inputs = dict(inputs or {})
    places = {name: inputs.pop(f"rounding.{name}") for name in _ROUNDINGS if f"rounding.{name}" in inputs}
    events = [_with_rounding(event, places, has_k=k is not None) for event in events]
    if (lot := inputs.pop("lot.before", None)) is not None:
        events = [_with_old_lot(event, lot) for event in events]
    by_ratio = [event for event in events if event.method == "ratio"]
    meant = [event for event in by_ratio if event.k.value is None] or by_ratio
    if (k is not None or inputs) and len(meant) != 1:
        problem = f"{len(meant)} events could take it: pick one at a time with --event" if meant else "no event has a K"
        raise AdjustmentError(f"K or its inputs were given, but {problem}")
    ready = [
        replace(event, k=replace(event.k, value=_k(event, *((k, inputs) if event is meant[0] else (None, {})))))
        if event.method == "ratio"
        else event
        for event in events
    ]
    return sorted(ready, key=lambda event: event.effective_date or date.max)


def _name(event: Event) -> str:
    action = (event.action or "event").replace("_", " ")
    return (
        f"the {action} of {event.underlying.name or 'an unknown share'} on {event.effective_date or 'an unknown date'}"
    )


def _check_usable(event: Event, accept_review: bool, condition_met: bool) -> None:
    if getattr(event, "dismissed", False):
        raise RefusedError(f"{_name(event)} has been dismissed")
    if event.called_off:
        way = "If it stands again, resolve it with called_off set to none, and its effective_date"
        raise RefusedError(f"{_name(event)} {_CALLED_OFF[event.called_off]}, so it is never applied. {way}")
    if event.status == "review" and not accept_review:
        raise RefusedError(f"{_name(event)} is in review; check it, then resolve it or pass --accept-review")
    if event.conditional and not condition_met:
        raise RefusedError(f"{_name(event)} awaits an approval; once that is given, pass --condition-met")
    needed = {"date": event.effective_date, "method": event.method, "kinds of contract": event.contracts}
    if missing := [name for name, value in needed.items() if not value]:
        raise RefusedError(f"{_name(event)} lacks its {' and '.join(missing)}; add the notice that announced it")
    if event.method == "basket" and not event.basket:
        raise RefusedError(f"{_name(event)} lacks its basket")


def _with_rounding(event: AnyEvent, given: Mapping[str, Decimal], has_k: bool) -> AnyEvent:
    for name, places in given.items():
        stated = getattr(event.rounding, name)
        if places not in range(MOST_PLACES + 1):
            raise AdjustmentError(f"rounding.{name} is a number of decimal places, from 0 to {MOST_PLACES}")
        if stated not in (None, places):
            raise AdjustmentError(f"rounding.{name} = {places} contradicts the notice, which says {stated}")
        event = replace(event, rounding=replace(event.rounding, **{name: int(places)}))
    needed = {
        "k": event.k.value is None and not has_k,
        "strike": "option" in event.contracts,
        "futures_price": event.contracts != ["option"],
        "lot": True,
    }
    missing = [name for name in _ROUNDINGS if needed[name] and getattr(event.rounding, name) is None]
    if missing and event.method == "ratio" and not event.idem_defaults:
        options = " ".join(f"--set rounding.{name}=N" for name in missing)
        raise RefusedError(f"IDEM's rounding may not hold for {_name(event)}; give the decimal places with {options}")
    return event


def _with_old_lot(event: AnyEvent, lot: Decimal) -> AnyEvent:
    if lot < 1 or lot != int(lot):
        raise AdjustmentError("lot.before is a whole number of shares")
    if event.lot.before not in (None, lot):
        raise AdjustmentError(f"lot.before = {lot} contradicts the notice, which says {event.lot.before}")
    return replace(event, lot=replace(event.lot, before=int(lot)))


def read_figure(text: str, name: str) -> Decimal:
    """As a person types it, with either decimal mark."""
    if not re.fullmatch(r"[0-9]{1,12}(?:[.,][0-9]{1,18})?", text.strip()):
        raise AdjustmentError(f"{name} takes a number such as 0.25, not {text}")
    return Decimal(text.replace(",", "."))


def _k(event: Event, given: Decimal | None, inputs: Mapping[str, Decimal]) -> Decimal:
    places = MOST_PLACES if event.rounding.k is None and not event.idem_defaults else places_for_k(event.rounding.k)
    offered = {
        "the notice": event.k.value,
        "--k": given,
        "--set": _from_inputs(event, inputs, places) if inputs or (given is None and event.k.value is None) else None,
    }
    rounded = {
        source: value if places_of(value) <= places else round_half_up(Fraction(value), places)
        for source, value in offered.items()
        if value is not None
    }
    if len(set(rounded.values())) > 1:
        raise AdjustmentError("K is " + ", but ".join(f"{value} by {source}" for source, value in rounded.items()))
    if not rounded:
        raise AdjustmentError(_what_is_missing(event, inputs))
    k = next(iter(rounded.values()))
    if k <= 0:
        raise AdjustmentError(f"K must be above zero, not {k}")
    if event.k.value is None and (side := wrong_side(event.action, Fraction(k))):
        raise AdjustmentError(f"K would be {k}, but that of {_name(event)} must be {side} 1")
    return k


def _formula(event: Event) -> Expression | None:
    return parse(event.k.formula) if event.k.formula else next(iter(usual_formulas(event.action)), None)


def _from_inputs(event: Event, inputs: Mapping[str, Decimal], places: int) -> Decimal | None:
    formula = _formula(event)
    if formula is None:
        return None
    base = in_base_terms(formula, event.action)
    known = list(dict.fromkeys([*names(formula), *names(base)]))
    for name, value in inputs.items():
        if name not in known:
            raise AdjustmentError(f"{name} is no input of this K; its inputs are {', '.join(known)}")
        if event.terms.get(name, value) != value:
            raise AdjustmentError(f"{name} = {value} contradicts the notice, which says {event.terms[name]}")
        if value < 0:
            raise AdjustmentError(f"{name} cannot be below zero")
    terms = {**event.terms, **inputs}
    exact = k_from_terms(formula, event.action, terms)
    if exact is None and set(names(formula)) <= set(terms):
        raise AdjustmentError(f"{event.k.formula} divides by zero with these inputs")
    given, implied = inputs.get("price_ex"), k_from_terms(in_base_terms("price_ex", event.action), None, terms)
    if given is not None and implied and round_half_up(implied, places_of(given)) != given:
        message = f"price_ex = {given} contradicts the terms of the issue, which give"
        raise AdjustmentError(f"{message} {round_half_up(implied, K_PLACES)}")
    return None if exact is None else round_half_up(exact, places)


def _what_is_missing(event: Event, inputs: Mapping[str, Decimal]) -> str:
    formula = _formula(event)
    ways = [names(formula), names(in_base_terms(formula, event.action))] if formula else []
    missing = dict.fromkeys(" and ".join(n for n in way if n not in inputs and n not in event.terms) for way in ways)
    settable = "; or ".join(sorted(missing, key=len))
    return f"K of {_name(event)} is not known yet: give --k" + (f", or with --set: {settable}" if settable else "")
