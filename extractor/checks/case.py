"""What a check is given."""

from typing import NamedTuple

from extractor.extract.facts import Facts
from extractor.extract.reading import PassageReading
from extractor.record import Event, Notice


class Case(NamedTuple):
    """The notice as a whole. `halves` leaves out the cover."""

    notice: Notice
    events: list[Event]
    facts: Facts
    readings: list[PassageReading]

    @property
    def halves(self) -> list[PassageReading]:
        return [reading for reading in self.readings if reading.passage.language]


class EventCase(NamedTuple):
    """One event, with the facts about it."""

    event: Event
    facts: Facts
    whole: Case
