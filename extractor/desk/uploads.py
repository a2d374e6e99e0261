"""Uploaded files, on disk for as long as it takes to read them."""

import re
from pathlib import Path

from werkzeug.datastructures import FileStorage

_LONGEST_NAME = 200


def saved(upload: FileStorage, folder: Path) -> Path:
    """Under the last part of its own name, made fit for any file system."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", upload.filename or "")[-1]).strip(". ")
    name = name.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore") or "upload"
    path, copies = folder / name, 1
    while path.exists():
        copies += 1
        path = folder / f"({copies}) {name}"
    upload.save(path)
    return path
