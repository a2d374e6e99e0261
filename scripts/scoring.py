"""Compares a record with an expected record: a map of dotted paths to values."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple

from extractor.model.paths import value_at
from extractor.notice.formula.compare import equivalent
from extractor.notice.formula.expression import parse

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT / "corpus"
REAL_NOTICES = ROOT.parent / "shared" / "notices"


class Score(NamedTuple):
    path: str
    outcome: Literal["right", "missing", "wrong"]
    expected: Any
    actual: Any


def labelled_notices(folder: Path) -> list[Path]:
    """The files in `folder` that stand beside an expected record."""
    return [path for path in sorted(folder.glob("*.*")) if path.suffix != ".json" and _labels(path).is_file()]


def expected_record(notice: Path) -> dict[str, Any]:
    expected: dict[str, Any] = json.loads(_labels(notice).read_text(encoding="utf-8"))
    return expected


def _labels(notice: Path) -> Path:
    """Other forms of a notice, `NAME.FORM.ext`, stand one folder below it."""
    folder = notice.parent.parent if notice.parent.name == "forms" else notice.parent
    return folder / f"{notice.name.partition('.')[0]}.expected.json"


def score(record: dict[str, Any], expected: dict[str, Any]) -> Iterator[Score]:
    for path, wanted in expected.items():
        actual = value_at(record, path)
        if path == "why":
            continue
        if matches(wanted, actual, path) or (path == "status" and actual in wanted):
            yield Score(path, "right", wanted, actual)
        else:
            yield Score(path, "missing" if actual is None or actual in ([], {}) else "wrong", wanted, actual)


def misses(record: dict[str, Any], expected: dict[str, Any]) -> list[Score]:
    return [result for result in score(record, expected) if result.outcome != "right"]


def matches(wanted: Any, actual: Any, path: str) -> bool:
    """Decimals by value, names without case, formulas by meaning, lists without order, objects by the keys given."""
    if isinstance(wanted, dict) and isinstance(actual, dict):
        same_keys = set(wanted) == set(actual) or not path.endswith("inputs")
        return same_keys and all(matches(value, actual.get(key), f"{path}.{key}") for key, value in wanted.items())
    if isinstance(wanted, list) and isinstance(actual, list):
        all_there = all(any(matches(item, other, path) for other in actual) for item in wanted)
        return all_there and (len(wanted) == len(actual) or path == "findings")
    if isinstance(wanted, str) and isinstance(actual, str):
        if path.endswith("formula"):
            return equivalent(parse(wanted), parse(actual))
        if all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) for text in (wanted, actual)):
            return Decimal(wanted) == Decimal(actual)
        return wanted.casefold().replace("’", "'") == actual.casefold()
    return type(wanted) is type(actual) and wanted == actual
