"""Parts a file that holds several notices, or a notice among the lines of a forwarded message."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from extractor.model.characters import fold
from extractor.model.dates import find_dates
from extractor.model.document import Block, Document
from extractor.notice.rules.grammar import Grammar

_SUBJECT = re.compile(r"[\W_]*(?:<b>)?(?:Oggetto|OGGETTO|Topic|TOPIC|Subject|SUBJECT|Argomento|Issue Date)\W*[:\t]")
_AVVISO = re.compile(r"(?im)^[\W_]*(?:borsa italiana\W*)?avviso\s+(?:n|nr|numero)\W*([0-9][0-9.]*)")
_NAME = r"(?i:borsa italiana|cassa di compensazione e garanzia|cc&g|euronext clearing|corporate action notice)"
_ONLY_A_PUBLISHER = re.compile(rf"\W*{_NAME}(?i:,? s\.p\.a)?\W*$")
_OPENS_A_LETTERHEAD = re.compile(
    rf"{_ONLY_A_PUBLISHER.pattern}|\W*AVVISO(?:$| [Nn]\W*[0-9])"
    r"|\W*(?:Notice|Comunicato|Comunicazione)[ a-zA-Z]{0,20} [-–] "
)
_HEAD_LABEL = re.compile(r"(?i)[\W_]*(?:mittente|societ[aà]'? oggetto|dell'avviso|to the attention|priorit|avviso n)")
_PUBLISHER = re.compile(r"(?i)borsa italiana|cassa di compensazione|cc&g|euronext|corporate action notice")
_END_OF_A_COVER = re.compile(r"(?i)testo del comunicato|si veda (?:l')?allegato|disposizioni della borsa")
_FORWARDED = re.compile(
    r"(?i)(?:il|on|in data) .{0,160}[0-9].{0,160} (?:ha scritto|wrote) ?:$"
    r"|[-_ ]*(?:(?:original|(?:begin )?forwarded) message|(?:inizio )?messaggio (?:originale|inoltrato))[-_: ]*$"
)
_MAIL_HEADER = re.compile(r"(?i)\W*(from|da|sent|inviato|date|data|to|a|cc|subject|oggetto|reply-to)\W{0,3}:")
_LETTERHEAD_LINES = 16
_LETTERHEAD_WIDTH = 140
_COVER_TAIL = 30
_FEWEST_WORDS = 20


class Part(NamedTuple):
    """`is_note` is true of what the sender of a forwarded message wrote above it."""

    document: Document
    pages: tuple[int, int] | None = None
    is_note: bool = False


class _Line(NamedTuple):
    """A line of a paragraph, or a whole row, as a block of its own. `number` is that of the block that it is from."""

    text: str
    page: int | None
    number: int
    block: Block


def parts_of(document: Document, grammar: Grammar) -> list[Part]:
    lines = list(_lines(document))
    messages = list(_without_mail_frames(lines))
    pieces = [
        (notice, index < len(messages) - 1)
        for index, message in enumerate(messages)
        for notice in _notices(message, grammar)
        if notice
    ]
    if not pieces or (len(pieces) == 1 and len(pieces[0][0]) == len(lines)):
        return [Part(document)]
    starts = [notice[0].page for notice, _ in pieces[1:]] + [document.page_count + 1]
    parts: list[Part] = []
    for (notice, is_note), following in zip(pieces, starts, strict=True):
        # A page that gave no text belongs to the notice before it.
        first, last = notice[0].page if parts else 1, notice[-1].page
        pages = (first, max(last, (following or 1) - 1)) if first and last else None
        blocks = tuple(_joined(list(own)) for _, own in groupby(notice, lambda line: line.number))
        parts.append(Part(replace(document, blocks=blocks, findings=document.findings_on(pages)), pages, is_note))
    return parts


def _lines(document: Document) -> Iterator[_Line]:
    for number, block in enumerate(document.blocks):
        if block.role == "row":
            text = "\t".join(" ".join([line.text for line in cell]) for cell in block.cells)
            yield _Line(text, next((line.page for cell in block.cells for line in cell), None), number, block)
        else:
            yield from (_Line(line.text, line.page, number, Block(((line,),), block.role)) for line in block.cells[0])


def _joined(lines: list[_Line]) -> Block:
    first = lines[0].block
    return first if first.role == "row" else Block((tuple(line.block.cells[0][0] for line in lines),), first.role)


def _without_mail_frames(lines: list[_Line]) -> Iterator[list[_Line]]:
    """The stretches between the lines that a mail program adds, whose dates and subjects are not the notice's."""
    start = index = 0
    while index < len(lines):
        end = index + 1 if _FORWARDED.match(lines[index].text) else _end_of_headers(lines, index)
        if end > index:
            yield lines[start:index]
            start = end
        index = max(end, index + 1)
    yield lines[start:]


