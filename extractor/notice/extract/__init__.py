"""Reads one passage, on its own, into facts."""
