"""Gathers runs into lines and writes a line out: spaces, subscripts, superscripts and footnote marks."""

import re
from operator import attrgetter

from extractor.model.document import Line
from extractor.readers.pdf.characters import spelled
from extractor.readers.pdf.model import Kind, Run, Sheet, is_italic

_LEFT = attrgetter("left")
_ORDINAL = re.compile(r"(?i)(?:st|nd|rd|th|[°ºªoa]|m[oa])[.,]?|[®™©’′']|TM")
_MARK = re.compile(r"[(\[]?(?:\d{1,2}(?:, ?\d{1,2})*|[*∗†‡§]{1,3}|[a-z]|[ivx]{2,4})[)\]]?")
_RAISED_DIGITS = re.compile("⁽?[⁰¹²³⁴-⁹]+⁾?")
_PLAIN_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", "⁽⁾")
_SPACED = "=×→+−·⋅÷"
_LONGEST_SYMBOL = 5
_TALL = frozenset("()[]{}")


def lines_of(runs: list[Run]) -> list[list[Run]]:
    """The runs of each baseline, from the top and from the left."""
    lines: list[list[Run]] = []
    limit = float("-inf")
    for run in sorted(runs):
        if run.base > limit:
            lines.append([run])
            limit = run.base + 0.3 * run.size
        else:
            lines[-1].append(run)
    whole: list[list[Run]] = []
    for line in lines:
        if whole and line[0].base - whole[-1][0].base < 0.6 * line[0].size and _interlock(whole[-1], line):
            line = whole.pop() + line
        if len(line) > 1:
            line.sort(key=_LEFT)
        whole.append(line)
    return whole


def _interlock(upper: list[Run], lower: list[Run]) -> bool:
    """Whether two baselines make one line, as where a formula is set into a sentence a little too high."""
    gaps = [
        max(one.left - other.right, other.left - one.right) / (one.size or 1)
        for one in upper[:50]
        for other in lower[:50]
    ]
    return -0.15 < min(gaps) < 0.6


def settled(runs: list[Run]) -> list[Run]:
    """The runs with every script and tall bracket moved to the baseline of the text that it belongs to."""
    runs = sorted(runs)
    bases = [run.base for run in runs]
    neighbours: dict[int, list[int]] = {}
    for index, run in enumerate(runs):
        for other_index in range(index + 1, min(index + 150, len(runs))):
            other = runs[other_index]
            size = run.size if run.size > other.size else other.size
            if other.base - run.base > 0.7 * size:
                break
            # A footnote's own mark may be followed by a tab.
            reach = (3.5 if run.size < other.size and len(run.text) < 4 else 0.6) * size
            if other.left - run.right < reach and run.left - other.right < 0.6 * size:
                neighbours.setdefault(index, []).append(other_index)
                neighbours.setdefault(other_index, []).append(index)
    # From the left, so that a script of several runs can follow its first.
    for index in sorted(neighbours, key=lambda i: runs[i].left):
        run = runs[index]
        if run.kind != "text" or len(run.text) > 30:
            continue
        # The neighbour on the left has the first claim.
        for host_index in sorted(neighbours[index], key=lambda i: abs(runs[i].right - run.left)):
            host = runs[host_index]
            level = abs(host.base - run.base) < 0.05 * run.size and abs(host.size - run.size) < 0.3
            if level and host.kind in ("text", "fraction") and (host.left < run.left or host.text[0] in _SPACED):
                break
            kind: Kind | None
            if host.kind in ("subscript", "superscript"):
                follows = abs(bases[host_index] - run.base) < 0.1 * run.size and abs(host.size - run.size) < 0.3
                kind = host.kind if follows and host.left < run.left else None
            else:
                kind = _script_kind(run, host)
            if kind:
                runs[index] = run._replace(base=host.base, kind=kind)
                break
    return [
        _beside_its_content(run, runs[max(0, index - 150) : index + 150])
        if run.text in _TALL and run.kind == "text"
        else run
        for index, run in enumerate(runs)
    ]


def _script_kind(run: Run, host: Run) -> Kind | None:
    if (host.text in _TALL and host.size > 1.7 * run.size) or host.kind == "picture":
        return None
    rise, ratio = (host.base - run.base) / host.size, run.size / host.size
    after = host.left < run.left and run.left > host.right - 0.35 * host.size
    touching = after and run.left - host.right < 0.15 * host.size
    if (not after and run.right > host.left + 0.2 * host.size) or "=" in run.text:
        return None
    if after and host.text[-1] in "=+−×(":
        return None
    if ratio < (0.8 if " " in run.text else 0.92):
        if rise > 0.14 and (after or _MARK.fullmatch(run.text)):
            return "superscript"
        if after and -0.5 < rise < -0.06 and run.left - host.right < 0.35 * host.size:
            return "subscript"
        if touching and ratio < 0.76 and run.text.isdigit() and host.text[-1].isdigit():
            return "superscript"
    elif ratio < 1.05 and touching and host.kind == "text" and host.text[-1].isalnum():
        if rise > 0.2 and (_MARK.fullmatch(run.text) or _ORDINAL.fullmatch(run.text)):
            return "superscript"
        if -0.5 < rise < -0.12 and run.text.isalnum():
            return "subscript"
    return None


