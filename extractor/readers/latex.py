"""A converter's LaTeX in the Document's linear notation."""

import re
from collections import deque

from extractor.model import limits
from extractor.model.document import fraction
from extractor.readers.lines import superscript

_MATH = re.compile(r"\$\$(.{1,2000}?)\$\$|\$([^$\n]{1,2000})\$|\\\((.{1,2000}?)\\\)|\\\[(.{1,2000}?)\\\]", re.DOTALL)
_BARE = re.compile(r"\\[dt]?frac(?:\{(?:[^{}\n]|\{[^{}\n]*\})*\}){2}|[_^]\{[^{}\n]{1,40}\}|\\(?:times|cdot)\b")
_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|.", re.DOTALL)
_FRACTIONS = {r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"}
_SPELLED = {
    **dict.fromkeys((r"\times", r"\cdot", r"\ast"), " × "),
    **dict.fromkeys((r"\approx", r"\simeq", r"\cong"), " = "),
    **dict.fromkeys((r"\rightarrow", r"\to", r"\Rightarrow", r"\longrightarrow", r"\square"), " → "),
    **dict.fromkeys((r"\quad", r"\qquad", r"\,", r"\;", r"\:", "\\ ", "~", "\n"), " "),
    **dict.fromkeys((r"\left", r"\right", r"\big", r"\Big", r"\displaystyle", r"\rm", r"\it", r"\!", "&"), ""),
    r"\div": " / ",
    r"\euro": "€",
    r"\circ": "°",
    "\\\\": "; ",
}
_STYLE = re.compile(r"\\(?:text\w*|math\w+|mbox|operatorname|boldsymbol|begin\{.*|end\{.*)")


def linearise(text: str) -> str:
    """`text` with its LaTeX formulas rewritten; a command that we do not know stays, and spoils its formula."""
    if "$" in text or "\\" in text:
        text = _MATH.sub(lambda math: _convert(math[math.lastindex or 0]), text)
    return _BARE.sub(lambda math: _convert(math[0]), text) if "{" in text or "\\" in text else text


def _convert(source: str) -> str:
    tokens = deque(_TOKEN.findall(source))
    parts = []
    while tokens:
        parts.append(_atom(tokens, 0))
    return "".join(parts)


def _atom(tokens: deque[str], depth: int) -> str:
    if depth > 3 * limits.MAX_FORMULA_DEPTH:
        raise limits.exceeded(f"a formula is nested deeper than the limit of {limits.MAX_FORMULA_DEPTH}")
    token = tokens.popleft()
    if token == "{":
        parts = []
        while tokens and tokens[0] != "}":
            parts.append(_atom(tokens, depth + 1))
        if tokens:
            tokens.popleft()
        return "".join(parts)
    if token in _FRACTIONS:
        return f" {fraction(_argument(tokens, depth), _argument(tokens, depth))} "
    if token == "_":
        return "_" + "_".join(_argument(tokens, depth).split())
    if token == "^":
        return superscript(_argument(tokens, depth))
    if token in _SPELLED:
        return _SPELLED[token]
    if _STYLE.fullmatch(token):
        return ""
    return token[1] if len(token) == 2 and not token[1].isalpha() else token


def _argument(tokens: deque[str], depth: int) -> str:
    while tokens and (tokens[0] == " " or _STYLE.fullmatch(tokens[0])):
        tokens.popleft()
    return _atom(tokens, depth + 1) if tokens else ""
