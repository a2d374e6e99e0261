"""From a file's bytes to its Document: the engine, what can be seen on each page, the layout, the findings."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from extractor.model.document import Block, Document, Line, UnreadableError
from extractor.model.limits import Deadline, exceeded
from extractor.model.record import Finding, error, warning
from extractor.readers.pdf import pdfium
from extractor.readers.pdf.characters import hides_a_value, is_gibberish, resolved
from extractor.readers.pdf.halving import halves
from extractor.readers.pdf.layout import Content, blocks_of
from extractor.readers.pdf.lines import lines_of, printed
from extractor.readers.pdf.model import SLANTED, UNKNOWN, Drawing, Glyphs, Page, Run, Sheet
from extractor.readers.pdf.native import raw
from extractor.readers.pdf.opening import File, opened, refuse_long, refuse_wordy
from extractor.readers.pdf.overlays import PROTOCOL, protocol_stamp, struck_glyphs, watermark_glyphs
from extractor.readers.pdf.pictures import formula_pictures, is_illustration
from extractor.readers.pdf.ruled import crossings
from extractor.readers.pdf.rules import rules_of
from extractor.readers.pdf.runs import cut, overprinted, phrased, resized, upright
from extractor.readers.pdf.visibility import hidden_glyphs

if TYPE_CHECKING:
    from PIL.Image import Image

# The largest page that the PDF standard allows, 200 inches.
MAX_PAGE_POINTS = 14_400
MAX_RUNS = 20_000
# A page that is mostly a picture and has fewer characters than this is taken for a scan with a stamp on it.
_STAMP = 200
_GLANCE_DPI = 50
_ONLY_A_DATE = re.compile(r"(?:del |il )?[0-9]{1,2}[-/. ]\w{1,9}[-/. ][0-9]{2,4}[0-9:. ]*")

_MESSAGES = {
    "damaged_file": (error, "the PDF is damaged or cut short, and some content may be lost{}"),
    "ocr_text": (error, "the text comes from character recognition{}; check every figure against the page"),
    "ocr_unavailable": (error, "a scan was left unread{}; install Tesseract with its Italian data to read it"),
    "unread_page": (error, "neither the characters nor the picture of the text{} can be read"),
    "struck_out": (error, "text is struck out{}, and was left out"),
    "written_over": (error, "a note, stamp or mark has been put over the text{}"),
    "formula_picture": (warning, "a picture stands where a formula would{}, and was not read"),
    "unread_picture": (warning, "a large picture{} was not read; it may hold a table or text"),
    "annotations": (warning, "a stamp or mark beside the text{} was set apart"),
    "hidden_text": (warning, "text that is covered, white or invisible was left out{}"),
}
_MOST_QUOTED = 200

# For each finding, the pages that it applies to, with any words to quote from each.
Troubles = dict[str, list[tuple[int, str]]]


def read(data: bytes, engine: str, password: str | None, deadline: Deadline) -> Document:
    troubles: Troubles = {}
    with opened(data, password, thorough=True) as file:
        refuse_long(file)
        repaired = not raw.FPDF_DocumentHasValidCrossReferenceTable(file.handle)
        contents, characters, incomplete = [], 0, False
        for index, page in enumerate(_pages(file, engine, deadline)):
            if page is None or (repaired and not page.text and not any(page.drawing)):
                troubles.setdefault("damaged_file", []).append((index + 1, ""))
                continue
            characters += len(page.text)
            refuse_wordy(characters)
            incomplete = incomplete or page.incomplete
            contents += halves(_content(file, index, page, troubles, deadline))
        blocks = blocks_of(contents, deadline)
        if not file.whole or (repaired and b"%%EOF" not in data[-2048:]):
            troubles.setdefault("damaged_file", [])
    if not any(line.text for block in blocks for cell in block.cells for line in cell):
        if "damaged_file" in troubles:
            raise UnreadableError("corrupt_file", "the PDF is damaged, and none of its text can be read")
        if "ocr_unavailable" in troubles:
            raise UnreadableError("ocr_unavailable", "the PDF is a scan with no text; install Tesseract to read it")
        raise UnreadableError("no_text", "the PDF has no visible text")
    unknown = [line for block in blocks for cell in block.cells for line in cell if UNKNOWN in line.text]
    pages_of = dict(_findings(troubles))
    findings = list(pages_of)
    if doubtful := [line for line in unknown if hides_a_value(line.text)]:
        where = f'page {doubtful[0].page} has glyphs that cannot be read, in "{doubtful[0].text[:80]}"'
        findings.append(error("unreadable_glyphs", "source", f"{where}; they may be digits or operators"))
    return Document("pdf", tuple(blocks), tuple(findings), incomplete or bool(unknown), file.page_count, pages_of)


def _pages(file: File, engine: str, deadline: Deadline) -> Iterator[Page | None]:
    if engine == "pdfplumber":
        from extractor.readers.pdf import plumber

        return plumber.pages(file, deadline)
    return pdfium.pages(file, deadline)


def _findings(troubles: Troubles) -> Iterator[tuple[Finding, set[int]]]:
    for code, (finding, message) in _MESSAGES.items():
        if code in troubles:
            pages = sorted({page for page, _ in troubles[code]})
            where = f" on page{'s' * (len(pages) > 1)} {', '.join(map(str, pages))}" if pages else ""
            quotes = ", ".join(dict.fromkeys(f'"{words}"' for _, words in troubles[code] if words))[:_MOST_QUOTED]
            yield finding(code, "source", message.format(where) + f": {quotes}" * bool(quotes)), set(pages)


def _content(file: File, index: int, page: Page, troubles: Troubles, deadline: Deadline) -> Content:
    def note(code: str, words: str = "") -> None:
        troubles.setdefault(code, []).append((index + 1, words))

    if not all(0 < side <= MAX_PAGE_POINTS for side in (page.frame.width, page.frame.height)):
        raise exceeded(f"page {index + 1} is larger than the limit of {MAX_PAGE_POINTS // 72} inches a side")
    if not math.isfinite(sum(page.x) + sum(page.y) + sum(page.reach)):
        raise UnreadableError("corrupt_file", f"page {index + 1} of the PDF places text at no finite position")
    directions = upright(page) or [(page.rotation, Glyphs("", [], [], [], [], []))]
    directions.sort(key=lambda direction: direction[0] == SLANTED)
    turn, glyphs = directions[0]
    if watermark := watermark_glyphs(glyphs, page.palette):
        directions.append((SLANTED, glyphs.only(sorted(watermark))))
    content, drawing, unseen, struck = _direction(file, index, page, turn, glyphs.without(watermark))
    frame = content.sheet.frame
    length = sum([len(run.text) for run in content.runs])
    pictured = sum(p.rect.width * p.rect.height for p in drawing.pictures) / (frame.width * frame.height)
    if pictured > 0.4 and len(unseen.text.replace(" ", "")) > length:
        note("ocr_text")
        return _with_ocr_layer(file, index, content, unseen)
    is_garbled = is_gibberish("".join([run.text for run in content.runs]))
    is_drawn = (pictured > 0.25 or len(drawing.outlines) > 300) and (
        length < _STAMP or _is_mostly_drawn(file, index, content)
    )
    if is_garbled or is_drawn or (not length and (pictured > (0.1 if index else 0.02) or len(drawing.outlines) > 30)):
        try:
            scanned = _scanned(file, index, deadline)
        except UnreadableError as problem:
            if problem.code != "ocr_unavailable" or (not length and file.page_count == 1):
                raise
            note("ocr_unavailable")
        else:
            recognised = sum(len(run.text) for run in scanned.runs)
            if recognised > (length / 3 if is_garbled else 1.5 * length + (30 if length or index else 0)):
                note("ocr_text")
                return scanned
            if is_garbled:
                note("unread_page")
    if struck:
        note("struck_out", struck)
    if any(is_illustration(picture.rect, content.runs, frame) for picture in drawing.pictures[:200]):
        note("unread_picture")
    if unseen.text.strip():
        note("hidden_text")
    if content.runs and (pictures := formula_pictures(content.runs, drawing, content.down, frame)):
        note("formula_picture")
        content.runs.extend(pictures)
    aside = list(_annotations(page, turn, content, note))
    if stamp := protocol_stamp(content.runs):
        aside += [Block(((printed(line, content.sheet),),), "margin") for line in lines_of(stamp)]
        content = content._replace(runs=[run for run in content.runs if run not in stamp])
    for turn, glyphs in directions[1:]:
        other = _direction(file, index, page, turn, glyphs)[0]
        if turn == SLANTED:
            aside += _watermark(other.runs, other.sheet)
        elif len(glyphs.text) < _STAMP:
            aside += [Block(((printed(line, other.sheet),),), "margin") for line in lines_of(other.runs)]
        else:
            aside += blocks_of([other], deadline)
    return content._replace(aside=tuple(_without_protocol(block, note) for block in aside))


def _is_mostly_drawn(file: File, index: int, content: Content) -> bool:
    """Whether the page has more ink outside its text than in it. A logo or a tinted ground has less."""
    from PIL import ImageDraw

    from extractor.readers.pdf import rendering

    ink = rendering.grey(file, index, _GLANCE_DPI, content.sheet.turn).point([1] * 200 + [0] * 56)
    frame, everywhere = content.sheet.frame, ink.histogram()[1]
    scale, pen = ink.width / frame.width, ImageDraw.Draw(ink)
    for run in content.runs:
        corners = (run.left - frame.x0, run.top - frame.y0, max(run.left, run.right) - frame.x0, run.bottom - frame.y0)
        pen.rectangle([scale * corner for corner in corners], fill=0)
    return ink.histogram()[1] > everywhere / 2


def _annotations(page: Page, turn: int, content: Content, note: Callable[[str, str], None]) -> Iterator[Block]:
    """The words of those beside the text are read as a margin."""
    for rect, words, is_mark in page.annotations:
        x0, y0, x1, y1 = rect.turned(turn)
        is_over = any(x0 < run.right and run.left < x1 and y0 < run.base and run.top < y1 for run in content.runs)
        if is_mark and is_over and not PROTOCOL.search(words):
            note("written_over", words)
        elif words:
            yield Block(((Line(words, content.sheet.number),),), "margin")
        else:
            note("annotations", "")


def _without_protocol(block: Block, note: Callable[[str, str], None]) -> Block:
    """A protocol stamp's number and date are not the notice's. Its other words are still read."""
    line = block.cells[0][0] if block.role == "margin" else None
    if line is None or not (PROTOCOL.search(line.text) or _ONLY_A_DATE.fullmatch(line.text)):
        return block
    note("annotations", line.text)
    return Block(((line._replace(text=re.sub(r"\S*[0-9]\S*", "", line.text).strip(" .,")),),), "margin")


def _direction(file: File, index: int, page: Page, turn: int, glyphs: Glyphs) -> tuple[Content, Drawing, Glyphs, str]:
    """The visible text that runs one way, the drawing turned to suit it, and what is unseen and what struck out."""
    sheet = Sheet(index + 1, page.frame.turned(turn), (page.rotation - turn) % 4)
    drawing = page.drawing.turned(turn)
    across, down = rules_of(drawing.rules)
    glyphs = resolved(resized(glyphs, page.palette), from_tex=file.is_from_tex())
    runs, spans = cut(glyphs)
    if len(runs) > MAX_RUNS:
        raise exceeded(f"page {index + 1} has more than the limit of {MAX_RUNS:,} separate pieces of text")
    hidden: set[int] = set()
    struck: set[int] = set()
    if turn != SLANTED:
        struck = struck_glyphs(glyphs, runs, spans, across)
        hidden = hidden_glyphs(glyphs, runs, spans, drawing, sheet.frame, partial(_ink, file, index, sheet.turn))
    unseen = glyphs.only(sorted(hidden))
    struck_words = glyphs.only(sorted(struck - hidden)).text
    if gone := hidden | struck | crossings(glyphs, runs, spans, down):
        glyphs = glyphs.without(gone)
        runs, spans = cut(glyphs)
    if (single := overprinted(glyphs, runs, spans)) is not glyphs:
        runs, _ = cut(single)
    return Content(sheet, phrased(runs, down), across, down), drawing, unseen, struck_words


def _ink(file: File, index: int, turn: int) -> "Image":
    from extractor.readers.pdf.rendering import text_ink

    return text_ink(file, index, turn)


def _watermark(runs: list[Run], sheet: Sheet) -> list[Block]:
    if not runs:
        return []
    text = "".join(" " * run.space_before + run.text for run in runs)
    return [Block(((printed([runs[0]._replace(text=text, right=runs[0].left + 1)], sheet),),), "margin")]


def _with_ocr_layer(file: File, index: int, content: Content, layer: Glyphs) -> Content:
    from extractor.readers.pdf import ocr, rendering

    image = rendering.grey(file, index, ocr.DPI, content.sheet.turn)
    frame = ocr.frame_for(image)
    runs = ocr.evened(cut(layer)[0] + content.runs, content.sheet.frame, frame)
    return Content(content.sheet._replace(frame=frame), runs, *ocr.rules_in(image, runs, frame), from_ocr=True)


def _scanned(file: File, index: int, deadline: Deadline) -> Content:
    from extractor.readers.pdf import ocr, rendering

    image = rendering.grey(file, index, ocr.DPI, 0)
    runs, across, down, turn = ocr.recognise(image, deadline)
    return Content(Sheet(index + 1, ocr.frame_for(image, turn), turn), runs, across, down, from_ocr=True)
