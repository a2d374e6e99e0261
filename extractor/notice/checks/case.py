"""What a check is given."""

from collections.abc import Sequence
from typing import NamedTuple

from extractor.model.record import Event, Notice
from extractor.notice.extract.accounting import Account
from extractor.notice.extract.facts import Facts
from extractor.notice.extract.reading import PassageReading


class Case(NamedTuple):
    """The notice as a whole. `halves` leaves out the cover."""

    notice: Notice
    events: list[Event]
    facts: Facts
    readings: list[PassageReading]
    accounts: Sequence[Account] = ()

    @property
    def halves(self) -> list[PassageReading]:
        return [reading for reading in self.readings if reading.passage.language]


class EventCase(NamedTuple):
    """One event, with the facts about it."""

    event: Event
    facts: Facts
    whole: Case