def _end_of_headers(lines: list[_Line], start: int) -> int:
    """A notice may open with `From:` and `Date:` too, but not with an address or a time of sending."""
    end, names = start, []
    while end < len(lines) and (header := _MAIL_HEADER.match(lines[end].text)) and header[1].lower() not in names:
        names.append(header[1].lower())
        end += 1
    is_mail = len(names) > 2 and ("@" in lines[start].text or "sent" in names or "inviato" in names)
    return end if is_mail and names[0] in ("from", "da") else start


def _notices(lines: list[_Line], grammar: Grammar) -> list[list[_Line]]:
    starts = {0, *_letterheads(lines)}
    notices: list[list[_Line]] = []
    for start, end in pairwise([*sorted(starts), len(lines)]):
        if notices and _goes_on(notices[-1], lines[start:end], grammar):
            notices[-1] += lines[start:end]
        else:
            notices.append(lines[start:end])
    return notices


def _letterheads(lines: list[_Line]) -> Iterator[int]:
    """Where each begins. One is known by a publisher or a number with a date just below, or else by its subject."""
    last = -_LETTERHEAD_LINES
    for index, line in enumerate(lines):
        if _OPENS_A_LETTERHEAD.match(line.text) and _first_date(lines[index : index + 4]):
            # Of two publishers' names, the first signs the notice before.
            if not (_ONLY_A_PUBLISHER.match(line.text) and _ONLY_A_PUBLISHER.match(lines[index + 1].text)):
                yield from [index] * (index - last > 1)
                last = index
        elif _SUBJECT.match(line.text) and index - last >= _LETTERHEAD_LINES:
            start = _start_of_letterhead(lines, index)
            head = lines[start : index + 2]
            yield from [start] * bool(_first_date(head) or any(_PUBLISHER.search(each.text) for each in head))
            last = index


def _start_of_letterhead(lines: list[_Line], subject: int) -> int:
    """Back from the subject to the top of its page, the publisher's name, or the last sentence of the text before."""
    start = subject
    while start > max(0, subject - _LETTERHEAD_LINES) and lines[start - 1].page == lines[subject].page:
        text = lines[start - 1].text
        is_prose = text.endswith((".", ";")) and not text.lower().endswith("p.a.")
        if not _HEAD_LABEL.match(text) and (is_prose or len(text) > _LETTERHEAD_WIDTH or "\t" in text):
            break
        start -= 1
    if lines[subject].page and start and lines[start - 1].page != lines[subject].page:
        return start
    naming = [i for i in range(start, subject) if _PUBLISHER.match(lines[i].text) or _AVVISO.match(lines[i].text)]
    return next(iter(naming), start)


def _goes_on(notice: list[_Line], following: list[_Line], grammar: Grammar) -> bool:
    """Whether a letterhead is that of the notice's other half, or of what its cover announces."""
    own, other = (
        _AVVISO.search("\n".join(line.text for line in each[:_LETTERHEAD_LINES])) for each in (notice, following)
    )
    if own and other:
        return own[1] == other[1]
    if other or min(sum(line.text.count(" ") + 1 for line in each) for each in (notice, following)) < _FEWEST_WORDS:
        return not other or not any(line.text.endswith(".") for line in notice)
    ends = list(_END_OF_A_COVER.finditer(text := " ".join(line.text for line in notice)))
    if own and ends and len(text[ends[-1].end() :].split()) < _COVER_TAIL:
        return True
    days = _first_date(notice), _first_date(following)
    is_of_the_same_day = None in days or days[0] == days[1]
    return is_of_the_same_day and not _languages(notice, grammar) & _languages(following, grammar)


def _first_date(lines: list[_Line]) -> object:
    head = fold("\n".join(line.text for line in lines[:_LETTERHEAD_LINES] if len(line.text) < 80))
    return next((day for mention in find_dates(head) if (day := mention.resolve(None))), None)


def _languages(lines: list[_Line], grammar: Grammar) -> set[str]:
    words = re.findall(r"[a-z]+", fold(" ".join(line.text for line in lines)))
    counts = {name: sum(map(grammar.words(f"substance_{name}").__contains__, words)) for name in ("it", "en")}
    return {name for name, count in counts.items() if count > sum(counts.values()) / 3}
