"""Turns IDEM and CC&G / Euronext Clearing adjustment notices into one checked event record."""

from extractor.api import parse, parse_all
from extractor.grammar.rules import GrammarError
from extractor.record import Event, Finding, Record
from extractor.version import __version__

__all__ = ["Event", "Finding", "GrammarError", "Record", "__version__", "parse", "parse_all"]
