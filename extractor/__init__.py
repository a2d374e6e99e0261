"""Turns IDEM and CC&G / Euronext Clearing adjustment notices into one checked event record.

The names here are the public API; everything in the submodules is internal.
"""

from typing import TYPE_CHECKING, Any

from extractor.adjustment.core import Adjusted, AdjustmentError, Series
from extractor.api import adjust, parse, parse_all
from extractor.grammar.rules import GrammarError
from extractor.history.merged import MergedEvent
from extractor.record import Event, Finding, Record
from extractor.version import __version__

if TYPE_CHECKING:
    from extractor.archive.store import Archive, ArchiveError

__all__ = [
    "Adjusted",
    "AdjustmentError",
    "Archive",
    "ArchiveError",
    "Event",
    "Finding",
    "GrammarError",
    "MergedEvent",
    "Record",
    "Series",
    "__version__",
    "adjust",
    "parse",
    "parse_all",
]


def __getattr__(name: str) -> Any:
    """SQLite and multiprocessing stay off the start-up path."""
    if name in ("Archive", "ArchiveError"):
        from extractor.archive import store

        return getattr(store, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
