"""Why a run stops, and the user's word on how to go on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, get_args

# The doubts about a row that `--adjust-rows` and `--leave-rows` settle.
Doubt = Literal[
    "disagreement", "look_alike", "unnamed", "already_adjusted", "foreign_history", "repeated", "far_expiry"
]
_LINES = re.compile(r"(?:(.+)!)?([0-9]+)(?:-([0-9]+))?")


class PositionsError(Exception):
    """A book that cannot be adjusted. The message names the place, the cause and the way through."""


class DoubtError(PositionsError):
    """A row that a person must decide on."""

    def __init__(self, doubt: Doubt, message: str, place: str = "") -> None:
        super().__init__(message)
        self.doubt, self.place = doubt, place


def names_rows(text: str) -> bool:
    return text in get_args(Doubt) or _LINES.fullmatch(text) is not None


@dataclass(frozen=True)
class Choices:
    """All that the user says about one run. `columns` pairs a role with a heading."""

    symbols: Sequence[str] = ()
    columns: Sequence[tuple[str, str]] = ()
    sheets: Sequence[str] = ()
    decimal_mark: str | None = None
    adjust_rows: Sequence[str] = ()
    leave_rows: Sequence[str] = ()
    k: Decimal | None = None
    inputs: Mapping[str, Decimal] = field(default_factory=dict)
    accept_review: bool = False
    condition_met: bool = False


def covers(named: Sequence[str], sheet: str, line: int) -> bool:
    """Whether one of `12`, `12-20` and `Sheet!12` names this line."""
    return any(
        found[1] in (None, sheet) and int(found[2]) <= line <= int(found[3] or found[2])
        for found in map(_LINES.fullmatch, named)
        if found
    )
