"""Puts a formula together again from the lines that copying scattered it over."""

import re

from extractor.model.document import fraction
from extractor.notice.split.pieces import Piece

_SPACED_SUBSCRIPT = re.compile(r"\b([A-Z]) ?(e x|c ?u m|c um)\b")
_SPACED_WORD = re.compile(r"\b(?:l o t(?: t o)?)\b")
_SPACED_DECIMAL = re.compile(r"(?<=[0-9]) ([.,]) ?(?=[0-9])")
_DRAWN_BAR = re.compile(r"[-_─]{3,}")
_SUBSCRIPT = re.compile(r"(?<![\w-])(ex|cum|ord|str|straord|extra)(?![\w-])")
_BARE_LETTER = r"\b[{}](?![\w'])(?= ?(?:[-=×*/+)]|$))"
_TERM = r"(?:[A-Za-z](?:_\w+|ex|cum|ord|str|straord|s)?|[A-Z]{2}|[0-9][0-9.,]*)"
_SYMBOLIC = re.compile(rf"(?:{_TERM}(?!\w)|[-+×*() ])+")
_PHRASE = re.compile(r"[^\W\d_]+(?:[ '-]+[^\W\d_]+){1,11}")
_HOLE = re.compile(r"(?<=[=×])(?= ?(?:=|[;,.]?$))")
_NEARBY_LINES = 25


def restack(pieces: list[Piece]) -> list[Piece]:
    """Leaves a line alone unless it has a hole where a fraction stood."""
    if not any("=" in piece.text for piece in pieces):
        return pieces
    lines = [piece.text if piece.kind in ("text", "footnote") else None for piece in pieces]
    for index in range(1, len(lines) - 1):
        _fill_drawn_bars(lines, index)
    lines = [line and _respaced(line) for line in lines]
    for index in range(1, len(lines)):
        _lift_subscripts(lines, index)
    holed = [index for index, line in enumerate(lines) if line and "=" in line and _HOLE.search(line)]
    for index in holed:
        _fill_from_neighbours(lines, index)
    for index in holed:
        _fill_from_stranded(lines, index)
    return [
        piece if line is None else piece._replace(text=line)
        for piece, line in zip(pieces, lines, strict=True)
        if line != ""
    ]


def _fill_drawn_bars(lines: list[str | None], index: int) -> None:
    """A row of dashes in a formula has its numerator on the line above, and its denominator on the line below."""
    above, line, below = lines[index - 1 : index + 2]
    if not (above and line and below and "=" in line and (bars := len(_DRAWN_BAR.findall(line)))):
        return
    tops, bottoms = ([text] if bars == 1 else _terms(text) for text in (above, below))
    if len(tops) == len(bottoms) == bars and not any(re.search(r"[=:]|\.$", text) for text in (above, below)):
        fractions = map(fraction, tops, bottoms)
        lines[index - 1 : index + 2] = "", _DRAWN_BAR.sub(lambda _: next(fractions), line), ""


def _respaced(text: str) -> str:
    if "e x" in text or "u m" in text or "c um" in text:
        text = _SPACED_SUBSCRIPT.sub(lambda spaced: f"{spaced[1]}_{spaced[2].replace(' ', '')}", text)
    if "=" in text:
        text = " ".join(_DRAWN_BAR.sub(" ", text).split())
        text = _SPACED_DECIMAL.sub(r"\1", _SPACED_WORD.sub(lambda word: word[0].replace(" ", ""), text))
    return text


def _lift_subscripts(lines: list[str | None], index: int) -> None:
    """Subscripts sit lower than their letters, and so land on the next line."""
    line, above = lines[index], lines[index - 1]
    if not line or not above or len(line) > 40 or not (subscripts := _SUBSCRIPT.findall(line)):
        return
    rest = " ".join(_SUBSCRIPT.sub("", line).split())
    if rest and not _SYMBOLIC.fullmatch(rest.replace("=", " ")):
        return
    letters = "AEFLPS" + ("D" if set(subscripts) - {"ex", "cum"} else "")
    bare = re.compile(_BARE_LETTER.format(letters))
    if len(bare.findall(above)) == len(subscripts):
        lines[index - 1] = bare.sub(lambda letter: f"{letter[0]}_{subscripts.pop(0)}", above)
        lines[index] = rest


def _is_loose(line: str | None) -> bool:
    return bool(line and len(line) < 120 and (_SYMBOLIC.fullmatch(line) or _PHRASE.fullmatch(line)))


def _resemble(first: str, second: str) -> bool:
    """Whether two loose lines could be the top and the bottom of one fraction."""
    if _SYMBOLIC.fullmatch(first) or _SYMBOLIC.fullmatch(second):
        return bool(_SYMBOLIC.fullmatch(first) and _SYMBOLIC.fullmatch(second))
    return any(len(word) > 3 for word in set(first.lower().split()) & set(second.lower().split()))


def _fill_from_neighbours(lines: list[str | None], index: int) -> None:
    main = lines[index]
    if not main:
        return
    continuations: list[int] = []
    below: list[int] = []
    for at in range(index + 1, min(index + 12, len(lines))):
        line = lines[at]
        if line and line[0] == "=":
            continuations.append(at)
            main += f" {line}"
        elif _is_loose(line):
            below.append(at)
        elif line != "":
            break
    above = next((at for at in range(index - 1, -1, -1) if lines[at] != ""), None)
    holes = len(_HOLE.findall(main))
    candidates = [[above, below[0]]] if above is not None and below and _is_loose(lines[above]) else []
    for used in [*candidates, *(below[:count] for count in range(2, len(below) + 1))]:
        texts = [lines[at] or "" for at in used]
        terms = texts if holes == 1 else [term for text in texts for term in _terms(text)]
        # Only K is ever a fraction of phrases; after any other symbol they are its legend.
        may_fit = _SYMBOLIC.fullmatch(texts[0]) or re.search(r"\bK ?=", main)
        if may_fit and len(terms) == 2 * holes and _resemble(texts[0], texts[-1]):
            # One term to a line comes fraction by fraction; otherwise all the tops come first.
            paired = len(texts) == len(terms)
            tops, bottoms = (terms[::2], terms[1::2]) if paired else (terms[:holes], terms[holes:])
            filled = zip(_HOLE.split(main), [*map(fraction, tops, bottoms), ""], strict=True)
            lines[index] = " ".join(" ".join(part for pair in filled for part in pair).split())
            for at in [*used, *continuations]:
                lines[at] = ""
            return


def _terms(text: str) -> list[str]:
    return re.split(r"(?<=[\w)]) (?=[\w(])", text) if _SYMBOLIC.fullmatch(text) else [text]


def _fill_from_stranded(lines: list[str | None], index: int) -> None:
    """Takes the one stranded fraction nearby that fits. It goes in without its bar, to be reported as a repair."""
    main = lines[index]
    if not main or len(_HOLE.findall(main)) != 1 or not main.endswith(("×", "=")):
        return
    stranded = [
        at
        for at in range(max(0, index - _NEARBY_LINES), index - 1)
        if _SYMBOLIC.fullmatch(lines[at] or "")
        and _SYMBOLIC.fullmatch(lines[at + 1] or "")
        and (lines[at + 1] == "K") == main.endswith("×")
    ]
    if len(stranded) == 1:
        at = stranded[0]
        lines[index] = f"{main} {lines[at]} {lines[at + 1]}"
        lines[at] = lines[at + 1] = ""
