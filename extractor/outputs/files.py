"""Output that is written whole or not at all."""

import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def whole_file(path: Path | None) -> Iterator[IO[bytes]]:
    """A stream whose content reaches `path`, or standard output, only if the block ends without an exception."""
    if path is None or (path.exists() and not path.is_file()):
        with tempfile.TemporaryFile() as spool:
            yield spool
            spool.seek(0)
            if path is None:
                shutil.copyfileobj(spool, sys.stdout.buffer)
                sys.stdout.flush()
            else:
                with path.open("wb") as device:
                    shutil.copyfileobj(spool, device)
        return
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as cause:
        raise OSError(cause.errno, cause.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
