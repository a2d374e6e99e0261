"""Files and bytes to records. Whatever goes wrong with one file becomes that file's record."""

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from extractor.model import limits
from extractor.model.document import Document, UnreadableError
from extractor.model.paths import differences
from extractor.model.record import Finding, Record, Source, error, warning
from extractor.notice import triage
from extractor.notice.extract.examples import failed_examples
from extractor.notice.rules.grammar import Grammar
from extractor.notice.rules.loading import load_grammar
from extractor.notice.split.parts import parts_of
from extractor.notice.stages import Analysis, analyse, with_findings
from extractor.readers import read_markup
from extractor.readers.containers import Member, unpack
from extractor.readers.folders import display_name
from extractor.readers.wrappers.pdfs import is_pdf

StrPath = str | os.PathLike[str]
PdfEngine = Literal["pdfium", "pdfplumber"]
_WORTH_A_SECOND_ENGINE = {"missing_field", "formula_unreadable"}
UNVERIFIED = warning("signature_unverified", "source", "the notice came signed; the signature was not verified")


@dataclass(frozen=True)
class Options:
    """`first_look` sets an unrelated PDF aside by its bare text, without laying its pages out."""

    password: str | None = None
    grammars: tuple[Path, ...] = ()
    pdf_engine: PdfEngine = "pdfium"
    first_look: bool = False

    @property
    def grammar(self) -> Grammar:
        """Raises GrammarError for a faulty rule."""
        return _checked_grammar(self.grammars)


@cache
def _checked_grammar(folders: tuple[Path, ...]) -> Grammar:
    grammar = load_grammar(folders)
    own = [rule for rule in grammar.rules if any(Path(rule.origin).is_relative_to(folder) for folder in folders)]
    for rule, problem in failed_examples(own, grammar):
        raise rule.fault(problem)
    return grammar


