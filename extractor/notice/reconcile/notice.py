"""Who published the notice, when, and what it cites."""

from collections.abc import Iterator

from extractor.model.record import Kind, Language, Notice, Publisher, Reference, Relation
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.ledger import Ledger, by_half
from extractor.notice.reconcile.standing import gives_a_new_date
from extractor.notice.rules.grammar import Grammar


def settle_notice(facts: Facts, languages: list[Language], grammar: Grammar, ledger: Ledger) -> Notice:
    kind = _kind(facts, ledger)
    number = ledger.settle("number", facts["number"])
    return Notice(
        publisher=_publisher(facts, grammar, ledger),
        kind=kind,
        number=number,
        date=ledger.settle("date", facts["notice_date"]),
        languages=ledger.computed("languages", languages, "the halves found in the text"),
        legal_basis=_union("legal_basis", facts["legal_basis"], ledger),
        references=list(_references(facts, kind, number, ledger)),
    )


def _publisher(facts: Facts, grammar: Grammar, ledger: Ledger) -> Publisher | None:
    """Notices name each other's publishers, so the rule that stands first in the grammar decides."""
    if not facts["publisher"]:
        return None
    by_rule = {fact.rule: fact for fact in reversed(facts["publisher"])}
    first = next(by_rule[rule.name] for rule in grammar.rules if rule.name in by_rule)
    publisher: Publisher = ledger.settle("publisher", [first])
    return publisher


def _kind(facts: Facts, ledger: Ledger) -> Kind:
    # A notice that sets out the price rule, or class symbols, is more than an announcement of K.
    sets_terms = facts["class_row"] or any(fact.rule == "formula" for fact in facts["price_rule"])
    kinds: tuple[Kind, ...] = ("correction",) if sets_terms else ("correction", "k_announcement")
    for kind in kinds:
        mentions = [fact for fact in facts["kind"] if fact.value == kind]
        if kind == "correction" and not mentions and not sets_terms:
            mentions = [fact.recast("kind", kind) for fact in facts["called_off"] if gives_a_new_date(fact, facts)]
        if mentions:
            ledger.enter("kind", kind, mentions)
            return kind
    ledger.computed("kind", "adjustment", "nothing marks it as a correction or a K announcement")
    return "adjustment"


def _union(path: str, mentions: list[Fact], ledger: Ledger) -> list[str]:
    """One half may cite less than the other. They disagree when each cites something that the other does not."""
    italian, english = by_half(mentions)
    only_italian = [fact for fact in italian if all(fact.value != other.value for other in english)]
    only_english = [fact for fact in english if all(fact.value != other.value for other in italian)]
    in_body = [fact for fact in only_italian if fact.language]
    differ = bool(only_english and in_body)
    if differ:
        ledger.mismatch(path, in_body, only_english)
    values = list(dict.fromkeys(fact.value for fact in (italian if differ else italian + english)))
    if values:
        ledger.enter(path, values, mentions, "differ" if differ else None)
    return values


def _references(facts: Facts, kind: Kind, own_number: str | None, ledger: Ledger) -> Iterator[Reference]:
    mentions = [fact for fact in facts["reference"] if fact.value.number != own_number]
    numbers = _union("references", [fact.recast("reference", fact.value.number) for fact in mentions], ledger)
    _check_each_half_cites_alike(mentions, ledger)
    in_text = {fact.value.number for fact in mentions if not fact.in_title}
    for title in (fact for fact in mentions if fact.in_title and in_text and fact.value.number not in in_text):
        if kind == "correction":
            ledger.error("title_mismatch", "references", f'"{title.excerpt}" cites a notice that the text does not')
    cued = {(cue.statement, cue.value) for cue in facts["relation"]}
    corrected = {fact.value.number for fact in mentions if (fact.statement, "corrects") in cued}
    if titled := {fact.value.number for fact in mentions if fact.in_title} & corrected:
        corrected = titled
    for index, number in enumerate(numbers):
        citing = [fact for fact in mentions if fact.value.number == number]
        dated = [fact.recast("reference", fact.value.date) for fact in citing if fact.value.date]
        relation: Relation = "cites"
        if kind == "correction" and (number in corrected or (not corrected and index == 0)):
            relation = "corrects"
        elif kind == "k_announcement" or any((fact.statement, "completes") in cued for fact in citing):
            relation = "completes"
        yield Reference(number, ledger.settle(f"references.{index}.date", dated), relation)


def _check_each_half_cites_alike(mentions: list[Fact], ledger: Ledger) -> None:
    """Where both halves cite equally often, a number that only one of them has is a slip, not an omission."""
    italian, english = by_half([fact for fact in mentions if fact.language])
    numbers = [{fact.value.number for fact in half} for half in (italian, english)]
    if len(italian) == len(english) and (numbers[0] < numbers[1] or numbers[1] < numbers[0]):
        ledger.mismatch("references", italian, english)
