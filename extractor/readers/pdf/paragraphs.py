"""Groups the lines outside tables into paragraphs, headings and footnotes."""

import re
from itertools import pairwise

from extractor.model.document import Block, Line, Role
from extractor.readers.pdf.lines import printed
from extractor.readers.pdf.model import Run, Sheet, is_bold

LIST_ITEM = re.compile(r"(?:\(?(?:\d{1,2}|[a-z])\)|[a-z]\.|\d\.(?:\d{1,2}\.?)?|\*+\)|[•▪◦●])\s")
_NUMBERED = re.compile(r"\(?(\d{1,2})\)? ?(?=[A-ZÀ-Ý])")
_SENTENCE_END = (".", ":", ";")


def paragraphs(
    lines: list[list[Run]], sheet: Sheet, breaks: list[float], body_size: float
) -> list[tuple[float, Block]]:
    """Each block with the height that it begins at. `breaks` are the heights at which tables come between."""
    if not lines:
        return []
    texts = [printed(line, sheet) for line in lines]
    sizes = [_size(line) for line in lines]
    pitches = [
        (below[0].base - above[0].base) / size for (above, below), size in zip(pairwise(lines), sizes[1:], strict=True)
    ]
    right = max(line[-1].right for line in lines)
    # Lines that wrap show the page's own line spacing.
    wrapped = sorted(
        pitch
        for pitch, text in zip(pitches, texts[1:], strict=True)
        if text.text[:1].islower() and 0.9 < pitch < 2.4 and not LIST_ITEM.match(text.text)
    )
    usual = wrapped[len(wrapped) // 3] if len(wrapped) > 2 else min([1.35, *wrapped])
    marks = {mark for text in texts for mark in text.marks}
    groups: list[tuple[int, bool, list[Line]]] = []
    for index, (line, text) in enumerate(zip(lines, texts, strict=True)):
        note = _footnote(line, text, marks, sizes[index] < 0.95 * body_size)
        if index and not note:
            # A formula that a footnote announces is displayed on a line of its own.
            if groups[-1][1] and texts[index - 1].text.endswith(":") and "=" in text.text:
                groups[-1][2].append(text)
                continue
            above, size = lines[index - 1], sizes[index]
            gap = (min([run.top for run in line]) - max([run.bottom for run in above])) / size
            room = (right - above[-1].right) / size
            ended = texts[index - 1].text.endswith(_SENTENCE_END) or _is_equation(texts[index - 1].text)
            if not (
                gap + 0.95 > usual + 0.22
                or abs(size - sizes[index - 1]) > 0.13 * size
                or any(above[0].base < height < line[0].base for height in breaks)
                or (LIST_ITEM.match(text.text) and (ended or room > 3))
                or (room > 0.6 * len(text.text.partition(" ")[0]) + 2 and (ended or _is_bold(above) != _is_bold(line)))
            ):
                groups[-1][2].append(text)
                continue
        groups.append((index, note is not None, [note or text]))
    blocks = []
    for index, is_note, group in groups:
        stands_out = sizes[index] > 1.15 * body_size or all(map(_is_bold, lines[index : index + len(group)]))
        heading = (
            stands_out and len(group) < 5 and not group[-1].text.endswith(_SENTENCE_END) and "=" not in group[0].text
        )
        role: Role = "footnote" if is_note else "heading" if heading else "paragraph"
        blocks.append((lines[index][0].base, Block((tuple(group),), role)))
    return blocks


def _is_equation(text: str) -> bool:
    return "=" in text[1:] and (text[-1].isalnum() or text[-1] == ")")


def _size(line: list[Run]) -> float:
    return max(line, key=lambda run: len(run.text) * (run.kind == "text")).size or 1.0


def _is_bold(line: list[Run]) -> bool:
    return all(is_bold(run.font) for run in line if run.kind == "text") and any(run.kind == "text" for run in line)


def _footnote(line: list[Run], text: Line, marks: set[str], small: bool) -> Line | None:
    """The line as the first of a footnote, if it opens with a mark."""
    if text.marks and (line[0].kind == "superscript" or line[0].text[0] in "⁽¹²³⁴⁵⁶⁷⁸⁹"):
        return text
    # Some producers set the footnote's own number on the baseline.
    number = _NUMBERED.match(text.text)
    if number and number[1] in marks and (small or (line[0].text == number[1] and not _is_bold(line))):
        return text._replace(text=text.text[number.end() :], marks=(number[1], *text.marks))
    return None
