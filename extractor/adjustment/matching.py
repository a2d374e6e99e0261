"""Whether a series is on an event's underlying."""

import re
from collections.abc import Sequence

from extractor.adjustment.core import AdjustmentError
from extractor.model.characters import clean, fold
from extractor.model.record import Event
from extractor.model.share_names import CLASS_WORD, name_key, share_class

# The codes that an underlying, by name and class, goes by.
Symbols = dict[tuple[str, str], set[str]]


def share_key(event: Event) -> tuple[str, str]:
    return name_key(event.underlying.name), event.underlying.share_class or "ordinary"


def _named_share(text: str) -> tuple[str, str]:
    """A bare name is the ordinary share."""
    folded = fold(text)
    kind = CLASS_WORD.search(folded)
    name = re.sub(r"\b(?:shares?|azioni)\b", "", CLASS_WORD.sub("", folded))
    return name_key(" ".join(name.split())), share_class(kind[0]) if kind else "ordinary"


def symbols_for(events: Sequence[Event], ties: Sequence[str]) -> Symbols:
    """From the notices, and the user's `SYMBOL` or `NAME=SYMBOL`."""
    symbols: Symbols = {share_key(event): set() for event in events}
    for event in events:
        change = event.isin_change
        codes = (
            event.underlying.symbol,
            change.underlying_before,
            None if event.new_underlying else change.underlying_after,
        )
        symbols[share_key(event)].update(filter(None, codes))
        if not event.underlying.symbol:
            symbols[share_key(event)].update(c.before for c in event.classes if c.before and c.before[0].isalpha())
    for tie in ties:
        name, _, symbol = tie.rpartition("=")
        wanted = _named_share(name)
        meant = [key for key in symbols if key == wanted] or [key for key in symbols if wanted[0] in key[0]]
        if len(meant) != 1:
            known = dict.fromkeys(f'"{" ".join(key).removesuffix(" ordinary").title()}={symbol}"' for key in symbols)
            raise AdjustmentError(f"--symbol {tie} does not single out a share: give one of {', '.join(known)}")
        symbols[meant[0]].add(clean(symbol).upper())
    return symbols


def is_on(event: Event, symbols: set[str], underlying: str, class_symbol: str) -> bool:
    """Both cells are in capitals, and either may be empty."""
    if underlying in symbols or underlying.removesuffix(".MI") in symbols:
        return True
    # A class is the share's symbol, with a digit before it for its kind, and one after it once it has been adjusted.
    stem = re.sub(r"^[0-9]", "", class_symbol)
    if symbols & {class_symbol, stem, re.sub(r"[0-9]$", "", stem)} or any(
        c.before == class_symbol for c in event.classes
    ):
        return True
    if class_symbol and any(change.after == class_symbol and change.role == "exercised" for change in event.classes):
        return True
    return bool(underlying) and _named_share(underlying) == share_key(event)
