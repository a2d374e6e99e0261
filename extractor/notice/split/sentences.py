"""Lines joined where they were only wrapped, and cut where a sentence ends."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.characters import fold
from extractor.model.document import Document, Line
from extractor.notice.rules.grammar import Grammar
from extractor.notice.split.labels import Labels, break_run_on_lines, labels_of, untangle
from extractor.notice.split.pieces import Kind, Piece, pieces_of
from extractor.notice.split.stacks import restack

_NUMBERING = r"(?:[0-9]{1,2}(?:\.[0-9])*[.)]|[0-9](?:\.[0-9])+|[A-D][.)]|[IVX]{1,3}[.)])"
NUMBERED = re.compile(rf"{_NUMBERING} (?=[A-ZÀ-Ù\"])")
BULLET = re.compile(r"(?:• ?|[-*+] |\*+\) ?|\(\*+\) ?|\(?[a-z]\) |[a-h]\. |\(?[ivx]{1,3}\) )+")
_EQUATION = re.compile(r"[A-Z]\w{0,9} ?=")
_COLON_LABEL = re.compile(r"[A-ZÀ-Ù][^\t:=.,;0-9]{1,60}:(?= |$)")
_FULL_STOP = re.compile(
    rf"[.!?][\"')]? (?=[A-ZÀ-Ù\"•*]|{_NUMBERING} |[0-9] [A-Z]|-? ?[a-h][.)] )|; (?=[a-h][.)] )| (?=• )"
)
_ABBREVIATED = re.compile(
    r"(?i)(?:\b(?:n|nn|nr|no|nos|num|art|artt|par|pag|cfr|rif|ref|sig|dott|tel|prot|coeff|ord|risp|c|ca|vs|sez|soc|st)"
    r"|\.[a-z]|(?-i: [A-JL-W])|^[-• ]*(?:[0-9.]{1,5}|[a-z]|[ivx]+))$"
)
_ARTICLE_AT_END = re.compile(r"\.[0-9]+\.$")
_DAY_AND_SHORT_MONTH = re.compile(r"[0-9] [A-Za-z]{3,4}\.$")
_ANNOUNCES_A_TABLE = re.compile(r"(?i)(?:tabella|table)(?: seguente| sottostante| below)?:$")
_RUNS_ON = re.compile(r"[a-z]{2}")
_DATE_ALONE = re.compile(r"(?:[0-9]{1,2}\w* \w+|\w+ [0-9]{1,2}\w*,) [0-9]{4}")
_NUMBERED_LABEL = re.compile(rf"{_NUMBERING} [A-ZÀ-Ù][^\s0-9=:,]*(?: [^\s0-9=:,]+){{0,3}}")
_UNWRAPPED_LINE = 150
_SHORT_LINE = 50
_LETTERHEAD_LINES = 12
_HEADING_WORDS = 14


class Place(NamedTuple):
    """The printed line that a stretch of text came from."""

    start: int
    end: int
    line: Line


class Sentence(NamedTuple):
    """A sentence, a heading, or a wide table's row. It opens with a label of `label_length` characters, if any."""

    text: str
    kind: Kind
    places: tuple[Place, ...]
    label_length: int = 0
    # It opens a paragraph that is no part of the labelled row or line above.
    fresh: bool = False
    is_last: bool = False


def sentences_of(document: Document, grammar: Grammar) -> list[Sentence]:
    labels = labels_of(grammar)
    pieces = restack(untangle(list(break_run_on_lines(pieces_of(document), labels)), labels))
    openers = grammar.words("sentence_openers")
    runs: list[list[Piece]] = []
    in_letterhead = True
    for piece in pieces:
        stands_alone = in_letterhead and runs and _is_letterhead_line(runs[-1], piece, labels)
        in_letterhead = in_letterhead and len(runs) < _LETTERHEAD_LINES and not re.search(r"[a-z]{3}\.$", piece.text)
        if runs and not stands_alone and _is_wrapped(runs[-1], piece, labels, openers):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [sentence for run in runs for sentence in _cut(_joined(run), labels, openers)]


def _is_letterhead_line(run: list[Piece], piece: Piece, labels: Labels) -> bool:
    """Above the text, a short line is a name, a number or a date, and the next line is something else."""
    text, following = run[-1].text, piece.text
    if run[-1].kind == "label" or not text[-1].isalnum() or fold(text).split()[-1] in labels.unfinished:
        return False
    if ":" in text or labels.opens(text) or not following[0].isalnum() or following[0].islower():
        return False
    is_short = len(run) == 1 and len(text) < _SHORT_LINE
    return _DATE_ALONE.fullmatch(following) is not None or (is_short and not (text + following).isupper())


