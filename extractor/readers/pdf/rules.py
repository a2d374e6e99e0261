"""Joins the strokes and thin rectangles of a page into whole horizontal and vertical rules."""

from extractor.readers.pdf.model import Rect, Rule


def rules_of(rects: list[Rect]) -> tuple[list[Rule], list[Rule]]:
    """The horizontal rules from the top, and the vertical ones from the left."""
    across = [Rule((y0 + y1) / 2, x0, x1) for x0, y0, x1, y1 in rects if x1 - x0 >= y1 - y0]
    down = [Rule((x0 + x1) / 2, y0, y1) for x0, y0, x1, y1 in rects if x1 - x0 < y1 - y0]
    return joined(across, 0.8, 1.6), joined(down, 0.8, 1.6)


def joined(rules: list[Rule], offset: float, gap: float) -> list[Rule]:
    """Makes one of rules that stand within `offset` of each other and leave no more than `gap` between them."""
    groups: list[list[Rule]] = []
    for rule in sorted(rules):
        if groups and rule.at - groups[-1][0].at <= offset:
            groups[-1].append(rule)
        else:
            groups.append([rule])
    whole = []
    for group in groups:
        group.sort(key=lambda rule: rule.start)
        at, start, end = group[0]
        for rule in group[1:]:
            if rule.start > end + gap:
                whole.append(Rule(at, start, end))
                at, start, end = rule
            elif rule.end > end:
                end = rule.end
        whole.append(Rule(at, start, end))
    return whole
