"""Turns IDEM and CC&G / Euronext Clearing adjustment notices into one checked event record.

The names in `__all__` are the public API; everything in the submodules is internal.
"""

import importlib
from typing import TYPE_CHECKING

from extractor.version import __version__

# Each module is loaded when one of its names is first used, to keep start-up quick.
_HOMES = {
    "pipeline": ("parse", "parse_all"),
    "model.record": ("Record", "Event", "Finding"),
    "notice.rules.grammar": ("GrammarError",),
    "adjustment.api": ("adjust",),
    "adjustment.core": ("Series", "Adjusted", "AdjustmentError"),
    "history.merged": ("MergedEvent",),
    "archive.store": ("Archive",),
    "archive.schema": ("ArchiveError",),
}

if TYPE_CHECKING:
    from extractor.adjustment.api import adjust
    from extractor.adjustment.core import Adjusted, AdjustmentError, Series
    from extractor.archive.schema import ArchiveError
    from extractor.archive.store import Archive
    from extractor.history.merged import MergedEvent
    from extractor.model.record import Event, Finding, Record
    from extractor.notice.rules.grammar import GrammarError
    from extractor.pipeline import parse, parse_all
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
