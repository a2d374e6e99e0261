"""Runs the grammar's rules over a passage, and notes which words each one took."""

from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.limits import Deadline
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage, Span, Statement
from extractor.notice.extract.values import SHARE_FIELDS, Filled, field_values, slot_value
from extractor.notice.rules import masks
from extractor.notice.rules.grammar import Rule
from extractor.notice.rules.patterns import Pattern
from extractor.notice.rules.phrases import Finder, Part, Phrases
from extractor.notice.rules.vocabulary import FIGURE, QUALIFIER, WORD

# These prepare the text for the other rules, in this order.
_PREPARING = ("caution", "filler", "void")
# These note what a passage speaks of, and leave its figures and names to other rules.
_UNCLAIMING = {"sign", "topic", "company", "symbol", "relation", "publisher", "kind", "harmless", "filler", "set_aside"}
# These give no value, so every match of every phrase counts, however they overlap.
_OVERLAPPING = {"harmless", "filler", "caution"}
# What these match has still to be accounted for.
_NOT_READING = {"sign", "topic", "caution"}
_DOUBTS = {"estimate", "another market"}
# A sentence that only mentions these has said nothing that was understood.
_MENTIONS = {"contract", "share", "class", "company", "symbol", "subject", "publisher", "relation", "filler", "void"}
# These say what a sentence is about, and set no term.
_SETTING = {"harmless", "legal_basis", "reference", "kind", "action", "method", "aside", "event_date", "underlying"}
# Once read, these are asides in their sentence, which a later rule's gap passes over.
_PASSABLE = {"filler", "void", "reference", "legal_basis", "symbol", "action", "contract", *SHARE_FIELDS}


class _Hit(NamedTuple):
    """A match: its place, the tokens that it took, and each slot with its target and place."""

    span: Span
    taken: int
    slots: list[tuple[str, str | None, Span]]


