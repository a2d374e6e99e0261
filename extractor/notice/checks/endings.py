"""A text that breaks off."""

import re
from collections.abc import Iterator
from itertools import pairwise

from extractor.model.characters import fold
from extractor.model.record import Finding, error
from extractor.notice.checks.case import Case
from extractor.notice.extract.passage import Passage, Statement
from extractor.notice.extract.reading import PassageReading
from extractor.notice.rules import masks
from extractor.notice.split.labels import labels_of
from extractor.notice.split.sentences import BULLET, NUMBERED

_STOPS_AT_AN_ABBREVIATION = re.compile(r"\b(?:n|nr|art)\.$|^[0-9]+\.[0-9.]*$")
_CLOSED = re.compile(
    rf"(?:[.!?][\"')]*|{masks.ADDRESS}{masks.PADDING}*[)>]?|saluti,?|regards,?|sincerely,?|[-*] ?[-*])\s*$"
)
_DANGLING = re.compile(r"(?:[,;:=×/(']|\s[aeiè]|\([^)]*)$")
_COLUMN_NAMES = re.compile(r"[A-Z][a-z]+\t[A-Z][a-z]+")
_REPEATS_ITS_FIGURES = re.compile(r"( [0-9][.,][0-9]+ [0-9.,]+) .*\1$")
_WHOLE_VALUE = re.compile(r"(?:19|20)[0-9]{2}\)?$|[A-Z]{2}[0-9A-Z]{10}\)?$")


def text_is_whole(case: Case) -> Iterator[Finding]:
    for reading in case.halves:
        last = reading.passage.statements[-1]
        if not _may_open_the_next_half(last, reading) and _is_cut(last, reading):
            yield error("text_breaks_off", "notice", f'the text breaks off at "...{last.sentence.text[-60:]}"')


def announced_tables_are_there(case: Case) -> Iterator[Finding]:
    for fact in case.facts["sign"]:
        if fact.value == "announces_table" and not re.search(r"[0-9]{2}", fact.passage.text[fact.span.end :]):
            yield error("text_breaks_off", "notice", f'"{fact.excerpt}" announces a table that is not there')


def _may_open_the_next_half(statement: Statement, reading: PassageReading) -> bool:
    """Between two halves, a heading or a table's column names may be the second one's."""
    sentence = statement.sentence
    if sentence.is_last or NUMBERED.match(sentence.text):
        return False
    names_columns = _COLUMN_NAMES.fullmatch(sentence.text) and not _says_something(statement, reading)
    return statement.role == "heading" or bool(names_columns)


def _is_cut(statement: Statement, reading: PassageReading) -> bool:
    """Without a full stop, a sentence is cut unless it is a signature, or its fellows have none either."""
    passage = reading.passage
    text, folded = statement.sentence.text, passage.folded[statement.start : statement.end]
    labels = labels_of(passage.grammar)
    if statement.sentence.kind == "table":
        return _is_cut_row(statement, passage)
    if _STOPS_AT_AN_ABBREVIATION.search(folded):
        return True
    if text[-1] == "." or _CLOSED.search(folded) or folded[-1] == " ":
        return False
    if any(fact.statement is statement for fact in reading.facts["table_lost"]):
        return statement.role == "heading" and not re.search("[0-9]", text)  # the names of columns, and no row
    has_no_value = not text[statement.sentence.label_length :].strip(" :\t") or fold(text) in labels.known
    is_bare_label = text.isupper() and set(fold(text).split()) <= labels.vocabulary
    if has_no_value or is_bare_label or _DANGLING.search(text) or fold(text).split()[-1] in labels.unfinished:
        return True
    if _REPEATS_ITS_FIGURES.search(text):  # as the rows of a table of lots do
        return False
    if statement.role == "footnote" or (_WHOLE_VALUE.search(text) and _says_something(statement, reading)):
        return False
    if "=" in text and not text[-1].isdigit():  # no notice closes on a formula or its legend
        return True
    return not (_is_signature(statement, passage) or _fellows_have_no_stop(statement, passage))


def _says_something(statement: Statement, reading: PassageReading) -> bool:
    return any(fact.statement is statement for fact in reading.facts.all)


def _is_cut_row(row: Statement, passage: Passage) -> bool:
    above = passage.statements[-2].sentence if len(passage.statements) > 1 else row.sentence
    is_heading = not re.search(r"\t[^\t]*[0-9]", row.sentence.text)
    return is_heading or (above.kind == "table" and above.text.count("\t") > row.sentence.text.count("\t") + 1)


def _is_signature(statement: Statement, passage: Passage) -> bool:
    """A name, an office or an address on a line of its own."""
    sentence, grammar = statement.sentence, passage.grammar
    words = re.findall(r"[a-z]+", fold(sentence.text))
    opens_a_line = bool(sentence.places) and sentence.places[0].start >= 0
    if (
        not opens_a_line
        or "\t" in sentence.text
        or "=" in sentence.text
        or NUMBERED.match(sentence.text)
        or BULLET.match(sentence.text)
    ):
        return False
    is_about_the_event = not grammar.words("of_the_event").isdisjoint(words)
    opens_like_prose = (
        bool(words) and words[0] in grammar.words("sentence_openers") and sentence.text.split()[-1].islower()
    )
    trails_off = len(words) > 4 and sentence.text.split()[-1].islower()
    return not (is_about_the_event or opens_like_prose or trails_off)


def _fellows_have_no_stop(statement: Statement, passage: Passage) -> bool:
    def shape(each: Statement) -> tuple[bool, bool, bool]:
        sentence = each.sentence
        return BULLET.match(sentence.text) is not None, sentence.label_length > 0, "=" in sentence.text

    def is_fellow(each: Statement, following: Statement) -> bool:
        """A cell's last sentence is like that of the other cells."""
        if statement.context and not statement.sentence.fresh and not any(shape(statement)):
            return bool(each.context) and "\t" in following.sentence.text
        return shape(each) == shape(statement)

    ends = [
        each.sentence.text[-1]
        for each, following in pairwise(passage.statements)
        if each.role == statement.role == "text" and is_fellow(each, following)
    ]
    return sum(end not in ".;:," for end in ends) > len(ends) / 2


ON_THE_NOTICE = (text_is_whole, announced_tables_are_there)
