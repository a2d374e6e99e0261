"""HTML with MathML, from a bare fragment to a saved web page."""

import re
import warnings
from collections.abc import Iterator

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString, PageElement, PreformattedString

from extractor.model import limits
from extractor.model.document import Block, Cell, Document, fraction
from extractor.readers.latex import linearise
from extractor.readers.lines import cell_of, paragraph_of, superscript
from extractor.readers.markdown import blocks_of

_NEVER_SHOWN = {"script", "style", "title", "template", "noscript", "svg", "iframe", "select", "button", "nav"}
_STRUCK_OUT = {"del", "s", "strike"}
_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_BLOCKS = _HEADINGS | {
    *("p", "div", "li", "ul", "ol", "dl", "dt", "dd", "table", "tr", "pre", "blockquote", "caption", "hr", "form"),
    *("html", "body", "main", "article", "section", "header", "footer", "aside", "center", "address", "figure"),
}
_SITE_FURNITURE = re.compile(
    r"(?i)(?<![a-z])(?:nav(?:bar|igation)?|menu|cookies?|side-?bar|breadcrumbs?|banner|ticker|related|footer|aside)\b"
)
_HIDDEN = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden|line-through")
_TAG = re.compile(r"<(/?)([A-Za-z][\w:-]*)(?![^<>]{0,300}/>)")
_NEVER_NESTED = {
    "br",
    "hr",
    "img",
    "meta",
    "link",
    "input",
    "col",
    "wbr",
    "p",
    "li",
    "td",
    "th",
    "tr",
    "option",
    "dt",
    "dd",
}
_MAX_DEPTH = 150
_MAX_SPAN = 50
_LAYOUT_CELL_CHARACTERS = 1500


