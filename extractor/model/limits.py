"""What one file may cost. Real notices are a few pages and under a megabyte, so these leave ample room."""

import time

from extractor.model.document import UnreadableError

MAX_FILE_BYTES = 50 * 2**20
MAX_CELLS = 30_000_000
MAX_PAGES = 200
MAX_CHARACTERS = 1_000_000
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_MEMBERS = 10_000
# Zip archives inside one another, and wrappers of any kind.
MAX_NESTING = 3
MAX_WRAPPERS = 12
MAX_FORMULA_DEPTH = 20
MAX_FORMULA_TOKENS = 200
MAX_SECONDS = 60.0
# A worker that has not noticed its deadline by this much later is killed.
GRACE_SECONDS = 5.0
MAX_WORKER_BYTES = 4 * 2**30


def exceeded(what: str) -> UnreadableError:
    """The refusal for a file that is past a limit."""
    return UnreadableError("limit_exceeded", what)


class Deadline:
    """The time left for one file."""

    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self._seconds = seconds
        self._end = time.monotonic() + seconds

    def remaining(self) -> float:
        """Seconds left; raises once there are none."""
        left = self._end - time.monotonic()
        if left <= 0:
            raise self.passed()
        return left

    def passed(self) -> UnreadableError:
        return exceeded(f"reading took longer than the limit of {self._seconds:g} seconds")


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise exceeded(f"larger than the limit of {MAX_FILE_BYTES >> 20} MB")


def check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise exceeded(f"more text than the limit of {MAX_CHARACTERS:,} characters")
