"""What a holder of the share gives and gets, for ISO 20022. A movement is stated only where all of it is known."""

from collections.abc import Iterator
from decimal import Decimal

from extractor.model.record import Event, Share
from extractor.model.showing import shown

# An element: its path, and its text or its children. One whose content is None or empty is left out.
Node = tuple[str, "str | list[Node] | None"]
Ratio = tuple[Decimal, Decimal]

_EXCHANGES = {"split", "reverse_split", "conversion", "merger"}
_MOST_DIGITS = 14
_UNKNOWN_DAY: Node = ("DtDtls/PmtDt/DtCd/Cd", "UKWN")


def security(share: Share, isin: str | None) -> list[Node]:
    from stdnum.isin import is_valid

    ticker: list[Node] = [("Id", share.symbol[:35]), ("Tp/Cd", "TIKR")] if share.symbol else []
    description = shown(Share(share.name, share.share_class)) or "unknown"
    return [("ISIN", isin if isin and is_valid(isin) else None), ("OthrId", ticker), ("Desc", description[:140])]


def rights(event: Event) -> list[Node]:
    """A rights issue must name its rights (rule C60), though the notices say no more of them than that they exist."""
    if event.action != "rights_issue":
        return []
    description = f"Rights to subscribe for {shown(Share(event.underlying.name, event.underlying.share_class))}"
    return [("SctyId/Desc", description[:140]), ("XpryDt/DtCd/Cd", "UKWN"), ("PstngDt/DtCd/Cd", "UKWN")]


def options(event: Event) -> Iterator[Node]:
    for number, (kind, is_default, movements) in enumerate(() if event.called_off else _options(event), 1):
        default: Node = ("DfltPrcgOrStgInstr/DfltOptnInd", str(is_default).lower())
        yield "CorpActnOptnDtls", [("OptnNb", f"{number:03}"), ("OptnTp/Cd", kind), default, *movements]


def _options(event: Event) -> Iterator[tuple[str, bool, list[Node]]]:
    """Of a tender offer the notices give neither the period nor, mostly, the whole consideration: so none is stated."""
    terms, ratio, change = event.terms, _new_to_old(event), event.isin_change
    own = security(event.underlying, change.underlying_before)
    spun_off = [Share(part.name, part.share_class) for part in event.basket if part.name != event.underlying.name]
    if event.action in _EXCHANGES and ratio and (event.new_underlying or event.action in ("split", "reverse_split")):
        received = security(event.new_underlying or event.underlying, change.underlying_after)
        yield "SECU", True, [_shares(own, "DBIT"), _shares(received, "CRDT", _rate("NewToOd", ratio))]
    elif event.action == "bonus_issue" and ratio:
        yield "SECU", True, [_shares(own, "CRDT", _rate("AddtlQtyForExstgScties", ratio))]
    elif event.action == "demerger" and ratio and len(spun_off) == 1:
        yield "SECU", True, [_shares(security(spun_off[0], None), "CRDT", _rate("AddtlQtyForExstgScties", ratio))]
    elif event.action == "rights_issue" and ratio and (price := _amount(terms.get("subscription_price"))):
        paid: Node = ("PricDtls/GncCshPricPdPerPdct/AmtPric", [("AmtPricTp", "ACTU"), ("PricVal", price)])
        yield "EXER", False, [_shares(own, "CRDT", _rate("AddtlQtyForExstgScties", ratio), paid)]
        yield "LAPS", True, []
    elif event.action == "extraordinary_dividend" and not ratio and (rate := _amount(terms.get("dividend"))):
        cash: list[Node] = [("CdtDbtInd", "CRDT"), _UNKNOWN_DAY, ("RateAndAmtDtls/GrssDstrbtnRate/Amt", rate)]
        yield "CASH", True, [("CshMvmntDtls", cash)]


def _shares(identity: list[Node], direction: str, *details: Node) -> Node:
    return "SctiesMvmntDtls", [("SctyDtls/FinInstrmId", identity), ("CdtDbtInd", direction), _UNKNOWN_DAY, *details]


def _rate(name: str, ratio: Ratio) -> Node:
    return f"RateDtls/{name}/QtyToQty", [("Qty1", shown(ratio[0])), ("Qty2", shown(ratio[1]))]


def _amount(value: Decimal | None) -> str | None:
    return shown(value) if value and len(shown(value)) <= _MOST_DIGITS else None


def _new_to_old(event: Event) -> Ratio | None:
    """K is rounded, so it gives the ratio only where it, or its inverse, is whole."""
    terms, k, one = event.terms, event.k.value, Decimal(1)
    pair = None
    if "old_shares" in terms and "new_shares" in terms:
        pair = terms["new_shares"], terms["old_shares"]
    elif event.action in _EXCHANGES and "ratio" in terms:
        pair = terms["ratio"], one
    elif event.action in _EXCHANGES and k:
        pair = (one, k) if k == int(k) else (Decimal(int(1 / k)), one) if int(1 / k) * k == 1 else None
    return pair if pair and all(map(_amount, pair)) else None
