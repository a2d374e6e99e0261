"""What a heading says that its column holds, in English or Italian."""

import re
from functools import lru_cache
from typing import Any

from extractor.model.characters import clean, fold

ROLES = (
    *("series", "type", "strike", "lot", "price", "quantity", "underlying", "class"),
    *("expiry", "exercised_on", "trade_date", "isin"),
)
# A heading that is known to be of no concern, or that the user says so of.
IGNORE = "ignore"

_DATE = r"(?:data|date|dt|giorno)"
_PRICE = (
    r"(?:prezz[oi]|prz|prezz|pr|prices?|px|prc|settle|settl|sett|settlement|close|closing|chiusura|last|ultimo|mark"
    r"|quotazione|pmc|corso|bid|ask|mid|denaro|lettera)"
)
_STRIKE = rf"(?:strike|strk|stk|(?:{_PRICE}|p) (?:d |di )?es(?:erc\w*)?|exer\w* {_PRICE})"
_UNDERLYING = r"(?:sottostant[ei]|sottost|sott|underlying|underl|undl|udl|ul|und)"
_AMOUNT = (
    r"(?:controvalore|ctv|valore|value|val|importo|amount|nozionale|notional|esposizione|exposure|totale?|pnl|p l|pl"
    r"|utile|perdita|profit|loss|plus\w*|minus\w*|var|variazione|change|chg|diff\w*|margin[ei]?|commission\w*|fees?"
    r"|delta|gamma|vega|theta|rho|vol\w*|cambio|fx|tick|premio|premium|peso|weight|consegnare|deliver)"
)
_OTHER = (
    r"(?:conto|account|acct|client[ei]?|customer|portafoglio|portfolio|ptf|book|desk|trader|broker|filiale|branch|ndg"
    r"|dossier|controparte|counterparty|divisa|valuta|currency|ccy|not[ae]|notes?|comment\w*|reason|flags?|stato|status"
    r"|strategia|strategy|stile|style|segno|riga|row|ordine|order|operatore|member|aderente|rif|ref)"
)
# Each is searched for as whole words, and the first that is found decides. `^` and `$` hold a heading to those alone.
_SIGNS = [
    (
        "exercised_on",
        rf"^(?:exercised|assigned|esercitat[oa]|assegnat[oa])(?: on| il)?$|{_DATE} (?:di |d )?(?:eserc|assegn)\w*",
    ),
    ("exercised_on", rf"(?:exercise|assignment) {_DATE}"),
    (IGNORE, r"(?:giorni|gg|days)"),
    ("expiry", r"(?:scad\w*|exp|expir\w*|maturity|mat|contract month|mese|delivery month|prompt)"),
    (
        "trade_date",
        rf"{_DATE} (?:di |dell )?(?:op\w*|apertura|negoz\w*|eseg\w*|esecuzione|acquisto|carico|trade|contratto)",
    ),
    (
        "trade_date",
        rf"(?:trade|trd|trading|deal|open|opening|entry|execution|purchase) {_DATE}|^(?:opened|traded|apert[ao] il)",
    ),
    (IGNORE, rf"{_DATE} \w+|\w+ {_DATE}"),
    ("strike", rf"{_STRIKE}|^(?:prezzo )?base$"),
    (
        IGNORE,
        rf"(?:{_PRICE}|{_AMOUNT}) (?:del )?(?:{_UNDERLYING}|azione|spot)|(?:{_UNDERLYING}|spot|share|stock) {_PRICE}",
    ),
    ("lot", r"(?:lotto|lot|multiplier|mult|multipl|moltiplicatore|molt|moltipl|dimensione|dim|(?:contract|ctr) size)"),
    (
        "lot",
        r"(?:azioni|titoli|shares) (?:per|x) (?:contratto|contract)"
        r"|^(?:n |numero )?(?:azioni sottostanti|underlying shares)$",
    ),
    ("underlying", _UNDERLYING),
    (IGNORE, rf"{_AMOUNT}|{_OTHER}"),
    ("isin", r"isin"),
    (
        "type",
        r"(?:type|tipo|tipologia|kind|call put|put call|c p|p c|cp|pc|putcall|callput|c p f|facolta"
        r"|right|side|categoria)",
    ),
    ("price", rf"{_PRICE}|^(?:carico|costo? medio|avg cost|average cost|regolamento|riferimento)$"),
    ("quantity", r"(?:quantity|quantita|quant|qty|qta|q ta|qt|position|posizione|pos|contracts|contratti|lotti|lots)"),
    ("quantity", r"(?:long|short|lunghe|corte|net|netto|saldo|acquisti|vendite|bought|sold)"),
    ("class", r"(?:class|classe)"),
    ("series", r"(?:series|serie)"),
    (
        "underlying",
        r"(?:titolo|symbol|simbolo|simb|sym|ticker|sigla|azione|share|stock|emittente|issuer|societa|ric|root)",
    ),
    (
        "series",
        r"(?:codice|code|cod|contratto|contract|strumento|instrument|security|prodotto|product|descrizione|description)",
    ),
    (IGNORE, r"(?:id|n|nr|num|numero|mercato|market|exchange)"),
]
_PATTERNS = [(role, re.compile(rf"\b(?:{signs})\b")) for role, signs in _SIGNS]


@lru_cache(maxsize=4096)
def heading_key(heading: Any) -> str:
    """A heading's words, without its unit."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", clean("" if heading is None else str(heading)))
    return " ".join(re.findall(r"[a-z0-9]+", re.sub(r"\(.*?\)|€|\beuro?\b", "", fold(text))))


@lru_cache(maxsize=4096)
def guessed_role(heading: Any) -> tuple[str | None, int]:
    """The role, if any, and how far down the list it was found: the earlier, the surer."""
    key = heading_key(heading) if isinstance(heading, str) and len(heading) < 80 else ""
    return next(((role, n) for n, (role, pattern) in enumerate(_PATTERNS) if pattern.search(key)), (None, 0))
