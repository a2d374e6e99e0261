"""An event as an ISO 20022 Corporate Action Notification, seev.031.001.16."""

from collections.abc import Iterator
from xml.etree import ElementTree

from extractor.history.merged import EVENT_CODES, MergedEvent
from extractor.model.paths import flatten
from extractor.outputs.escaping import printable
from extractor.outputs.movements import Node, options, rights, security
from extractor.outputs.summary import event_lines

_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:seev.031.001.16"
_SUPPLEMENT_NAMESPACE = "urn:idem-extractor:adjustment:1"
_DISTRIBUTIONS = {"bonus_issue", "rights_issue", "extraordinary_dividend", "demerger"}
_REORGANISATIONS = {"split", "reverse_split", "conversion", "merger", "tender_offer"}
# What choice a shareholder has.
_CHOICES = {"rights_issue": "CHOS", "tender_offer": "VOLU"}
_LEFT_OUT_OF_THE_SUPPLEMENT = ("notices", "findings", "sources", "decisions", "dismissed")


def notification(event: MergedEvent, message_id: str | None = None, previous: str | None = None) -> bytes:
    """With the id of a `previous` message, it replaces that."""
    root = ElementTree.Element("Document", xmlns=_NAMESPACE)
    _append(root, ("CorpActnNtfctn", list(_message(event, message_id, previous))))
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
        inner.attrib = {"Ccy": "EUR"} if inner.tag in ("Amt", "PricVal") else {}
    else:
        for child in content or ():
            _append(inner, child)
    if inner.text or len(inner):
        parent.append(outer)


def _message(event: MergedEvent, message_id: str | None, previous: str | None) -> Iterator[Node]:
    is_complete = not event.waits_for_k and bool(event.action and event.effective_date)
    is_confirmed = event.status == "ok" and not event.conditional and not event.called_off
    status: list[Node] = [
        ("EvtCmpltnsSts", "COMP" if is_complete else "INCO"),
        ("EvtConfSts", "CONF" if is_confirmed else "UCON"),
    ]
    yield (
        "NtfctnGnlInf",
        [("NtfctnId", message_id), ("NtfctnTp", "REPL" if previous else "NEWM"), ("PrcgSts/Cd", status)],
    )
    yield "PrvsNtfctnId/Id", previous
    kind = "DISN" if event.action in _DISTRIBUTIONS else "REOR" if event.action in _REORGANISATIONS else "GENL"
    yield (
        "CorpActnGnlInf",
        [
            ("CorpActnEvtId", event.id),
            ("EvtPrcgTp/Cd", kind),
            ("EvtTp/Cd", EVENT_CODES.get(event.action or "", "OTHR")),
            ("MndtryVlntryEvtTp/Cd", _CHOICES.get(event.action or "", "MAND")),
            ("UndrlygScty/FinInstrmId", security(event.underlying, event.isin_change.underlying_before)),
        ],
    )
    yield "AcctDtls/ForAllAccts/IdCd", "GENR"
    yield "IntrmdtScty", rights(event)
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
    yield from options(event)
    lines: list[Node] = [
        ("AddtlInf", f"{label}: {text}".replace("→", "->")[:8000]) for label, text in event_lines(event)
    ]
    yield "AddtlInf/AddtlTxt", [("Lang", "en"), *lines]
