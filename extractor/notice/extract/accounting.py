"""What became of each word of a notice: it was read, is harmless, is filler, or is unread."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from extractor.model.characters import fold
from extractor.model.record import BasketPart, Share
from extractor.notice.extract.passage import Passage, Span, Statement
from extractor.notice.extract.reading import PassageReading
from extractor.notice.rules.tokens import TOKEN
from extractor.notice.rules.vocabulary import FIGURE, SIGN, WORD
from extractor.notice.split.labels import labels_of
from extractor.notice.split.sentences import NUMBERED

Fate = Literal["read", "harmless", "filler", "unread"]
_PUNCTUATION = frozenset(";:=")


class Account(NamedTuple):
    """One passage's tokens, as sets of bits. Whatever is in none of them is filler."""

    passage: Passage
    read: int
    harmless: int
    unread: int

    def unread_sentences(self) -> Iterator[tuple[Statement, int]]:
        """Each with its unread tokens."""
        for statement in self.passage.statements if self.unread else ():
            if bits := self.unread & self.passage.tokens_of(statement):
                yield statement, bits

    def runs(self, statement: Statement) -> list[tuple[Span, Fate]]:
        """The sentence's stretches of words that met one fate."""
        tokens = self.passage.tokens
        fates: list[tuple[int, Fate]] = [(self.unread, "unread"), (self.read, "read"), (self.harmless, "harmless")]
        runs: list[tuple[Span, Fate]] = []
        for index in tokens.indexes(self.passage.tokens_of(statement)):
            fate: Fate = next((fate for bits, fate in fates if bits & tokens.bit(index)), "filler")
            start = runs.pop()[0].start if runs and runs[-1][1] == fate else tokens.starts[index]
            runs.append((Span(start, tokens.ends[index]), fate))
        return runs


def account_for(readings: Sequence[PassageReading]) -> list[Account]:
    names = _words_of_names_read(readings)
    repeated = Counter(word for reading in readings for word in _telling_words_in_names(reading))
    borne_out = {word for word, count in repeated.items() if count > 2}
    borne_out.update(*(TOKEN.findall(fold(reading.passage.company)) for reading in readings))
    return [_Accountant(reading, names, borne_out).account() for reading in readings]


def _telling_words_in_names(reading: PassageReading) -> list[str]:
    tokens = reading.passage.tokens
    return [tokens.words[index] for index in tokens.indexes(reading.passage.named_tokens & reading.phrases.telling)]


def _words_of_names_read(readings: Sequence[PassageReading]) -> set[str]:
    """Capitals alone do not make a name: a rule must have read it as one, somewhere in the notice."""
    names = {reading.passage.company for reading in readings}
    for reading in readings:
        for fact in reading.facts.all:
            if isinstance(fact.value, Share | BasketPart):
                names.add(fact.value.name or "")
            elif fact.field == "symbol":
                names.add(fact.value)
            elif fact.field == "left_alone":
                names.update(share.name or "" for share in fact.value.shares)
    return set(TOKEN.findall(fold(" ".join(names))))


def _looks_like_a_heading(statement: Statement) -> bool:
    """Copying can join a numbered heading to the sentence below it."""
    text = statement.sentence.text
    return statement.role in ("heading", "title", "margin") or text.isupper() or bool(NUMBERED.match(text))