def parse_all(
    source: StrPath | bytes,
    *,
    password: str | None = None,
    grammars: Iterable[StrPath] = (),
    pdf_engine: PdfEngine = "pdfium",
) -> list[Record]:
    """The record of a file, or of each notice and each file in it: a zip archive, an e-mail message, a joined PDF.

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


def read_file(path: str) -> bytes | UnreadableError:
    try:
        with open(path, "rb") as stream:  # noqa: PTH123 - making a Path costs as much as reading a small file
            status = os.fstat(stream.fileno())
            limits.check_size(status.st_size)
            return stream.read() if stat.S_ISREG(status.st_mode) else stream.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        return UnreadableError("file_missing", "no such file")
    except OSError as cause:
        return UnreadableError("file_inaccessible", f"cannot be read: {cause.strerror}")
    except UnreadableError as refusal:
        return refusal


def members_of(content: bytes | UnreadableError, options: Options) -> Iterable[Member]:
    return unpack(content, options.password) if isinstance(content, bytes) else [Member(None, content)]


def analyse_all(
    content: bytes | UnreadableError, path: str | None, options: Options
) -> Iterator[tuple[Analysis, bytes]]:
    """A file's record, or each of its members' if it is a container, with the bytes that it was read from."""
    for member in members_of(content, options):
        data = member.content if isinstance(member.content, bytes) else b""
        yield from ((analysis, data) for analysis in analyse_member(member, path, options))


def analyse_member(member: Member, path: str | None, options: Options) -> list[Analysis]:
    """One for each notice in it, and at least one unless it is `covering`."""
    source = Source(path, member.name)
    if isinstance(member.content, UnreadableError):
        return [Analysis(unreadable(source, member.content))]
    data = member.content
    source = replace(source, sha256=hashlib.sha256(data).hexdigest(), format="pdf" if is_pdf(data) else None)
    grammar = options.grammar
    deadline = limits.Deadline()
    try:
        limits.check_size(len(data))
        if source.format == "pdf":
            found = _analyse_pdf(data, source, options, deadline)
        else:
            document = read_markup(data)
            found = _analyse_parts(document, replace(source, format=document.format), grammar, deadline)
    except UnreadableError as refusal:
        is_blank_cover = member.covering and refusal.code in ("no_text", "empty_file")
        return [] if is_blank_cover else [Analysis(unreadable(source, refusal))]
    except MemoryError:
        return [Analysis(unreadable(source, limits.exceeded("reading it needs more memory than there is")))]
    except Exception as fault:  # one file must never stop the others
        message = f"a fault in idem-extractor, please report it with this file: {fault!r}"
        return [Analysis(unreadable(source, UnreadableError("internal_error", message)))]
    return [
        each._replace(record=with_findings(each.record, [UNVERIFIED]))
        if member.is_signed and each.record.events
        else each
        for each in found
        if not member.covering or each.record.status != "skipped"
    ]


def _analyse_parts(document: Document, source: Source, grammar: Grammar, deadline: limits.Deadline) -> list[Analysis]:
    read = [(part, analyse(part.document, source, grammar, deadline)) for part in parts_of(document, grammar)]
    kept = [(part, each) for part, each in read if not part.is_note or each.record.status != "skipped"] or read[:1]
    if len(kept) == 1:
        return [kept[0][1]]
    return [
        each._replace(record=replace(each.record, source=replace(source, part=number, pages=part.pages)))
        for number, (part, each) in enumerate(kept, 1)
    ]


def unreadable(source: Source, cause: UnreadableError) -> Record:
    return Record(
        source=source, status="unreadable", findings=[error(cause.code, "source", f"{source.label}: {cause}")]
    )


def _analyse_pdf(data: bytes, source: Source, options: Options, deadline: limits.Deadline) -> list[Analysis]:
    from extractor.readers import pdf

    def read(engine: PdfEngine) -> tuple[Document, list[Analysis]]:
        document = pdf.read_pdf(data, engine=engine, password=options.password, deadline=deadline)
        return document, _analyse_parts(document, source, options.grammar, deadline)

    text = pdf.bare_text(data, options.password) if options.first_look else None
    if text and (reason := triage.set_aside_by_words(text)):
        return [Analysis(Record(source=source, status="skipped", findings=[reason]))]
    document, first = read(options.pdf_engine)
    codes = {finding.code for each in first for finding in each.record.findings}
    in_doubt = document.unmapped_glyphs or codes & _WORTH_A_SECOND_ENGINE
    if options.pdf_engine == "pdfplumber" or "ocr_text" in codes or not in_doubt:
        return first
    try:
        second = read("pdfplumber")[1]
    except UnreadableError:
        return first
    return list(map(_better, first, second)) if len(first) == len(second) else max(first, second, key=len)


def _better(first: Analysis, second: Analysis) -> Analysis:
    better = min(first, second, key=_faults)
    if not (first.record.events and second.record.events):
        return better
    return better._replace(record=with_findings(better.record, _engine_mismatches(first.record, second.record)))


def _faults(analysis: Analysis) -> tuple[bool, bool, int]:
    """A reading that finds nothing does not outweigh one that says what it could not read."""
    record = analysis.record
    return not record.events, record.status == "skipped", sum(each.severity == "error" for each in record.findings)


def _engine_mismatches(first: Record, second: Record) -> Iterator[Finding]:
    for part in ("notice", "events"):
        for path, ours, theirs in differences(first.to_dict()[part], second.to_dict()[part], part):
            if ours not in (None, False) and theirs not in (None, False) and not path.endswith("status"):
                yield error("engine_mismatch", path, f"PDFium reads {ours}, pdfplumber {theirs}: look at the page")


def analyse_stored(content: bytes, source: Source, options: Options) -> Analysis:
    """A stored notice's analysis, from the bytes of its file."""
    found = analyse_member(Member(source.member, content), source.path, options)
    with_events = [each for each in found if each.record.events] or found
    return next((each for each in with_events if each.record.source.key == source.key), with_events[0])
