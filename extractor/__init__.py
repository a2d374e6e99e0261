"""Turns IDEM and CC&G / Euronext Clearing adjustment notices into one checked event record.

The names in `__all__` are the public API; everything in the submodules is internal.
"""

import importlib
from typing import TYPE_CHECKING

from extractor.version import __version__

# Each module is loaded when one of its names is first used, to keep start-up quick.
_HOMES = {
    "parsing": ("parse", "parse_all"),
    "record": ("Record", "Event", "Finding"),
    "grammar.rules": ("GrammarError",),
    "adjusting": ("adjust",),
    "adjustment.core": ("Series", "Adjusted", "AdjustmentError"),
    "history.merged": ("MergedEvent",),
    "archive.store": ("Archive",),
    "archive.schema": ("ArchiveError",),
}

if TYPE_CHECKING:
    from extractor.adjusting import adjust
    from extractor.adjustment.core import Adjusted, AdjustmentError, Series
    from extractor.archive.schema import ArchiveError
    from extractor.archive.store import Archive
    from extractor.grammar.rules import GrammarError
    from extractor.history.merged import MergedEvent
    from extractor.parsing import parse, parse_all
    from extractor.record import Event, Finding, Record
else:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"extractor.{module}"), name)
        raise AttributeError(f"module 'extractor' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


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
