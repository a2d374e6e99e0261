"""The files under the paths that a user names."""

import os
from collections.abc import Iterable, Iterator

from extractor.readers.wrappers.member import is_passed_over


def walk(paths: Iterable[str], *, in_order: bool = True) -> Iterator[str]:
    """Paths as given, with folders opened. Out of order, even a folder of millions takes no memory."""
    for path in paths:
        yield from _inside(path, in_order, frozenset()) if os.path.isdir(path) else [path]  # noqa: PTH112


def _inside(folder: str, in_order: bool, above: frozenset[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:  # a link back up the tree
        return
    try:
        with os.scandir(folder) as entries:
            for entry in sorted(entries, key=lambda entry: entry.name) if in_order else entries:
                if is_passed_over(entry.name):
                    continue
                if entry.is_dir():
                    yield from _inside(entry.path, in_order, above | {real})
                elif entry.is_file() or entry.is_symlink():
                    yield entry.path
    except OSError:
        yield folder  # reading it gives the record that names the cause


def display_name(path: str) -> str:
    """A path that is valid Unicode, whatever bytes the file system has."""
    return os.fsencode(path).decode("utf-8", "replace")
