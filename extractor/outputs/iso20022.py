"""An event as an ISO 20022 Corporate Action Notification, seev.031.001.16."""

from collections.abc import Iterator
from decimal import Decimal
from xml.etree import ElementTree

from extractor.history.merged import EVENT_CODES, MergedEvent
from extractor.model.paths import flatten
from extractor.model.record import Share
from extractor.model.showing import shown
from extractor.outputs.escaping import printable
from extractor.outputs.summary import event_lines

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:seev.031.001.16"
_SUPPLEMENT_NAMESPACE = "urn:idem-extractor:adjustment:1"
_DISTRIBUTIONS = {"bonus_issue", "rights_issue", "extraordinary_dividend", "demerger"}
_ADDITIONAL_SHARES = {"bonus_issue", "rights_issue", "demerger"}
_REPLACING_SHARES = {"split", "reverse_split", "conversion", "merger", "tender_offer"}
_LEFT_OUT_OF_THE_SUPPLEMENT = ("notices", "findings", "sources", "decisions")
_MOST_DIGITS = 18

# An element: its path, and its text or its children. One whose content is None or empty is left out.
Node = tuple[str, "str | list[Node] | None"]


def notification(event: MergedEvent) -> bytes:
    root = ElementTree.Element("Document", xmlns=_NAMESPACE)
    _append(root, ("CorpActnNtfctn", list(_message(event))))
    envelope = ElementTree.SubElement(ElementTree.SubElement(root[0], "SplmtryData"), "Envlp")
    supplement = ElementTree.SubElement(envelope, "DerivativesAdjustment", xmlns=_SUPPLEMENT_NAMESPACE)
    fields = {name: value for name, value in event.to_dict().items() if name not in _LEFT_OUT_OF_THE_SUPPLEMENT}
    for path, value in flatten(fields):
        if value is not None and value != []:
            ElementTree.SubElement(supplement, "Field", name=path).text = printable(_as_text(value))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return " ".join(value) if isinstance(value, list) else str(value)


def _append(parent: ElementTree.Element, node: Node) -> None:
    path, content = node
    first, *rest = path.split("/")
    outer = inner = ElementTree.Element(first)
    for name in rest:
        inner = ElementTree.SubElement(inner, name)
    if isinstance(content, str):
        inner.text = printable(content)
    else:
        for child in content or ():
            _append(inner, child)
    if inner.text or len(inner):
        parent.append(outer)


def _message(event: MergedEvent) -> Iterator[Node]:
    is_complete = not event.waits_for_k and bool(event.action and event.effective_date)
    is_confirmed = event.status == "ok" and not event.conditional and not event.called_off
    status: list[Node] = [
        ("EvtCmpltnsSts", "COMP" if is_complete else "INCO"),
        ("EvtConfSts", "CONF" if is_confirmed else "UCON"),
    ]
    yield "NtfctnGnlInf", [("NtfctnTp", "NEWM"), ("PrcgSts/Cd", status)]
    kind = "DISN" if event.action in _DISTRIBUTIONS else "REOR" if event.action in _REPLACING_SHARES else "GENL"
    yield (
        "CorpActnGnlInf",
        [
            ("CorpActnEvtId", event.id),
            ("EvtPrcgTp/Cd", kind),
            ("EvtTp/Cd", EVENT_CODES.get(event.action or "", "OTHR")),
            # Whatever choice shareholders have, holders of the contracts have none.
            ("MndtryVlntryEvtTp/Cd", "MAND"),
            ("UndrlygScty/FinInstrmId", _security(event.underlying, event.isin_change.underlying_before)),
        ],
    )
    yield "AcctDtls/ForAllAccts/IdCd", "GENR"
    issued = min(filter(None, (cited.notice.date for cited in event.notices)), default=None)
    ex = str(event.ex_date or "")
    # In ISO 20022 an event is effective on the first day on the new terms: our ex date.
    dates: list[Node] = [
        ("AnncmntDt/Dt/Dt", str(issued or "")),
        ("FctvDt/Dt", ex),
        ("ExDvddDt/Dt", ex if kind == "DISN" else None),
    ]
    yield (
        "CorpActnDtls",
        [("DtDtls", dates), ("DvddTp/Cd", "SPEC" if event.action == "extraordinary_dividend" else None)],
    )
    yield "CorpActnOptnDtls", _movement(event)
    lines: list[Node] = [
        ("AddtlInf", f"{label}: {text}".replace("→", "->")[:8000]) for label, text in event_lines(event)
    ]
    yield "AddtlInf/AddtlTxt", [("Lang", "en"), *lines]


def _security(share: Share, isin: str | None) -> list[Node]:
    from stdnum.isin import is_valid

    ticker: list[Node] = [("Id", share.symbol[:35]), ("Tp/Cd", "TIKR")] if share.symbol else []
    description = shown(Share(share.name, share.share_class)) or "unknown"
    return [("ISIN", isin if isin and is_valid(isin) else None), ("OthrId", ticker), ("Desc", description[:140])]


def _movement(event: MergedEvent) -> list[Node]:
    """The shares that holders receive, where the notices give their ratio or their ISIN."""
    ratio, new_isin = _new_to_old(event), event.isin_change.underlying_after
    if not ratio and not new_isin and not event.new_underlying:
        return []
    spun_off = [Share(part.name, part.share_class) for part in event.basket if part.name != event.underlying.name]
    received = event.new_underlying or next(iter(spun_off), Share() if event.action == "demerger" else event.underlying)
    rate = "AddtlQtyForExstgScties" if event.action in _ADDITIONAL_SHARES else "NewToOd"
    quantities: list[Node] = [(name, shown(value)) for name, value in zip(("Qty1", "Qty2"), ratio or (), strict=False)]
    movement: list[Node] = [
        ("SctyDtls/FinInstrmId", _security(received, new_isin)),
        ("CdtDbtInd", "CRDT"),
        ("DtDtls/PmtDt/DtCd/Cd", "UKWN"),
        (f"RateDtls/{rate}/QtyToQty", quantities),
    ]
    return [
        ("OptnNb", "001"),
        ("OptnTp/Cd", "SECU"),
        ("DfltPrcgOrStgInstr/DfltOptnInd", "true"),
        ("SctiesMvmntDtls", movement),
    ]


def _new_to_old(event: MergedEvent) -> tuple[Decimal, Decimal] | None:
    terms, replaces = event.terms, event.action in _REPLACING_SHARES and event.method == "ratio"
    pair = None
    if "old_shares" in terms and "new_shares" in terms and (replaces or event.action in _ADDITIONAL_SHARES):
        pair = terms["new_shares"], terms["old_shares"]
    elif replaces and "ratio" in terms:
        pair = terms["ratio"], Decimal(1)
    elif replaces and event.k.value:
        pair = Decimal(1), event.k.value
    return pair if pair and all(len(shown(quantity)) <= _MOST_DIGITS for quantity in pair) else None
