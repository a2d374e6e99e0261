"""Typesets a specimen notice as a PDF, with real tables and stacked fractions.

    python -m scripts.typeset corpus/reverse-split-options.txt out.pdf --producer latex --rules horizontal

The specimen is in the converter's Markdown: tabs or pipes for tables, inline HTML, LaTeX for formulas. It is parsed
here, apart from the text reader, so that a fault in that reader cannot hide on both sides of a comparison.
"""

import argparse
import html
import os
import re
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from extractor.readers.columns import with_tabs

Producer = Literal["libreoffice", "chromium", "latex"]
Rules = Literal["full", "horizontal", "vertical", "frame", "none"]

PROGRAMS: dict[Producer, str] = {"libreoffice": "soffice", "chromium": "chromium", "latex": "pdflatex"}


@dataclass(frozen=True)
class Style:
    rules: Rules = "full"
    centred: bool = False
    justified: bool = False
    sans: bool = False
    size: int = 11
    margin_mm: int = 20
    label_percent: int = 30


class Span(NamedTuple):
    kind: Literal["text", "bold", "sub", "sup", "math", "break"]
    text: str = ""


Paragraph = list[Span]
Table = list[list[list[Paragraph]]]
Part = tuple[Paragraph, Table]

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_INLINE = re.compile(
    r"\$\$?(?P<math>[^$]+)\$\$?|<math>(?P<tagged>.*?)</math>|<sub>(?P<sub>.*?)</sub>|_\{(?P<braced>\w+)\}"
    r"|<sup>(?P<sup>.*?)</sup>|(?P<raised>[⁰¹²³⁴-⁹]+)|(?P<bold></?(?:b|strong)>|\*\*)|(?P<newline><br ?/?>|\n)"
    r"|\[(?P<link>[^]]*)\]\((?:http|mailto)[^)]*\)|<(?P<url>http[^>]*)>|</?[a-z]+>|(?<![\w*])\*(?P<italic>\w[^*]*\w)\*"
)


def _parts(source: str) -> Iterator[Part]:
    """Each paragraph or table in turn; the other of the pair is empty."""
    source = re.sub(r"\\[][()]", "$", source)
    for chunk in re.split(r"\n *\n", source.strip("\n")):
        lines = [line for line in with_tabs(chunk.split("\n")) if not re.fullmatch(r"[-|:\t ]*", line)]
        if lines and all("\t" in line or line.startswith("|") for line in lines):
            rows = [line.strip()[1:-1].split("|") if line.startswith("|") else line.split("\t") for line in lines]
            width = max(map(len, rows))
            yield [], [[_paragraphs(cell) for cell in row + [""] * (width - len(row))] for row in rows]
        elif lines:
            text = "\n".join(re.sub(r"^#+ (.*)", r"**\1**", re.sub(r"^\s*- ", "", line)).strip() for line in lines)
            yield from ((paragraph, []) for paragraph in _paragraphs(text))


def _paragraphs(text: str) -> list[Paragraph]:
    return [list(_spans(piece.strip())) for piece in re.split(r"</?p>", text) if piece.strip()]


def _spans(text: str) -> Iterator[Span]:
    bold, done = False, 0
    for match in _INLINE.finditer(text):
        yield Span("bold" if bold else "text", html.unescape(text[done : match.start()]))
        done, name = match.end(), match.lastgroup
        if name == "bold":
            bold = not bold
        elif name in ("math", "tagged"):
            yield Span("math", match[name].strip())
        elif name in ("sub", "braced"):
            yield Span("sub", match[name])
        elif name in ("sup", "raised"):
            yield Span("sup", match[name].translate(_RAISED))
        elif name == "newline":
            yield Span("break")
        elif name:
            yield Span("text", match[name])
    yield Span("bold" if bold else "text", html.unescape(text[done:]))


_SIGNS = {"times": "×", "cdot": "⋅", "div": "÷", "rightarrow": "→", "to": "→", "square": "□", "approx": "≈", "%": "%"}
_TOKEN = re.compile(r"\\(?:text|mathrm|textit|mathit)\{[^}]*\}|\\[a-zA-Z]+|\\.|\d+(?:(?:[.,]|\{,\})\d+)*|[^\W\d_]+|\S")


