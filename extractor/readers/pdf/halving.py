"""Parts a sheet that has two pages printed side by side."""

from extractor.readers.pdf.layout import Content
from extractor.readers.pdf.model import Rule, Run

_GUTTER = 6


def halves(content: Content) -> list[Content]:
    """Each page is moved to the left of the sheet, and its frame with it, so that places on the sheet stay true."""
    frame, runs = content.sheet.frame, content.runs
    middle = frame.x0 + frame.width / 2
    spans = [(run.left, run.right) for run in runs] + [(rule.start, rule.end) for rule in content.across]
    if frame.width < 1.2 * frame.height or any(a < middle + _GUTTER and middle - _GUTTER < b for a, b in spans):
        return [content]
    left, right = [run for run in runs if run.left < middle], [run for run in runs if run.left > middle]
    if not left or not right or not _are_alike(left, right, frame.width / 2):
        return [content]
    shift = frame.width / 2
    first = content._replace(
        runs=left,
        across=[rule for rule in content.across if rule.start < middle],
        down=[rule for rule in content.down if rule.at < middle],
    )
    second = content._replace(
        sheet=content.sheet._replace(frame=frame._replace(x0=frame.x0 - shift, x1=frame.x1 - shift)),
        runs=[run._replace(left=run.left - shift, right=run.right - shift) for run in right],
        across=[Rule(at, start - shift, end - shift) for at, start, end in content.across if start > middle],
        down=[Rule(at - shift, start, end) for at, start, end in content.down if at > middle],
        aside=(),
    )
    return [first, second]


def _are_alike(left: list[Run], right: list[Run], width: float) -> bool:
    """Two pages are painted one after the other, and have much the same left margin."""
    margins = min(run.left for run in left), min(run.left for run in right) - width
    is_painted_in_turn = max(run.order for run in left) <= min(run.order for run in right)
    return is_painted_in_turn and abs(margins[0] - margins[1]) < 0.15 * width
