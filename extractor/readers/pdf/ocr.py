"""Reads a scanned page through Tesseract, and finds the rules in its picture."""

import io
import math
import os
import re
import shutil
import subprocess
from functools import cache
from itertools import groupby, pairwise
from statistics import median

from PIL import Image, ImageDraw

from extractor.model.document import UnreadableError
from extractor.model.limits import Deadline
from extractor.readers.pdf.lines import lines_of
from extractor.readers.pdf.model import Rect, Rule, Run
from extractor.readers.pdf.rules import joined
from extractor.readers.pdf.runs import ASCENT, DESCENT

DPI = 250

_INSTALL = (
    "install Tesseract with its Italian data (Debian or Ubuntu: apt install tesseract-ocr tesseract-ocr-ita; "
    "macOS: brew install tesseract tesseract-lang) and put it on PATH"
)
# By its variable: the config file of that name may be absent.
_AS_A_TABLE = ("-c", "tessedit_create_tsv=1", "-c", "tessedit_create_txt=0")
_A4_WIDTH = 595
_MAX_STROKES = 3000
_DESCENDS = re.compile(r"[gjpqyQ(),;@]")
# The share of the letters that are in words read with confidence, when the page is the right way up.
_LEGIBLE = 0.4


def recognise(image: Image.Image, deadline: Deadline) -> tuple[list[Run], list[Rule], list[Rule], int]:
    """The page's words and rules, and the quarter turns anticlockwise that the picture needed to stand upright."""
    frame = frame_for(image)
    runs, across, down, legible = _read(image, frame, deadline)
    if legible >= _LEGIBLE or not runs:
        return runs, across, down, 0
    # A patch of the page is enough to tell which way is up.
    middle, side = sorted(runs)[len(runs) // 2], min(image.size) // 4
    scale = image.width / frame.width
    x, y = middle.left * scale, middle.base * scale
    patch = image.crop((max(0, x - side), max(0, y - side), min(image.width, x + side), min(image.height, y + side)))
    for turn in (2, 1, 3):
        trial = patch.rotate(90 * turn, expand=True)
        if _read(trial, Rect(0, 0, trial.width / scale, trial.height / scale), deadline)[3] >= _LEGIBLE:
            return *_read(image.rotate(90 * turn, expand=True), frame_for(image, turn), deadline)[:3], turn
    return runs, across, down, 0


def frame_for(image: Image.Image, turn: int = 0) -> Rect:
    """The picture's frame as if it were on A4, since a scan's page is often given the size of its pixels."""
    width, height = (_A4_WIDTH * side / min(image.size) for side in image.size)
    return Rect(0, 0, height, width) if turn % 2 else Rect(0, 0, width, height)


def _read(image: Image.Image, frame: Rect, deadline: Deadline) -> tuple[list[Run], list[Rule], list[Rule], float]:
    scale = image.width / frame.width
    image = _straightened(image)
    across, down = _pixel_rules(image, scale)
    # Tesseract reads a border as letters, or loses the words that touch it.
    pen = ImageDraw.Draw(image)
    for at, start, end in across:
        if end - start > 60 * scale:
            pen.rectangle((start, at - scale, end, at + scale), fill=255)
    for at, start, end in down:
        pen.rectangle((at - scale, start, at + scale, end), fill=255)
    picture = io.BytesIO()
    image.save(picture, "PPM")
    options = ["--dpi", str(max(70, round(72 * scale))), "--psm", "6", "-l", _languages(), *_AS_A_TABLE]
    table = _tesseract(["stdin", "stdout", *options], picture.getvalue(), deadline.remaining())
    if table is None:
        raise deadline.passed()
    words = [row for line in table.splitlines()[1:] if len(row := line.split("\t")) == 12 and row[11].strip()]
    sure = sum(len(word[11]) for word in words if len(word[11]) > 2 and float(word[10]) > 80)
    runs = _runs(words, frame, scale)
    return runs, *_placed(across, down, runs, frame, scale), sure / max(1, sum(len(word[11]) for word in words))


def rules_in(image: Image.Image, runs: list[Run], frame: Rect) -> tuple[list[Rule], list[Rule]]:
    """The horizontal and vertical rules that a page's picture shows."""
    scale = image.width / frame.width
    return _placed(*_pixel_rules(image, scale), runs, frame, scale)


def evened(runs: list[Run], page: Rect, frame: Rect) -> list[Run]:
    """The words of an OCR layer, moved from `page` to `frame`, at one size to a line and with even spaces.

    Each word of such a layer is stretched on its own to fit its picture.
    """
    scale = frame.width / page.width
    even = []
    for line in lines_of(runs):
        size, base = median(run.size for run in line) * scale, (median(run.base for run in line) - page.y0) * scale
        lefts = [(run.left - page.x0) * scale for run in line]
        for run, left, following in zip(line, lefts, [*lefts[1:], math.inf], strict=True):
            right = (run.right - page.x0) * scale
            if 0.3 * size < following - right < 1.2 * size:
                right = following - 0.3 * size
            even.append(Run(base, left, right, base - ASCENT * size, base + DESCENT * size, size, *run[6:]))
    return even


def _tesseract(arguments: list[str], given: bytes, seconds: float) -> str | None:
    """What Tesseract prints, or None if it runs out of time."""
    program = shutil.which("tesseract")
    if program is None:
        raise UnreadableError("ocr_unavailable", f"the PDF is a scan with no text; to read it, {_INSTALL}")
    # Its own threads only slow it down when every core already has a file to read.
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    try:
        done = subprocess.run(
            [program, *arguments], input=given, capture_output=True, timeout=seconds, env=environment, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    except (OSError, subprocess.CalledProcessError):
        raise UnreadableError("ocr_unavailable", f"the PDF is a scan, and Tesseract failed on it; {_INSTALL}") from None
    return done.stdout.decode("utf-8", "replace")


@cache
def _languages() -> str:
    installed = (_tesseract(["--list-langs"], b"", 10) or "").split()
    return "+".join(name for name in ("ita", "eng") if name in installed) or "eng"


def _straightened(image: Image.Image) -> Image.Image:
    """The picture turned by the small angle at which its lines of text are sharpest."""
    small = image.reduce(max(1, image.width // 600))

    def sharpness(angle: float) -> int:
        rows = (
            small.rotate(angle, Image.Resampling.BILINEAR, fillcolor=255)
            .resize((1, small.height), Image.Resampling.BOX)
            .tobytes()
        )
        return sum((a - b) ** 2 for a, b in pairwise(rows))

    coarse = max((0.0, *(step / 2 for step in range(-6, 7))), key=sharpness)
    angle = max((coarse + step / 10 for step in (0, -1, 1, -2, 2, -3, 3)), key=sharpness)
    return image.rotate(angle, Image.Resampling.BILINEAR, fillcolor=255) if abs(angle) > 0.15 else image.copy()


def _pixel_rules(image: Image.Image, scale: float) -> tuple[list[Rule], list[Rule]]:
    dark = image.point([0] * 190 + [255] * 66)
    return _strokes(dark, 9 * scale, scale), _strokes(dark.transpose(Image.Transpose.TRANSPOSE), 13 * scale, scale)


def _strokes(dark: Image.Image, shortest: float, scale: float) -> list[Rule]:
    pixels, width = dark.tobytes(), dark.width
    stretch = re.compile(b"\0" * max(2, round(shortest)) + b"+")
    found = [
        Rule(row, match.start() - row * width, match.end() - row * width)
        for row in range(dark.height)
        for match in stretch.finditer(pixels, row * width, (row + 1) * width)
    ]
    reach = round(2.5 * scale) * width

    def is_thin(rule: Rule) -> bool:
        start, end = int(rule.at * width + rule.start), int(rule.at * width + rule.end)
        return all(pixels.count(0, start + side, end + side) < 0.6 * (end - start) for side in (-reach, reach))

    return joined(list(filter(is_thin, found)), 1.5 * scale, scale)


def _placed(
    across: list[Rule], down: list[Rule], runs: list[Run], frame: Rect, scale: float
) -> tuple[list[Rule], list[Rule]]:
    """The rules in points, without the strokes that are parts of letters."""
    x, y = frame.x0, frame.y0
    across = [Rule(y + at / scale, x + start / scale, x + end / scale) for at, start, end in across[:_MAX_STROKES]]
    down = [Rule(x + at / scale, y + start / scale, y + end / scale) for at, start, end in down[:_MAX_STROKES]]
    words = [Rect(run.left - 1, run.top - 1, run.right + 1, run.base + 1) for run in runs]

    def is_ink(x: float, y: float, length: float) -> bool:
        return length < 60 and any(word.holds(x, y) for word in words)

    return (
        [rule for rule in across if not is_ink((rule.start + rule.end) / 2, rule.at, rule.end - rule.start)],
        [rule for rule in down if not is_ink(rule.at, (rule.start + rule.end) / 2, rule.end - rule.start)],
    )


def _runs(words: list[list[str]], frame: Rect, scale: float) -> list[Run]:
    """Tesseract gives each word's ink, from which its baseline and the page's type size are estimated."""
    if not words:
        return []
    plain = [int(word[9]) for word in words if not _DESCENDS.search(word[11]) and re.search("[A-Zbdfhkl0-9]", word[11])]
    size = max(4.0, median(plain or [int(word[9]) for word in words]) / scale / 0.69)
    runs: list[Run] = []
    for _, line in groupby(words, key=lambda word: word[1:5]):
        placed = []
        for word in line:
            left, top, width, height = (int(number) / scale for number in word[6:10])
            base = frame.y0 + top + height - (0.2 * size if _DESCENDS.search(word[11]) else 0)
            placed.append((frame.x0 + left, frame.x0 + left + width, base, word[11].strip()))
        usual = median(base for _, _, base, _ in placed)
        for left, right, base, text in placed:
            base = usual if abs(base - usual) < 0.4 * size else base
            top, bottom = base - ASCENT * size, base + DESCENT * size
            runs.append(
                Run(base, left, max(right - 0.1 * size, left), top, bottom, size, text, len(runs), "", True, True)
            )
    return runs
