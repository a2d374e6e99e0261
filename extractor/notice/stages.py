"""A Document to a checked record: split, extract, reconcile, check."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from extractor.model.document import Document
from extractor.model.limits import Deadline
from extractor.model.record import Finding, Record, Source
from extractor.notice import triage
from extractor.notice.checks import run_checks
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.checks.unread import unread_sentences
from extractor.notice.extract.accounting import Account, account_for
from extractor.notice.extract.facts import Facts
from extractor.notice.extract.passage import Passage
from extractor.notice.extract.reading import PassageReading, read_passage
from extractor.notice.reconcile.event import settle_event
from extractor.notice.reconcile.ledger import Comparison, Ledger
from extractor.notice.reconcile.notice import settle_notice
from extractor.notice.reconcile.subjects import find_subjects
from extractor.notice.rules.grammar import Grammar
from extractor.notice.split.halves import split_halves
from extractor.notice.split.sentences import sentences_of

_NOT_ALL_READ = {"damaged_file", "ocr_unavailable", "unread_page", "unread_enclosure"}


class Analysis(NamedTuple):
    """A record with its workings, for the views that show them."""

    record: Record
    readings: Sequence[PassageReading] = ()
    comparisons: Sequence[Comparison] = ()
    accounts: Sequence[Account] = ()


def analyse(document: Document, source: Source, grammar: Grammar, deadline: Deadline) -> Analysis:
    text = " ".join(line.text for block in document.blocks for cell in block.cells for line in cell)
    if reason := triage.set_aside_by_words(text):
        return _not_an_adjustment(source, reason, document)
    readings = _read_passages(document, grammar, deadline)
    facts = Facts(fact for reading in readings for fact in reading.facts.all)
    passages = [reading.passage for reading in readings]
    has_operative_text = any(statement.role == "text" for passage in passages for statement in passage.statements)
    if reason := triage.set_aside(facts, has_operative_text):
        return _not_an_adjustment(source, reason, document)._replace(readings=readings)

    ledger = Ledger()
    languages = [passage.language for passage in passages if passage.language]
    notice = settle_notice(facts, languages, grammar, ledger.under("notice"))
    subjects = find_subjects(facts, passages)
    events = [settle_event(subject, notice, ledger.under(f"events.{i}")) for i, subject in enumerate(subjects)]
    case = Case(notice, events, facts, readings, account_for(readings))
    checked = run_checks(case, [EventCase(e, subject.facts, case) for e, subject in zip(events, subjects, strict=True)])
    record = Record(source=source, status="ok", notice=notice, events=events, evidence=ledger.evidence)
    record = replace(record, unread=list(dict.fromkeys(unread_sentences(case))))
    findings = [*_reader_findings(document, facts), *ledger.findings, *checked]
    return Analysis(with_findings(record, findings), readings, ledger.comparisons, case.accounts)


def with_findings(record: Record, findings: Iterable[Finding]) -> Record:
    """`record` with more findings, errors first, and the statuses that follow from them."""
    ordered = sorted(dict.fromkeys([*record.findings, *findings]), key=lambda finding: finding.severity)
    faulty = [finding.field for finding in ordered if finding.severity == "error"]
    events = [
        replace(event, status="review")
        if any(not path.startswith("events.") or path.startswith(f"events.{index}.") for path in faulty)
        else event
        for index, event in enumerate(record.events)
    ]
    return replace(record, status="review" if faulty else "ok", events=events, findings=ordered)


def _not_an_adjustment(source: Source, reason: Finding, document: Document) -> Analysis:
    """What could not be read may have been the adjustment."""
    lost = [replace(finding, severity="error") for finding in document.findings if finding.code in _NOT_ALL_READ]
    unseen = [finding for finding in document.findings if finding.code == "unread_picture"]
    return Analysis(
        Record(source=source, status="unreadable" if lost else "skipped", findings=lost or [reason, *unseen])
    )


def _read_passages(document: Document, grammar: Grammar, deadline: Deadline) -> list[PassageReading]:
    cover, halves = split_halves(sentences_of(document, grammar), grammar)
    passages = [Passage(cover, None, grammar)] if cover else []
    for language, sentences in halves.items():
        passages.append(Passage(sentences, language, grammar, passages[-1] if passages else None))
    return [read_passage(passage, deadline) for passage in passages]


def _reader_findings(document: Document, facts: Facts) -> list[Finding]:
    """A picture is harmless only where the Italian text gives all three formulas anyway."""
    has_formulas = all(any(f.language == "it" for f in facts[field]) for field in ("k.steps", "price_rule", "lot_rule"))
    return [
        replace(finding, severity="error") if finding.code == "formula_picture" and not has_formulas else finding
        for finding in document.findings
    ]
