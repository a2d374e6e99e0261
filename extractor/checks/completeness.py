"""Required fields, a known layout, and a text that is all there."""

import re
from collections.abc import Iterator

from extractor.checks.case import Case, EventCase
from extractor.extract.passage import Passage, Statement
from extractor.extract.reading import PassageReading
from extractor.grammar import fields
from extractor.grammar.characters import fold
from extractor.record import Finding, error, warning
from extractor.split.labels import labels_of
from extractor.split.sentences import NUMBERED

_CLOSED = re.compile(rf"(?:[.!?][\"')]*|{fields.ADDRESS}{fields.FILLER}*[)>]?|[0-9]{{3}} [0-9]{{3,4}})\s*$")
_WORDS_IN_A_SENTENCE = 6


def required_fields_are_there(case: EventCase) -> Iterator[Finding]:
    event, notice = case.event, case.whole.notice
    has_k = event.k.formula is not None or event.k.value is not None
    found = {"underlying.name": event.underlying.name}
    if notice.kind == "k_announcement":
        found["k.value"] = event.k.value is not None  # type: ignore[assignment]
    elif notice.kind == "correction":
        found["effective_date"] = bool(
            event.effective_date or has_k or event.suspension or any(_lots(case)) or event.isin_change.underlying_after
        )  # type: ignore[assignment]
    else:
        found |= {
            "action": event.action,
            "contracts": event.contracts,
            "effective_date": event.effective_date,
            "method": event.method or not event.action,
            "k.formula": has_k or event.method != "ratio",
            "basket": event.basket or event.method != "basket",
            "new_underlying": event.new_underlying
            or event.method != "ratio"
            or event.action not in ("merger", "conversion", "tender_offer"),
        }
    for path, value in found.items():
        if not value:
            yield error("missing_field", path, f"{_NAMES[path]} was not found in the notice")
    if len(event.basket) == 1:
        yield error("missing_field", "basket", "only one share of the basket was found")


_NAMES = {
    "underlying.name": "the underlying",
    "action": "the corporate action",
    "contracts": "the kind of contract",
    "effective_date": "the date of the adjustment",
    "method": "the method of adjustment",
    "k.formula": "K's formula or value",
    "k.value": "the value of K",
    "basket": "the basket's content",
    "new_underlying": "the new underlying",
}


def _lots(case: EventCase) -> Iterator[int | None]:
    for lot in case.event.lots or [case.event.lot]:
        yield from (lot.before, lot.after, lot.new_series)


def layout_is_known(case: Case) -> Iterator[Finding]:
    if not {"avviso", "clearing"}.intersection(case.facts.values("sign")):
        message = "this reads like an IDEM adjustment, but is no Avviso or clearing notice of a known layout"
        yield error("unknown_layout", "notice.publisher", message)
    if case.notice.kind == "correction" and not case.notice.references:
        yield error("missing_field", "notice.references", "the notice that this one corrects was not found")


def halves_are_there(case: Case) -> Iterator[Finding]:
    languages, signs = case.notice.languages, case.facts.values("sign")
    if languages == ["en"]:
        yield error("english_only", "notice.languages", "there is no Italian text, and it is the one that prevails")
    for language, name in (("it", "an Italian"), ("en", "an English")):
        if f"announces_{language}" in signs and language not in languages:
            yield error("half_missing", "notice.languages", f"the notice refers to {name} text that is not in the file")


def tables_are_read(case: Case) -> Iterator[Finding]:
    if case.facts["table_lost"]:
        yield warning(
            "table_unread",
            "notice",
            "the class and margin tables have lost their cells and were left out: use the PDF for them",
        )
    for reading in case.halves:
        statements = reading.passage.statements
        for fact in reading.facts["sign"]:
            later = [
                s
                for s in statements
                if s.start > fact.at and ("\t" in s.sentence.text or re.search("[0-9]{2}", s.sentence.text))
            ]
            if fact.value == "announces_table" and not later:
                yield error("text_breaks_off", "notice", f'"{fact.excerpt}" announces a table that is not there')


def text_is_whole(case: Case) -> Iterator[Finding]:
    for reading in case.halves:
        last = reading.passage.statements[-1]
        if _is_cut(last, reading):
            yield error("text_breaks_off", "notice", f'the text breaks off at "...{last.sentence.text[-60:]}"')


def _is_cut(statement: Statement, reading: PassageReading) -> bool:
    passage: Passage = reading.passage
    text, folded = statement.sentence.text, passage.folded[statement.start : statement.end]
    labels = labels_of(passage.grammar)
    value = folded[statement.sentence.label_length :].strip(" :\t")
    if statement.sentence.kind == "table" or any(fact.statement is statement for fact in reading.facts["table_lost"]):
        return False
    if re.search(r"\b(?:n|nr|art)\.$|^[0-9.]+$", folded) and not text.isdigit():
        return True
    if _CLOSED.search(folded) or text[-1] == ".":
        return False
    last_word = re.split(r"\s", fold(text))[-1]
    if not value or fold(text) in labels.known or text[-1] in ",:=×/('" or last_word in labels.unfinished:
        return not re.search(r"saluti|regards|sincerely", folded)
    if NUMBERED.match(text):
        return True
    is_title = text.isupper() and text.count(" ") > 2 and not passage.text.isupper()
    if is_title:
        return re.search(r"contra[ct]t|op[tz]ion|futures|impa[ct]t", folded) is not None
    return _ends_mid_sentence(statement, reading, value)


def _ends_mid_sentence(statement: Statement, reading: PassageReading, value: str) -> bool:
    """Without a full stop, a signature or an address is whole; prose is not, nor a value whose fellows have one."""
    text = statement.sentence.text
    words = text[statement.sentence.label_length :].split()
    if value.endswith(fields.FILLER) and (fields.ISIN in value or re.search(r"(?:19|20)[0-9]{2}$", text)):
        return False
    if statement.sentence.label_length:
        rows = [s for s in reading.passage.statements[:-1] if s.sentence.label_length and s.role == "text"]
        return sum(row.sentence.text.endswith(".") for row in rows) > len(rows) / 2 and "=" not in text
    vocabulary = reading.passage.grammar.words(f"substance_{reading.passage.language}")
    is_prose = len(words) >= _WORDS_IN_A_SENTENCE and sum(word.islower() for word in words) > len(words) / 2
    opens_like_prose = fold(words[0]) in reading.passage.grammar.words("sentence_openers") or fold(words[0]).startswith(
        "l'"
    )
    on_the_subject = not vocabulary.isdisjoint(re.findall("[a-z]+", fold(text)))
    # A footnote often lacks its full stop.
    return statement.role != "footnote" and (opens_like_prose or (is_prose and on_the_subject))


ON_THE_NOTICE = (layout_is_known, halves_are_there, tables_are_read, text_is_whole)
ON_AN_EVENT = (required_fields_are_there,)
