"""Plain text, or a converter's Markdown with tabs, pipes, inline HTML and LaTeX."""

import re
from collections import Counter

from extractor.model.document import Block, Document, Line
from extractor.readers.latex import linearise
from extractor.readers.markdown import blocks_of

_HTML_TABLE = re.compile(r"(<table\b(?:(?!<table\b).)*?</table>)", re.DOTALL | re.IGNORECASE)
_MATHML = re.compile(r"<math\b[^>]*>\s*<(?:m|semantics)(?:(?!<math\b).)*?</math>", re.DOTALL)
_MAY_RUN = re.compile(r"(?=.*[A-Za-z]{3})[^=]*[^=.:;]|.*(?:p\.A\.|reserved\.)")
_EDGE = 3


def read_text(text: str) -> Document:
    blocks: list[Block] = []
    pages = text.split("\f")
    running = _running_lines(pages)
    for number, whole in enumerate(pages, 1):
        page, margin = _without_margins(whole, number, running) if len(pages) > 1 else (whole, [])
        blocks += [Block(((Line(line, number),),), "margin") for line in margin]
        for index, part in enumerate(_HTML_TABLE.split(page)):
            if index % 2:
                from extractor.readers.html import read_html

                blocks += read_html(part).blocks
            else:
                blocks += blocks_of(linearise(_MATHML.sub(_from_mathml, part)), number if len(pages) > 1 else None)
    return Document("text", tuple(block for block in blocks if any(block.cells)), page_count=len(pages))


def _edge_lines(page: str) -> list[str]:
    lines = [" ".join(line.split()) for line in page.splitlines() if line.strip()]
    return lines[:_EDGE] + lines[-_EDGE:]


def _running_lines(pages: list[str]) -> set[str]:
    """Those that stand at the top or the foot of most pages, and are no sentence, formula or row of a notice."""
    counts = Counter(line for page in pages for line in set(_edge_lines(page)))
    least = max(2, sum(bool(page.strip()) for page in pages) / 2)
    return {line for line, count in counts.items() if count >= least and _MAY_RUN.fullmatch(line)}


def _without_margins(page: str, number: int, running: set[str]) -> tuple[str, list[str]]:
    """The first page keeps its header, which may be the letterhead. A page's own number is dropped."""
    lines, margin = page.split("\n"), []
    for end in (-1, 0) if number > 1 else (-1,):
        while lines and ((text := " ".join(lines[end].split())) in running or text in ("", str(number))):
            margin += [text] * (text in running)
            lines.pop(end)
    return "\n".join(lines), margin


def _from_mathml(math: re.Match[str]) -> str:
    from extractor.readers.html import read_html

    return " ".join(line.text for block in read_html(math[0]).blocks for line in block.cells[0])