def _is_wrapped(run: list[Piece], piece: Piece, labels: Labels, openers: frozenset[str]) -> bool:
    """Whether `piece` carries on the text of `run`."""
    last = run[-1]
    before, text = last.text, piece.text
    if piece.after == "hard" or last.kind == "table" or (last.kind in ("heading", "margin") and piece.after == "gap"):
        return False
    if last.kind == "label" or text[0] in ":=":
        return True
    last_word = fold(before.rpartition(" ")[2])
    is_unfinished = last_word in labels.unfinished and len(last_word) > 1
    if last.in_row != piece.in_row or (
        labels.opens(text) and not (is_unfinished and text.istitle() and ":" not in text)
    ):
        return False
    if is_unfinished or before[-1] in "=×/(+" or (_ARTICLE_AT_END.search(last_word) and _RUNS_ON.match(text)):
        return True
    if piece.after == "line" and fold(run[0].text).startswith("oggetto") and text.isupper() and before[-9:].isupper():
        return True
    if ("@" in last_word and text[0].isupper()) or (_ANNOUNCES_A_TABLE.search(before[-30:]) and "=" not in text):
        return False
    if BULLET.match(text) or (NUMBERED.match(text) and not last_word.endswith(("n.", "art."))):
        return False
    if before[-1] in ":," or before.endswith((" a", " e", " i", " è", " -")):
        return not _COLON_LABEL.match(text) or before[-1] != ":"
    if _DAY_AND_SHORT_MONTH.search(before[-9:]) and text[:4].isdigit():
        return True
    if before[-1] in ".;":
        return before[-1] == "." and _ABBREVIATED.search(before[-12:-1]) is not None and not _opens(text, openers)
    if _EQUATION.match(text):
        return piece.after == "line" and not any("=" in earlier.text for earlier in run[-3:])
    if fold(before) in labels.head and before[0].isupper() and text[0].isupper():
        return False
    if text[0].islower():
        return not re.match(r"(?:dove|where)\b", text)
    if piece.after == "gap" or len(before) > _UNWRAPPED_LINE or _opens(text, openers) or _COLON_LABEL.match(text):
        return piece.after != "gap" and before.isupper() and text.isupper() and not _COLON_LABEL.match(text)
    if NUMBERED.match(run[0].text) and len(run) == 1 and len(before) < 60:
        return False
    return piece.in_row or not (before.isupper() and not text.isupper() and len(run) == 1 and text[0].isupper())


def _opens(text: str, openers: frozenset[str]) -> bool:
    word = re.match(r"[A-ZÈ][a-zà-ù]*(?:'|(?= [^=]))", text)
    return word is not None and fold(word[0]) in openers and not text[:12].isupper()


def _joined(run: list[Piece]) -> Sentence:
    text = ""
    places = []
    for previous, piece in zip([None, *run], run, strict=False):
        if previous and previous.kind == "label":
            text += "\t"
        elif previous and re.search(r"[a-z]{2}-$", text[-3:]) and piece.text[0].islower():
            text = text[:-1] if not re.search(r"\b(?:ex|cum|pre|post|ante|non|close|spin)-$", text[-7:]) else text
        elif previous:
            text += " "
        places.append(Place(len(text), len(text) + len(piece.text), piece.line))
        text += piece.text
    first = run[0]
    if first.kind == "label":
        return Sentence(text, "text", tuple(places), len(first.text))
    fresh = first.after != "line" and not first.in_row and not BULLET.match(text)
    is_heading = first.kind == "text" and not first.in_row and _looks_like_heading(text, fresh)
    return Sentence(text, "heading" if is_heading else first.kind, tuple(places), 0, fresh)


def _looks_like_heading(text: str, fresh: bool) -> bool:
    if text[-1] in ".;,:" or "=" in text:
        return False
    if number := NUMBERED.match(text):
        return text.count(" ") < _HEADING_WORDS and not re.search(r"[0-9]{3}", text[number.end() :])
    return fresh and text[0].isupper() and text.count(" ") < 7 and not re.search(r"[0-9:]", text)


def _cut(whole: Sentence, labels: Labels, openers: frozenset[str]) -> Iterator[Sentence]:
    if whole.kind in ("table", "heading"):
        yield whole
        return
    text, start, label_length = whole.text, 0, whole.label_length
    for stop in _FULL_STOP.finditer(text, label_length):
        words = text[max(start, stop.start() - 60) : stop.start()]
        if stop[0][0] == "." and _ABBREVIATED.search(words[-12:] if len(words) < 12 else f"~{words[-12:]}"):
            if not re.search(r"\.\w$| [A-MO-Z]$", words) or not _opens(text[stop.end() : stop.end() + 20], openers):
                continue
        elif start == label_length == 0 and _is_run_in_label(words, labels):
            label_length = stop.start()
            text = f"{text[: stop.end() - 1]}\t{text[stop.end() :]}"
            continue
        yield _part(whole, text, start, stop.end() - 1, label_length)
        start = stop.end()
    yield _part(whole, text, start, len(text), label_length)


def _is_run_in_label(words: str, labels: Labels) -> bool:
    """Whether the words before a paragraph's first full stop only say what it is about."""
    is_known = bool(words) and set(fold(words).split()) <= labels.vocabulary
    return is_known or _NUMBERED_LABEL.fullmatch(words) is not None


def _part(whole: Sentence, text: str, start: int, end: int, label_length: int) -> Sentence:
    if start or not label_length:
        colon = _COLON_LABEL.match(text, start, end)
        label_length = len(colon[0]) - 1 if colon and colon[0].count(" ") < 8 else 0
    places = tuple(Place(a - start, b - start, line) for a, b, line in whole.places if a < end and b > start)
    return Sentence(text[start:end], whole.kind, places, label_length, whole.fresh and not start)