class _Accountant:
    def __init__(self, reading: PassageReading, names: set[str], borne_out: set[str]) -> None:
        self._reading = reading
        self._passage = passage = reading.passage
        self._tokens = tokens = passage.tokens
        phrases = reading.phrases
        self._telling = phrases.telling
        self._plain = tokens[WORD] & ~phrases.telling & ~tokens["{count}"]
        self._read = phrases.taken | reading.equations.symbols()
        for index in tokens.indexes(tokens[FIGURE] & ~self._read):
            self._read |= tokens.bit(index) if tokens.starts[index] in phrases.claimed else 0
        self._filler = phrases.filler | tokens.any_of(_PUNCTUATION)
        after_a_name = passage.named_tokens >> 1 & tokens[FIGURE]
        for index in tokens.indexes(
            (passage.named_tokens | after_a_name) & ~self._filler & ~self._read & ~phrases.telling
        ):
            word = tokens.words[index]
            is_known = word in names or word.strip("0123456789").removesuffix("a") in names  # as in a class symbol
            self._filler |= tokens.bit(index) if is_known else 0
        self._filler |= passage.legal_names & ~phrases.telling
        # A word such as ANNULLATO does not become part of a name by standing next to one.
        for index in tokens.indexes(phrases.in_names & phrases.telling):
            if tokens.words[index] not in borne_out:
                self._read &= ~tokens.bit(index)
                self._filler &= ~tokens.bit(index)
        field_words = self._listed("of_the_field") & ~self._listed("in_any_clause")
        self._bare_field_words = field_words & ~phrases.taken & ~phrases.idioms & ~self._read
        self._with_an_action = {fact.statement for fact in reading.facts["action"]}

    def account(self) -> Account:
        harmless = unread = 0
        for statement in self._passage.statements:
            bits = self._passage.tokens_of(statement)
            harmless |= bits if statement in self._reading.phrases.harmless else 0
            tail = self._tail(statement, bits)
            left = bits & ~self._read & ~self._filler | self._last_clause(tail) & self._bare_field_words
            left = left and left & ~self._excused(statement, bits, tail)
            unread |= left or (0 if self._says_something(statement) else bits & ~self._passage.numbering)
        return Account(self._passage, self._read & ~harmless, harmless, unread)

    def _tail(self, statement: Statement, bits: int) -> int:
        """The words after the last thing that a sentence was understood to say. A clause that is added stands there."""
        phrases, tokens = self._reading.phrases, self._tokens
        # Words that would be harmless alone are not so after a term: they may say how it applies.
        harmless = 0 if bits & phrases.terms else phrases.of_their_kind & phrases.taken
        said = bits & (phrases.stated | harmless | self._read & tokens[FIGURE])
        last = said & -said
        if not said or statement in self._reading.tables or statement.role in ("title", "margin"):
            return 0
        # A formula and its legend run to the end of their sentence, unless that goes on to say how a figure is rounded.
        is_rounded_last = any(
            fact.statement is statement and tokens.within(*fact.span) & last for fact in self._reading.facts["rounding"]
        )
        goes_on_as_a_formula = not is_rounded_last or bits & tokens["="] & last - 1
        return 0 if statement in self._reading.equations.sentences and goes_on_as_a_formula else bits & last - 1

    def _last_clause(self, tail: int) -> int:
        """The part of a tail from its first comma or linking word, which does more than complete what was said."""
        links = tail & (self._listed("links") | self._tokens[","])
        return tail & (1 << links.bit_length()) - 1

    def _listed(self, name: str) -> int:
        return self._tokens.any_of(self._passage.grammar.words(name))

    def _excused(self, statement: Statement, bits: int, tail: int) -> int:
        """The words that are no filler, yet change nothing in a sentence of this kind."""
        reading, passage, tokens = self._reading, self._passage, self._tokens
        excused = self._label(statement, bits)
        if statement in reading.equations.sentences:
            excused |= (self._listed("in_a_formula") | (tokens[SIGN] | tokens["{symbol}"]) & ~self._telling) & ~tail
        if statement in reading.tables:
            excused |= self._listed("in_a_table") | (tokens[SIGN] | passage.named_tokens) & ~self._telling
            excused |= tokens["{symbol}"] & ~reading.phrases.changing
        rule = reading.phrases.harmless.get(statement)
        if rule or statement in self._with_an_action:
            excused |= passage.proper_names(statement) & ~self._telling
        has_field_words = bits & self._listed("of_the_field") & ~reading.phrases.of_their_kind
        if rule and rule.free and not has_field_words:
            excused |= self._plain | tokens[SIGN]
        elif self._is_letterhead(statement) and not has_field_words:
            excused |= bits & ~self._telling
        elif passage.language == "en" and (bits & reading.phrases.stated or statement in reading.equations.sentences):
            # The English does not prevail, so it may put what it states in its own words.
            excused |= tokens[WORD] & ~tail & ~reading.phrases.changing & ~tokens["{count}"]
        if passage.language == "en":
            excused |= self._plain & ~tail
        return excused

    def _label(self, statement: Statement, bits: int) -> int:
        """A known label is read. Any other, and a heading, may use the words that such things are made of."""
        length = statement.sentence.label_length
        is_heading = _looks_like_a_heading(statement)
        if not length and not is_heading:
            return 0
        label = self._tokens.within(statement.start, statement.start + length) if length else bits
        if fold(statement.sentence.text[: length or None]).strip(" :") in labels_of(self._passage.grammar).known:
            return label | (self._listed("in_a_heading") if is_heading else 0)
        return (bits if is_heading else label) & self._listed("in_a_heading")

    def _is_letterhead(self, statement: Statement) -> bool:
        """A line above the text or in a page's margin that names an office, an address or an addressee."""
        text = statement.sentence.text
        is_prose = text[-1] == "." and text[-3:-1].islower() and text[-3:-1].isalpha()
        return statement.role in ("title", "margin") and not is_prose and statement not in self._with_an_action

    def _says_something(self, statement: Statement) -> bool:
        """Ordinary words can say anything, so a sentence of nothing else is unread. What only introduces is not."""
        reading, sentence = self._reading, statement.sentence
        if statement in reading.phrases.understood or statement in reading.equations.sentences:
            return True
        is_bare_label = 0 < sentence.label_length >= len(sentence.text.rstrip(" :\t"))
        is_bare_label = is_bare_label or fold(sentence.text) in labels_of(self._passage.grammar).known
        is_heading = _looks_like_a_heading(statement) and not sentence.text.endswith(".")
        has_no_word = not self._tokens[WORD] & self._passage.tokens_of(statement) & ~self._passage.legal_names
        return statement in reading.tables or is_bare_label or is_heading or has_no_word or sentence.text[-1] == ":"
