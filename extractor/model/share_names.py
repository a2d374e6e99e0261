"""When two names are one company's, and the words for a class of share."""

import re
from functools import lru_cache

from extractor.model.characters import fold
from extractor.model.record import Share, ShareClass

CLASS = (
    r"(?:ordinari[aeo]|(?:di )?risparmio|privilegiat[aeo]|ordinary|common|savings?|preferred|preference"
    r"|privileged|ord|risp|priv|pref)\b\.?(?<![a-z]{5}\.)"
)
CLASS_WORD = re.compile(rf"\b{CLASS}")
LEGAL_FORM = (
    r"(?:s\. ?p\. ?a|spa|s\.r\.l|s\.a\.p\.a|n\.v|nv|s\.a|se|plc|ltd|ag|b\.v|inc|scpa|s\.c\.p\.a|s\.c|soc\. coop"
    r"|societa (?:per azioni|cooperativa))\b\.?"
)


@lru_cache(maxsize=4096)
def name_key(name: str | None) -> str:
    """Equal for two spellings of one name."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(rf",? {LEGAL_FORM}$", "", fold(name or "")).replace(".", "")))


@lru_cache(maxsize=4096)
def alike(first: str | None, second: str | None) -> bool:
    """Whether one name could be short for the other: its opening or closing words, its initials, or nothing."""
    short, long = sorted((name_key(first).split(), name_key(second).split()), key=len)
    if not short or short in (long[: len(short)], long[-len(short) :]) or "".join(short) == "".join(long):
        return True
    initials = "".join(word[0] for word in long if len(word) > 3)
    return len(short) == 1 and len(short[0]) > 1 and short[0] in (initials, initials[1:], "".join(w[0] for w in long))


def share_class(folded: str) -> ShareClass:
    """The class that a match of CLASS_WORD names."""
    if folded.startswith(("ord", "common")):
        return "ordinary"
    return "preferred" if folded.startswith("pr") else "savings"


def same_share(first: Share, second: Share) -> bool:
    """Whether two mentions could be of one share: what either leaves out does not count."""
    classes_fit = None in (first.share_class, second.share_class) or first.share_class == second.share_class
    return classes_fit and alike(first.name, second.name)
