"""The built-in grammar, with a user's own rules in front of it."""

from functools import cache
from pathlib import Path

import regex

from extractor.grammar.rules import Grammar, built_in_folder, compiled, load_folders


@cache
def load_grammar(folders: tuple[Path, ...] = ()) -> Grammar:
    """A user's patterns are compiled at once, so that a fault shows before any notice is read."""
    grammar = load_folders([*folders, built_in_folder()])
    for rule in grammar.rules if folders else ():
        for pattern in filter(None, (rule.pattern, rule.when, rule.unless, rule.given)):
            try:
                compiled(pattern)
            except regex.error as cause:
                raise rule.fault(f"not a valid pattern: {cause.msg}") from None  # type: ignore[attr-defined]
    return grammar
