"""Lines of plain text or Markdown as blocks."""

import html
import re
from collections.abc import Iterator

from extractor.model.document import Block
from extractor.readers.columns import with_tabs
from extractor.readers.lines import cell_of, opens_with_mark, paragraph_of, superscript

_RULER = re.compile(r"[-_*:|+~\s─━]{2,}|[=\s]*===[=\s]*|[-_*|]")
_HEADING = re.compile(r"\s*#{1,6} +")
_RAISED = re.compile(r"<sup>(.{0,40}?)</sup>|\[\^(\w{1,3})\]:?|\^(\d{1,2})\^?(?![\d.,]\d)", re.IGNORECASE)
_LOWERED = re.compile(r"<sub>(.{0,40}?)</sub>", re.IGNORECASE)
_LINE_BREAK = re.compile(r"</?(?:p|br|div|ul|ol|h[1-6])\b[^<>]*>|</li>", re.IGNORECASE)
_STYLE_TAG = re.compile(r"</?(?:b|i|u|em|strong|span|font|math|small|center|a|mark|var)(?: [^<>]*)?>", re.IGNORECASE)
_LINK = re.compile(r"!?\[([^\[\]]{0,200})\]\((?:https?:|mailto:|[\w./-]+\.\w{3,4})[^()\s]*\)|<(https?://[^<>\s]+)>")
_MAY_BE_MARKUP = re.compile(r"[<^*_\\&\]]")
_STRONG = re.compile(r"\*\*|(?<!\w)__|__(?!\w)")
_EMPHASIS = re.compile(r"(?<![\w*)\\])([*_])(?=[^\s*_)])([^\t\n*]{1,300}?)(?<=[^\s(])\1(?![\w*(])")


def blocks_of(text: str, page: int | None) -> Iterator[Block]:
    pending: list[str] = []
    for line in [*with_tabs(_unquoted(text.split("\n"))), ""]:
        cells = _cells(line)
        heading = _HEADING.match(line)
        blank = not line.strip() or _RULER.fullmatch(line.strip())
        plain = "" if blank or cells else _without_markup(line[heading.end() if heading else 0 :])
        if pending and (blank or cells or heading or opens_with_mark(plain)):
            yield paragraph_of("\n".join(pending), page)
            pending = []
        if blank:
            continue
        if cells:
            yield Block(tuple(cell_of(_without_markup(cell), page) for cell in cells), "row")
        elif heading:
            yield Block((cell_of(plain, page),), "heading")
        else:
            pending.append(plain)


def _unquoted(lines: list[str]) -> list[str]:
    """Lines without the `>` of a quotation or a forwarded message."""
    return [re.sub(r"^(?: ?>)+ ?", "", line) if ">" in line[:2] else line for line in lines]


def _cells(line: str) -> list[str]:
    bare = line.strip()
    if bare.startswith("|") or bare.count(" | ") > 1:
        return re.split(r"(?<!\\)\|", bare.removeprefix("|").removesuffix("|"))
    # A tab after a bullet or a paragraph's number is an indent.
    if "\t" in line.rstrip() and not re.match(r"\s*(?:[^\w\s]|\w[.)]|\d\.\d\.?)\t[^\t]*$", line):
        return line.split("\t")
    return []


def _without_markup(text: str) -> str:
    if not _MAY_BE_MARKUP.search(text):
        return text
    if "^" in text or "<s" in text or "<S" in text:
        text = _RAISED.sub(lambda raised: superscript(raised[raised.lastindex or 0]), text)
    if "<" in text:
        text = _LOWERED.sub(lambda lowered: "_" + "_".join(_STYLE_TAG.sub("", lowered[1]).split()), text)
        text = _STYLE_TAG.sub("", _LINE_BREAK.sub("\n", re.sub(r"(?i)<li>", "\n- ", text)))
    if "](" in text or "<h" in text:
        text = _LINK.sub(lambda link: link[1] or link[2] or "", text)
    if "*" in text or " _" in text or text.startswith("_"):
        text = _EMPHASIS.sub(r"\2", _STRONG.sub("", text))
    if "\\" in text:
        text = re.sub(r"\\([*_|.()#&%\[\]-])", r"\1", text)
    return re.sub(r"&#?\w{2,8};", lambda entity: html.unescape(entity[0]), text) if "&" in text else text