class PhraseReader:
    """Rules run in order, and the first to read a figure or a name keeps it. The sets of tokens are bits."""

    def __init__(self, passage: Passage, deadline: Deadline) -> None:
        tokens, words = passage.tokens, passage.grammar.words
        self._passage = passage
        self._deadline = deadline
        self._rules = passage.grammar.searched[passage.language]
        self._conditions: dict[Phrases | Pattern, int] = {}
        self._constants: dict[str, int] = {}
        self._qualifiers, self._figures = tokens[QUALIFIER], tokens[FIGURE]
        # Offsets at which a figure, date or name that has been read begins.
        self.claimed: set[int] = set()
        # Words that may change a sentence's meaning, and so count only where a rule spells them.
        self.changing = self._qualifiers | tokens.any_of(words("changes")) & ~passage.legal_names
        self.telling = self.changing | tokens.any_of(words("narrowing")) & ~passage.legal_names
        self.filler = tokens.any_of(words("filler")) & ~self.telling | passage.numbering | tokens["{address}"]
        # What rules took; what of that says more than that something is mentioned; and what of that sets a term.
        self.taken = self.stated = self.terms = self.in_names = 0
        # The words that belong to a harmless sentence's kind.
        self.of_their_kind = 0
        # The words that are filler only by their company.
        self.idioms = 0
        # No value is read from just after a negation, as in "non è sospeso", except by a phrase that takes it in.
        self._negated = tokens.any_of(words("negations")) >> 1
        self._negated |= (self._negated & self.filler & ~tokens[":"]) >> 1
        # The sentences in which something was understood, and the harmless ones with their kinds.
        self.understood: set[Statement] = set()
        self.harmless: dict[Statement, Rule] = {}
        self._tolerated = tokens[WORD] & ~tokens["{count}"] if passage.language == "en" else passage.named_tokens

    def prepare(self) -> list[Fact]:
        facts = [fact for field in _PREPARING for fact in self._run([r for r in self._rules if r.field == field])]
        self._passage.void([fact.span for fact in facts if fact.field == "void"])
        self._conditions.clear()
        return facts

    def read(self) -> list[Fact]:
        return self._run([rule for rule in self._rules if rule.field not in _PREPARING])

    def _run(self, rules: list[Rule]) -> list[Fact]:
        tokens = self._passage.tokens
        facts: list[Fact] = []
        try:
            for rule in rules:
                if isinstance(rule.wording, Pattern):
                    facts += self._by_pattern(rule, rule.wording)
                elif (parts := rule.wording.possible(tokens)) and (scope := self._scope(rule)):
                    facts += self._by_phrases(rule, parts, scope)
        except TimeoutError:
            raise self._deadline.passed() from None
        return facts

    def _scope(self, rule: Rule) -> int:
        """The tokens of the sentences that meet the rule's conditions."""
        passage = self._passage
        scope = passage.titles if rule.title else passage.tokens.everywhere
        if scope and rule.given and not self._holds(rule.given):
            return 0
        if scope and rule.when:
            scope &= passage.under(self._holds(rule.when))
        if scope and rule.unless:
            scope &= ~passage.sentences_with(self._holds(rule.unless))
        return scope

    def _holds(self, condition: Phrases | Pattern) -> int:
        if condition not in self._conditions:
            found = 0
            if isinstance(condition, Pattern):
                for match in condition.matches(self._passage.folded, self._passage.statements, self._deadline):
                    found |= self._passage.tokens.within(match.start(), max(match.end(), match.start() + 1))
            else:
                found = condition.starts(self._passage.tokens)
            self._conditions[condition] = found
        return self._conditions[condition]

    def _by_phrases(self, rule: Rule, parts: list[Part], scope: int) -> Iterator[Fact]:
        passage, tokens = self._passage, self._passage.tokens
        also = tokens.any_of(rule.also) & ~self._qualifiers
        ends = (scope | scope >> 1) & ~(self._holds(rule.not_before) if rule.not_before else 0)
        gap = (self.filler | also | self._tolerated & ~self.telling) & ~tokens.any_of(rule.not_across)
        finder = Finder(parts, tokens, gap, ends)
        finder.open &= scope if rule.field in _UNCLAIMING or rule.field in _MENTIONS else scope & ~self._negated
        while finder.open:
            self._deadline.remaining()
            at = finder.first()
            finder.open ^= at
            for match in finder.matches_at(at):
                slots = [(slot, target, passage.span_of(bits, slot == "name")) for slot, target, bits in match.captures]
                if match.whole and (facts := self._facts(rule, _Hit(passage.span_of(match.whole), match.taken, slots))):
                    yield from facts
                    if rule.field not in _OVERLAPPING:
                        finder.open &= ~match.whole
                        break

    def _by_pattern(self, rule: Rule, pattern: Pattern) -> Iterator[Fact]:
        passage = self._passage
        text = passage.named() if masks.NAME in pattern.compiled.pattern else passage.folded
        scope = self._scope(rule)
        for match in pattern.matches(text, passage.statements, self._deadline):
            if (taken := passage.tokens.within(*match.span())) & scope:
                slots = [(slot, to, Span(*span)) for group, slot, to in pattern.slots for span in match.spans(group)]
                yield from self._facts(rule, _Hit(Span(*match.span()), taken, sorted(slots, key=lambda s: s[2])))

    def _facts(self, rule: Rule, hit: _Hit) -> list[Fact]:
        """None at all if the match is refused."""
        field, passage = rule.field, self._passage
        found = []
        if hit.slots:
            claims = field not in _UNCLAIMING and not (rule.weak and field in SHARE_FIELDS)
            starts = [span.start for slot, _, span in hit.slots if slot != "class"] or [hit.slots[0][2].start]
            if claims and not self.claimed.isdisjoint(starts):
                return []
            filled = [
                Filled(slot, target or field, span.start, slot_value(slot, target or field, span, passage))
                for slot, target, span in hit.slots
                if claims or field not in ("harmless", "filler") or span.start not in self.claimed
            ]
            if any(each.value is None for each in filled):
                return []
            found = list(field_values(field, filled))
            self.claimed.update([each.at for each in filled] if claims else [at for f, _, at in found if f == "aside"])
        if rule.value is not None:
            # Words that gave a field one constant cannot give it another: "reverse split" is no "split".
            if field not in _UNCLAIMING:
                earlier = self._constants.get(field, 0)
                if earlier & hit.taken:
                    return []
                self._constants[field] = earlier | hit.taken
            found.append((field, rule.value, hit.span.start))
        if found:
            self._note(rule, hit)
        return [Fact(target, value, rule.name, passage, hit.span, at, rule.weak) for target, value, at in found]

    def _note(self, rule: Rule, hit: _Hit) -> None:
        field, tokens = rule.field, self._passage.tokens
        if field == "caution" or rule.value in _DOUBTS:
            self.changing |= hit.taken
            self.telling |= hit.taken
            self.filler &= ~hit.taken
        if field in _NOT_READING or rule.value in _DOUBTS:
            return
        statement = self._passage.statement_at(hit.span.start)
        if field != "filler":
            self.taken |= hit.taken
        for slot, _, span in hit.slots:
            self.in_names |= tokens.within(*span) if slot == "name" else 0
        if field in _PASSABLE:
            self.filler |= hit.taken
        also = tokens.any_of(rule.also) & self._passage.tokens_of(statement) & ~self._figures
        self.filler |= also
        self.idioms |= also | (hit.taken if field == "filler" else 0)
        if field == "harmless":
            self.of_their_kind |= hit.taken | (also if rule.free else 0)
        if field == "harmless" and (rule.free or statement not in self.harmless):
            self.harmless[statement] = rule
        is_labelled = field == "company" and not rule.weak
        is_denial = field == "void" and hit.taken & (self._qualifiers | self._figures)
        if field not in _MENTIONS or is_labelled or is_denial or isinstance(rule.wording, Pattern):
            self.stated |= hit.taken if field != "harmless" else 0
            self.terms |= hit.taken if field not in _SETTING else 0
            self.understood.add(statement)
