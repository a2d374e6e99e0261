"""Finds a table's labels again in text that has lost its cells."""

import re
from collections.abc import Iterator
from functools import cache

from extractor.model.characters import fold
from extractor.notice.rules.grammar import Grammar
from extractor.notice.split.pieces import Piece

_RUN_ON_LINE = 400
_LINES_IN_A_LABEL = 12
_AFTER_ADDRESS = re.compile(r"(?:@|://)\S+ (?=[A-Z])")
_CAPITALS = re.compile(r"(?<!\S)(?:[A-ZÀ-Ù(][^\sa-z]* ){6,}")


class Labels:
    """The labels that the grammar knows, and the words that they are made of."""

    def __init__(self, grammar: Grammar) -> None:
        self.head = grammar.words("head_labels")
        self.known = grammar.words("labels") | self.head
        self.vocabulary = {word for label in grammar.words("labels") for word in label.split()}
        self.vocabulary |= grammar.words("label_words")
        self.openings = {" ".join(label.split()[:n]) for label in self.known for n in range(1, 16)}
        self.unfinished = grammar.words("never_last")
        longest_first = sorted(self.known, key=len, reverse=True)
        self._anywhere = rf"(?<!\S)(?:{'|'.join(map(re.escape, longest_first))})(?![\w'])"

    def opens(self, text: str) -> bool:
        """Whether a line is a known label, or begins with one and a colon."""
        return text[0].isupper() and fold(text.partition(":")[0].rstrip()) in self.known

    def starts_in(self, text: str) -> Iterator[int]:
        for label in re.finditer(self._anywhere, fold(text)):
            words = text[label.start() : label.end()]
            colon = text[label.end() : label.end() + 2].lstrip().startswith(":")
            if words[0].isupper() and (colon or (" " in words and (words.isupper() or label[0] in self.head))):
                yield label.start()
                if not colon:
                    yield label.end()


@cache
def labels_of(grammar: Grammar) -> Labels:
    return Labels(grammar)


def break_run_on_lines(pieces: list[Piece], labels: Labels) -> Iterator[Piece]:
    """A notice copied onto one line gets its labels and titles back on lines of their own."""
    for piece in pieces:
        if piece.kind != "text" or piece.in_row or len(piece.text) < _RUN_ON_LINE:
            yield piece
            continue
        cuts = {0, *labels.starts_in(piece.text), *(after.end() for after in _AFTER_ADDRESS.finditer(piece.text))}
        if not piece.text.isupper():
            for title in _CAPITALS.finditer(piece.text):
                if not piece.text[: title.start()].endswith(": "):
                    cuts.add(title.start())
        ordered = sorted(cuts)
        for start, end in zip(ordered, [*ordered[1:], None], strict=True):
            if text := piece.text[start:end].strip():
                yield piece._replace(text=text, after="gap" if start else piece.after)


def untangle(pieces: list[Piece], labels: Labels) -> list[Piece]:
    """Gathers each label in capitals from the starts of the lines that it is wrapped over, ahead of its value."""
    result: list[Piece] = []
    at = -1  # where the label being gathered stands in `result`
    for index, piece in enumerate(pieces):
        words, rest = _label_words(piece, labels)
        goes_on = bool(words) and at >= 0 and _continues(result[at].text, words, len(result) - at - 1, labels)
        if goes_on:
            result[at] = result[at]._replace(text=f"{result[at].text} {words}")
        elif words and _starts(words, rest, pieces[index + 1 : index + 4], labels):
            at = _start_of_value(result, rest, at)
            result.insert(at, piece._replace(text=words, kind="label", after="hard"))
        else:
            result.append(piece)
            at = at if piece.kind == "text" and not piece.in_row else -1
            continue
        if rest:
            result.append(piece._replace(text=rest, after="line"))
    return result


def _label_words(piece: Piece, labels: Labels) -> tuple[str, str]:
    """The label's words at the start of a line, and the rest of the line."""
    if piece.kind != "text" or piece.in_row or not piece.text[:2].isupper():
        return "", ""
    words = piece.text.split(" ")
    count = 0
    while count < len(words) and words[count].isupper() and fold(words[count]) in labels.vocabulary:
        count += 1
    while count and len(words[count - 1]) == 1 and " ".join(map(fold, words[:count])) not in labels.known:
        count -= 1
    rest = " ".join(words[count:])
    is_title = rest.isupper() and "=" not in rest and re.search(r"[A-Z]{3}", rest) is not None
    return ("", "") if is_title or rest.startswith(":") else (" ".join(words[:count]), rest)


def _continues(label: str, words: str, lines_between: int, labels: Labels) -> bool:
    if lines_between > _LINES_IN_A_LABEL:
        return False
    if fold(f"{label} {words}") in labels.openings or fold(label).split()[-1] in labels.unfinished:
        return True
    return fold(label) not in labels.known and " ".join(fold(words).split()[:2]) not in labels.openings


def _starts(words: str, rest: str, following: list[Piece], labels: Labels) -> bool:
    folded = fold(words)
    if folded in labels.head:
        return False
    if " " in folded:
        return " ".join(folded.split()[:2]) in labels.openings
    next_words = any(_label_words(piece, labels)[0] for piece in following)
    return (folded in labels.known and not rest[:1].islower()) or (next_words and folded in labels.openings)


def _start_of_value(result: list[Piece], rest: str, previous_label: int) -> int:
    """A label centred in its cell comes after its value's first lines."""
    at = len(result)
    if previous_label < 0 or not rest[:1].islower():
        return at
    while at > previous_label + 2 and not result[at - 1].text.endswith("."):
        at -= 1
    return at if result[at - 1].text.endswith(".") else len(result)
