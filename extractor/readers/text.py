"""Plain text, or a converter's Markdown with tabs, pipes, inline HTML and LaTeX."""

import re

from extractor.model.document import Block, Document
from extractor.readers.latex import linearise
from extractor.readers.markdown import blocks_of

_HTML_TABLE = re.compile(r"(<table\b(?:(?!<table\b).)*?</table>)", re.DOTALL | re.IGNORECASE)
_MATHML = re.compile(r"<math\b[^>]*>\s*<(?:m|semantics)(?:(?!<math\b).)*?</math>", re.DOTALL)


def read_text(text: str) -> Document:
    blocks: list[Block] = []
    pages = text.split("\f")
    for number, page in enumerate(pages, 1):
        for index, part in enumerate(_HTML_TABLE.split(page)):
            if index % 2:
                from extractor.readers.html import read_html

                blocks += read_html(part).blocks
            else:
                blocks += blocks_of(linearise(_MATHML.sub(_from_mathml, part)), number if len(pages) > 1 else None)
    return Document("text", tuple(block for block in blocks if any(block.cells)))


def _from_mathml(math: re.Match[str]) -> str:
    from extractor.readers.html import read_html

    return " ".join(line.text for block in read_html(math[0]).blocks for line in block.cells[0])