def _mathml(formula: str, display: bool) -> str:
    tokens = _TOKEN.findall(formula)[::-1]

    def row(closer: str) -> str:
        items: list[str] = []
        while tokens and (token := tokens.pop()) != closer:
            if token in "_^" and items:
                tag = "msub" if token == "_" else "msup"
                items.append(f"<{tag}>{items.pop()}{atom(tokens.pop())}</{tag}>")
            else:
                items.append(atom(token))
        return f"<mrow>{''.join(items)}</mrow>"

    def atom(token: str) -> str:
        if token == "{":
            return row("}")
        if token in (r"\frac", r"\dfrac", r"\tfrac"):
            return f"<mfrac>{atom(tokens.pop())}{atom(tokens.pop())}</mfrac>"
        if token == r"\left":
            opener, inner = tokens.pop(), row(r"\right")
            fence = '<mo fence="true" stretchy="true">{}</mo>'.format
            return f"<mrow>{fence(opener)}{inner}{fence(tokens.pop())}</mrow>"
        if token[0].isdigit():
            return f"<mn>{token.replace('{,}', ',')}</mn>"
        if token.endswith("}"):
            return f"<mtext>{html.escape(token.partition('{')[2][:-1]).replace(' ', chr(0xA0))}</mtext>"
        if token[0] == "\\":
            return (
                f"<mtext>{_SIGNS.get(token[1:], chr(0xA0))}</mtext>"
                if token[1:] not in ("times", "cdot")
                else f"<mo>{_SIGNS[token[1:]]}</mo>"
            )
        if token.isalpha():
            return f"<mi>{token}</mi>"
        return f"<mtext>{token}</mtext>" if token in "()[];." else f'<mo stretchy="false">{html.escape(token)}</mo>'

    mode = "block" if display else "inline"
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML" display="{mode}">{row("")}</math>'


def _is_display(paragraph: Paragraph) -> bool:
    return [span.kind for span in paragraph if span.text.strip()] == ["math"]


def _shares(table: Table, style: Style) -> list[float]:
    """Each column's share of the width."""
    if len(table[0]) == 2:
        return [style.label_percent / 100, 1 - style.label_percent / 100]
    words = [
        [len(word) for cell in column for paragraph in cell for span in paragraph for word in span.text.split()]
        for column in zip(*table, strict=True)
    ]
    weights = [max([4, *column]) + 3 for column in words]
    return [weight / sum(weights) for weight in weights]


def _sides(style: Style, table: Table, row: int, column: int) -> list[str]:
    """The sides of a cell that are ruled."""
    outer = {
        "top": row == 0,
        "bottom": row == len(table) - 1,
        "left": column == 0,
        "right": column == len(table[0]) - 1,
    }
    return {
        "full": list(outer),
        "horizontal": ["top", "bottom"],
        "vertical": ["left", "right"],
        "frame": [side for side in outer if outer[side]],
        "none": [],
    }[style.rules]


def _html(parts: list[Part], style: Style) -> str:
    def paragraph(spans: Paragraph) -> str:
        forms = {"text": "{}", "bold": "<b>{}</b>", "sub": "<sub>{}</sub>", "sup": "<sup>{}</sup>", "break": "<br>"}
        pieces = (
            _mathml(text, _is_display(spans)) if kind == "math" else forms[kind].format(html.escape(text))
            for kind, text in spans
        )
        return f"<p>{''.join(pieces)}</p>"

    body = []
    for spans, table in parts:
        if not table:
            body.append(paragraph(spans))
            continue
        body.append(f'<table class="{"wide" * (len(table[0]) > 3)}">')
        body += [f'<col style="width:{share:.1%}">' for share in _shares(table, style)]
        for r, row in enumerate(table):
            body.append("<tr>")
            for c, cell in enumerate(row):
                borders = "".join(f"border-{side}:1px solid;" for side in _sides(style, table, r, c))
                body.append(f'<td style="{borders}">{"".join(map(paragraph, cell))}</td>')
        body.append("</table>")
    return f"""<!doctype html><meta charset="utf-8"><style>
@page {{ size: A4; margin: {style.margin_mm}mm; @bottom-center {{ content: counter(page) }} }}
body {{ font: {style.size}pt {"sans-serif" if style.sans else "serif"}; margin: 0 }}
p {{ margin: 0 0 .6em; text-align: {"justify" if style.justified else "left"} }}
table {{ border-collapse: collapse; width: 100%; margin: 1em 0 }} .wide {{ font-size: 8pt }}
td {{ padding: 3pt 5pt; vertical-align: {"middle" if style.centred else "top"} }} td p:last-child {{ margin: 0 }}
.wide p, td:first-child p {{ text-align: {"center" if style.centred else "left"} }}
</style>{"".join(body)}"""


