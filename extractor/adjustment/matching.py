"""Whether a name, a ticker or a class symbol is that of an event's underlying."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Literal

from extractor.adjustment.core import AdjustmentError
from extractor.adjustment.preparing import RefusedError
from extractor.model.characters import clean, fold
from extractor.model.record import Event
from extractor.model.share_names import CLASS_WORD, alike, name_key, share_class

ShareKey = tuple[str, str]
# The codes that an underlying, by name and class, goes by.
Symbols = dict[ShareKey, set[str]]
# Whether some words name the share. `like` is too close to dismiss, and `silent` is no evidence either way.
Verdict = Literal["yes", "no", "like", "silent"]

_VENDOR_TICKER = re.compile(
    r"(?:(?:BIT|MI|MIL|XMIL|MTA|IM|IT):)?(\w+)(?:[ .:-](?:IM|MI|MIL|XMIL|MTAA|IT))?(?: EQUITY)?"
)
_TICKER = re.compile(r"[0-9]?[A-Z][A-Z0-9]{0,5}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_SAVINGS = re.compile(r"\b(?:r\.? ?n\.? ?c|rsp|ris|risp\.? ?n\.? ?c|sav|svg|r$)\b\.?")
_PREFERRED = re.compile(r"\b(?:prv|pfd|prf)\b\.?")
# Many companies' names have these, so they make no two alike.
_COMMON_WORDS = frozenset(
    {"banca", "banco", "bank", "credito", "popolare", "gruppo", "group", "holding", "italia", "italiana", "italiane"}
    | {"della", "delle", "degli", "societa", "industrie", "assicurazioni", "finanziaria"}
)


def share_key(event: Event) -> ShareKey:
    return name_key(event.underlying.name), event.underlying.share_class or "ordinary"


def _named_share(text: str) -> tuple[str, str | None]:
    folded = _PREFERRED.sub("privilegiate", _SAVINGS.sub("risparmio", fold(text)))
    kind = CLASS_WORD.search(folded)
    name = re.sub(r"\b(?:shares?|azioni|az|non convertibili)\b", "", CLASS_WORD.sub("", folded))
    return name_key(" ".join(name.split()).strip(" .")), share_class(kind[0]) if kind else None


def ticker(text: str) -> str:
    """A symbol without what a vendor adds to say that it trades in Milan."""
    found = _VENDOR_TICKER.fullmatch(text)
    return found[1] if found else text


def has_ticker(symbols: set[str]) -> bool:
    return any(map(_TICKER.fullmatch, symbols))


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
    stated = {key: set(codes) for key, codes in symbols.items()}
    for tie in ties:
        name, _, symbol = (clean(part).upper() for part in tie.rpartition("="))
        key = _share_meant(name, symbol, stated)
        event = next(event for event in events if share_key(event) == key)
        is_another = _TICKER.fullmatch(ticker(symbol)) and verdict(event, stated[key], symbol) != "yes"
        if is_another and name not in stated[key] and has_ticker(stated[key]):
            own = min(filter(_TICKER.fullmatch, stated[key]), key=len)
            message = f"--symbol {symbol} contradicts the notice, which says {own}"
            raise RefusedError(f"{message}. If the file does call that share {symbol}, give --symbol {own}={symbol}")
        symbols[key].update((symbol, ticker(symbol)))
    return symbols


def _share_meant(name: str, symbol: str, stated: Symbols) -> ShareKey:
    words, kind = _named_share(name)
    meant = (
        [key for key, codes in stated.items() if (name or symbol) in codes]
        or [key for key in stated if key == (words, kind or "ordinary")]
        or [key for key in stated if words in key[0]]
    )
    if len(meant) != 1:
        known = dict.fromkeys(f'"{" ".join(key).removesuffix(" ordinary").title()}={symbol}"' for key in stated)
        raise AdjustmentError(f"--symbol {symbol} does not single out a share: give one of {', '.join(known)}")
    return meant[0]


def verdict(event: Event, symbols: set[str], text: str) -> Verdict:
    """`text` is in capitals. A bare name is the ordinary share's."""
    code = ticker(text)
    # A class is the share's symbol, with a digit before it for its kind, and one after it once it has been adjusted.
    stem = re.sub(r"^[0-9](?=[A-Z])", "", code)
    classes = {c.after if c.role == "exercised" else c.before for c in event.classes}
    if not symbols.isdisjoint((text, code, stem, re.sub(r"(?<=[A-Z])[0-9]$", "", stem))) or code in classes:
        return "yes"
    if _ISIN.fullmatch(text):
        return "no" if any(map(_ISIN.fullmatch, symbols)) else "silent"
    (name, kind), (own_name, own_kind) = _named_share(code), share_key(event)
    if not re.search("[a-z]", name):
        return "silent"
    if name == own_name or (kind and name.upper() in symbols):
        return "yes" if (kind or "ordinary") == own_kind else "no"
    if kind in (own_kind, None) and _is_like(name, own_name, symbols, bool(kind)):
        return "like"
    return "silent" if _TICKER.fullmatch(code) and not has_ticker(symbols) else "no"


def _is_like(name: str, own: str, symbols: set[str], has_class: bool) -> bool:
    words = name.split()
    stems = {re.sub(r"^[0-9]|a$", "", word).upper() for word in words} | {word.upper() for word in words}
    if not symbols.isdisjoint(stems) or (has_class and any(symbol[:-1] == name.upper() for symbol in symbols)):
        return True
    telling, own_telling = ([w for w in text.split() if len(w) > 3 and w not in _COMMON_WORDS] for text in (name, own))
    shares_a_word = any(own_word.startswith(word) for word in telling for own_word in own_telling)
    abbreviates = any(alike(word, own) for word in words if word not in _COMMON_WORDS and len(word) > 1)
    return shares_a_word or abbreviates or SequenceMatcher(None, name, own).ratio() > 0.85


def may_abbreviate(symbol: str, event: Event) -> bool:
    """Whether a symbol opens like a word of the share's name, and has at most one letter that does not follow there."""
    name, letters = share_key(event)[0], symbol.lower()
    tries = [letters, *(letters[:at] + letters[at + 1 :] for at in range(1, len(letters)) if len(letters) > 2)]
    return any(re.search(r"\b" + ".*".join(map(re.escape, each)), name) for each in tries)