def read_html(text: str) -> Document:
    _refuse_bottomless(text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        page = BeautifulSoup(text, "lxml")
    _prune(page, len(page.get_text()), 0)
    return Document("html", tuple(block for block in _blocks(page) if any(block.cells)))


def _refuse_bottomless(text: str) -> None:
    """Building such a tree takes seconds. A parser closes some tags unasked, so this count may be far too high."""
    depth = 0
    for closing, name in _TAG.findall(text):
        depth = depth if name.lower() in _NEVER_NESTED else max(0, depth - 1) if closing else depth + 1
        if depth > 20 * _MAX_DEPTH:
            raise _too_deep()


def _too_deep() -> Exception:
    return limits.exceeded(f"the page's elements are nested deeper than the limit of {_MAX_DEPTH}")


def _prune(parent: Tag, page_length: int, depth: int) -> None:
    """Drops what a reader would not see, and the site around the notice."""
    if depth > _MAX_DEPTH:
        raise _too_deep()
    for tag in [child for child in parent.children if isinstance(child, Tag)]:
        if tag.name == "script" and str(tag.get("type")).startswith("math/tex"):
            tag.replace_with(f"${tag.string}$")
        elif _is_hidden(tag) or _is_site_furniture(tag, page_length):
            tag.decompose()
        else:
            _prune(tag, page_length, depth + 1)


def _is_hidden(tag: Tag) -> bool:
    return (
        tag.name in _NEVER_SHOWN | _STRUCK_OUT
        or tag.name.startswith("annotation")
        or tag.has_attr("hidden")
        or tag.get("aria-hidden") == "true"
        or _HIDDEN.search(str(tag.get("style", ""))) is not None
    )


def _is_site_furniture(tag: Tag, page_length: int) -> bool:
    if tag.name not in {"div", "ul", "header", "footer", "aside", "section"}:
        return False
    length = len("".join(tag.get_text().split()))
    links = tag.find_all("a")
    if len(links) > 2 and sum(len("".join(link.get_text().split())) for link in links) > 0.7 * length:
        return True
    names = f"{tag.name} {tag.get('id', '')} {tag.get('class', '')} {tag.get('role', '')}"
    if _SITE_FURNITURE.search(names) is None or length > page_length / 3:
        return False
    # A notice's own footer or aside holds its footnotes.
    return tag.find("sup") is None and tag.find_parent("article") is None


def _blocks(parent: Tag) -> Iterator[Block]:
    run: list[str] = []
    for child in parent.children:
        if not isinstance(child, Tag) or not (child.name in _BLOCKS or child.find(_BLOCKS)):
            run.append(_inline(child))
            continue
        yield paragraph_of(linearise("".join(run)))
        run = []
        if child.name == "tr":
            yield from _row(child, {})
        elif child.name == "table":
            yield from _table(child)
        elif child.name == "pre":
            yield from blocks_of(linearise(child.get_text()), None)
        elif child.name in _HEADINGS:
            yield Block((_cell(child),), "heading")
        elif child.name == "dt":
            run = [_inline(child).strip().removesuffix(":"), ":"]
        elif child.name == "li" and not child.find(_BLOCKS):
            yield paragraph_of(linearise(_inline(child)).strip())
        else:
            yield from _blocks(child)
    yield paragraph_of(linearise("".join(run)))


def _table(table: Tag) -> Iterator[Block]:
    spanned: dict[int, tuple[int, Cell]] = {}
    for part in table.find_all(["caption", "tr"]):
        if part.find_parent("table") is table:
            yield from _row(part, spanned) if part.name == "tr" else _blocks(part)


def _row(row: Tag, spanned: dict[int, tuple[int, Cell]]) -> Iterator[Block]:
    """`spanned` has, for each column, how many more rows a cell above covers, and what it holds for them."""
    tags = row.find_all(["td", "th"], recursive=False)
    if any(tag.find("table") or len(tag.get_text()) > _LAYOUT_CELL_CHARACTERS for tag in tags):
        for tag in tags:
            yield from _blocks(tag)
        return
    cells: list[Cell] = []
    has_figures = any(re.search("[0-9]", tag.get_text()) for tag in tags)

    def fill_from_above() -> None:
        while (above := spanned.get(len(cells))) and above[0]:
            spanned[len(cells)] = above[0] - 1, above[1]
            cells.append(above[1] if has_figures and len(tags) > 1 else ())

    for tag in tags:
        fill_from_above()
        own = [_cell(tag)] + [()] * (_span(tag, "colspan") - 1)
        spanned.update((column, (_span(tag, "rowspan") - 1, cell)) for column, cell in enumerate(own, len(cells)))
        cells += own
    fill_from_above()
    yield Block(tuple(cells), "row")


def _span(tag: Tag, attribute: str) -> int:
    value = str(tag.get(attribute, ""))
    return min(int(value), _MAX_SPAN) if re.fullmatch(r"[1-9][0-9]{0,5}", value) else 1


def _cell(tag: Tag) -> Cell:
    return cell_of(linearise(_inline(tag)))


def _inline(node: PageElement) -> str:
    if isinstance(node, NavigableString):
        return "" if isinstance(node, PreformattedString) else re.sub(r"\s+", " ", node)
    assert isinstance(node, Tag)
    name = node.name.rpartition(":")[2]
    if name == "math":
        return f" {_mathml(node)} "
    if name == "img":
        alternative = str(node.get("alt", ""))
        return f" {alternative} " if "=" in alternative else ""
    text = "".join(_inline(child) for child in node.children)
    if name == "sup":
        return superscript(text)
    if name == "sub":
        return "_" + "_".join(text.split())
    if name == "li":
        return f"\n{text}\n" if node.find("sup") and not text.lstrip()[:1].isalpha() else f"\n- {text.strip()}\n"
    return f"\n{text}\n" if name in _BLOCKS or name == "br" else text


def _mathml(tag: Tag) -> str:
    name = tag.name.rpartition(":")[2]
    parts = [_mathml(child) for child in tag.children if isinstance(child, Tag)]
    if name == "mspace":
        return " "
    if not parts:
        text = re.sub(r"\s+", " ", tag.get_text()).replace("\u2062", "×")
        return f" {text} " if name == "mtext" or (name == "mo" and text.strip() not in ",.()") else text.strip()
    if name == "mfrac" and len(parts) == 2:
        return f" {fraction(*parts)} "
    if name in {"msub", "msubsup"} and len(parts) > 1:
        return f"{parts[0].strip()}_{'_'.join(parts[1].split())}{''.join(map(superscript, parts[2:]))} "
    if name == "msup" and len(parts) == 2:
        return parts[0] + superscript(parts[1])
    if name in {"msqrt", "mroot"}:
        return f"√({''.join(parts)})"
    if name == "mfenced":
        return f"({''.join(parts)})"
    return "; ".join(parts) if name == "mtable" else "".join(parts)
