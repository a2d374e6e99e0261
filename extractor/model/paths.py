"""Dotted paths into a record in its JSON form."""

from collections.abc import Iterator
from typing import Any


def flatten(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each leaf with its path. A list of plain values is a leaf."""
    if isinstance(value, dict):
        members = list(value.items())
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        members = list(enumerate(value))
    else:
        yield path, value
        return
    for key, member in members:
        yield from flatten(member, f"{path}.{key}" if path else str(key))


def differences(first: Any, second: Any, path: str = "") -> Iterator[tuple[str, Any, Any]]:
    """Each path at which the two differ, with both values. What is absent or empty counts as null."""
    ours, theirs = ({key: leaf for key, leaf in flatten(value, path) if leaf != []} for value in (first, second))
    for key in {**ours, **theirs}:
        if ours.get(key) != theirs.get(key):
            yield key, ours.get(key), theirs.get(key)


def value_at(value: Any, path: str) -> Any:
    """Null where the path leads through a null or past the end of a list."""
    for key in path.split("."):
        if isinstance(value, list):
            value = value[int(key)] if int(key) < len(value) else None
        elif value is not None:
            value = value.get(key)
    return value
