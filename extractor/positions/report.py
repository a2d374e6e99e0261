"""What became of a book's columns and rows."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from extractor.adjustment.core import Adjusted

MOST_ROWS_KEPT = 500
_TIE = "rounded up from an exact tie; IDEM's rule for ties is unconfirmed"
FLAGS = {
    **dict.fromkeys(("tie_strike", "tie_price", "tie_lot"), _TIE),
    "class_mismatch": "class left blank, as the notice contradicts itself on it",
    "class_not_listed": "class kept, as the notice's class table does not list it",
    "suffix_unknown": "series code kept, as its next suffix is not known",
    "exercised_while_suspended": "adjusted, though exercised after the last day for the old terms",
    "lot_unusual": "the series has no suffix, yet its lot is not the notice's",
    "isin_stale": "the ISIN is the old series'; --series fills in the new one",
    "code_stale": "the code shows the old strike; --series fills in the new code",
    "not_in_list": "the exchange's list lacks the series",
    "strike_differs": "the exchange's list has another strike",
    "lot_differs": "the exchange's list has another lot",
}


class Change(NamedTuple):
    """A row that was adjusted. `prices` has the old and the new of each of a future's."""

    place: str
    result: Adjusted
    prices: list[tuple[Decimal, Decimal]]


class Left(NamedTuple):
    """A row that was not."""

    place: str
    series: str
    reason: str


@dataclass
class Report:
    """The counts are of all rows; the lists have the first of them. `notes` say what could not be kept or read."""

    adjusted: int = 0
    adjusted_before: int = 0
    on_the_underlying: int = 0
    left: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    changes: list[Change] = field(default_factory=list)
    rows_left: list[Left] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