def _beside_its_content(bracket: Run, runs: list[Run]) -> Run:
    """A stretched bracket has a baseline and size of its own, which say nothing of the line that it stands in."""
    opens = bracket.text in "([{"
    best, least = None, float("inf")
    for run in runs:
        gap = run.left - bracket.right if opens else bracket.left - run.right
        shift = abs(run.base - bracket.base)
        if -0.35 * run.size < gap < 0.7 * run.size and shift < 1.9 * run.size and run.text not in _TALL:
            distance = shift * (0.3 if run.kind == "fraction" else 1)
            if distance < least:
                best, least = run, distance
    if best is None:
        return bracket
    return bracket._replace(base=best.base, top=best.top, bottom=best.bottom, size=min(bracket.size, best.size))


def written(line: list[Run]) -> tuple[str, tuple[str, ...]]:
    """The text of one line's runs, and its footnote marks."""
    marks: list[str] = []
    if len(line) == 1 and line[0].kind == "text":
        text = line[0].text
    else:
        text, last = "", None
        tracked = _is_tracked(line)
        for run in _scripts_joined(line):
            piece = run.text
            marks += run.marks
            if run.kind == "subscript":
                piece = "_" + piece
            elif run.kind == "superscript":
                ordinal = _ORDINAL.fullmatch(piece) and (
                    text[-1:].isdigit() or not piece.isalpha() or text[-1:] in ("n", "N")
                )
                if not ordinal and _MARK.fullmatch(piece):
                    marks += piece.strip("()[]").replace("∗", "*").replace(" ", "").split(",")
                    piece = ""
                elif not ordinal:
                    piece = "^" + (piece if piece.isalnum() else f"({piece})")
            elif last is not None:
                if run.kind == "fraction" and text.endswith(("/", "÷")):
                    piece = f"({piece})"
                if text and _is_spaced(text, last, run, tracked):
                    piece = " " + piece
            text += piece
            last = run
    if not text.isascii():
        marks += [mark.translate(_PLAIN_DIGITS) for mark in _RAISED_DIGITS.findall(text)]
        text = spelled(_RAISED_DIGITS.sub(_unmarked, text).strip())
    return text, tuple(marks)


def _unmarked(match: re.Match[str]) -> str:
    return " " if match.string[match.end() : match.end() + 1].isalnum() else ""


def _scripts_joined(line: list[Run]) -> list[Run]:
    joined: list[Run] = []
    for run in line:
        if run.kind in ("subscript", "superscript"):
            text = run.text.replace(" ", "_") if run.kind == "subscript" else run.text
            if joined and joined[-1].kind == run.kind and run.left - joined[-1].right < run.size:
                last = joined.pop()
                wide = run.kind == "subscript" and run.left - last.right > 0.3 * run.size
                run = run._replace(left=last.left, text=last.text + "_" * wide + text)
            else:
                run = run._replace(text=text)
        joined.append(run)
    return joined


def _is_tracked(line: list[Run]) -> bool:
    """Whether the line is set with wide letter spacing, so that a gap alone makes no space."""
    return len(line) > 7 and sum(len(run.text) == 1 and run.text.isalpha() for run in line) > 0.7 * len(line)


def _is_spaced(text: str, last: Run, run: Run, tracked: bool) -> bool:
    """Whether a space belongs between two neighbours. `text` is the line so far."""
    gap = (run.left - last.right) / (max(last.size, run.size) or 1)
    before, after = text[-1], run.text[0]
    if last.kind in ("fraction", "picture") or run.kind in ("fraction", "picture"):
        return before not in "([" and after not in ")].,;"
    if last.kind == "superscript" and before.isalnum() and after.isalnum():
        return True
    if before in _SPACED or after in _SPACED:
        return last.font != run.font or gap > 0.03 or last.kind != "text"
    if last.space_after or run.space_before:
        return gap > 0.06 or (gap > -0.1 and before.isalpha())
    if before in "([" or after in ")]":
        return gap > 0.5
    if "/" in (before, after) and gap < 0.25:
        return False
    # Equation editors set a decimal comma as punctuation, and each letter of a name as a variable of its own.
    if before.isdigit() and after in ",.":
        return gap > 0.3
    if after in ",.;" and len(run.text) == 1:
        return gap > 0.25
    if before in ",." and after.isdigit() and text[-2:-1].isdigit():
        return gap > 0.185
    if before.isalpha() and after.isalpha() and last.kind == "text":
        lone = len(last.text) == 1 or len(run.text) == 1
        in_a_formula = max(len(last.text), len(run.text)) <= _LONGEST_SYMBOL and (lone or before.isupper())
        if last.font == run.font and is_italic(run.font) and in_a_formula:
            return gap > 0.235
        if before == "f":
            return gap > 0.09
        if before == after == "A" and not tracked:  # a space is kerned with an A on either side
            return gap > 0.11
    if tracked and len(last.text) == len(run.text) == 1 and before.isalnum() and after.isalnum():
        return gap > 0.33
    return gap > (0.2 if before.isdigit() and after.isdigit() else 0.14)


def printed(line: list[Run], sheet: Sheet) -> Line:
    """One line's runs as a Line of the Document."""
    text, marks = written(line)
    if len(line) == 1:
        top, bottom = line[0].top, line[0].bottom
    else:
        top, bottom = min([run.top for run in line]), max([run.bottom for run in line])
    return Line(text, sheet.number, sheet.box(line[0].left, top, line[-1].right, bottom), marks)
