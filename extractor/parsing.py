"""`extractor.parse` and `extractor.parse_all`."""

import os
from collections.abc import Iterable
from pathlib import Path

from extractor.document import UnreadableError
from extractor.inputs import display_name
from extractor.pipeline import Options, PdfEngine, analyse_all, read_file, unreadable
from extractor.record import Record, Source

StrPath = str | os.PathLike[str]


def parse_all(
    source: StrPath | bytes,
    *,
    password: str | None = None,
    grammars: Iterable[StrPath] = (),
    pdf_engine: PdfEngine = "pdfium",
) -> list[Record]:
    """The record of a file, or of each file in a zip archive or an e-mail message.

    A bad file gives an `unreadable` record, never an exception. A faulty rule in `grammars` raises GrammarError.
    """
    options = Options(password, tuple(map(Path, grammars)), pdf_engine)
    path = None if isinstance(source, bytes) else display_name(os.fspath(source))
    content = source if isinstance(source, bytes) else read_file(os.fspath(source))
    return [analysis.record for analysis, _ in analyse_all(content, path, options)]


def parse(
    source: StrPath | bytes,
    *,
    password: str | None = None,
    grammars: Iterable[StrPath] = (),
    pdf_engine: PdfEngine = "pdfium",
) -> Record:
    """The record of one notice, given as a path or as bytes. For a container of several, use `parse_all`."""
    records = parse_all(source, password=password, grammars=grammars, pdf_engine=pdf_engine)
    candidates = [record for record in records if record.status != "skipped"] or records[:1]
    if len(candidates) == 1:
        return candidates[0]
    cause = UnreadableError("several_notices", f"holds {len(candidates)} notices: read them with parse_all")
    return unreadable(Source(records[0].source.path), cause)
