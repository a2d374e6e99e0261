"""One passage through every extractor."""

from itertools import pairwise
from typing import NamedTuple

from extractor.model.limits import Deadline
from extractor.notice.extract.asides import with_asides
from extractor.notice.extract.equations import EquationReader
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.extract.passage import Passage, Span, Statement
from extractor.notice.extract.phrases import PhraseReader
from extractor.notice.extract.rounding import tie_roundings
from extractor.notice.extract.tables import TableReader
from extractor.notice.split.sentences import NUMBERED

_TABLE_FACTS = {"class_row", "margin_row"}
_READ_IN_TABLES = ("sign", "isin_change.underlying", "unadjusted_through", "suspension", "called_off")


class PassageReading(NamedTuple):
    """A passage's facts, and what each extractor took of its words."""

    passage: Passage
    facts: Facts
    phrases: PhraseReader
    equations: EquationReader
    tables: set[Statement]


def read_passage(passage: Passage, deadline: Deadline) -> PassageReading:
    phrases = PhraseReader(passage, deadline)
    claimed = phrases.claimed
    found = phrases.prepare()
    tables = TableReader(passage, claimed)
    found += tables.read()
    debris = _table_debris(passage, {fact.field for fact in found})
    for statement in debris:
        claimed.update(at for at in range(statement.start, statement.end) if passage.folded[at] >= " ")
        found.append(Fact("table_lost", True, "table", passage, Span(statement.start, statement.end), statement.start))
    equations = EquationReader(passage, claimed)
    found += equations.read()
    rows = {fact.statement for fact in found if fact.field in _TABLE_FACTS}
    for fact in phrases.read():
        if fact.field == "contract" and fact.statement in rows:
            found.append(fact.recast("row_contract", fact.value))
        elif fact.field.startswith(_READ_IN_TABLES) or not (fact.statement in rows or fact.statement in debris):
            found.append(fact)
    facts = Facts(with_asides(found))
    facts.add(tie_roundings(facts))
    return PassageReading(passage, facts, phrases, equations, tables.understood | _with_headings(debris, passage))


def _with_headings(debris: set[Statement], passage: Passage) -> set[Statement]:
    """The lines just above what is left of a table are what is left of its headings."""
    found = set(debris)
    for statement, below in reversed(list(pairwise(passage.statements))) if debris else ():
        if below in found and not statement.sentence.text.endswith("."):
            found.add(statement)
    return found


def _table_debris(passage: Passage, read: set[str]) -> set[Statement]:
    """What is left of a class or margin table in text that has lost its cells: from its headings to the next prose."""
    debris: set[Statement] = set()
    if read >= _TABLE_FACTS:
        return debris
    headings = [words for words in passage.grammar.words("table_headings") if words in passage.folded]
    inside = False
    for statement in passage.statements if headings else ():
        text = passage.folded[statement.start : statement.end]
        if statement.sentence.kind == "table":
            inside = False
        elif sum(words in text for words in headings) > (1 if text.endswith((".", ":")) else 0):
            inside = True
        elif NUMBERED.match(statement.sentence.text) or (text.endswith((".", ":")) and text.count(" ") > 5):
            inside = False
        if inside:
            debris.add(statement)
    return debris
