"""Formulas: our own small parser, exact arithmetic, and comparison by meaning."""
