"""Values as a person sets them."""

from collections.abc import Iterable


def assignments(texts: Iterable[str]) -> dict[str, str]:
    """`NAME=VALUE` texts as a map. Raises ValueError for any other text, or a name with two values."""
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or values.setdefault(name, value) != value:
            raise ValueError(f"--set takes NAME=VALUE, once for each name, not {text}")
    return values
