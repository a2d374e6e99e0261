"""What each token of a text can stand for in a phrase: itself, the stems that it starts with, and slots."""

import re
from collections.abc import Iterable

from extractor.model import numbers
from extractor.model.share_names import CLASS_WORD
from extractor.notice.rules.masks import SLOT_OF_MARK

Terms = frozenset[str]
# Terms that no phrase can spell, beside those for slots such as `{date}`.
WORD, FIGURE, QUALIFIER, SIGN, BREAK = "{word}", "{figure}", "{qualifier}", "{sign}", "\n"
_SERIAL = re.compile(r"(?:[0-9]{1,2}\.[0-9]{3}|[0-9]{1,6})(?:/[0-9]{2,4})?|[a-z]{2,3}/[0-9]{4}/[0-9]+")
_WITH_A_FOOTNOTE_MARK = re.compile(r"[a-z]{6,}[0-9]")
_MOST_WORDS = 50_000


class Vocabulary(dict[str, Terms]):
    """Maps a folded token to its terms, working them out when it is first seen."""

    def __init__(self, qualifiers: Iterable[str], exceptions: Iterable[str]) -> None:
        """Both lists hold words, stems (`provvisori*`) and endings (`*rebbe`)."""
        super().__init__()
        self._qualifiers, self._exceptions = frozenset(qualifiers), frozenset(exceptions)
        # Every word and stem that the grammar spells.
        self.spelled: set[str] = set()

    def __missing__(self, token: str) -> Terms:
        if len(self) > _MOST_WORDS:
            self.clear()
        self[token] = terms = frozenset(self._terms(token))
        return terms

    def _terms(self, token: str) -> set[str]:
        if token[0] in SLOT_OF_MARK:
            slot = SLOT_OF_MARK[token[0]]
            return {f"{{{slot}}}"} if slot == "address" else {f"{{{slot}}}", FIGURE}
        if _WITH_A_FOOTNOTE_MARK.fullmatch(token):
            return self._terms(token[:-1])
        if token == BREAK:
            return {BREAK}
        terms = {":" if token == "\t" else token} & self.spelled | {f"{{{slot}}}" for slot in _slots(token)}
        if not token[0].isalnum():
            return terms | {SIGN}
        if "{number}" in terms or "{serial}" in terms:
            return terms | {FIGURE}
        stems = {f"{token[:length]}*" for length in range(1, min(len(token), 30) + 1)}
        forms = {token, *stems, *(f"*{token[-length:]}" for length in range(2, 9))}
        if not forms.isdisjoint(self._qualifiers) and forms.isdisjoint(self._exceptions):
            # A qualifier is matched only where it is spelled as in the list: `rettific*` is not `rettificherebbe`.
            return terms | {WORD, QUALIFIER} | (stems & self._qualifiers)
        return terms | {WORD} | (stems & self.spelled)


def _slots(token: str) -> Iterable[str]:
    if re.fullmatch(numbers.FIGURE, token):
        yield from ("number", "cents", "count")
        yield from ["integer"] if numbers.read_whole(token) is not None else []
    elif re.fullmatch(numbers.NUMBER_WORD, token):
        yield "count"
    if re.fullmatch(numbers.PLACES, token):
        yield "places"
    if _SERIAL.fullmatch(token):
        yield "serial"
    if CLASS_WORD.fullmatch(token):
        yield "class"
