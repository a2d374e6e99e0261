"""A file inside another, and what opening it may cost."""

from typing import NamedTuple

from extractor.model import limits
from extractor.model.document import UnreadableError


class Member(NamedTuple):
    """A file's bytes, or why they cannot be had. `name` is None for a file that is in no container."""

    name: str | None
    content: bytes | UnreadableError
    # It only goes with other members, as an e-mail's own text does: of no interest if it is unrelated.
    covering: bool = False
    is_signed: bool = False
    # It has been opened, and what it held is among the other members.
    is_opened: bool = False


class Allowance:
    """The password for one outermost container, and what it may still unpack."""

    def __init__(self, password: str | None) -> None:
        self.password = password
        self._size = limits.MAX_UNPACKED_BYTES
        self._members = limits.MAX_MEMBERS

    def spend(self, size: int, members: int) -> None:
        self._size -= size
        self._members -= members
        if self._size < 0:
            raise SpentError(
                "limit_exceeded", f"unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB"
            )
        if self._members < 0:
            raise SpentError("limit_exceeded", f"holds more than the limit of {limits.MAX_MEMBERS} files")


class SpentError(UnreadableError):
    """Nothing more of the outermost container is opened."""


def is_passed_over(name: str) -> bool:
    """Hidden files and expected records are not input, in a folder or in a container."""
    return name.startswith(".") or name == "__MACOSX" or name.endswith(".expected.json")


def with_bodies(bodies: list[Member], attached: list[Member]) -> list[Member]:
    """A message's members. A blank body counts only where there is nothing else."""
    written = [body for body in bodies if not isinstance(body.content, bytes) or body.content.strip()]
    has_more = any(not member.covering for member in attached)
    if not has_more and not written and attached:
        return [attached[0]._replace(covering=False), *attached[1:]]
    return [body._replace(covering=has_more or number > 0) for number, body in enumerate(written)] + attached
