"""From a file's bytes to its Document: the engine, what can be seen on each page, the layout, the findings."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from extractor.model.document import Block, Document, UnreadableError
from extractor.model.limits import Deadline, exceeded
from extractor.model.record import Finding, error, warning
from extractor.readers.pdf import pdfium
from extractor.readers.pdf.characters import hides_a_value, resolved
from extractor.readers.pdf.layout import Content, blocks_of
from extractor.readers.pdf.lines import lines_of, printed
from extractor.readers.pdf.model import SLANTED, UNKNOWN, Drawing, Glyphs, Page, Run, Sheet
from extractor.readers.pdf.native import raw
from extractor.readers.pdf.opening import File, opened, refuse_long, refuse_wordy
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

# The numbers of the pages that each finding applies to.
Troubles = dict[str, list[int]]


def read(data: bytes, engine: str, password: str | None, deadline: Deadline) -> Document:
    troubles: Troubles = {}
    with opened(data, password, thorough=True) as file:
        refuse_long(file)
        repaired = not raw.FPDF_DocumentHasValidCrossReferenceTable(file.handle)
        contents, characters, incomplete = [], 0, False
        for index, page in enumerate(_pages(file, engine, deadline)):
            if page is None or (repaired and not page.text and not any(page.drawing)):
                troubles.setdefault("damaged_file", []).append(index + 1)
                continue
            characters += len(page.text)
            refuse_wordy(characters)
            incomplete = incomplete or page.incomplete
            contents.append(_content(file, index, page, troubles, deadline))
        blocks = blocks_of(contents, deadline)
        if not file.whole or (repaired and b"%%EOF" not in data[-2048:]):
            troubles.setdefault("damaged_file", [])
    if not any(line.text for block in blocks for cell in block.cells for line in cell):
        if "damaged_file" in troubles:
            raise UnreadableError("corrupt_file", "the PDF is damaged, and none of its text can be read")
        raise UnreadableError("no_text", "the PDF has no visible text")
    unknown = [line for block in blocks for cell in block.cells for line in cell if UNKNOWN in line.text]
    findings = list(_findings(troubles))
    if doubtful := [line for line in unknown if hides_a_value(line.text)]:
        where = f'page {doubtful[0].page} has glyphs that cannot be read, in "{doubtful[0].text[:80]}"'
        findings.append(error("unreadable_glyphs", "source", f"{where}; they may be digits or operators"))
    return Document("pdf", tuple(blocks), tuple(findings), unmapped_glyphs=incomplete or bool(unknown))


def _pages(file: File, engine: str, deadline: Deadline) -> Iterator[Page | None]:
    if engine == "pdfplumber":
        from extractor.readers.pdf import plumber

        return plumber.pages(file, deadline)
    return pdfium.pages(file, deadline)


def _findings(troubles: Troubles) -> Iterator[Finding]:
    messages = {
        "damaged_file": (error, "the PDF is damaged or cut short, and some content may be lost{}"),
        "ocr_text": (error, "the text comes from character recognition{}; check every figure against the page"),
        "ocr_unavailable": (error, "a scan was left unread{}; install Tesseract with its Italian data to read it"),
        "formula_picture": (warning, "a picture stands where a formula would{}, and was not read"),
        "unread_picture": (warning, "a large picture{} was not read; it may hold a table or text"),
        "annotations": (warning, "notes, stamps or strike-outs added{} were not read"),
        "hidden_text": (warning, "text that is covered, white or invisible was left out{}"),
    }
    for code, (finding, message) in messages.items():
        if code in troubles:
            pages = sorted(set(troubles[code]))
            where = f" on page{'s' * (len(pages) > 1)} {', '.join(map(str, pages))}" if pages else ""
            yield finding(code, "source", message.format(where))


def _content(file: File, index: int, page: Page, troubles: Troubles, deadline: Deadline) -> Content:
    def note(code: str) -> None:
        troubles.setdefault(code, []).append(index + 1)

    if not all(0 < side <= MAX_PAGE_POINTS for side in (page.frame.width, page.frame.height)):
        raise exceeded(f"page {index + 1} is larger than the limit of {MAX_PAGE_POINTS // 72} inches a side")
    if not math.isfinite(sum(page.x) + sum(page.y) + sum(page.reach)):
        raise UnreadableError("corrupt_file", f"page {index + 1} of the PDF places text at no finite position")
    directions = upright(page) or [(page.rotation, Glyphs("", [], [], [], [], []))]
    directions.sort(key=lambda direction: direction[0] == SLANTED)
    content, drawing, unseen = _direction(file, index, page, *directions[0])
    frame = content.sheet.frame
    length = sum([len(run.text) for run in content.runs])
    pictured = sum(p.rect.width * p.rect.height for p in drawing.pictures) / (frame.width * frame.height)
    if pictured > 0.4 and len(unseen.text.replace(" ", "")) > length:
        note("ocr_text")
        return _with_ocr_layer(file, index, content, unseen)
    if (length < _STAMP and (pictured > 0.25 or len(drawing.outlines) > 300)) or (
        not length and pictured > (0.1 if index else 0.02)
    ):
        try:
            scanned = _scanned(file, index, deadline)
        except UnreadableError as problem:
            if problem.code != "ocr_unavailable" or (not length and index == 0):
                raise
            note("ocr_unavailable")
        else:
            if sum(len(run.text) for run in scanned.runs) > 1.5 * length + (30 if length or index else 0):
                note("ocr_text")
                return scanned
    if page.annotated:
        note("annotations")
    if any(is_illustration(picture.rect, content.runs, frame) for picture in drawing.pictures[:200]):
        note("unread_picture")
    if unseen.text.strip():
        note("hidden_text")
    if content.runs and (pictures := formula_pictures(content.runs, drawing, content.down, frame)):
        note("formula_picture")
        content.runs.extend(pictures)
    aside: list[Block] = []
    for turn, glyphs in directions[1:]:
        other = _direction(file, index, page, turn, glyphs)[0]
        if turn == SLANTED:
            aside += _watermark(other.runs, other.sheet)
        elif len(glyphs.text) < _STAMP:
            aside += [Block(((printed(line, other.sheet),),), "margin") for line in lines_of(other.runs)]
        else:
            aside += blocks_of([other], deadline)
    return content._replace(aside=tuple(aside))


def _direction(file: File, index: int, page: Page, turn: int, glyphs: Glyphs) -> tuple[Content, Drawing, Glyphs]:
    """The visible text that runs one way, the page's drawing turned to suit it, and the glyphs that cannot be seen."""
    sheet = Sheet(index + 1, page.frame.turned(turn), (page.rotation - turn) % 4)
    drawing = page.drawing.turned(turn)
    across, down = rules_of(drawing.rules)
    glyphs = resolved(resized(glyphs, page.palette), from_tex=file.is_from_tex())
    runs, spans = cut(glyphs)
    if len(runs) > MAX_RUNS:
        raise exceeded(f"page {index + 1} has more than the limit of {MAX_RUNS:,} separate pieces of text")
    hidden = set()
    if turn != SLANTED:
        hidden = hidden_glyphs(glyphs, runs, spans, drawing, sheet.frame, partial(_ink, file, index, sheet.turn))
    unseen = glyphs.only(sorted(hidden))
    if gone := hidden | crossings(glyphs, runs, spans, down):
        glyphs = glyphs.without(gone)
        runs, spans = cut(glyphs)
    if (single := overprinted(glyphs, runs, spans)) is not glyphs:
        runs, _ = cut(single)
    return Content(sheet, phrased(runs, down), across, down), drawing, unseen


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
