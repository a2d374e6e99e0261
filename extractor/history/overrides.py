"""Which of a person's decisions are in force, and what they do to an event's values."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import msgspec

from extractor.history.accounts import Account
from extractor.history.merged import Decision
from extractor.history.statements import UNSAID, assembled
from extractor.model.paths import value_at
from extractor.model.record import Event
from extractor.model.share_names import alike

_DATES = ("effective_date", "ex_date")


def in_force(decisions: Sequence[Decision]) -> list[Decision]:
    """Without the undoings, and what they took back."""
    undone = {decision.undoes for decision in decisions if decision.undoes}
    return [decision for decision in decisions if not decision.undoes and decision.act not in undone]


def latest_settings(decisions: Sequence[Decision]) -> list[Decision]:
    """Setting a field replaces an earlier setting of it, or of what follows from it."""
    settings: list[Decision] = []
    for decision in (each for each in decisions if each.field):
        settings = [
            each
            for each in settings
            if not replaces(decision, each.field or "") or (each.act == decision.act and each.field != decision.field)
        ] + [decision]
    return settings


def with_settings(values: dict[str, Any], settings: Sequence[Decision]) -> dict[str, Any]:
    """What follows from a field that was set, such as the ex date or the adjusted lot, is worked out afresh."""
    stated_k = values.get("k.value")
    news = [each for each in settings if not (each.field == "k.value" and _is_the_same_k(stated_k, each.value))]
    values = {path: value for path, value in values.items() if not any(replaces(each, path) for each in news)}
    for decision in settings:
        if decision.field in ("contracts", "isin_change.suffixes"):
            values |= {f"{decision.field}.{member}": True for member in decision.value or ()}
        else:
            values[_stated_path(decision.field or "")] = decision.value
    return values


def _is_the_same_k(stated: Any, chosen: Any) -> bool:
    """Then the adjusted lots that the notices give still hold."""
    return stated is not None and _is_the_same("k.value", stated, chosen)


def replaces(setting: Decision, path: str) -> bool:
    """Whether a stated path or a finding's field falls under the field that was set, or follows from it."""
    field = setting.field or ""
    fields = _DATES if field in _DATES else (field, "lot.after") if field == "k.value" else (field,)
    return any(_is_about(path, each) for each in fields)


def _stated_path(field: str) -> str:
    return re.sub(r"^lot\.", "lots.any.", field).replace("k.inputs.", "terms.")


def _is_about(path: str, field: str) -> bool:
    if field.startswith("lot.") and path.startswith("lots."):
        return path.endswith(field[3:])
    return f"{_stated_path(path)}.".startswith(f"{_stated_path(field)}.")


def value_of(event: Event, field: str) -> Any:
    """As JSON has it, for a field as a person names it."""
    if field.startswith("lots."):
        _, kind, name = field.split(".")
        return next((getattr(lot, name) for lot in event.lots if lot.contract == kind), None)
    return value_at(msgspec.to_builtins(event), field.replace("k.inputs.", "terms."))


def contrary_value(account: Account, setting: Decision) -> Any:
    """What a notice says of the field that was set, if that is something else. A notice that is silent agrees."""
    field = setting.field or ""
    if field.startswith("lot"):
        name, kind = field.rpartition(".")[2], field.split(".")[1] if field.startswith("lots.") else None
        paths = {
            f"lots.{each}.{name}"
            for each in ((kind, "any") if kind else ("option", "future", "dividend_future", "any"))
        }
        stated = [value for path, value in account.values.items() if path in paths]
        return next((value for value in stated if value != setting.value), None)
    said = value_of(assembled(account.values), field)
    if said is None or said == [] or said is UNSAID.get(field) or _is_the_same(field, said, setting.value):
        return None
    return said


def _is_the_same(field: str, said: Any, chosen: Any) -> bool:
    if chosen is None:
        return False
    if isinstance(said, list):
        return set(said) <= set(chosen)
    if field == "k.value" or field.startswith(("terms.", "k.inputs.")):
        return Decimal(said) == Decimal(chosen)
    return bool(said == chosen or (field.endswith(".name") and alike(said, chosen)))
