"""Which sentences are the cover, which the Italian half and which the English."""

import re
from typing import NamedTuple

from extractor.model.characters import fold
from extractor.model.record import Language
from extractor.notice.rules.grammar import LANGUAGES, Grammar
from extractor.notice.split.sentences import Sentence

_WORD = re.compile(r"[a-z]+")
# A company's name is Italian in either half.
_INSIDE_A_NAME = re.compile(r"\b[A-Z][a-z]+ ((?:(?:e|di|del|dei|della|delle|degli) ){1,2})(?=[A-Z][a-z])")
_COVER_SENTENCES = 40
# A change of language must be borne out by this many telling words, of which one sentence gives only so many.
_COST_OF_A_SWITCH = 5
_MOST_FROM_A_SENTENCE = 12


class Halves(NamedTuple):
    cover: list[Sentence]
    halves: dict[Language, list[Sentence]]


def split_halves(sentences: list[Sentence], grammar: Grammar) -> Halves:
    margins = [sentence for sentence in sentences if sentence.kind == "margin"]
    body = [sentence for sentence in sentences if sentence.kind != "margin"]
    length = _cover_length(body, grammar)
    cover, body = body[:length], body[length:]
    body = [sentence for sentence in body if fold(sentence.text).rstrip(".") not in grammar.words("cover_labels")]
    body[-1:] = [last._replace(is_last=True) for last in body[-1:]]
    words = [_WORD.findall(fold(sentence.text)) if sentence.kind != "table" else [] for sentence in body]
    spoken = _languages([_lean(sentence.text, each, grammar) for sentence, each in zip(body, words, strict=True)])
    present = [language for language in LANGUAGES if language in spoken]
    substantial = [
        language
        for language in present
        if sum(
            _substance(sentence, its_words, language, grammar)
            for sentence, its_words, said in zip(body, words, spoken, strict=True)
            if said == language
        )
        >= 2
    ]
    if len(substantial) < 2 and body:
        # A disclaimer, or a table's headings, in the other language is no half.
        only = substantial[0] if substantial else max(present, key=spoken.count)
        return Halves(cover + margins, {only: body})
    halves = {lang: [each for each, s in zip(body, spoken, strict=True) if s == lang] for lang in substantial}
    return Halves(cover + margins, halves)


def _cover_length(sentences: list[Sentence], grammar: Grammar) -> int:
    """An Avviso's cover runs to the last of its fixed labels before any running text."""
    labels = tuple(grammar.words("cover_labels"))
    length = 0
    for index, sentence in enumerate(sentences[:_COVER_SENTENCES]):
        text = fold(sentence.text)
        if text.startswith(labels) or (length and re.match(r"oggetto ?[:\t]", text)):
            if not (text.startswith("testo") and len(text) > 60):
                length = index + 1
        elif (
            (length and index - length >= 3)
            or (length and text.endswith(".") and len(text) > 60)
            or (length and fold(sentences[length - 1].text).startswith(("testo", "si veda", "disposizioni")))
        ):
            break
    return length


def _lean(text: str, words: list[str], grammar: Grammar) -> int:
    """Above zero for Italian, below for English."""
    italian, english = grammar.words("italian"), grammar.words("english")
    lean = sum(map(italian.__contains__, words)) - sum(map(english.__contains__, words))
    if lean >= 0 and not english.isdisjoint(words):
        lean -= sum(link.count(" ") for link in _INSIDE_A_NAME.findall(text))
    return max(-_MOST_FROM_A_SENTENCE, min(_MOST_FROM_A_SENTENCE, lean))


def _languages(leans: list[int]) -> list[Language]:
    """The best-scoring run of languages. A sentence that tells nothing stays with the one before it."""
    italian = english = 0
    switched = []
    for lean in leans:
        into_italian, into_english = english - _COST_OF_A_SWITCH >= italian, italian - _COST_OF_A_SWITCH >= english
        switched.append((into_italian, into_english))
        italian, english = (
            max(italian, english - _COST_OF_A_SWITCH) + max(lean, 0),
            max(english, italian - _COST_OF_A_SWITCH) + max(-lean, 0),
        )
    current = int(english > italian)
    spoken = []
    for switches in reversed(switched):
        spoken.append(LANGUAGES[current])
        current ^= switches[current]
    return spoken[::-1]


def _substance(sentence: Sentence, words: list[str], language: Language, grammar: Grammar) -> int:
    """1 for a title or a sentence about the adjustment, 2 for one that says much, 0 for what is left of a table."""
    is_whole = sentence.label_length > 0 or sentence.text[-1] in ".:;" or sentence.text.isupper()
    telling = len(grammar.words(f"substance_{language}").intersection(words)) if is_whole and len(words) > 2 else 0
    return 2 if telling > 2 and len(words) > 25 else min(telling, 1)