_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def _flat_odt(parts: list[Part], style: Style) -> str:
    def paragraph(spans: Paragraph, name: str) -> str:
        pieces = []
        for kind, text in spans:
            if kind == "math":
                formula = f"<draw:object>{_mathml(text, True)}</draw:object>"
                pieces.append(
                    f'<draw:frame draw:style-name="formula" text:anchor-type="as-char">{formula}</draw:frame>'
                )
            elif kind == "break":
                pieces.append("<text:line-break/>")
            else:
                pieces.append(f'<text:span text:style-name="{kind}">{html.escape(text)}</text:span>')
        return f'<text:p text:style-name="{name}">{"".join(pieces)}</text:p>'

    def define(name: str, family: str, properties: str, more: str = "") -> None:
        inner = f"<style:{family}-properties {properties}/>{more}"
        styles[name] = f'<style:style style:name="{name}" style:family="{family}">{inner}</style:style>'

    styles: dict[str, str] = {}
    font = "Liberation Sans" if style.sans else "Liberation Serif"
    label = "center" if style.centred else "start"
    for name, size, align in (
        ("body", style.size, "justify" if style.justified else "start"),
        ("label", style.size, label),
        ("small", 8, label),
    ):
        text = f'<style:text-properties fo:font-size="{size}pt" fo:font-family="{font}"/>'
        define(name, "paragraph", f'fo:margin-top="2pt" fo:margin-bottom="4pt" fo:text-align="{align}"', text)
    define("bold", "text", 'fo:font-weight="bold"')
    define("sub", "text", 'style:text-position="sub 58%"')
    define("sup", "text", 'style:text-position="super 58%"')
    define("formula", "graphic", 'style:vertical-pos="middle" style:vertical-rel="text"')
    body = []
    for number, (spans, table) in enumerate(parts):
        if not table:
            body.append(paragraph(spans, "body"))
            continue
        body.append("<table:table>")
        for c, share in enumerate(_shares(table, style)):
            define(f"c{number}-{c}", "table-column", f'style:rel-column-width="{round(share * 10000)}*"')
            body.append(f'<table:table-column table:style-name="c{number}-{c}"/>')
        for r, row in enumerate(table):
            body.append("<table:table-row>")
            for c, cell in enumerate(row):
                sides = _sides(style, table, r, c)
                borders = "".join(f' fo:border-{side}="0.5pt solid #000000"' for side in sides)
                name = "-".join(["cell", *sides])
                define(
                    name,
                    "table-cell",
                    f'fo:padding="4pt" style:vertical-align="{"middle" if style.centred else "top"}"{borders}',
                )
                content = "".join(paragraph(p, "small" if len(row) > 3 else "body" if c else "label") for p in cell)
                body.append(f'<table:table-cell table:style-name="{name}">{content}</table:table-cell>')
            body.append("</table:table-row>")
        body.append("</table:table>")
    spaces = "".join(f' xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "style", "text", "table"))
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document{spaces} xmlns:draw="{_ODF}:drawing:1.0" xmlns:fo="{_ODF}:xsl-fo-compatible:1.0"
 office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.text">
<office:automatic-styles>{"".join(styles.values())}<style:page-layout style:name="page">
<style:page-layout-properties fo:page-width="210mm" fo:page-height="297mm" fo:margin="{style.margin_mm}mm"/>
</style:page-layout></office:automatic-styles><office:master-styles>
<style:master-page style:name="Standard" style:page-layout-name="page"><style:footer>
<text:p>Pag. <text:page-number text:select-page="current"/></text:p></style:footer></style:master-page>
</office:master-styles><office:body><office:text>{"".join(body)}</office:text></office:body></office:document>"""


_TEX = {char: "\\" + char for char in "&%#_{}$"} | {"\\": r"\textbackslash{}", "~": r"\~{}", "^": r"\^{}"}
_TEX |= {"×": r"$\times$", "−": "$-$", "′": "$'$", "▪": r"$\bullet$", "→": r"$\rightarrow$", "<": "$<$", ">": "$>$"}
_TEX |= {"«": "``", "»": "''", '"': "''", "|": "$|$", "[": "{[}", "*": "{*}"}


def _latex(parts: list[Part], style: Style) -> str:
    def escaped(text: str) -> str:
        plain = (unicodedata.normalize("NFKC", char) if char > "\uffff" else char for char in text)
        return "".join(_TEX.get(char, char) for char in plain)

    def paragraph(spans: Paragraph) -> str:
        forms = {"text": "%s", "bold": r"\textbf{%s}", "sub": r"\textsubscript{%s}", "sup": r"\textsuperscript{%s}"}
        forms["break"] = r"\newline %s"
        math = r"$\displaystyle %s$" if _is_display(spans) else "$%s$"
        return "".join(math % text if kind == "math" else forms[kind] % escaped(text) for kind, text in spans)

    body = []
    for spans, table in parts:
        if not table:
            body.append(paragraph(spans))
            continue
        wide = len(table[0]) > 3
        label = r"\centering" if style.centred else r"\raggedright"
        value = "" if style.justified else r"\raggedright"
        columns = [
            rf">{{{label if wide or not c else value}\arraybackslash}}{'m' if style.centred else 'p'}"
            rf"{{\dimexpr{share:.3f}\linewidth-2\tabcolsep-1pt}}"
            for c, share in enumerate(_shares(table, style))
        ]
        wall = "|" * (style.rules in ("full", "vertical", "frame"))
        layout = wall + ("" if style.rules == "frame" else wall).join(columns) + wall
        floor = r"\hline " * (style.rules in ("full", "horizontal"))
        edge = r"\hline " * (style.rules in ("full", "horizontal", "frame"))
        rows = rf"\\ {floor}".join(
            " & ".join(r"\par\smallskip ".join(map(paragraph, cell)) for cell in row) for row in table
        )
        size = r"\scriptsize" * wide
        body.append(rf"{{{size}\begin{{longtable}}{{{layout}}}{edge}{rows}\\ {edge}\end{{longtable}}}}")
    preamble = rf"""\documentclass[a4paper,{style.size}pt]{{article}}
\usepackage[margin={style.margin_mm}mm]{{geometry}}\usepackage{{amsmath,amssymb,array,longtable}}
\setlength\parindent{{0pt}}\setlength\parskip{{6pt}}\renewcommand\arraystretch{{1.4}}\hyphenpenalty=10000\sloppy
"""
    # The default fonts build accented letters from two glyphs; these have them whole.
    fonts = r"\usepackage[T1]{fontenc}\usepackage{mathptmx,helvet}\renewcommand\familydefault{\sfdefault}" * style.sans
    start = r"\begin{document}" + r"\raggedright" * (not style.justified)
    return "\n\n".join([preamble + fonts + start, *body, r"\end{document}"])


def typeset(source: str, producer: Producer, style: Style | None = None) -> bytes:
    """The specimen as a PDF."""
    return typeset_all([(source, style or Style())], producer)[0]


def typeset_all(specimens: list[tuple[str, Style]], producer: Producer) -> list[bytes]:
    """Several at once, which spares LibreOffice's slow start."""
    program = shutil.which(PROGRAMS[producer])
    if program is None:
        raise FileNotFoundError(f"{PROGRAMS[producer]} is not on PATH")
    write, suffix = {"libreoffice": (_flat_odt, "fodt"), "chromium": (_html, "html"), "latex": (_latex, "tex")}[
        producer
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [folder / f"{number}.{suffix}" for number in range(len(specimens))]
        for path, (source, style) in zip(paths, specimens, strict=True):
            path.write_text(write(list(_parts(source)), style), encoding="utf-8")
        for arguments in _commands(producer, paths, folder / "profile"):
            subprocess.run([program, *arguments], cwd=folder, capture_output=True, check=True, timeout=600)
        return [path.with_suffix(".pdf").read_bytes() for path in paths]


def _commands(producer: Producer, paths: list[Path], profile: Path) -> list[list[str]]:
    if producer == "libreoffice":
        # A formula takes its natural size only on the way through Word's format.
        start = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to"]
        return [
            [*start, "docx", *map(str, paths)],
            [*start, "pdf", *(str(path.with_suffix(".docx")) for path in paths)],
        ]
    if producer == "latex":
        return [["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name] for path in paths]
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={profile}", "--no-pdf-header-footer"]
    # Chromium refuses to start as root with its sandbox on.
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    return [[*flags, f"--print-to-pdf={path.with_suffix('.pdf')}", path.as_uri()] for path in paths]


def main() -> None:
    parser = argparse.ArgumentParser(description="Typeset a specimen notice as a PDF.")
    parser.add_argument("specimen", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--producer", choices=get_args(Producer), default="libreoffice")
    parser.add_argument("--rules", choices=get_args(Rules), default="full")
    parser.add_argument("--centred", action="store_true", help="centre labels in their cells")
    parser.add_argument("--justified", action="store_true")
    parser.add_argument("--sans", action="store_true")
    parser.add_argument("--size", type=int, choices=(10, 11, 12), default=11)
    parser.add_argument("--margin-mm", type=int, default=20)
    parser.add_argument("--label-percent", type=int, default=30, help="width of the label column")
    options = vars(parser.parse_args())
    specimen, output, producer = (options.pop(name) for name in ("specimen", "output", "producer"))
    output.write_bytes(typeset(specimen.read_text(encoding="utf-8"), producer, Style(**options)))


if __name__ == "__main__":
    main()
