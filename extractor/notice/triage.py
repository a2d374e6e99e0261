"""Tells an IDEM adjustment from everything else. In doubt, a file is an adjustment and goes to review."""

from extractor.model.record import Finding, warning
from extractor.notice.extract.facts import Facts

_DERIVATIVES = ("idem", "deriva", "opzion", "option", "futur", "isoalfa", "clearing", "compensazione", "cc&g")
_UNRELATED = warning("not_an_adjustment", "status", "nothing in it speaks of adjusting IDEM options or futures")


def set_aside_by_words(text: str) -> Finding | None:
    """The reason to skip a whole text that has no word for a derivative, however it is spaced."""
    squeezed = "".join(text.lower().split())
    return None if any(word in squeezed for word in _DERIVATIVES) else _UNRELATED


def set_aside(facts: Facts, has_operative_text: bool) -> Finding | None:
    """The reason to skip a file that has been read."""
    signs = set(facts.values("sign"))
    titled = {fact.value if fact.field == "sign" else fact.field for fact in facts.all if fact.in_title}
    on_a_share = any(not fact.weak for fact in facts["underlying"]) and bool(facts["contract"])
    has_terms = bool(facts["k.steps"] or facts["k.value"] or facts["lot.steps"] or facts["method"])
    is_ours = bool(signs & {"avviso", "clearing", "idem"} or facts["publisher"])
    # Euronext's notices name all its markets, so one that is Milan's is kept whichever others it names.
    is_in_milan = "milan" in signs or ("idem" in signs and "avviso" not in signs and "other_venue" not in titled)
    if is_in_milan and facts["action"] and (facts["contract"] or "idem" in signs) and "look_alike" not in titled:
        return None
    if "other_venue" in signs and (
        not is_ours or ("other_venue" in titled and not titled & {"avviso", "publisher", "idem"})
    ):
        venue = next(fact.quote for fact in facts["sign"] if fact.value == "other_venue")
        return warning("other_venue", "status", f"a notice of {venue}, not of IDEM")
    names_an_event = "action" in titled and ("contract" in titled or "idem" in titled) and (on_a_share or has_terms)
    if "look_alike" in titled and not names_an_event:
        subject = next(fact for fact in facts["sign"] if fact.value == "look_alike")
        return warning("look_alike", "status", f'about "{subject.excerpt}", not an adjustment of IDEM contracts')
    if {"avviso", "idem"} <= titled and not has_operative_text:  # a cover whose attachment is lost
        return None
    about_derivatives = (
        on_a_share
        or bool(titled & {"contract", "idem"})
        or ("clearing" in signs and bool(facts["contract"]))
        or ("idem" in signs and has_terms and not signs & {"avviso", "clearing"})
    )
    about_an_event = (
        (bool(facts["action"]) and ("adjusting" in signs or "action" in titled or has_terms))
        or ("adjusting" in signs and (on_a_share or has_terms))
        or ("kind" in titled and "adjusting" in signs)
        or ("correction" in facts.values("kind") and on_a_share)
        or bool(facts["called_off"] and (facts["reference"] or facts["action"]))
    )
    if about_derivatives and about_an_event and (is_ours or on_a_share):
        return None
    if about_an_event and "avviso" in signs:
        return warning(
            "look_alike", "status", "an Avviso on a corporate action that adjusts no IDEM options or futures"
        )
    return _UNRELATED
